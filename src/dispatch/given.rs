//! The user's own schedule.

use std::collections::BTreeMap;

use super::asked::{Asked, GENERATION, Target, column_name, columns_of};
use super::flows::Flows;
use super::schedule::Schedule;
use super::{rules, service};
use crate::error::{Diagnostic, Result};
use crate::market::Buyer;
use crate::plant::{Device, Reading, Store};
use crate::site::Site;
use crate::text;

/// Columns of dispatch.csv, on the site's timeline.
#[derive(Clone, Debug, Default)]
pub(crate) struct Given {
    pub name: String,
    pub columns: BTreeMap<String, Vec<f64>>,
}

impl Given {
    /// The columns that run a device. A schedule has at least one.
    pub fn setpoint_columns() -> impl Iterator<Item = &'static str> + Clone {
        let devices = Device::all().filter(|&device| device != Device::Compressor);
        let setpoints = devices.flat_map(columns_of).filter(|c| c.reading != Reading::Level);
        setpoints.map(|column| column.name)
    }

    /// All the columns that are read.
    pub fn known_columns(site: &Site) -> Vec<String> {
        Target::all(site).into_iter().map(|(name, _)| name).collect()
    }

    fn rows(&self, site: &Site) -> impl Iterator<Item = Asked> {
        let column = |(name, target): (String, Target)| Some((target, self.columns.get(&name)?));
        let columns: Vec<_> = Target::all(site).into_iter().filter_map(column).collect();
        (0..site.steps()).map(move |step| {
            columns.iter().map(|(target, values)| (*target, values[step])).collect()
        })
    }

    /// Fails if a unit has both a flow and a power, and they disagree.
    pub fn check(&self, site: &Site) -> Result<(), Diagnostic> {
        for (step, row) in self.rows(site).enumerate() {
            if let Some([power, flow]) = row.disagreement(site) {
                let when = site.timeline.show(step);
                let problem = format!("`{power}` and `{flow}` disagree at {when}");
                let help = "remove the column that you did not edit";
                return Err(Diagnostic::new(problem).at(&self.name).help(help));
            }
        }
        Ok(())
    }

    /// Fails if a row runs a device that the plant lacks.
    fn check_devices(&self, site: &Site, step: usize, row: &Asked) -> Result<(), Diagnostic> {
        let Some((device, reading, value)) = row.absent_devices(site).next() else { return Ok(()) };
        let (when, value) = (site.timeline.show(step), text::figure(value));
        let (column, noun) = (column_name(device, reading), device.noun());
        let problem = format!("at {when} `{column}` is {value}, and the scenario has no {noun}");
        let help = format!("add [{}] with a capacity, or leave out the column", device.table());
        Err(Diagnostic::new(problem).at(&self.name).help(help))
    }

    /// A device without a column is off; other missing columns follow from the devices.
    pub(super) fn schedule(&self, site: &Site) -> Result<Schedule> {
        let mut schedule = Schedule::new(service::usual_opening(site), Vec::new());
        for (step, row) in self.rows(site).enumerate() {
            self.check_devices(site, step, &row)?;
            let flows = flows_of(site, step, &row);
            for store in site.plant.all_stores().filter(|own| step == 0 && own.initial.is_none()) {
                if let Some(level) = implied_opening(site, store, &row, &flows) {
                    schedule.opening[store.device] = level;
                }
            }
            schedule.push(flows, false);
        }

        let of_buyer = |buyer: &Buyer| {
            self.columns.get(&buyer.column()).cloned().unwrap_or_else(|| vec![0.0; site.steps()])
        };
        schedule.sales = site.buyers.iter().map(of_buyer).collect();
        if !self.columns.contains_key(GENERATION) {
            rules::curtail_at_negative_prices(site, &mut schedule);
        }
        Ok(schedule)
    }
}

fn flows_of(site: &Site, step: usize, row: &Asked) -> Flows {
    let mut flows = Flows {
        by_device: row.by_device(site),
        vehicles_kg_per_h: row.get(Target::Vehicles).unwrap_or(site.vehicles_kg_per_h[step]),
        sold_kg_per_h: row.sales(site).into_iter().fold(0.0, |sum, sold| sum + sold),
        ..Flows::default()
    };
    flows.complete(site, step);

    flows[Device::Compressor] = row.compressed(site, &flows);
    flows.heat_used_kw = row.get(Target::HeatUsed).unwrap_or(flows.heat_used_kw);
    let generation_kw = row.get(Target::Generation);
    flows.generation_kw = generation_kw.unwrap_or(site.generation_kw[step]);
    flows.balance(site, step);
    if generation_kw.is_none() {
        flows.curtail_forbidden_export(site, step);
    }
    flows
}

/// The level that a store began at, if the first row gives that at the end of its step.
fn implied_opening(site: &Site, store: &Store, row: &Asked, first: &Flows) -> Option<f64> {
    let hours = site.timeline.step_hours();
    let after = row.read(store.device, Reading::Level)? - store.reserve;
    let before = (after - store.filling(first[store.device]) * hours) / store.kept(hours);
    before.is_finite().then(|| before.clamp(0.0, store.capacity))
}
