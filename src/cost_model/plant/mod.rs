//! One plant: its demand, the equipment that this needs, and a year's running costs.

mod demand;
mod design;
mod devices;
mod measures;
mod supply;

use self::design::Design;
use self::devices::Devices;
use super::keys::{FuelCell, Plant, StudyFile};
use super::outcome::Outcome;
use super::units::DAYS_PER_YEAR;
use crate::document::Document;
use crate::equipment::{Accounts, Budget, Outlook};
use crate::error::{Diagnostic, Error, Result};
use crate::finance::{Driver, Group, Operation, PowerSales, Project, Purchases, Side, Stream};

/// Sizes, prices and values a plant.
pub(super) fn cost(plant: &Plant, file: &StudyFile, document: &Document) -> Result<Outcome> {
    let mut faults = Vec::new();
    let mut warnings = Vec::new();
    let design = Design::of(plant, file, document, &mut faults, &mut warnings)?;
    let Devices { devices, usable_storage_kg } = Devices::size(&design, document, &mut faults);
    let outlook = file
        .market
        .as_ref()
        .map_or(Ok(Outlook::default()), |market| market.outlook(file.vehicles.as_ref()));
    let outlook = document.keep("market", outlook, &mut faults).unwrap_or_default();
    refuse_hourly_emissions(file, document, &mut faults);
    Error::unless_empty(std::mem::take(&mut faults))?;

    let accounts = Accounts {
        document,
        terms: file.finance.clone().unwrap_or_default(),
        devices,
        capital: &file.capital,
        expenses: &file.expenses,
        emissions: &file.emissions,
        plant_kg_per_day: Some(design.demand.capacity_kg_per_day),
        outlook,
    };
    let budget = accounts.budget(&mut faults, &mut warnings);
    Error::unless_empty(faults)?;

    let project = design.project(&budget);
    let year = project.years[project.settled_year()];
    warnings.extend(measures::cautions(&design, &year));
    let mut appraisal = project.appraise();
    appraisal.warnings.splice(0..0, warnings);

    let mut figures = measures::of(&design, &year, &appraisal.finance, outlook.stations);
    figures.add("usable_storage_kg", "Storage that can be drawn, kg", usable_storage_kg);
    Ok(Outcome::new(appraisal, figures))
}

fn refuse_hourly_emissions(file: &StudyFile, document: &Document, faults: &mut Vec<Diagnostic>) {
    for (name, keys) in &file.emissions {
        if keys.series().is_some() || keys.steers() {
            let problem = format!(
                "[emissions.{name}] has a series or `steers_dispatch`, and a cost study has no hours"
            );
            faults.push(
                Diagnostic::new(problem)
                    .at(document.place(&format!("emissions.{name}")))
                    .help("give `grid_kg_per_kwh` as a number, or a list by year"),
            );
        }
    }
}

impl Design<'_> {
    /// A year's quantities, when the vehicles take this share of their full demand.
    fn year(&self, share: f64) -> Operation {
        let sold_kg = share * self.demand.vehicles_kg_per_day * DAYS_PER_YEAR;
        let burnt_kg = self.burnt_kg_per_day(share) * DAYS_PER_YEAR;
        let made_kg = sold_kg + burnt_kg;
        let per_kg = self.supply.per_kg;
        let bought = Purchases {
            grid_kwh: made_kg * per_kg.grid_kwh + sold_kg * self.plant.kwh_per_kg.unwrap_or(0.0),
            gas_mj: made_kg * per_kg.gas_mj,
            delivered_kg: made_kg * per_kg.delivered_kg,
        };
        let spared = Purchases { grid_kwh: -self.generated_kwh(), ..Purchases::default() };
        Operation {
            buyers_kg: 0.0,
            sold_kg,
            burnt_kg,
            fuel_cell_kwh: self
                .file
                .fuel_cell
                .as_ref()
                .map_or(0.0, |cell| burnt_kg * cell.kwh_per_kg(self.plant)),
            purchases: enum_map::enum_map! {
                Side::Hydrogen => bought,
                Side::Power => Purchases::default(),
                Side::Site => spared,
            },
        }
    }

    /// The budget with every year's running costs and earnings.
    fn project(&self, budget: &Budget) -> Project {
        let file = self.file;
        let terms = &budget.terms;
        let years: Vec<Operation> =
            (0..terms.years()).map(|year| self.year(terms.demand_share(year))).collect();
        let stream =
            |name: &str, side, group, driver, dollars: &dyn Fn(&Operation) -> f64| Stream {
                name: name.to_owned(),
                side,
                group,
                driver,
                dollars: years.iter().map(dollars).collect(),
            };
        let bought = |name, group, dollars: &dyn Fn(&Purchases) -> f64| {
            stream(name, Side::Hydrogen, group, Driver::Variable, &|year| {
                dollars(&year.purchases[Side::Hydrogen])
            })
        };
        let standing = |name, dollars: f64| {
            stream(name, Side::Hydrogen, Group::Electricity, Driver::Fixed, &|_| dollars)
        };

        let delivery = file.delivery.as_ref();
        let price = delivery.map_or(0.0, |keys| keys.price_per_kg);
        let transport = delivery.and_then(|keys| keys.transport_per_kg);
        let fuel_cell = file.fuel_cell.as_ref();
        let upkeep = fuel_cell.map_or(0.0, FuelCell::running_per_kwh);
        let power_price = fuel_cell.and_then(|cell| cell.price_per_kwh);
        let firm_kw: f64 = file.generation.values().filter_map(|generator| generator.firm_kw).sum();
        let generated = self.generated_kwh() * self.prices.per_kwh
            + firm_kw.min(self.billed_kw) * self.prices.per_kw_year;

        let streams = vec![
            bought("energy charges", Group::Electricity, &|b| b.grid_kwh * self.prices.per_kwh),
            standing("demand charges", self.billed_kw * self.prices.per_kw_year),
            standing(
                "fixed charges",
                file.tariff.as_ref().and_then(|t| t.fixed_per_year).unwrap_or(0.0),
            ),
            bought("reformer gas", Group::Gas, &|b| b.gas_mj * self.gas_per_mj),
            bought("delivered hydrogen", Group::Hydrogen, &|b| b.delivered_kg * price),
            bought("transport", Group::Hydrogen, &|b| b.delivered_kg * transport.unwrap_or(0.0)),
            stream(
                "fuel cell stacks and maintenance",
                Side::Power,
                Group::Operation,
                Driver::Variable,
                &|y| y.fuel_cell_kwh * upkeep,
            ),
            stream("power sold", Side::Site, Group::Power, Driver::Output, &|y| {
                -y.fuel_cell_kwh * power_price.unwrap_or(0.0)
            }),
            stream("generation", Side::Site, Group::Power, Driver::Output, &|_| -generated),
        ];

        let power_sales =
            if power_price.is_some() { PowerSales::Counted } else { PowerSales::AtCost };
        let hydrogen_per_kg = file.vehicles.as_ref().and_then(|fleet| fleet.price_per_kg);
        Project { power_sales, ..budget.project(years, streams, hydrogen_per_kg) }
    }
}
