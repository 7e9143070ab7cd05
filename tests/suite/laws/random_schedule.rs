//! A user's own schedule, as a file.

use std::collections::BTreeMap;

use chrono::{NaiveDateTime, TimeDelta};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::series::Span;
use super::site::Site;
use crate::support::at;

pub type Columns = BTreeMap<&'static str, Vec<f64>>;

pub fn csv(span: Span, columns: &Columns) -> String {
    let headings: String = columns.keys().map(|name| format!(",{name}")).collect();
    let row = |(step, time): (usize, &NaiveDateTime)| {
        let cells: String =
            columns.values().map(|values| format!(",{:.9}", values[step])).collect();
        format!("{}{cells}\n", time.format("%Y-%m-%d %H:%M"))
    };
    format!("time{headings}\n{}", span.times().iter().enumerate().map(row).collect::<String>())
}

/// One while the device is in service, and zero during an outage.
fn availability(site: &Site, device: &str, time: NaiveDateTime) -> f64 {
    let is_out = site.outages.values().filter(|outage| outage.device == device).any(|outage| {
        let start = at(&outage.start);
        (start..start + TimeDelta::hours(outage.hours.into())).contains(&time)
    });
    f64::from(!is_out)
}

/// Random flows that a plant without part load can follow. The stores begin and end anywhere, and
/// the vehicles get `served_kg_per_h` unless the tank runs dry.
pub fn random_flows(site: &Site, served_kg_per_h: &[f64], seed: u64) -> Columns {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    // A sixth of these shares are exactly 0, and as many are exactly 1.
    let mut share = move || random.random_range(-0.25..1.25_f64).clamp(0.0, 1.0);
    let (plant, hours) = (&site.plant, site.span.step_hours());
    let reformer = plant.reformer.clone().unwrap_or_default();
    let electrolyser = plant.electrolyser.clone().unwrap_or_default();
    let delivery = plant.delivery.clone().unwrap_or_default();
    let tank = plant.storage.clone().unwrap_or_default();
    let cell = plant.fuel_cell.clone().unwrap_or_default();
    let engine = plant.gas_generator.clone().unwrap_or_default();
    let battery = plant.battery.clone().unwrap_or_default();
    let heat_store = plant.thermal_store.clone().unwrap_or_default();
    let compressor_kg_per_h =
        plant.compressor.as_ref().and_then(|unit| unit.capacity_kg_per_h).unwrap_or(f64::MAX);
    let cell_kwh_per_kg = cell.efficiency.max(0.01) * 120.0 / 3.6;
    let one_way = battery.round_trip_efficiency.max(0.01).sqrt();
    let load_kw = site.building.electricity.values(site.span);
    let heat_kw = site.building.heat.as_ref().map(|heat| heat.values(site.span));

    let reserve_kg = tank.reserve_kg.unwrap_or(0.0);
    let usable_kg = tank.capacity_kg - reserve_kg;
    let mut tank_kg = tank.initial_kg.unwrap_or(reserve_kg + usable_kg * (0.5 + share() / 2.0));
    let mut battery_kwh = battery.capacity_kwh * share();
    let mut heat_kwh = heat_store.capacity_kwh * share();

    let mut columns = Columns::new();
    for (step, time) in site.span.times().into_iter().enumerate() {
        let up = |device| availability(site, device, time);

        // Below half a tank, the station makes all that it can and burns nothing.
        let spare_kg_per_h = (tank_kg - reserve_kg) / hours;
        let is_low = tank_kg - reserve_kg - served_kg_per_h[step] * hours <= usable_kg / 2.0;
        let mut supplies = [
            reformer.capacity_kg_per_h * up("reformer"),
            electrolyser.capacity_kg_per_h * up("electrolyser"),
            delivery.capacity_kg_per_h * up("delivery"),
        ]
        .map(|most| if is_low { most } else { most * share() });
        let offered: f64 = supplies.iter().sum();
        let compressible = compressor_kg_per_h * up("compressor");
        let served = served_kg_per_h[step].min(spare_kg_per_h + offered.min(compressible));
        let cell_kw = (cell.capacity_kw * up("fuel_cell") * share() * f64::from(!is_low))
            .min(load_kw[step])
            .min((spare_kg_per_h + offered - served).max(0.0) * cell_kwh_per_kg);
        let burnt = cell_kw / cell_kwh_per_kg;
        let room_kg_per_h = (tank.capacity_kg - tank_kg) / hours + served;
        let made = offered.min(burnt + room_kg_per_h.min(compressible));
        supplies.iter_mut().for_each(|flow| *flow *= made / offered.max(1e-12));
        tank_kg = (tank_kg + (made - burnt - served) * hours).clamp(reserve_kg, tank.capacity_kg);

        // The units and the battery never give more than the building takes.
        let engine_kw =
            (engine.capacity_kw * up("gas_generator") * share()).min(load_kw[step] - cell_kw);
        let battery_kw = (battery.power_kw * up("battery") * (2.0 * share() - 1.0))
            .min((battery.capacity_kwh - battery_kwh) / hours / one_way)
            .max(-battery_kwh / hours * one_way)
            .max(cell_kw + engine_kw - load_kw[step]);
        battery_kwh += hours * (battery_kw * one_way).min(battery_kw / one_way);

        // The thermal store gives up the heat that it began with, while no unit makes any.
        heat_kwh *= (1.0 - heat_store.loss_per_hour.unwrap_or(0.0)).powf(hours);
        let wanted_kw = heat_kw.as_ref().map_or(0.0, |kw| kw[step]);
        let drawn_kw = (wanted_kw * up("thermal_store") * f64::from(cell_kw + engine_kw == 0.0))
            .min(heat_store.power_kw.unwrap_or(f64::MAX))
            .min(heat_kwh / hours);
        heat_kwh -= drawn_kw * hours;

        let [reformed, electrolysed, delivered] = supplies;
        for (name, value) in [
            ("reformer_kg_per_h", reformed),
            ("electrolyser_kg_per_h", electrolysed),
            ("delivered_kg_per_h", delivered),
            ("vehicles_kg_per_h", served),
            ("storage_kg", tank_kg),
            ("fuel_cell_kw", cell_kw),
            ("gas_generator_kw", engine_kw),
            ("battery_kw", battery_kw),
            ("battery_kwh", battery_kwh),
            ("thermal_store_kw", -drawn_kw),
            ("thermal_store_kwh", heat_kwh),
        ] {
            columns.entry(name).or_default().push(value);
        }
    }
    columns
}
