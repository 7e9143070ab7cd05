//! The whole year at a glance.

use chrono::{Datelike, Timelike};

use super::axis::Axis;
use super::dispatch::{plotted, trace};
use super::figure::{BUILDING, Figure, GRID, Layer, Mark, Panel, Topic};
use crate::plant::Reading;
use crate::run::Table;

pub(super) fn duration(table: &Table) -> Figure {
    let hours = table.step_minutes as f64 / 60.0;
    let curve = |column: &str, label: &str, colour, filled| {
        let mut values = table.column(column).to_vec();
        values.sort_by(|a, b| b.total_cmp(a));
        let mut runs = trace(&values, false);
        runs.iter_mut().for_each(|run| {
            *run = run
                .iter()
                .step_by(3)
                .chain(run.last())
                .map(|&(step, value)| (step * hours, value))
                .collect()
        });
        Layer { label: label.to_owned(), colour, mark: Mark::Line { runs, filled } }
    };
    let layers = vec![
        curve("building_kw", "Building load (without the station)", BUILDING, true),
        curve("grid_kw", "Grid draw (with it)", GRID, false),
    ];
    let x = Axis::up_to("Time at or above that power (h)", table.time.len() as f64 * hours);
    Figure::new(
        "load-duration",
        Topic::Year,
        "Load duration",
        x,
        vec![Panel::new(340.0, "Power (kW)", layers)],
    )
}

/// Each hour's highest power, by day and hour.
pub(super) fn heat_map(table: &Table) -> Figure {
    let first = table.time[0].date();
    let day = |step: usize| (table.time[step].date() - first).num_days().max(0) as usize;
    let days = day(table.time.len() - 1) + 1;
    let mut units = plotted(table);
    units.retain(|unit| matches!(unit.reading, Reading::PowerGiven | Reading::PowerTaken));
    units.retain(|unit| table.column(unit.column).iter().any(|&kw| kw > 0.0));
    units.sort_by_key(|unit| unit.reading == Reading::PowerTaken);
    let units = units.iter().map(|unit| (unit.column, unit.label, unit.colour));
    let used = [("grid_kw", "Grid draw", GRID)].into_iter().chain(units);
    let panels = used.map(|(column, label, colour)| {
        let mut rows = vec![vec![f64::NAN; days]; 24];
        for (step, &kw) in table.column(column).iter().enumerate() {
            let cell = &mut rows[table.time[step].hour() as usize][day(step).min(days - 1)];
            *cell = cell.max(kw);
        }
        let mut scale = Axis::spanning("kW", table.column(column).iter().copied(), 16.0);
        let lowest = table.column(column).iter().copied().fold(f64::MAX, f64::min);
        let ticks = scale.ticks.iter().map(|&(at, _)| at);
        scale.from =
            ticks.rev().find(|&tick| tick <= lowest && tick < scale.to).unwrap_or(scale.from);
        let ticks = (0..=4)
            .map(|quarter| (f64::from(quarter * 6), format!("{:02}:00", quarter * 6)))
            .collect();
        let y = Axis { title: "Local time".to_owned(), from: 0.0, to: 24.0, ticks };
        Panel {
            has_rows: false,
            height: 168.0,
            y,
            layers: vec![Layer {
                label: label.to_owned(),
                colour,
                mark: Mark::Heat { rows, scale },
            }],
        }
    });
    let dates = first.iter_days().take(days).enumerate();
    let ticked =
        dates.filter(
            |(index, date)| {
                if days > 80 { date.day() == 1 } else { index % days.div_ceil(10) == 0 }
            },
        );
    let ticks =
        ticked.map(|(index, date)| (index as f64, date.format("%-d %b").to_string())).collect();
    let x = Axis { title: "Date".to_owned(), from: 0.0, to: days as f64, ticks };
    Figure::new("heat-map", Topic::Year, "Power by day and hour", x, panels.collect())
}
