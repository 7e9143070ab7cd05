//! The dispatch, step by step: what `dispatch.csv` holds.

use std::ops::Range;

use chrono::{NaiveDateTime, TimeDelta};

use crate::dispatch::Schedule;
use crate::error::Diagnostic;
use crate::plant::{Column, Device, Reading};
use crate::scenario::Case;
use crate::series::parse_moment;
use crate::site::Site;

/// The columns that every table has, in order. A device has its others only where the plant has it.
const USUAL_COLUMNS: [&str; 16] = [
    "building_kw", "grid_kw", "fuel_cell_kw", "electrolyser_kw", "compressor_kw", "generation_kw",
    "battery_kw", "heat_used_kw", "reformer_kg_per_h", "electrolyser_kg_per_h",
    "vehicles_kg_per_h", "storage_kg", "battery_kwh", "demand_limit_kw", "energy_per_kwh",
    "hydrogen_value_per_kg",
];

#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// The start of each step, on the site's clock.
    pub time: Vec<NaiveDateTime>,
    pub step_minutes: i64,
    /// NaN where a column has no value.
    pub columns: Vec<(String, Vec<f64>)>,
}

/// One of a device's columns. It is all zero if the plant lacks the device.
fn device_column(site: &Site, schedule: &Schedule, device: Device, column: &Column) -> Vec<f64> {
    match (column.reading, site.plant.store(device)) {
        (Reading::Level, Some(store)) => {
            schedule.levels(site, store).map(|level| store.with_reserve(level)).collect()
        }
        (reading, _) => schedule.column(|flows| flows.read(&site.plant, device, reading)),
    }
}

/// The columns of the site as a whole. Those that the run has no use for are empty.
fn site_columns(
    site: &Site,
    schedule: &Schedule,
    backup_hours: &[f64],
) -> [(&'static str, Vec<f64>); 12] {
    let sparse = |values: &[Option<f64>]| {
        (0..site.steps())
            .map(|step| values.get(step).copied().flatten().unwrap_or(f64::NAN))
            .collect()
    };
    let (per_kwh, _) = site.rate.marginal_prices(&schedule.usage(site));
    [
        ("building_kw", site.building_kw.clone()),
        ("grid_kw", schedule.column(|flows| flows.grid_kw)),
        ("generation_kw", schedule.column(|flows| flows.generation_kw)),
        ("heat_used_kw", schedule.column(|flows| flows.heat_used_kw)),
        ("vehicles_kg_per_h", schedule.column(|flows| flows.vehicles_kg_per_h)),
        ("demand_limit_kw", sparse(&schedule.limit_kw)),
        ("energy_per_kwh", per_kwh),
        ("hydrogen_value_per_kg", sparse(&schedule.store_values[Device::Storage])),
        ("import_limit_kw", site.grid.import_kw.clone().unwrap_or_default()),
        ("export_limit_kw", site.grid.export_kw.clone().unwrap_or_default()),
        ("forecast_kw", schedule.expected_kw.clone()),
        ("backup_hours", backup_hours.to_vec()),
    ]
}

impl Table {
    pub fn of(case: &Case, schedule: &Schedule, backup_hours: &[f64]) -> Self {
        let site = &case.site;
        let mut named: Vec<(&str, Vec<f64>)> = Vec::new();
        for device in Device::all() {
            let is_present = site.plant.devices().contains(device);
            let columns = device.description().columns.iter();
            for column in
                columns.filter(|column| is_present || USUAL_COLUMNS.contains(&column.name))
            {
                named.push((column.name, device_column(site, schedule, device, column)));
            }
        }
        named.extend(site_columns(site, schedule, backup_hours));
        named.retain(|(_, values)| !values.is_empty());
        named.sort_by_key(|(name, _)| {
            USUAL_COLUMNS.iter().take_while(|usual| *usual != name).count()
        });

        let has_outage =
            |device: &Device| site.outages.iter().any(|outage| outage.device == *device);
        let outages = Device::all().filter(has_outage).map(|device| {
            let is_out = (0..site.steps()).map(|step| f64::from(site.out(step).contains(device)));
            (format!("{}_out", device.table()), is_out.collect())
        });
        // A pollutant whose name would not do as a heading has its number instead.
        let factors = case.grid_factors.iter().zip(1..).map(|((name, factors), number)| {
            let is_plain =
                name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
            let name = if is_plain { name.clone() } else { format!("-{number}") };
            (format!("grid_{name}_kg_per_kwh"), factors.clone())
        });
        let sales = site.buyers.iter().enumerate().map(|(place, buyer)| {
            let mut kg_per_h = schedule.sold_to(place).to_vec();
            kg_per_h.resize(site.steps(), 0.0);
            (buyer.column(), kg_per_h)
        });
        let named = named.into_iter().map(|(name, values)| (name.to_owned(), values));
        Self {
            time: (0..site.steps()).map(|step| site.timeline.wall(step)).collect(),
            step_minutes: site.timeline.step_minutes,
            columns: named.chain(sales).chain(outages).chain(factors).collect(),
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
