//! The dispatch, step by step: what `dispatch.csv` holds.

use chrono::NaiveDateTime;

use crate::dispatch::{Flows, Schedule};
use crate::site::Site;

#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// The start of each step, on the site's clock.
    pub time: Vec<NaiveDateTime>,
    pub step_minutes: i64,
    /// NaN where a column has no value.
    pub columns: Vec<(String, Vec<f64>)>,
}

impl Table {
    pub fn of(site: &Site, schedule: &Schedule) -> Self {
        let flow = |value: &dyn Fn(&Flows) -> f64| schedule.column(value);
        let sparse =
            |values: &[Option<f64>]| values.iter().map(|value| value.unwrap_or(f64::NAN)).collect();
        let (grid_kw, generation_kw) = (schedule.grid_kw(site), flow(&|flows| flows.generation_kw));
        let prices = site.rate.marginal_prices(&site.rate.usage(&grid_kw, &generation_kw)).0;
        let levels = schedule
            .storage_kg(site)
            .into_iter()
            .map(|level| level.clamp(0.0, site.station.storage.capacity_kg));
        let charges = schedule
            .battery_kwh(site)
            .into_iter()
            .map(|kwh| kwh.clamp(0.0, site.station.battery.capacity_kwh));
        let columns = [
            ("building_kw", site.building_kw.clone()),
            ("grid_kw", grid_kw),
            ("fuel_cell_kw", flow(&|flows| flows.fuel_cell_kw(site))),
            ("electrolyser_kw", flow(&|flows| flows.electrolyser_kw(site))),
            ("compressor_kw", flow(&|flows| flows.compressor_kw(site))),
            ("generation_kw", generation_kw),
            ("battery_kw", flow(&|flows| flows.battery_kw)),
            ("heat_used_kw", flow(&|flows| flows.heat_used_kw)),
            ("reformer_kg_per_h", flow(&|flows| flows.reformer_kg_per_h)),
            ("electrolyser_kg_per_h", flow(&|flows| flows.electrolyser_kg_per_h)),
            ("vehicles_kg_per_h", flow(&|flows| flows.vehicles_kg_per_h)),
            ("storage_kg", levels.collect()),
            ("battery_kwh", charges.chain(std::iter::repeat(0.0)).take(site.steps()).collect()),
            ("demand_limit_kw", sparse(&schedule.limit_kw)),
            ("energy_per_kwh", prices),
            ("hydrogen_value_per_kg", sparse(&schedule.hydrogen_value_per_kg)),
        ];
        Self {
            time: (0..site.steps()).map(|step| site.timeline.wall(step)).collect(),
            step_minutes: site.timeline.step_minutes,
            columns: columns.into_iter().map(|(name, values)| (name.to_owned(), values)).collect(),
        }
    }

    pub fn get(&self, name: &str) -> Option<&[f64]> {
        self.columns.iter().find(|column| column.0 == name).map(|column| column.1.as_slice())
    }

    /// A column that every table has.
    pub fn column(&self, name: &str) -> &[f64] {
        self.get(name).unwrap_or_default()
    }
}
