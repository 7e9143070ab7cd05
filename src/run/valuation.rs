//! From a project's dispatched years to the streams of the cash-flow engine.

use super::life::Life;
use super::year_books::{BySide, REFILL, YearBooks, between};
use crate::dispatch::Unmet;
use crate::equipment::{Budget, Owner};
use crate::finance::{
    Appraisal, Driver, Group, Project, Renewal, Replacement, Side, Stream, Terms,
};
use crate::ledger::{Line, OperatingPart, Quantity};
use crate::plant::Device;
use crate::scenario::Case;

pub(super) const HYDROGEN_POWER: &str = "electricity for hydrogen";
pub(super) const BILL_SAVED: &str = "bill saved by power";

/// An escalation is taken as at least this when it is divided by.
const LEAST_ESCALATION: f64 = 1e-9;

/// The streams that every scenario's statements have a row for, even where they are nothing.
const USUAL_STREAMS: [(&str, Side, Group, Driver); 6] = [
    (HYDROGEN_POWER, Side::Hydrogen, Group::Electricity, Driver::Variable),
    ("reformer gas", Side::Hydrogen, Group::Gas, Driver::Variable),
    (REFILL, Side::Hydrogen, Group::Operation, Driver::Variable),
    ("fuel cell maintenance", Side::Power, Group::Operation, Driver::Variable),
    ("boiler gas avoided", Side::Power, Group::Gas, Driver::Output),
    (BILL_SAVED, Side::Site, Group::Power, Driver::Output),
];

/// Gathers dollars by name, side and group.
struct Streams<'a> {
    terms: &'a Terms,
    streams: Vec<Stream>,
}

impl<'a> Streams<'a> {
    fn new(terms: &'a Terms) -> Self {
        let usual = |(name, side, group, driver): (&str, Side, Group, Driver)| Stream {
            name: name.to_owned(),
            side,
            group,
            driver,
            dollars: vec![0.0; terms.years()],
        };
        Self { terms, streams: USUAL_STREAMS.map(usual).into() }
    }

    fn add(
        &mut self,
        name: &str,
        side: Side,
        group: Group,
        driver: Driver,
        year: usize,
        dollars: f64,
    ) {
        if dollars == 0.0 {
            return;
        }
        let is_it =
            |stream: &Stream| stream.side == side && stream.group == group && stream.name == name;
        let place = self.streams.iter().position(is_it).unwrap_or_else(|| {
            let dollars = vec![0.0; self.terms.years()];
            self.streams.push(Stream { name: name.to_owned(), side, group, driver, dollars });
            self.streams.len() - 1
        });
        self.streams[place].dollars[year] += dollars;
    }

    /// The refill is reported as a cost of operation, and each part of it escalates as its own group does.
    fn add_refill(&mut self, group: Group, year: usize, dollars: BySide) {
        let as_operation = Group::Operation.escalation(self.terms, year).max(LEAST_ESCALATION);
        let relative = group.escalation(self.terms, year) / as_operation;
        for (side, dollars) in dollars {
            self.add(REFILL, side, Group::Operation, Driver::Variable, year, dollars * relative);
        }
    }

    fn add_year(&mut self, year: usize, books: &YearBooks, lines: &[Line]) {
        let (hydrogen, site) = (books.bill[Side::Hydrogen], books.bill[Side::Site]);
        self.add(
            HYDROGEN_POWER,
            Side::Hydrogen,
            Group::Electricity,
            Driver::Variable,
            year,
            hydrogen,
        );
        self.add(BILL_SAVED, Side::Site, Group::Power, Driver::Output, year, site);
        self.add_refill(Group::Electricity, year, books.refill);

        for (line, amounts) in lines.iter().zip(&books.lines).filter(|(line, _)| line.is_cash) {
            let share = line.years.share(year);
            let mut dollars = amounts.on_schedule;
            if line.part.is_some_and(|part| part != OperatingPart::Emissions) {
                self.add_refill(
                    line.group,
                    year,
                    amounts.on_refill.map(|_, dollars| share * dollars),
                );
            } else {
                dollars = dollars.map(|side, dollars| dollars + amounts.on_refill[side]);
            }
            for (side, dollars) in dollars {
                self.add(&line.name, side, line.group, driver(line, side), year, share * dollars);
            }
        }
    }
}

/// During start-up, what the project saves or earns follows its output, and what it spends is a variable cost.
fn driver(line: &Line, side: Side) -> Driver {
    match line.group {
        Group::Credit | Group::Sales | Group::Power => Driver::Output,
        Group::Emissions if side != Side::Hydrogen => Driver::Output,
        Group::Gas if line.quantity == Quantity::HeatUsed => Driver::Output,
        _ => Driver::Variable,
    }
}

impl Life {
    fn books(&self) -> impl Iterator<Item = &YearBooks> + Clone {
        self.years.iter().map(|year| &year.dispatched.books)
    }

    /// This operation with a budget's capital and terms. The ledger's lines are those of `case`.
    fn project(&self, case: &Case, budget: &Budget, hydrogen_per_kg: Option<f64>) -> Project {
        let mut streams = Streams::new(&budget.terms);
        for (year, books) in self.books().enumerate() {
            streams.add_year(year, books, case.site.ledger.lines());
        }
        let operations = self.books().map(|books| books.operation).collect();
        let shares = |owner: &Owner| self.shares_of(owner, &budget.terms);
        let mut project =
            budget.dispatched_project(operations, streams.streams, hydrogen_per_kg, shares);

        for (name, pollutant) in &mut project.pollutants {
            pollutant.hourly_kg =
                self.books().filter_map(|books| books.grid_kg.get(name).copied()).collect();
        }
        for (device, stack) in case.site.plant.stacks() {
            if self.books().any(|books| books.wear[device] > 0.0) {
                let times = self.replacements(device, &budget.terms);
                let due = Renewal::At { times, lives_used: self.lives_used(device, &budget.terms) };
                let asset = project.asset(device.table(), device.description().side);
                asset.replacement = Some(Replacement { due, cost: stack.price(asset.cost) });
            }
        }
        project
    }

    /// How the sides share an owner's capital and upkeep. Hydrogen bears a source of power by the share
    /// of it that it takes, in which each year counts by its present worth.
    fn shares_of(&self, owner: &Owner, terms: &Terms) -> BySide {
        let source = if owner.name == "inverter" { Device::Battery.table() } else { &owner.name };
        let (mut taken, mut all) = (0.0, 0.0);
        for (year, books) in self.books().enumerate() {
            let Some(share) = books.hydrogen_shares.get(source) else { continue };
            taken += terms.present_worth(year) * share;
            all += terms.present_worth(year);
        }
        let share = if all > 0.0 { taken / all } else { 0.0 };
        between(share, owner.side, 1.0 - share)
    }

    pub(super) fn appraise(&self, case: &Case) -> Appraisal {
        match case.budget.as_ref().filter(|_| case.terms().is_some()) {
            Some(budget) => self.project(case, budget, case.hydrogen_per_kg).appraise(),
            None if case.site.timeline.is_whole_year() => {
                Appraisal::none("the scenario gives no costs")
            }
            None => Appraisal::none("the run is only part of a year"),
        }
    }

    /// The NPV with each year's running as Ellis's paper counts it, less the fuel cell's maintenance.
    pub(super) fn paper_npv(&self, case: &Case) -> Option<f64> {
        let budget = case.budget.as_ref().filter(|_| case.terms().is_some())?;
        let mut project = self.project(case, budget, case.hydrogen_per_kg);
        let saved = project.streams.iter_mut().find(|stream| stream.name == BILL_SAVED)?;
        for (year, own) in self.years.iter().enumerate() {
            let (paper, summary) = (own.dispatched.paper?, &own.dispatched.summary);
            let metered_cost = summary.operating_cost - summary.costs.emissions;
            let metered_savings = summary.baseline_bill.total - metered_cost;
            saved.dollars[year] += metered_savings - (paper.savings - summary.costs.maintenance);
            project.years[year].sold_kg = paper.sold_kg;
        }
        project.appraise().finance.npv
    }

    /// The NPV that this operation of `case` would have with another budget, at a price of hydrogen.
    pub fn npv_with(&self, case: &Case, budget: &Budget, hydrogen_per_kg: f64) -> f64 {
        self.project(case, budget, Some(hydrogen_per_kg)).npv(hydrogen_per_kg)
    }

    /// What a year of operation pays for its power, and the amount of each line of the ledger.
    pub fn costs_in(&self, year: usize) -> (f64, impl Iterator<Item = f64>) {
        let account = &self.years[year].dispatched.account;
        let for_power = account.bill.total + account.refill.power_cost + account.surcharge;
        (for_power, account.lines.iter().map(|amount| amount.total()))
    }

    /// What is left undone in the worst year. The contracts' kg are among the vehicles'.
    pub fn most_unmet(&self) -> Unmet {
        let summaries = self.years.iter().map(|year| &year.dispatched.summary);
        summaries.fold(Unmet::default(), |most, year| Unmet {
            vehicles_kg: most.vehicles_kg.max(year.hydrogen.unserved_kg),
            over_limit_kwh: most.over_limit_kwh.max(year.electricity.over_limit_kwh.unwrap_or(0.0)),
            contracts_kg: 0.0,
        })
    }

    /// How much sooner than `grid_outage.hours` the worst outage is no longer carried.
    pub fn hours_short_of_outage(&self) -> f64 {
        self.written
            .summary
            .grid_outage
            .as_ref()
            .and_then(|backup| backup.short_hours)
            .unwrap_or(0.0)
    }
}
