//! Many stations that share one demand (Weinert, chapter 4).

use super::keys::{Network, Stations, StudyFile, StudyKind};
use super::outcome::{Figures, Input, Outcome, Row};
use super::results::{CostRun, CostSummary};
use super::units::DAYS_PER_YEAR;
use super::{cases, plant};
use crate::document;
use crate::error::{Diagnostic, Error, Result};
use crate::examples::Kind;
use crate::finance::{Appraisal, CostPart};
use crate::source::{Override, Source};
use crate::text;

/// The tables of a network that are laid over each station's own.
pub(super) const SHARED_TABLES: [&str; 4] = ["tariff", "gas", "finance", "market"];

/// A station's sales may differ from its share of the demand by this fraction, for rounding.
const SALES_TOLERANCE: f64 = 1e-6;

/// One kind of station, with its study as the network has changed it.
struct Member<'a> {
    name: &'a str,
    keys: &'a Stations,
    source: Source,
    capacity_kg_per_day: f64,
}

/// One part of the network's levelised cost.
struct YearlyCost {
    name: String,
    group: String,
    dollars: f64,
}

/// What the members add up to.
#[derive(Default)]
struct Totals {
    costs: Vec<YearlyCost>,
    new_capital: f64,
    /// The yearly capital cost of the stations that are already built, which is not charged.
    credit: f64,
    rows: Vec<Row>,
    inputs: Vec<Input>,
    warnings: Vec<Diagnostic>,
}

pub(super) fn cost(network: &Network, source: &Source) -> Result<Outcome> {
    let mut members: Vec<Member> = network
        .stations
        .iter()
        .filter(|(_, keys)| keys.count > 0.0)
        .map(|(name, keys)| Member::load(name, keys, source))
        .collect::<Result<_>>()?;
    let capacity_factor = shared_capacity_factor(network, &members)
        .map_err(|fault| fault.at(source.document.place("network.kg_per_year")))?;

    let mut totals = Totals::default();
    for member in &mut members {
        let run = member.run(capacity_factor)?;
        member
            .check_sales(run.summary())
            .map_err(|fault| fault.at(source.document.place("network.stations")))?;
        totals.add(member, &run)?;
    }
    let Totals { mut costs, new_capital, credit, rows, inputs, warnings } = totals;
    costs.push(YearlyCost {
        name: "already built".to_owned(),
        group: "capital".to_owned(),
        dollars: -credit,
    });

    let sold_kg = network.kg_per_year;
    let cost: f64 = costs.iter().map(|part| part.dollars).sum();
    let per_kg =
        costs.iter().map(|part| (part.name.as_str(), part.group.as_str(), part.dollars / sold_kg));
    let mut appraisal = Appraisal::levelised(
        "a network has no cash flow of its own",
        cost / sold_kg,
        CostPart::gather(per_kg),
    );
    appraisal.warnings = warnings;

    let stations: f64 = members.iter().map(|member| member.keys.count).sum();
    let funding = network.price_per_kg.map(|price| cost - price * sold_kg);
    let per_vehicle = network.vehicles.map(|vehicles| cost / vehicles);
    let mut figures = Figures::default();
    figures.add("stations", "Stations", stations);
    figures.add("rated_kg_per_year", "Rated output, kg/year", rated_kg(&members));
    figures.add("sold_kg_per_year", "Sold, kg/year", sold_kg);
    figures.add("capacity_factor", "Capacity factor", capacity_factor);
    figures.add("new_capital", "Capital still to spend, $", new_capital);
    figures.add("credit_per_year", "Credit for what is built, $/year", credit);
    figures.add("cost_per_year", "Levelised cost, $/year", cost);
    figures.add("funding_per_year", "Cost less sales, $/year", funding);
    figures.add("cost_per_vehicle", "For each vehicle, $/year", per_vehicle);
    Ok(Outcome { rows, inputs, ..Outcome::new(appraisal, figures) })
}

fn rated_kg(members: &[Member]) -> f64 {
    members.iter().map(Member::rated_kg).sum()
}

/// The capacity factor at which the stations meet the demand that those at full output leave.
fn shared_capacity_factor(network: &Network, members: &[Member]) -> Result<f64, Diagnostic> {
    let rated_kg = rated_kg(members);
    let full_output_kg = members
        .iter()
        .filter(|member| member.is_at_full_output())
        .fold(0.0, |sum, member| sum + member.rated_kg());
    let capacity_factor = (network.kg_per_year - full_output_kg) / (rated_kg - full_output_kg);
    if capacity_factor > 0.0 && capacity_factor <= 1.0 {
        return Ok(capacity_factor);
    }

    let wanted = text::number(network.kg_per_year, 0);
    let least = text::number(full_output_kg, 0);
    let most = text::number(rated_kg, 0);
    let help = format!(
        "it must be more than the {least} kg of those at `full_output`, and at most the {most} kg of all"
    );
    Err(Diagnostic::new(format!("the stations cannot share a demand of {wanted} kg a year"))
        .help(help))
}

/// Runs the study of one station, which is known to have a `[plant]`.
fn run_station(source: &Source) -> Result<CostRun> {
    let document = &source.document;
    let file = StudyFile::read(document)?;
    let StudyKind::Plant(plant) = file.kind(document)? else {
        return Err(Error::internal("a station of a network is not a plant"));
    };
    let outcome = plant::cost(plant, &file, document)?;
    Ok(CostRun::new(outcome, file, source))
}

impl<'a> Member<'a> {
    fn load(name: &'a str, keys: &'a Stations, network: &Source) -> Result<Self> {
        let place =
            network.document.place_of(&["network", "stations", name, "study"].map(str::to_owned));
        let fault = |problem: &str, help: &str| {
            Diagnostic::new(format!("the stations `{name}` {problem}")).at(&place).help(help)
        };
        if keys.existing > Some(keys.count) {
            return Err(fault(
                "have more `existing` than their `count`",
                "the count includes those that exist",
            )
            .into());
        }

        let folder = network.folder.as_deref();
        let typed =
            Source::find(&keys.study, folder, Kind::Study, &network.context).map_err(|error| {
                let faults = error.diagnostics();
                faults.iter().map(|fault| fault.clone().at(&place)).collect::<Vec<_>>()
            })?;
        if typed.document.get(&document::split("plant")).is_none() {
            return Err(fault("are not a study of a [plant]", "a network is made of plants").into());
        }
        cases::require_cost_study(&typed)?;

        let mut source = cases::resolve(&typed, &[])?;
        for table in SHARED_TABLES.map(document::split) {
            source.overlay(&network.document, &table, &table)?;
        }
        let capacity_kg_per_day = run_station(&source)?.summary().figures["capacity_kg_per_day"];
        Ok(Self { name, keys, source, capacity_kg_per_day })
    }

    fn is_at_full_output(&self) -> bool {
        self.keys.full_output == Some(true)
    }

    /// What all the stations of this kind could make in a year.
    fn rated_kg(&self) -> f64 {
        self.keys.count * self.capacity_kg_per_day * DAYS_PER_YEAR
    }

    fn run(&mut self, capacity_factor: f64) -> Result<CostRun> {
        let factor = if self.is_at_full_output() { 1.0 } else { capacity_factor };
        for (key, value) in [
            ("plant.capacity_kg_per_day", self.capacity_kg_per_day),
            ("plant.capacity_factor", factor),
        ] {
            self.source.apply(&Override {
                key: key.to_owned(),
                value: Some(value.into()),
                origin: "the network".to_owned(),
            })?;
        }
        run_station(&self.source)
    }

    /// Fails unless the station sells all that it makes, and has a cost for it.
    fn check_sales(&self, summary: &CostSummary) -> Result<(), Diagnostic> {
        let sold_kg = summary.figures["sold_kg_per_year"];
        let made_kg = summary.figures["capacity_factor"] * self.capacity_kg_per_day * DAYS_PER_YEAR;
        if summary.lcoh_per_kg.is_none() || (sold_kg - made_kg).abs() > SALES_TOLERANCE * sold_kg {
            let name = text::printable(self.name);
            let problem = format!("the stations `{name}` do not sell their share of the demand");
            return Err(Diagnostic::new(problem)
                .help("give them a capacity, and no `fuel_cell.kwh_per_day`"));
        }
        Ok(())
    }
}

impl Totals {
    fn add(&mut self, member: &Member, run: &CostRun) -> Result<()> {
        let name = text::printable(member.name);
        let summary = run.summary();
        let count = member.keys.count;
        let existing = member.keys.existing.unwrap_or(0.0);
        let sold_kg = summary.figures["sold_kg_per_year"];

        self.credit += existing * sold_kg * CostPart::total(&summary.finance.lcoh_parts, "capital");
        self.new_capital += (count - existing) * summary.finance.capital.unwrap_or(0.0);
        self.costs.extend(summary.finance.lcoh_parts.iter().map(|part| YearlyCost {
            name: name.clone(),
            group: part.group.clone(),
            dollars: part.amount * sold_kg * count,
        }));

        self.warnings.extend(run.warnings().iter().map(|warning| Diagnostic {
            message: format!("{name}: {}", warning.message),
            ..warning.clone()
        }));
        self.inputs.push(Input {
            station: member.name.to_owned(),
            path: format!("inputs/station-{}.toml", self.inputs.len() + 1),
            text: run.to_toml()?,
        });

        let mut figures = Figures::default();
        figures.add("count", "Count", count);
        figures.add("sold_kg_per_year", "Sold by each, kg/year", sold_kg);
        figures.add("capital", "Capital of each, $", summary.finance.capital);
        figures.add("lcoh_per_kg", "Cost, $/kg", summary.lcoh_per_kg);
        self.rows.push(Row::new(name, figures));
        Ok(())
    }
}
