//! Bills and cash flow.

use super::axis::Axis;
use super::figure::{BUILDING, Figure, GRID, INK, Layer, Mark, Panel, Topic, tint};
use crate::currency::Currency;
use crate::finance::Finance;
use crate::report::terminal::month_name;
use crate::run::Summary;
use crate::text;

pub(super) fn month_axis(summary: &Summary) -> Axis {
    let ticks = summary
        .months
        .iter()
        .enumerate()
        .map(|(index, month)| (index as f64 + 0.5, month_name(&month.month, "%b")))
        .collect();
    Axis { title: "Billing month".to_owned(), from: 0.0, to: summary.months.len() as f64, ticks }
}

pub(super) fn bills(summary: &Summary) -> Figure {
    const BAR: f64 = 0.36;
    let mut layers = Vec::new();
    for (bill, name, colour, offset) in [
        (&summary.baseline_bill, "Without", BUILDING, 0.49 - BAR),
        (&summary.bill, "With", GRID, 0.51),
    ] {
        let (mut rest, mut demand) = (Vec::new(), Vec::new());
        for (index, month) in bill.months.iter().enumerate() {
            let (left, other) = (index as f64 + offset, month.total - month.demand);
            let base = if other * month.demand > 0.0 { other } else { 0.0 };
            rest.push([(left, 0.0), (left + BAR, other)]);
            demand.push([(left, base), (left + BAR, base + month.demand)]);
        }
        layers.push(Layer {
            label: format!("{name} station: demand"),
            colour,
            mark: Mark::Bars(demand),
        });
        layers.push(Layer {
            label: "energy and fixed".to_owned(),
            colour: tint(colour, 0.45),
            mark: Mark::Bars(rest),
        });
    }
    let x = month_axis(summary);
    Figure::new(
        "monthly-bills",
        Topic::Money,
        "Monthly electricity bills",
        x,
        vec![Panel::new(300.0, &summary.money_unit().label("Bill ($)"), layers)],
    )
}

pub(super) fn cash_flow(finance: &Finance, currency: Currency) -> Option<Figure> {
    let (flows, rate) = (&finance.cash_flow, finance.npv.and(finance.discount_rate)?);
    let running_total = |label: String, rate: f64, colour| {
        let points = flows.iter().zip(0..).scan(0.0, |total, (flow, year)| {
            *total += flow / (1.0 + rate).powi(year);
            Some((f64::from(year), *total))
        });
        Layer { label, colour, mark: Mark::Line { runs: vec![points.collect()], filled: false } }
    };
    let layers = vec![
        running_total("Not discounted".to_owned(), 0.0, tint(INK, 0.4)),
        running_total(
            format!("Discounted at {} %, ending at the NPV", text::figure(rate * 100.0)),
            rate,
            INK,
        ),
    ];
    let mut x = Axis::up_to("Time from the investment (years)", (flows.len() - 1) as f64);
    x.ticks.retain(|(year, _)| year.fract() == 0.0);
    Some(Figure::new(
        "cash-flow",
        Topic::Money,
        "Cumulative cash flow",
        x,
        vec![Panel::new(300.0, &currency.label("Cash flow ($)"), layers)],
    ))
}
