//! The dispatch, step by step: what `dispatch.csv` holds.

use std::ops::Range;

use chrono::{NaiveDateTime, TimeDelta};

use crate::dispatch::{Flows, Schedule};
use crate::error::Diagnostic;
use crate::plant::Part;
use crate::scenario::Case;
use crate::series::parse_moment;

#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// The start of each step, on the site's clock.
    pub time: Vec<NaiveDateTime>,
    pub step_minutes: i64,
    /// NaN where a column has no value.
    pub columns: Vec<(String, Vec<f64>)>,
}

impl Table {
    pub fn of(case: &Case, schedule: &Schedule, backup_hours: &[f64]) -> Self {
        let (site, tank) = (&case.site, &case.site.station.storage);
        let flow = |value: &dyn Fn(&Flows) -> f64| schedule.column(value);
        let sparse =
            |values: &[Option<f64>]| values.iter().map(|value| value.unwrap_or(f64::NAN)).collect();
        let (grid_kw, generation_kw) = (schedule.grid_kw(site), flow(&|flows| flows.generation_kw));
        let prices = site.rate.marginal_prices(&site.rate.usage(&grid_kw, &generation_kw)).0;
        let levels = schedule
            .storage_kg(site)
            .into_iter()
            .map(|level| tank.reserve_kg + level.clamp(0.0, tank.capacity_kg));
        let charges = schedule
            .battery_kwh(site)
            .into_iter()
            .map(|kwh| kwh.clamp(0.0, site.station.battery.capacity_kwh));
        let columns = [
            ("building_kw", site.building_kw.clone()),
            ("grid_kw", grid_kw),
            ("fuel_cell_kw", flow(&|flows| flows.net_fuel_cell_kw(site))),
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
        let delivers = site.station.delivery.capacity_kg_per_h > 0.0;
        let optional = [
            (
                "delivered_kg_per_h",
                if delivers { flow(&|flows| flows.delivered_kg_per_h) } else { Vec::new() },
            ),
            ("forecast_kw", schedule.expected_kw.clone()),
            ("backup_hours", backup_hours.to_vec()),
        ];
        let parts = Part::ALL
            .into_iter()
            .filter(|&part| site.outages.iter().any(|outage| outage.part == part));
        let outages = parts.map(|part| {
            let is_out = |step: usize| {
                f64::from(site.down.get(step).is_some_and(|down| down & part.bit() != 0))
            };
            (format!("{}_out", part.table()), (0..site.steps()).map(is_out).collect())
        });
        let factors = case.grid_factors.iter().enumerate().map(|(index, (name, factors))| {
            let is_plain =
                name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
            (
                format!(
                    "grid_{}_kg_per_kwh",
                    if is_plain { name.clone() } else { format!("-{}", index + 1) }
                ),
                factors.clone(),
            )
        });
        let named = columns
            .into_iter()
            .chain(optional)
            .filter(|column| !column.1.is_empty())
            .map(|(name, values)| (name.to_owned(), values));
        Self {
            time: (0..site.steps()).map(|step| site.timeline.wall(step)).collect(),
            step_minutes: site.timeline.step_minutes,
            columns: named.chain(outages).chain(factors).collect(),
        }
    }

    pub fn get(&self, name: &str) -> Option<&[f64]> {
        self.columns.iter().find(|column| column.0 == name).map(|column| column.1.as_slice())
    }

    /// The steps from one moment to another, each with the name that the user knows it by. A last
    /// day with no time is included.
    pub fn between(&self, ends: [(&str, &Option<String>); 2]) -> Result<Range<usize>, Diagnostic> {
        let moment = |(name, text): (&str, &Option<String>), days: i64| {
            let parse = |text: &str| {
                parse_moment(text)
                    .map(|time| time + TimeDelta::days(days * i64::from(!text.contains(':'))))
            };
            text.as_deref().map(parse).transpose().map_err(|fault| fault.at(name))
        };
        let (from, to) = (moment(ends[0], 0)?, moment(ends[1], 1)?);
        let inside = |time: &NaiveDateTime| {
            from.is_none_or(|from| *time >= from) && to.is_none_or(|to| *time < to)
        };
        let steps = self.time.iter().position(inside).zip(self.time.iter().rposition(inside));
        steps.map(|(first, last)| first..last + 1).ok_or_else(|| {
            let (first, last) = (self.time[0].date(), self.time[self.time.len() - 1].date());
            Diagnostic::new(format!("the run has no steps from `{}` to `{}`", ends[0].0, ends[1].0))
                .help(format!("give dates in order, between {first} and {last}"))
        })
    }

    /// A column that every table has.
    pub fn column(&self, name: &str) -> &[f64] {
        self.get(name).unwrap_or_default()
    }
}
