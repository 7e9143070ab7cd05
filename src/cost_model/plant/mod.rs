//! One plant: its demand, the equipment that this needs, and a year's running costs.

mod cascade;
mod demand;
mod fuel_cell;
mod market;
mod measures;
mod reliability;
mod storage;
mod supply;

pub(super) use demand::{Fleet, Plant};
pub(super) use fuel_cell::{Arbitrage, FuelCell, Generator};
pub(super) use market::Market;
pub(super) use reliability::Reliability;
pub(super) use storage::{Compressor, Dispenser, Storage};
pub(super) use supply::{Delivery, Electrolyser, Reformer};

use self::demand::Demand;
use self::supply::Supply;
use super::format::StudyFile;
use super::outcome::Outcome;
use super::prices::{Paid, Prices};
use crate::document::Document;
use crate::equipment::{Accounts, Budget, Device, Outlook};
use crate::error::{Diagnostic, Error, Result};
use crate::finance::{Driver, Group, Operation, PowerSales, Project, Purchases, Side, Stream};

pub(super) const DAYS: f64 = 365.0;

/// The whole units that cover a need, which rounding error alone does not raise.
fn units(need: f64) -> f64 {
    (need * (1.0 - 1e-12)).ceil()
}

/// A plant that is sized and priced.
struct Design<'a> {
    file: &'a StudyFile,
    plant: &'a Plant,
    demand: Demand,
    supply: Supply<'a>,
    paid: Paid,
    gas_per_mj: f64,
    billed_kw: f64,
}

pub(super) fn cost(plant: &Plant, file: &StudyFile, document: &Document) -> Result<Outcome> {
    let (mut faults, mut warnings) = (Vec::new(), Vec::new());
    let demand = Demand::of(plant, file, document, &mut warnings)?;
    let supply = Supply::of(plant, file, &demand, document)?;
    let billed_kw = supply.kw + plant.kw_per_kg_per_day.unwrap_or(0.0) * demand.capacity_kg_per_day;
    let is_metered = file.tariff.is_some()
        || file.electrolyser.is_some()
        || !file.generation.is_empty()
        || plant.kwh_per_kg.or(plant.kw_per_kg_per_day).is_some();
    let prices = if is_metered { Prices::required(file, document)? } else { &Prices::default() };
    let gas_per_mj = match (&file.gas, &file.reformer) {
        (Some(gas), Some(_)) => gas.price_per_mj_lhv(),
        (None, Some(_)) => Err(Diagnostic::new("the reformer's gas has no price")
            .help("add [gas] with `price_per_mmbtu` or another price")),
        (_, None) => Ok(0.0),
    };
    let design = Design {
        paid: prices.paid(plant.hours_per_day, &mut warnings),
        gas_per_mj: document.keep("gas", gas_per_mj, &mut faults).unwrap_or(0.0),
        file,
        plant,
        demand,
        supply,
        billed_kw,
    };
    let (stored, mut devices) = storage::size(&design, document, &mut faults);
    devices.insert(0, design.supply.device.clone());
    let ramp = file.finance.iter().flat_map(|terms| terms.demand_ramp.iter().flatten());
    let least_share = ramp.copied().fold(1.0, f64::min);
    let fuel_cell = file
        .fuel_cell
        .as_ref()
        .map(|fuel_cell| fuel_cell.device(design.burnt_kg_per_day(least_share), plant));
    devices.extend(fuel_cell.and_then(|device| document.keep("fuel_cell", device, &mut faults)));
    devices.extend(
        file.generation.iter().map(|(name, d)| {
            Device::new(&format!("generation.{name}"), &d.cost, d.capacity_kw, "kW")
        }),
    );
    let outlook = file
        .market
        .as_ref()
        .map_or(Ok(Outlook::default()), |market| market.outlook(file.vehicles.as_ref()));
    let outlook = document.keep("market", outlook, &mut faults).unwrap_or_default();
    for (name, _) in
        file.emissions.iter().filter(|(_, keys)| keys.series().is_some() || keys.steers())
    {
        let fault = Diagnostic::new(format!(
            "[emissions.{name}] has a series or `steers_dispatch`, and a cost study has no hours"
        ));
        faults.push(
            fault
                .at(document.place(&format!("emissions.{name}")))
                .help("give `grid_kg_per_kwh` as a number, or a list by year"),
        );
    }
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
    let figures = measures::of(&design, &year, &appraisal.finance, outlook.stations);
    Ok(Outcome::new(appraisal, [figures, stored].concat()))
}

impl Design<'_> {
    /// What the fuel cell burns when the vehicles take this share of their full demand.
    fn burnt_kg_per_day(&self, share: f64) -> f64 {
        let spare = |load: f64| {
            load * self.demand.capacity_kg_per_day - share * self.demand.vehicles_kg_per_day
        };
        self.supply.load.map_or(self.demand.fuel_cell_kg_per_day, |load| spare(load).max(0.0))
    }

    fn generated_kwh(&self) -> f64 {
        self.file.generation.values().fold(0.0, |sum, generator| sum + generator.kwh_per_year)
    }

    fn year(&self, share: f64) -> Operation {
        let sold_kg = share * self.demand.vehicles_kg_per_day * DAYS;
        let burnt_kg = self.burnt_kg_per_day(share) * DAYS;
        let (per_kg, made_kg) = (self.supply.per_kg, sold_kg + burnt_kg);
        let bought = Purchases {
            grid_kwh: made_kg * per_kg.grid_kwh + sold_kg * self.plant.kwh_per_kg.unwrap_or(0.0),
            gas_mj: made_kg * per_kg.gas_mj,
            delivered_kg: made_kg * per_kg.delivered_kg,
        };
        let spared = Purchases { grid_kwh: -self.generated_kwh(), ..Purchases::default() };
        Operation {
            sold_kg,
            burnt_kg,
            fuel_cell_kwh: self
                .file
                .fuel_cell
                .as_ref()
                .map_or(0.0, |cell| burnt_kg * cell.kwh_per_kg(self.plant)),
            purchases: [bought, Purchases::default(), spared],
        }
    }

    fn project(&self, budget: &Budget) -> Project {
        let (file, terms) = (self.file, &budget.terms);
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
                dollars(&year.purchases[Side::Hydrogen as usize])
            })
        };
        let standing = |name, dollars: f64| {
            stream(name, Side::Hydrogen, Group::Electricity, Driver::Fixed, &|_| dollars)
        };
        let (delivery, fuel_cell) = (file.delivery.as_ref(), file.fuel_cell.as_ref());
        let (price, transport) =
            delivery.map_or((0.0, None), |keys| (keys.price_per_kg, keys.transport_per_kg));
        let upkeep = fuel_cell.map_or(0.0, FuelCell::running_per_kwh);
        let power_price = fuel_cell.and_then(|cell| cell.price_per_kwh);
        let firm_kw: f64 = file.generation.values().filter_map(|generator| generator.firm_kw).sum();
        let generated = self.generated_kwh() * self.paid.per_kwh
            + firm_kw.min(self.billed_kw) * self.paid.per_kw_year;
        let streams = vec![
            bought("energy charges", Group::Electricity, &|b| b.grid_kwh * self.paid.per_kwh),
            standing("demand charges", self.billed_kw * self.paid.per_kw_year),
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
