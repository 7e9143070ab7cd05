//! Charts. Each is described once as a [`Figure`], which one renderer draws as SVG and as PNG.

mod axis;
mod costs;
mod dispatch;
mod draw;
mod figure;
mod money;
mod operation;
mod raster;
mod render;
mod study;
mod sweep;
mod year;

pub(crate) use figure::{Chart, Figure, Topic};
pub(crate) use study::of_study;

use std::ops::Range;

use super::terminal::month_name;
use crate::cost_model::CostRun;
use crate::currency::Currency;
use crate::error::Result;
use crate::run::{Run, Summary, Table};
use crate::text;

pub(crate) fn all(run: &Run) -> Vec<Figure> {
    let (summary, table) = (run.summary(), &run.table);
    let mut figures = vec![money::bills(summary)];
    figures.extend(money::cash_flow(&summary.finance, summary.money_unit()));
    figures.extend(costs::breakdowns(&summary.finance, summary.money_unit()));
    figures.extend(operation::all(summary, table));
    figures.extend([dispatch::peak_day(table), year::duration(table), year::heat_map(table)]);
    for (month, runs) in summary.months.iter().zip(&run.month_steps) {
        // A month that the year's two ends share is drawn by its longer part.
        let steps = runs.iter().max_by_key(|run| run.len()).cloned().unwrap_or_default();
        let title = format!("Dispatch in {}", month_name(&month.month, "%B %Y"));
        figures.push(Figure {
            topic: Topic::Month,
            ..dispatch::span(table, steps, format!("month-{}", month.month), title)
        });
    }
    figures.into_iter().map(|figure| Figure { caption: caption(summary), ..figure }).collect()
}

pub(crate) fn caption(summary: &Summary) -> String {
    text::printable(&format!("{}, {} strategy", summary.name, summary.strategy))
}

pub(crate) fn of_cost(run: &CostRun) -> Vec<Figure> {
    let finance = &run.summary().finance;
    let figures = costs::breakdowns(finance, Currency::DOLLAR)
        .chain(money::cash_flow(finance, Currency::DOLLAR))
        .chain(costs::demand(run));
    figures.map(|figure| Figure { caption: run.title(), ..figure }).collect()
}

/// The dispatch over any steps of a run.
pub(crate) fn span_chart(table: &Table, steps: Range<usize>, caption: String) -> Result<Chart> {
    let [first, last] = [steps.start, steps.end - 1].map(|step| table.time[step]);
    let whole_days = first.time() == chrono::NaiveTime::MIN
        && (last + chrono::TimeDelta::minutes(table.step_minutes)).date() > last.date();
    let stamp = if whole_days { "%Y-%m-%d" } else { "%Y-%m-%dT%H%M" };
    let name = format!("span-{}-to-{}", first.format(stamp), last.format(stamp));
    let [first, last] = [first, last].map(|time| time.format("%-d %B %Y").to_string());
    let title = if first == last {
        format!("Dispatch on {first}")
    } else {
        format!("Dispatch from {first} to {last}")
    };
    Figure { caption, ..dispatch::span(table, steps, name, title) }.render()
}
