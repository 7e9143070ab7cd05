//! The dispatch over a span of steps.

use std::ops::Range;

use plotters::style::RGBColor;

use super::axis::Axis;
use super::figure::{
    BUILDING, Figure, GENERATION, GRID, INK, LIMIT, Layer, Mark, Panel, Topic, colour_of, tint,
};
use crate::plant::{Device, Plot, Reading};
use crate::run::Table;
use crate::series::runs;
use crate::text;

/// Beyond this many steps, only the highs and lows that a reader could see are drawn.
const MOST_POINTS: usize = 2000;
/// Up to this many, each step is drawn as the level that it is.
const MOST_STAIRS: usize = 200;
/// A column that never passes this has nothing to show.
const NEGLIGIBLE: f64 = 1e-6;
/// A limit is drawn to the nearest watt.
const WATTS_PER_KW: f64 = 1e3;
const SMALL_PANEL: f64 = 110.0;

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
        let level = |index: usize| {
            let (_, y) = points[index];
            y
        };
        let is_corner = |index: usize| {
            index == 0
                || points
                    .get(index + 1)
                    .is_none_or(|&(_, next)| next != level(index) || level(index - 1) != next)
        };
        (0..points.len()).filter(|&index| is_corner(index)).map(|index| points[index]).collect()
    };
    runs(0..values.len(), |step| !values[step].is_nan()).into_iter().map(run).collect()
}

/// The colour of the connection's limits, and those of the buyers in turn.
const CONNECTION: RGBColor = RGBColor(0x6a, 0x3d, 0x9a);
const BUYERS: [RGBColor; 3] =
    [RGBColor(0x00, 0x9e, 0x73), RGBColor(0x6a, 0x3d, 0x9a), RGBColor(0xd5, 0x5e, 0x00)];

/// A column of the table that a device asks to have drawn.
pub(super) struct Plotted {
    pub column: &'static str,
    pub reading: Reading,
    pub plot: Plot,
    pub label: &'static str,
    pub colour: RGBColor,
}

fn is_used(table: &Table, column: &str) -> bool {
    table.column(column).iter().any(|value| value.abs() > NEGLIGIBLE)
}

/// The devices' columns that have anything to show.
pub(super) fn plotted(table: &Table) -> Vec<Plotted> {
    let of_device = |device: Device| {
        device.description().columns.iter().filter_map(move |column| {
            let (plot, label) = column.plot.filter(|_| is_used(table, column.name))?;
            let (reading, colour) = (column.reading, colour_of(device));
            Some(Plotted { column: column.name, reading, plot, label, colour })
        })
    };
    Device::all().flat_map(of_device).collect()
}

/// Some steps of a run, and the panels that can be drawn of them.
struct Span<'a> {
    table: &'a Table,
    steps: Range<usize>,
    devices: Vec<Plotted>,
}

pub(super) fn span(table: &Table, steps: Range<usize>, name: String, title: String) -> Figure {
    let x = Axis::of_steps(&table.time[steps.clone()], table.step_minutes);
    let span = Span { table, steps, devices: plotted(table) };
    let flows =
        [Some(span.meter()), span.power(), span.hydrogen(), span.heat(), span.grid_factor()];
    let levels = span.devices.iter().filter_map(|device| span.level(device));
    Figure::new(&name, Topic::Year, &title, x, flows.into_iter().flatten().chain(levels).collect())
}

impl Span<'_> {
    fn values(&self, column: &str) -> &[f64] {
        self.table.column(column).get(self.steps.clone()).unwrap_or_default()
    }

    fn line(&self, column: &str, label: &str, colour: RGBColor, filled: bool) -> Layer {
        let runs = trace(self.values(column), self.steps.len() <= MOST_STAIRS);
        Layer { label: label.to_owned(), colour, mark: Mark::Line { runs, filled } }
    }

    fn line_if_used(
        &self,
        column: &str,
        label: &str,
        colour: RGBColor,
        filled: bool,
    ) -> Option<Layer> {
        is_used(self.table, column).then(|| self.line(column, label, colour, filled))
    }

    fn device_lines(&self, plot: Plot, filled: bool) -> Vec<Layer> {
        let devices = self.devices.iter().filter(|device| device.plot == plot);
        devices
            .map(|device| self.line(device.column, device.label, device.colour, filled))
            .collect()
    }

    fn meter(&self) -> Panel {
        let dashed = |label: &str, colour, runs| Layer {
            label: label.to_owned(),
            colour,
            mark: Mark::Dashed(runs),
        };
        let mut layers =
            Vec::from_iter(self.line_if_used("building_kw", "Building load", BUILDING, true));
        layers.push(self.line("grid_kw", "Grid draw", GRID, false));
        if self.table.get("forecast_kw").is_some() && self.steps.len() <= MOST_STAIRS {
            layers.push(dashed("Forecast load", INK, trace(self.values("forecast_kw"), true)));
        }
        let mut limits = trace(self.values("demand_limit_kw"), true);
        limits
            .iter_mut()
            .flatten()
            .for_each(|(_, kw)| *kw = (*kw * WATTS_PER_KW).round() / WATTS_PER_KW);
        if !limits.is_empty() {
            layers.push(dashed("Demand limit", LIMIT, limits));
        }
        if self.table.get("import_limit_kw").is_some() {
            layers.push(dashed(
                "Import limit",
                CONNECTION,
                trace(self.values("import_limit_kw"), true),
            ));
        }
        if self.table.get("export_limit_kw").is_some() {
            let below_zero: Vec<f64> =
                self.values("export_limit_kw").iter().map(|kw| -kw).collect();
            layers.push(dashed("Export limit", CONNECTION, trace(&below_zero, true)));
        }
        let mut panel = Panel::new(250.0, "Power (kW)", layers);
        shade_outages(self.table, &self.steps, &mut panel);
        panel
    }

    fn power(&self) -> Option<Panel> {
        let generation = self.line_if_used("generation_kw", "Generation", GENERATION, true);
        let layers: Vec<Layer> =
            generation.into_iter().chain(self.device_lines(Plot::Power, true)).collect();
        (!layers.is_empty()).then(|| Panel::new(SMALL_PANEL, "Power (kW)", layers))
    }

    /// It is drawn only where the supply is of note: some of it is bought or sold, or the reformer has outages.
    fn hydrogen(&self) -> Option<Panel> {
        let sales = self.table.columns.iter().filter_map(|(column, _)| {
            Some((column, column.strip_prefix("sales_")?.strip_suffix("_kg_per_h")?))
        });
        let sales: Vec<Layer> = sales
            .zip(BUYERS.into_iter().cycle())
            .map(|((column, buyer), colour)| {
                self.line(column, &format!("To {buyer}"), colour, false)
            })
            .collect();
        let is_of_note = !sales.is_empty()
            || is_used(self.table, "delivered_kg_per_h")
            || self.table.get("reformer_out").is_some();
        let mut layers = self.device_lines(Plot::Hydrogen, false);
        layers.extend(self.line_if_used("vehicles_kg_per_h", "To vehicles", INK, false));
        layers.extend(sales);
        is_of_note.then(|| Panel::new(SMALL_PANEL, "Hydrogen (kg/h)", layers))
    }

    fn heat(&self) -> Option<Panel> {
        let mut layers =
            Some(self.device_lines(Plot::Heat, true)).filter(|layers| !layers.is_empty())?;
        layers.push(self.line("heat_used_kw", "Recovered heat used", INK, false));
        Some(Panel::new(SMALL_PANEL, "Heat (kW)", layers))
    }

    fn grid_factor(&self) -> Option<Panel> {
        self.table.columns.iter().find_map(|(column, _)| {
            let name = column.strip_prefix("grid_")?.strip_suffix("_kg_per_kwh")?;
            let line = self.line(column, &format!("The grid's {name}"), BUILDING, true);
            Some(Panel::new(80.0, "kg/kWh", vec![line]))
        })
    }

    /// A level is that at its step's end, and the scale is the same in every chart of a run.
    fn level(&self, store: &Plotted) -> Option<Panel> {
        let Plot::Level(title) = store.plot else { return None };
        let levels = self.table.column(store.column);
        let mut runs = trace(self.values(store.column), false);
        runs.iter_mut().flatten().for_each(|(x, _)| *x = x.ceil());
        let before = self.steps.start.checked_sub(1).map(|step| levels[step]);
        if let Some((first, before)) = runs.first_mut().zip(before.filter(|level| !level.is_nan()))
        {
            let (_, level) = first[0];
            first.splice(..1, [(0.0, before), (1.0, level)]);
        }
        let mark = Mark::Line { runs, filled: true };
        Some(Panel {
            has_rows: false,
            height: SMALL_PANEL,
            y: Axis::spanning(title, levels.iter().copied(), 3.0),
            layers: vec![Layer { label: store.label.to_owned(), colour: store.colour, mark }],
        })
    }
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
        let colour = Device::named(device).map_or(LIMIT, colour_of);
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

/// The day of the building's highest load or, without a building, of the highest draw.
pub(super) fn peak_day(table: &Table) -> Figure {
    let load = table.column(if is_used(table, "building_kw") { "building_kw" } else { "grid_kw" });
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
