//! The user's own schedule.

use std::collections::BTreeMap;

use super::fleet;
use super::schedule::{Flows, Schedule};
use crate::series::Quantity;
use crate::site::Site;

/// Columns of dispatch.csv, on the site's timeline.
#[derive(Clone, Debug, Default)]
pub(crate) struct Given {
    pub name: String,
    pub columns: BTreeMap<&'static str, Vec<f64>>,
}

impl Given {
    /// The columns that are read. A schedule has at least one of the first six.
    pub const COLUMNS: [(&str, Quantity); 12] = [
        ("reformer_kg_per_h", Quantity::Hydrogen),
        ("electrolyser_kg_per_h", Quantity::Hydrogen),
        ("electrolyser_kw", Quantity::Electricity),
        ("fuel_cell_kw", Quantity::Electricity),
        ("battery_kw", Quantity::Electricity),
        ("delivered_kg_per_h", Quantity::Hydrogen),
        ("vehicles_kg_per_h", Quantity::Hydrogen),
        ("compressor_kw", Quantity::Electricity),
        ("heat_used_kw", Quantity::Electricity),
        ("generation_kw", Quantity::Electricity),
        ("storage_kg", Quantity::Hydrogen),
        ("battery_kwh", Quantity::Electricity),
    ];

    fn value(&self, column: &str, step: usize) -> Option<f64> {
        self.columns.get(column).map(|values| values[step])
    }

    /// The first step at which the electrolyser's two columns disagree.
    pub fn contradiction(&self, site: &Site) -> Option<usize> {
        let both = self
            .columns
            .get("electrolyser_kg_per_h")?
            .iter()
            .zip(self.columns.get("electrolyser_kw")?);
        both.into_iter().position(|(kg_per_h, kw)| {
            let flows = Flows { electrolyser_kg_per_h: *kg_per_h, ..Flows::default() };
            (flows.electrolyser_kw(site) - kw).abs()
                > 1e-3 * (site.station.electrolyser.kwh_per_kg + kw.abs())
        })
    }

    /// A device without a column is off; other missing columns follow from the devices.
    pub(super) fn schedule(&self, site: &Site) -> Schedule {
        let station = &site.station;
        let flows = |step: usize| {
            let value = |column: &str| self.value(column, step);
            // A device on standby is off.
            let flow = |unit: usize, kw: f64, kwh_per_kg: f64| match &station.units[unit] {
                own if own.is_plain() => kw / kwh_per_kg,
                own if (kw - own.standby_kw * if unit == 1 { 1.0 } else { -1.0 }).abs() < 2e-6 => {
                    0.0
                }
                own => own.kg_per_h(kw, 0.0),
            };
            let electrolyser =
                value("electrolyser_kg_per_h")
                    .or(value("electrolyser_kw")
                        .map(|kw| flow(1, kw, station.electrolyser.kwh_per_kg)));
            let mut flows = Flows::plain(
                site,
                step,
                [
                    value("reformer_kg_per_h").unwrap_or(0.0),
                    electrolyser.unwrap_or(0.0),
                    flow(2, value("fuel_cell_kw").unwrap_or(0.0), station.fuel_cell.kwh_per_kg()),
                    value("vehicles_kg_per_h").unwrap_or(site.vehicles_kg_per_h[step]),
                ],
            );
            flows.delivered_kg_per_h = value("delivered_kg_per_h").unwrap_or(0.0);
            flows.compressed_kg_per_h = (flows.made_kg_per_h() - flows.burnt_kg_per_h).max(0.0);
            let compression = station.compressor.kwh_per_kg;
            if let Some(kw) = value("compressor_kw").filter(|kw| {
                compression > 0.0
                    && (kw - flows.compressor_kw(site)).abs() > 2e-6 * (1.0 + compression)
            }) {
                let most = flows.made_kg_per_h().min(station.compressor.capacity_kg_per_h);
                flows.compressed_kg_per_h =
                    if (kw - most * compression).abs() < 1e-6 { most } else { kw / compression };
            }
            flows.battery_kw = value("battery_kw").unwrap_or(0.0);
            flows.curtail(site, step);
            flows.heat_used_kw = value("heat_used_kw").unwrap_or(flows.heat_used_kw);
            flows.generation_kw = value("generation_kw").unwrap_or(flows.generation_kw);
            flows
        };
        let flows: Vec<Flows> = (0..site.steps()).map(flows).collect();
        let implied = self.value("storage_kg", 0).map(|first| {
            first
                - station.storage.reserve_kg
                - flows[0].stored_kg_per_h() * site.timeline.step_hours()
        });
        let implied = implied.map(|level| level.clamp(0.0, station.storage.capacity_kg));
        let (battery, first_kw) = (&station.battery, flows[0].battery_kw);
        let charge = self
            .value("battery_kwh", 0)
            .map(|first| first - battery.stored_kw(first_kw) * site.timeline.step_hours());
        Schedule {
            opening_kwh: charge.unwrap_or(f64::MAX).clamp(0.0, battery.capacity_kwh),
            ..Schedule::new(
                station.storage.initial_kg.or(implied).unwrap_or(fleet::opening_kg(site)),
                flows,
            )
        }
    }
}
