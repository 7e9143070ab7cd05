//! What a cost is made of, and a demand over the years.

use plotters::prelude::RGBColor;

use super::axis::Axis;
use super::figure::{
    BUILDING, ELECTROLYSER, FUEL_CELL, Figure, GENERATION, GRID, INK, LIMIT, Layer, Mark, Panel,
    TANK, Topic, tint,
};
use crate::cost_model::CostRun;
use crate::currency::Currency;
use crate::finance::{CostPart, Finance};
use crate::report::finance::by_name;
use crate::text;

const GROUPS: [(&str, RGBColor); 8] = [
    ("capital", GRID),
    ("electricity", GENERATION),
    ("gas", LIMIT),
    ("hydrogen", TANK),
    ("operation", ELECTROLYSER),
    ("power", FUEL_CELL),
    ("tax", BUILDING),
    ("emissions", RGBColor(0xf0, 0xe4, 0x42)),
];
const MOST_LINES: usize = 24;

pub(super) fn breakdowns(finance: &Finance, currency: Currency) -> impl Iterator<Item = Figure> {
    let charts = [
        waterfall(
            "cost-of-hydrogen",
            "Levelised cost of hydrogen",
            (&currency.label("$/kg"), 2),
            &finance.lcoh_parts,
        ),
        waterfall(
            "cost-of-power",
            "Levelised cost of fuel cell power",
            (&currency.label("$/kWh"), 3),
            &finance.lcoe_parts,
        ),
    ];
    charts.into_iter().flatten()
}

/// A bar for each line of the cost, each starting where the last ended, and one for the total.
fn waterfall(
    name: &str,
    title: &str,
    (unit, decimals): (&str, usize),
    parts: &[CostPart],
) -> Option<Figure> {
    let mut lines = by_name(parts);
    let size = |parts: &[&CostPart]| parts.iter().map(|part| part.amount.abs()).sum::<f64>();
    if lines.len() > MOST_LINES {
        lines.sort_by(|(_, a), (_, b)| size(b).total_cmp(&size(a)));
        let rest =
            lines.split_off(MOST_LINES - 1).into_iter().flat_map(|(_, parts)| parts).collect();
        lines.push(("all others".to_owned(), rest));
    }
    let mut bars = GROUPS.map(|_| Vec::new());
    let (mut total, mut labels) = (0.0, Vec::new());
    for (row, (_, parts)) in lines.iter().enumerate() {
        let (start, mut right) = (total, total);
        for (&(group, _), bars) in GROUPS.iter().zip(&mut bars) {
            let amounts = parts.iter().filter(|part| part.group == group).map(|part| part.amount);
            if let Some(amount) = amounts.reduce(|a, b| a + b) {
                bars.push(Panel::bar(row, total, total + amount));
                total += amount;
                right = f64::max(right, total);
            }
        }
        labels.push((Panel::beside(row, right), text::number(total - start, decimals)));
    }
    labels.push((Panel::beside(lines.len(), f64::max(total, 0.0)), text::number(total, decimals)));
    let drawn = GROUPS.into_iter().zip(bars).filter(|(_, bars)| !bars.is_empty());
    let mut layers: Vec<Layer> = drawn
        .map(|((group, colour), bars)| Layer {
            label: text::label(group),
            colour,
            mark: Mark::Bars(bars),
        })
        .collect();
    layers.push(Layer {
        label: String::new(),
        colour: tint(INK, 0.85),
        mark: Mark::Bars(vec![Panel::bar(lines.len(), 0.0, total)]),
    });
    layers.push(Layer { label: String::new(), colour: INK, mark: Mark::Labels(labels) });
    let names = lines.iter().map(|(name, _)| text::label(name)).chain(["Total".to_owned()]);
    let (panel, x) = Panel::rows(names, unit, layers);
    (!parts.is_empty()).then(|| Figure::new(name, Topic::Money, title, x, vec![panel]))
}

/// A chart of the demand by year, for a study whose rows are years.
pub(super) fn demand(run: &CostRun) -> Option<Figure> {
    let year = |row: &crate::cost_model::Row| {
        Some((
            row.name.parse::<f64>().ok()?,
            row.figures.iter().find(|figure| figure.key == "kg")?.value,
        ))
    };
    let years: Vec<(f64, f64)> = run.rows.iter().map(year).collect::<Option<_>>()?;
    let ticks = years
        .iter()
        .step_by(years.len().div_ceil(14).max(1))
        .map(|&(year, _)| (year, year.to_string()))
        .collect();
    let (&(first, _), &(last, _)) = (years.first()?, years.last()?);
    let x = Axis { title: "Year".to_owned(), from: first - 0.5, to: last + 0.5, ticks };
    let bars =
        years.iter().map(|&(year, kg)| [(year - 0.4, 0.0), (year + 0.4, kg / 1000.0)]).collect();
    let layers = vec![Layer { label: String::new(), colour: TANK, mark: Mark::Bars(bars) }];
    Some(Figure::new(
        "demand",
        Topic::Money,
        "Hydrogen for distributed generation",
        x,
        vec![Panel::new(300.0, "Hydrogen (t)", layers)],
    ))
}
