//! The dispatch over a span of steps.

use std::ops::Range;

use plotters::style::RGBColor;

use super::axis::Axis;
use super::figure::{
    BUILDING, ELECTROLYSER, FUEL_CELL, Figure, GENERATION, GRID, INK, LIMIT, Layer, Mark, Panel,
    TANK, Topic, tint,
};
use crate::run::Table;
use crate::series::runs;
use crate::text;

/// Beyond this many steps, only the highs and lows that a reader could see are drawn.
const MOST_POINTS: usize = 2000;
/// Up to this many, each step is drawn as the level that it is.
const MOST_STAIRS: usize = 200;

/// The values as runs of points, a unit wide each, broken where a value is missing.
pub(super) fn trace(values: &[f64], as_stairs: bool) -> Vec<Vec<(f64, f64)>> {
    let bucket = (2 * values.len()).div_ceil(MOST_POINTS);
    let run = |steps: Range<usize>| {
        let mut points = vec![(steps.start as f64, values[steps.start])];
        for first in steps.clone().step_by(if as_stairs { 1 } else { bucket }) {
            if as_stairs {
                points.extend([(first as f64, values[first]), (first as f64 + 1.0, values[first])]);
                continue;
            }
            let (within, order) = (first..steps.end.min(first + bucket), |a: &usize, b: &usize| {
                values[*a].total_cmp(&values[*b])
            });
            let mut extremes = [within.clone().min_by(order), within.max_by(order)];
            extremes.sort_unstable();
            points.extend(
                extremes.into_iter().flatten().map(|step| (step as f64 + 0.5, values[step])),
            );
        }
        points.push((steps.end as f64, values[steps.end - 1]));
        points.dedup();
        let is_corner = |index: usize| {
            index == 0
                || points
                    .get(index + 1)
                    .is_none_or(|next| next.1 != points[index].1 || points[index - 1].1 != next.1)
        };
        (0..points.len()).filter(|&index| is_corner(index)).map(|index| points[index]).collect()
    };
    runs(0..values.len(), |step| !values[step].is_nan()).into_iter().map(run).collect()
}

pub(super) fn span(table: &Table, steps: Range<usize>, name: String, title: String) -> Figure {
    let is_used = |column: &str| table.column(column).iter().any(|value| value.abs() > 1e-6);
    let line = |column: &str, label: &str, colour: RGBColor, filled: bool| {
        let runs = trace(
            table.column(column).get(steps.clone()).unwrap_or_default(),
            steps.len() <= MOST_STAIRS,
        );
        Layer { label: label.to_owned(), colour, mark: Mark::Line { runs, filled } }
    };
    let mut meter = vec![
        line("building_kw", "Building load", BUILDING, true),
        line("grid_kw", "Grid draw", GRID, false),
    ];
    if let Some(expected) = table.get("forecast_kw").filter(|_| steps.len() <= MOST_STAIRS) {
        meter.push(Layer {
            label: "Forecast load".to_owned(),
            colour: INK,
            mark: Mark::Dashed(trace(&expected[steps.clone()], true)),
        });
    }
    let mut limits =
        trace(table.column("demand_limit_kw").get(steps.clone()).unwrap_or_default(), true);
    limits.iter_mut().flatten().for_each(|point| point.1 = (point.1 * 1e3).round() / 1e3);
    if !limits.is_empty() {
        meter.push(Layer {
            label: "Demand limit".to_owned(),
            colour: LIMIT,
            mark: Mark::Dashed(limits),
        });
    }
    let mut panels = vec![Panel::new(250.0, "Power (kW)", meter)];
    let devices = [
        ("generation_kw", "Generation", GENERATION),
        ("electrolyser_kw", "Electrolyser", ELECTROLYSER),
        ("fuel_cell_kw", "Fuel cell", FUEL_CELL),
        ("battery_kw", "Battery, charging above zero", GRID),
    ];
    let devices: Vec<Layer> = devices
        .into_iter()
        .filter(|device| is_used(device.0))
        .map(|(column, label, colour)| line(column, label, colour, true))
        .collect();
    if !devices.is_empty() {
        panels.push(Panel::new(110.0, "Power (kW)", devices));
    }
    let supplies = [
        ("reformer_kg_per_h", "Reformer", GENERATION),
        ("delivered_kg_per_h", "Delivered", TANK),
        ("vehicles_kg_per_h", "To vehicles", INK),
    ];
    if is_used("delivered_kg_per_h") || table.get("reformer_out").is_some() {
        let supplies = supplies.into_iter().filter(|supply| is_used(supply.0));
        panels.push(Panel::new(
            110.0,
            "Hydrogen (kg/h)",
            supplies.map(|(column, label, colour)| line(column, label, colour, false)).collect(),
        ));
    }
    let factor = table.columns.iter().find_map(|column| {
        Some((&column.0, column.0.strip_prefix("grid_")?.strip_suffix("_kg_per_kwh")?))
    });
    panels.extend(factor.map(|(column, name)| {
        Panel::new(
            80.0,
            "kg/kWh",
            vec![line(column, &format!("The grid's {name}"), BUILDING, true)],
        )
    }));
    shade_outages(table, &steps, &mut panels[0]);
    let stores = [
        ("storage_kg", "Tank level", "Hydrogen (kg)", TANK),
        ("battery_kwh", "Battery level", "Energy (kWh)", GRID),
    ];
    for (column, label, title, colour) in stores.into_iter().filter(|store| is_used(store.0)) {
        // A level is that at its step's end, and the scale is the same in every chart of a run.
        let levels = table.column(column);
        let mut runs = trace(&levels[steps.clone()], false);
        runs.iter_mut().flatten().for_each(|point| point.0 = point.0.ceil());
        if let Some(first) =
            runs.first_mut().filter(|_| steps.start > 0 && !levels[steps.start - 1].is_nan())
        {
            first.splice(..1, [(0.0, levels[steps.start - 1]), (1.0, first[0].1)]);
        }
        let layers = vec![Layer {
            label: label.to_owned(),
            colour,
            mark: Mark::Line { runs, filled: true },
        }];
        panels.push(Panel {
            has_rows: false,
            height: 110.0,
            y: Axis::spanning(title, levels.iter().copied(), 3.0),
            layers,
        });
    }
    Figure::new(
        &name,
        Topic::Year,
        &title,
        Axis::of_steps(&table.time[steps], table.step_minutes),
        panels,
    )
}

/// Adds a band behind a panel for each outage.
fn shade_outages(table: &Table, steps: &Range<usize>, panel: &mut Panel) {
    for (column, values) in table.columns.iter().rev() {
        let Some(device) = column.strip_suffix("_out") else { continue };
        let band =
            |run: Range<usize>| [(run.start as f64, panel.y.from), (run.end as f64, panel.y.to)];
        let bands: Vec<_> = runs(0..steps.len(), |step| values[steps.start + step] > 0.0)
            .into_iter()
            .map(band)
            .collect();
        let colour = match device {
            "fuel_cell" => FUEL_CELL,
            "electrolyser" => ELECTROLYSER,
            "reformer" => GENERATION,
            "battery" => GRID,
            "delivery" => TANK,
            _ => LIMIT,
        };
        if !bands.is_empty() {
            panel.layers.insert(
                0,
                Layer {
                    label: format!("{} out", text::label(device)),
                    colour: tint(colour, 0.35),
                    mark: Mark::Bars(bands),
                },
            );
        }
    }
}

/// The day of the building's highest load.
pub(super) fn peak_day(table: &Table) -> Figure {
    let load = table.column("building_kw");
    let peak = (0..load.len()).rev().max_by(|&a, &b| load[a].total_cmp(&load[b])).unwrap_or(0);
    let date = table.time[peak].date();
    let steps = runs(0..load.len(), |step| table.time[step].date() == date).swap_remove(0);
    span(
        table,
        steps,
        "peak-day".to_owned(),
        format!("The peak day, {}", date.format("%A %-d %B %Y")),
    )
}
