//! Outages, backup power and the later years.

use plotters::style::RGBColor;

use super::axis::Axis;
use super::figure::{
    BUILDING, ELECTROLYSER, FUEL_CELL, Figure, GRID, INK, LIMIT, Layer, Mark, Panel, TANK, Topic,
};
use super::money::month_axis;
use crate::run::{PeakFailure, ProjectYear, Summary, Table};
use crate::text;

pub(super) fn all(summary: &Summary, table: &Table) -> impl Iterator<Item = Figure> {
    [at_peak(summary), risk(summary), backup(summary, table), years(summary)].into_iter().flatten()
}

fn line(label: &str, colour: RGBColor, points: Vec<(f64, f64)>, filled: bool) -> Layer {
    Layer { label: label.to_owned(), colour, mark: Mark::Line { runs: vec![points], filled } }
}

/// The percentage of the values, which rise, that reach each amount.
fn exceeded(values: &[f64]) -> Vec<(f64, f64)> {
    let (count, stride) = (values.len(), values.len().div_ceil(500));
    let percent = |index: usize| 100.0 * count.saturating_sub(index) as f64 / count as f64;
    let stairs = (0..count).step_by(stride).flat_map(|index| {
        [(values[index], percent(index)), (values[index], percent(index + stride))]
    });
    [(values[0].min(0.0), 100.0)].into_iter().chain(stairs).collect()
}

fn at_peak(summary: &Summary) -> Option<Figure> {
    let months = &summary.outages.as_ref().filter(|outages| !outages.at_peak.is_empty())?.at_peak;
    let bars = |label: &str, colour, left: f64, dollars: fn(&PeakFailure) -> f64| {
        let bar = |(index, month): (usize, &PeakFailure)| {
            [(index as f64 + left, 0.0), (index as f64 + left + 0.36, dollars(month))]
        };
        Layer {
            label: label.to_owned(),
            colour,
            mark: Mark::Bars(months.iter().enumerate().map(bar).collect()),
        }
    };
    let layers = vec![
        bars("Saved with no outage", FUEL_CELL, 0.13, |month| month.demand_savings),
        bars("Lost to one outage at the peak", LIMIT, 0.51, |month| month.lost),
    ];
    Some(Figure::new(
        "outage-at-peak",
        Topic::Risk,
        "If the fuel cell is out at the month's peak",
        month_axis(summary),
        vec![Panel::new(240.0, &summary.money_unit().label("Demand charges ($)"), layers)],
    ))
}

fn risk(summary: &Summary) -> Option<Figure> {
    let costs = &summary.outages.as_ref()?.risk.as_ref()?.costs;
    let x = Axis::spanning(
        &summary.money_unit().label("Cost of a year's outages, with lost sales ($)"),
        costs.iter().copied(),
        8.0,
    );
    let layers = vec![line(
        &format!("{} years of random failures", costs.len()),
        LIMIT,
        exceeded(costs),
        true,
    )];
    Some(Figure::new(
        "outage-risk",
        Topic::Risk,
        "What a year's outages may cost",
        x,
        vec![Panel::new(240.0, "Years that cost at least that (%)", layers)],
    ))
}

fn backup(summary: &Summary, table: &Table) -> Option<Figure> {
    let (share, mut hours) =
        (summary.grid_outage.as_ref()?.critical_share, table.get("backup_hours")?.to_vec());
    hours.sort_by(f64::total_cmp);
    let x = Axis::spanning("Length of the outage (h)", hours.iter().copied(), 8.0);
    let layers = vec![line(
        &format!("{} % of the building's load", text::figure(100.0 * share)),
        TANK,
        exceeded(&hours),
        true,
    )];
    Some(Figure::new(
        "grid-outage",
        Topic::Risk,
        "Grid outages that the station carries",
        x,
        vec![Panel::new(240.0, "Starting times carried (%)", layers)],
    ))
}

fn years(summary: &Summary) -> Option<Figure> {
    let years = Some(&summary.years).filter(|years| !years.is_empty())?;
    let stairs = |label: &str, colour, value: fn(&ProjectYear) -> f64| {
        let points = years
            .iter()
            .flat_map(|year| [year.year - 1, year.year].map(|x| (x as f64, value(year))));
        years
            .iter()
            .any(|year| value(year) != 0.0)
            .then(|| line(label, colour, points.collect(), false))
    };
    let mut panels = vec![Panel::fitted(
        130.0,
        &summary.money_unit().label("Cost ($)"),
        stairs("Net cost, at the first year's prices", GRID, |year| year.net_cost)
            .into_iter()
            .collect(),
    )];
    let others = [
        (
            "Hydrogen (kg)",
            [
                stairs("Sold", BUILDING, |year| year.vehicles_kg + year.sales_kg),
                stairs("Unserved", INK, |year| year.unserved_kg),
            ],
        ),
        (
            "Efficiency lost (%)",
            [
                stairs("Electrolyser", ELECTROLYSER, |year| 100.0 * year.electrolyser_loss),
                stairs("Fuel cell", FUEL_CELL, |year| 100.0 * year.fuel_cell_loss),
            ],
        ),
    ];
    let others = others.into_iter().filter(|(_, layers)| layers.iter().any(Option::is_some));
    panels.extend(
        others.map(|(title, layers)| {
            Panel::new(130.0, title, layers.into_iter().flatten().collect())
        }),
    );
    let mut x = Axis::up_to("Time in operation (years)", years.len() as f64);
    x.ticks.retain(|(year, _)| year.fract() == 0.0);
    Some(Figure::new("years", Topic::Life, "Each year's dispatch", x, panels))
}
