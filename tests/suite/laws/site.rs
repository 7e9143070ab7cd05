//! A scenario as typed values. The fields have the names of the keys that they are written as.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::agreements::{Agreement, RIDERS};
use super::series::{FileKind, Series, Span};
use super::tariff::Tariff;
use crate::support::Sandbox;

pub type Named<T> = BTreeMap<&'static str, T>;

#[derive(Clone, Serialize)]
pub struct Site {
    #[serde(skip)]
    pub span: Span,
    /// Whether a law may add what only the linear program can solve, which is slow over a year.
    #[serde(skip)]
    pub may_use_lp: bool,
    pub building: Building,
    pub tariff: Tariff,
    pub gas: Gas,
    pub vehicles: Option<Vehicles>,
    #[serde(flatten)]
    pub plant: Plant,
    pub generation: Named<Generation>,
    pub outages: Named<Outage>,
    pub expenses: Named<Expense>,
    pub emissions: Named<Pollutant>,
    pub finance: Finance,
    pub dispatch: Dispatch,
    #[serde(skip)]
    pub agreements: Vec<Agreement>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Plant {
    pub reformer: Option<Reformer>,
    pub electrolyser: Option<Electrolyser>,
    pub delivery: Option<Delivery>,
    pub compressor: Option<Compressor>,
    pub storage: Option<Storage>,
    pub dispenser: Option<Dispenser>,
    pub fuel_cell: Option<PowerUnit>,
    pub gas_generator: Option<PowerUnit>,
    pub battery: Option<Battery>,
    pub thermal_store: Option<ThermalStore>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Building {
    pub electricity: Series,
    pub heat: Option<Series>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Gas {
    pub price_per_mj: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Vehicles {
    pub demand: Series,
    pub price_per_kg: f64,
    pub growth: Option<f64>,
}

/// A price that does not follow the size, so that more capacity is free.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Cost {
    pub fixed: f64,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct PartLoad {
    pub minimum_load: Option<f64>,
    pub start_cost: Option<f64>,
    pub minimum_run_hours: Option<f64>,
    pub ramp_per_hour: Option<f64>,
    pub standby_kw: Option<f64>,
    pub curve: Option<&'static str>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Reformer {
    pub capacity_kg_per_h: f64,
    pub efficiency: f64,
    #[serde(flatten)]
    pub part_load: Option<PartLoad>,
    pub cost: Cost,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Electrolyser {
    pub capacity_kg_per_h: f64,
    pub kwh_per_kg: f64,
    #[serde(flatten)]
    pub part_load: Option<PartLoad>,
    pub cost: Cost,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Delivery {
    pub capacity_kg_per_h: f64,
    pub price_per_kg: f64,
    pub cost: Cost,
}

#[derive(Clone, Debug, Serialize)]
pub struct Compressor {
    pub kwh_per_kg: f64,
    pub capacity_kg_per_h: Option<f64>,
    pub cost: Cost,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Storage {
    pub capacity_kg: f64,
    pub reserve_kg: Option<f64>,
    pub initial_kg: Option<f64>,
    pub cost: Cost,
}

#[derive(Clone, Debug, Serialize)]
pub struct Dispenser {
    pub capacity_kg_per_h: Option<f64>,
    pub cost: Cost,
}

/// A fuel cell or a gas generator.
#[derive(Clone, Debug, Default, Serialize)]
pub struct PowerUnit {
    pub capacity_kw: f64,
    pub efficiency: f64,
    pub heat_fraction: Option<f64>,
    pub maintenance_per_kwh: Option<f64>,
    #[serde(flatten)]
    pub part_load: Option<PartLoad>,
    pub cost: Cost,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Battery {
    pub capacity_kwh: f64,
    pub power_kw: f64,
    pub round_trip_efficiency: f64,
    pub cost: Cost,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct ThermalStore {
    pub capacity_kwh: f64,
    pub power_kw: Option<f64>,
    pub loss_per_hour: Option<f64>,
    pub cost: Cost,
}

#[derive(Clone, Debug, Serialize)]
pub struct Generation {
    pub output: Series,
    pub existing: bool,
    pub cost: Option<Cost>,
}

/// Planned, and so foreseen.
#[derive(Clone, Debug, Serialize)]
pub struct Outage {
    pub device: &'static str,
    pub start: String,
    pub hours: u32,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Expense {
    pub per_kg: f64,
    pub device: Option<&'static str>,
    pub group: Option<&'static str>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum GridFactor {
    Flat(f64),
    Hourly(Series),
}

#[derive(Clone, Debug, Serialize)]
pub struct Pollutant {
    pub grid_kg_per_kwh: GridFactor,
    pub gas_kg_per_mj: f64,
    pub delivered_kg_per_kg: f64,
    pub price_per_tonne: Option<f64>,
    pub steers_dispatch: Option<bool>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Finance {
    pub life_years: u32,
    pub discount_rate: f64,
    pub inflation: Option<f64>,
    pub tax: Tax,
    pub escalation: Option<Escalation>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Tax {
    pub rate: Option<f64>,
    pub state_rate: Option<f64>,
    pub production_credit_per_kg: Option<f64>,
    pub production_credit_years: Option<u32>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Escalation {
    pub electricity: Option<f64>,
    pub gas: Option<f64>,
    pub hydrogen: Option<f64>,
    pub operation: Option<f64>,
    pub emissions: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Dispatch {
    pub each_year: Option<bool>,
}

impl Tax {
    /// The share of a dollar that is left after tax. The state's tax is deductible.
    pub fn share_kept(&self) -> f64 {
        (1.0 - self.rate.unwrap_or(0.0)) * (1.0 - self.state_rate.unwrap_or(0.0))
    }
}

impl Plant {
    pub fn has(&self, device: &str) -> bool {
        !serde_json::to_value(self).unwrap()[device].is_null()
    }

    pub fn remove_part_load(&mut self) {
        self.reformer.iter_mut().for_each(|unit| unit.part_load = None);
        self.electrolyser.iter_mut().for_each(|unit| unit.part_load = None);
        self.fuel_cell.iter_mut().for_each(|unit| unit.part_load = None);
        self.gas_generator.iter_mut().for_each(|unit| unit.part_load = None);
    }
}

impl Site {
    /// Removes the tables that name a missing device, and the fleet if nothing supplies it.
    pub fn remove_orphans(&mut self) {
        let plant = &self.plant;
        self.outages.retain(|_, outage| plant.has(outage.device));
        self.expenses.retain(|_, expense| expense.device.is_none_or(|device| plant.has(device)));
        if !["reformer", "electrolyser", "delivery"].iter().any(|device| plant.has(device)) {
            self.vehicles = None;
            self.plant.storage.iter_mut().for_each(|tank| tank.initial_kg = None);
        }
    }

    /// The same site without the project.
    pub fn baseline(&self) -> Self {
        let mut site = Self { plant: Plant::default(), expenses: Named::new(), ..self.clone() };
        site.generation.retain(|_, generation| generation.existing);
        // To take part in demand response is a project in itself, if it changes when generation is curtailed.
        if !site.generation.is_empty() {
            site.remove_agreements(&["demand_response"]);
        }
        site.remove_orphans();
        site
    }

    /// Over a year, makes dispatch weigh every dollar as the NPV does, which laws 2 to 4 require.
    /// Of what those laws leave out, the generator draws only these two.
    pub fn with_dispatch_seeing_every_dollar(&self) -> Self {
        let mut site = self.clone();
        if site.span == Span::Year {
            site.dispatch.each_year = Some(true);
            for pollutant in site.emissions.values_mut() {
                pollutant.steers_dispatch = pollutant.price_per_tonne.map(|_| true);
            }
        }
        site
    }

    /// A user's schedule is for one year, so every year must be the same.
    pub fn with_years_alike(&self) -> Self {
        let mut site = self.clone();
        site.vehicles.iter_mut().for_each(|vehicles| vehicles.growth = None);
        (site.finance.escalation, site.dispatch.each_year) = (None, None);
        site.remove_agreements(&["fade_per_year"]);
        site
    }

    fn series(&self) -> impl Iterator<Item = &Series> {
        let single = [
            Some(&self.building.electricity),
            self.building.heat.as_ref(),
            self.tariff.energy_per_kwh.as_ref(),
            self.tariff.exports.as_ref().map(|exports| &exports.export_per_kwh),
            self.vehicles.as_ref().map(|vehicles| &vehicles.demand),
        ];
        let factors = self.emissions.values().filter_map(|one| match &one.grid_kg_per_kwh {
            GridFactor::Hourly(series) => Some(series),
            GridFactor::Flat(_) => None,
        });
        let outputs = self.generation.values().map(|generation| &generation.output);
        single.into_iter().flatten().chain(outputs).chain(factors)
    }

    /// A folder with `site.toml` and all that it reads.
    pub fn write(&self, kind: FileKind) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("site.toml", self.toml());
        if let Some(rate) = &self.tariff.file {
            sandbox.write("rate.toml", rate.toml());
        }
        for (file, text) in RIDERS {
            sandbox.write(file, text);
        }
        for series in self.series() {
            sandbox.write(series.file, series.bytes(self.span, kind));
        }
        sandbox
    }
}

/// The scenario's TOML, with its other files described in comments.
impl fmt::Debug for Site {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "\n# {:?}, may_use_lp: {}", self.span, self.may_use_lp)?;
        for series in self.series() {
            writeln!(out, "# {}: {:?}", series.file, series.wave)?;
        }
        if let Some(rate) = &self.tariff.file {
            rate.toml().lines().try_for_each(|line| writeln!(out, "# rate.toml: {line}"))?;
        }
        write!(out, "{}", self.toml())
    }
}
