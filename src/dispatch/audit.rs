//! The check of a schedule against the physics. Every strategy's result goes through it.

use super::schedule::Schedule;
use crate::error::Diagnostic;
use crate::plant::Part;
use crate::site::Site;
use crate::text;

/// Room for flows written to six decimals.
const ROUNDING: f64 = 2e-6;
/// Room for arithmetic, as a share of the quantities compared.
const NOISE: f64 = 1e-8;

/// How far the tank's level may stray after some steps, as rounding errors add up.
pub(super) fn tank_allowance_kg(site: &Site, steps: usize) -> f64 {
    let (station, hours) = (&site.station, steps as f64 * site.timeline.step_hours());
    ROUNDING * (1.0 + hours) + NOISE * (station.storage.capacity_kg + station.inflow_kg_per_h())
}

/// The same for the battery.
pub(super) fn battery_allowance_kwh(site: &Site, steps: usize) -> f64 {
    let (battery, hours) = (&site.station.battery, steps as f64 * site.timeline.step_hours());
    ROUNDING * (1.0 + hours) / battery.one_way() + NOISE * battery.capacity_kwh
}

/// Finds the first step that breaks a limit or a balance.
pub(crate) fn audit(site: &Site, schedule: &Schedule) -> Result<(), Diagnostic> {
    let station = &site.station;
    let (battery, charges) = (&station.battery, schedule.battery_kwh(site));
    let usual = station.able(0);
    let (cell, tank_kg) = (&station.fuel_cell, station.storage.capacity_kg);
    // A flow's rounding grows when it is turned into power.
    let power_slack =
        ROUNDING * (1.0 + station.electrolyser.kwh_per_kg + station.compressor.kwh_per_kg);
    for (step, (flows, level)) in schedule.flows.iter().zip(schedule.storage_kg(site)).enumerate() {
        let able = site.down.get(step).map_or(usual, |&down| station.able(down));
        let is_cell_down = able.units[2] == 0.0;
        let (made, available_kw) = (flows.made_kg_per_h(), site.generation_kw[step]);
        let heat_kw = site.heat_kw[step].min(flows.burnt_kg_per_h * cell.heat_kwh_per_kg());
        let metered_kw = flows.grid_kw(site, step) + site.rate.sold_apart_kw(flows.generation_kw);
        let least_kw = if site.may_export() { f64::MIN } else { 0.0 };
        let most_compressed = made.min(able.inflow + 2.0 * ROUNDING);
        let checks = [
            ("the reformer makes", "kg/h", flows.reformer_kg_per_h, 0.0, able.units[0], ROUNDING),
            (
                "the electrolyser makes",
                "kg/h",
                flows.electrolyser_kg_per_h,
                0.0,
                able.units[1],
                ROUNDING,
            ),
            (
                "the fuel cell gives",
                "kW",
                flows.fuel_cell_kw(site),
                0.0,
                if is_cell_down { 0.0 } else { cell.capacity_kw },
                ROUNDING,
            ),
            (
                "the compressor takes",
                "kg/h",
                flows.compressed_kg_per_h,
                (made - flows.burnt_kg_per_h).max(0.0),
                most_compressed,
                2.0 * ROUNDING,
            ),
            (
                "the vehicles get",
                "kg/h",
                flows.vehicles_kg_per_h,
                0.0,
                site.vehicles_kg_per_h[step],
                ROUNDING,
            ),
            ("the heat used is", "kW", flows.heat_used_kw, 0.0, heat_kw, power_slack),
            (
                "the generation is",
                "kW",
                flows.generation_kw,
                available_kw.min(0.0),
                available_kw,
                ROUNDING,
            ),
            (
                "the grid supplies",
                "kW",
                metered_kw,
                least_kw,
                f64::MAX,
                power_slack + NOISE * (cell.capacity_kw + available_kw.abs()),
            ),
            ("the tank holds", "kg", level, 0.0, tank_kg, tank_allowance_kg(site, step + 1)),
            (
                "the battery takes",
                "kW",
                flows.battery_kw,
                -able.battery_kw,
                able.battery_kw,
                ROUNDING,
            ),
            ("the delivery is", "kg/h", flows.delivered_kg_per_h, 0.0, able.delivered, ROUNDING),
            (
                "the battery holds",
                "kWh",
                charges.get(step).copied().unwrap_or(0.0),
                0.0,
                battery.capacity_kwh,
                if charges.is_empty() { 0.0 } else { battery_allowance_kwh(site, step + 1) },
            ),
        ];
        if checks.iter().fold(true, |sound, check| {
            sound & (check.2 >= check.3 - check.5) & (check.2 <= check.4 + check.5)
        }) {
            continue;
        }
        for (subject, unit, value, least, most, slack) in checks {
            let slack = slack + NOISE * value.abs();
            let (side, bound) = match value {
                _ if value > most + slack => ("most", most),
                _ if value >= least - slack => continue,
                _ => ("least", least),
            };
            let (when, excess) = (site.timeline.show(step), text::figure((value - bound).abs()));
            let [value, bound] = [value, bound].map(text::figure);
            let cause = match subject {
                "the tank holds" if station.storage.reserve_kg > 0.0 => {
                    ", counting from its reserve"
                }
                _ if site.down.get(step).is_some_and(|&down| down != 0) => ", during an outage",
                _ => "",
            };
            return Err(Diagnostic::new(format!(
                "at {when} {subject} {value} {unit}, which is {excess} past the {side} possible, {bound} {unit}{cause}"
            )));
        }
    }
    (0..3)
        .filter(|&unit| !station.units[unit].is_plain())
        .try_for_each(|unit| switching(site, schedule, unit))
}

/// Finds the first step in which a unit breaks its minimum load, its minimum run or its ramp.
fn switching(site: &Site, schedule: &Schedule, index: usize) -> Result<(), Diagnostic> {
    let (unit, hours) = (&site.station.units[index], site.timeline.step_hours());
    let mut last = site.first_motions().map(|motions| motions[index]);
    for (step, flow) in schedule.flows.iter().map(|flows| flows.units()[index]).enumerate() {
        let (most, slack) = (site.able(step).units[index], 2.0 * ROUNDING + 1e-7 * flow);
        let [low, high] = unit.range(last, most, hours);
        let broken = match flow <= slack {
            true if most == 0.0 || schedule.trips.contains(&step) || unit.may_stop(last, hours) => {
                None
            }
            true if last.is_some_and(|last| last.owed_hours > 1e-9) => {
                Some(("stops too soon", "minimum_run_hours"))
            }
            false if flow < unit.least_kg_per_h - slack => Some(("runs too low", "minimum_load")),
            _ => (flow < low - slack || flow > high + slack)
                .then_some(("changes too fast", "ramp_per_hour")),
        };
        if let Some((fault, key)) = broken {
            let (when, table) = (site.timeline.show(step), Part::ALL[index].table());
            return Err(Diagnostic::new(format!(
                "at {when} the {} {fault} for `{table}.{key}`",
                table.replace('_', " ")
            )));
        }
        last = Some(unit.moved(last, flow, hours));
    }
    Ok(())
}
