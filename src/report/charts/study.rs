//! The charts of a study.

use super::axis::Axis;
use super::figure::{
    BUILDING, Figure, GENERATION, GRID, INK, LIMIT, Layer, Mark, Panel, TANK, Topic,
};
use super::sweep::{self, line};
use crate::study::{Answer, Findings, Spread, Swing};
use crate::text;

/// A design must leave a gram more unserved than the best one to be marked, since less may be a
/// solver's noise.
const SHORTFALL_TOLERANCE_KG: f64 = 1e-3;

pub(crate) fn of_study(findings: &Findings) -> Vec<Figure> {
    let figures = match &findings.answer {
        Answer::Sweep { best_case } => sweep::all(findings, *best_case),
        Answer::Tornado { base, ranked } => vec![tornado(findings, *base, ranked)],
        Answer::Montecarlo(spread) => vec![histogram(findings, spread), drivers(findings, spread)],
        Answer::Breakeven { crossings, target, versus, .. } => {
            vec![crossing(findings, crossings, *target, versus)]
        }
        Answer::Size { .. } => {
            (0..findings.cases.keys.len()).map(|key| across(findings, key)).collect()
        }
    };
    let named = |figure: Figure| {
        if figure.caption.is_empty() {
            Figure { caption: findings.name.clone(), ..figure }
        } else {
            figure
        }
    };
    figures.into_iter().map(named).collect()
}

fn tornado(findings: &Findings, base: f64, ranked: &[Swing]) -> Figure {
    let (metric, ranked) = (findings.metric(findings.metrics[0]), &ranked[..ranked.len().min(40)]);
    let bars = |label: &str, colour, [top, bottom]: [f64; 2], end: fn(&Swing) -> f64| {
        let ends = ranked.iter().enumerate().filter(|(_, swing)| !end(swing).is_nan());
        // Two bars on one side of the base share the row.
        let bar = |(row, swing): (usize, &Swing)| match (swing.at_low - base)
            * (swing.at_high - base)
            > 0.0
        {
            true => [(0.0, row as f64 + top), (end(swing) - base, row as f64 + bottom)],
            false => Panel::bar(row, 0.0, end(swing) - base),
        };
        Layer { label: label.to_owned(), colour, mark: Mark::Bars(ends.map(bar).collect()) }
    };
    let layers = vec![
        bars("At the first value", GRID, [-0.36, 0.0], |swing| swing.at_low),
        bars("At the second", GENERATION, [0.0, 0.36], |swing| swing.at_high),
    ];
    let names = ranked.iter().map(|swing| {
        format!("{}: {}, {}", swing.key, swing.ends[0].shown(), swing.ends[1].shown())
    });
    let (panel, x) = Panel::rows(names, &format!("Change from {}", metric.shown(base)), layers);
    Figure::new(
        "tornado",
        Topic::Money,
        &format!("What moves the {}", metric.noun()),
        x,
        vec![panel],
    )
}

fn histogram(findings: &Findings, spread: &Spread) -> Figure {
    let metric = findings.metric(findings.metrics[0]);
    let values: Vec<f64> =
        findings.results(findings.metrics[0]).into_iter().filter(|value| !value.is_nan()).collect();
    let bins =
        Axis::fitting("", values.iter().copied(), (values.len() as f64).sqrt().clamp(5.0, 50.0));
    let mut shares = vec![0.0; bins.ticks.len() - 1];
    for &value in &values {
        shares[((bins.share(value) * (bins.ticks.len() - 1) as f64) as usize)
            .min(bins.ticks.len() - 2)] += 100.0 / values.len() as f64;
    }
    let is_loss = |&[(left, _), _]: &[(f64, f64); 2]| metric.name.ends_with("npv") && left < 0.0;
    let edges: Vec<f64> = bins.ticks.iter().map(|&(edge, _)| edge).collect();
    let inset = 0.04 * (edges[1] - edges[0]);
    let bars = edges
        .windows(2)
        .zip(&shares)
        .map(|(ends, &share)| [(ends[0] + inset, 0.0), (ends[1] - inset, share)]);
    let (losses, gains): (Vec<_>, Vec<_>) = bars.partition(is_loss);
    let top = 1.1 * shares.iter().copied().fold(0.0, f64::max);
    let marks = [("P10", spread.p10), ("P50", spread.p50), ("P90", spread.p90)];
    let layers = vec![
        Layer {
            label: if losses.is_empty() { "" } else { "A loss" }.to_owned(),
            colour: LIMIT,
            mark: Mark::Bars(losses),
        },
        Layer { label: String::new(), colour: TANK, mark: Mark::Bars(gains) },
        Layer {
            label: marks.map(|(name, value)| format!("{name} {}", metric.shown(value))).join(", "),
            colour: INK,
            mark: Mark::Line {
                runs: marks.map(|(_, x)| vec![(x, 0.0), (x, top)]).into(),
                filled: false,
            },
        },
    ];
    let x = Axis::tight(&metric.title(), &[bins.from, bins.to]);
    Figure::new(
        "histogram",
        Topic::Money,
        &format!("The spread of the {}", metric.noun()),
        x,
        vec![Panel::new(300.0, "Share of cases (%)", layers)],
    )
}

fn drivers(findings: &Findings, spread: &Spread) -> Figure {
    let drivers = &spread.drivers[..spread.drivers.len().min(40)];
    let values = || drivers.iter().map(|driver| driver.rank_correlation).enumerate();
    let layers = vec![
        Layer {
            label: String::new(),
            colour: GRID,
            mark: Mark::Bars(values().map(|(row, value)| Panel::bar(row, 0.0, value)).collect()),
        },
        Layer {
            label: String::new(),
            colour: INK,
            mark: Mark::Labels(
                values()
                    .map(|(row, value)| {
                        (Panel::beside(row, value.max(0.0)), text::number(value, 2))
                    })
                    .collect(),
            ),
        },
    ];
    let title =
        format!("Rank correlation with the {}", findings.metric(findings.metrics[0]).noun());
    let (panel, x) = Panel::rows(drivers.iter().map(|driver| driver.key.clone()), &title, layers);
    Figure::new("drivers", Topic::Money, "What drives the spread", x, vec![panel])
}

fn marked(label: String, points: Vec<(f64, f64)>) -> Layer {
    Layer { label, colour: LIMIT, mark: Mark::Rings(points) }
}

fn crossing(findings: &Findings, crossings: &[f64], target: f64, versus: &[f64]) -> Figure {
    let (key, metric) = (&findings.cases.keys[0].key, findings.metric(findings.metrics[0]));
    let (xs, values) =
        (findings.column(key).unwrap_or_default(), findings.results(findings.metrics[0]));
    let points =
        |values: &[f64]| xs.iter().copied().zip(values.iter().copied()).collect::<Vec<_>>();
    let mut layers =
        line(if versus.is_empty() { "" } else { "This design" }.to_owned(), GRID, points(&values));
    layers.extend(match versus {
        [] => vec![Layer {
            label: String::new(),
            colour: BUILDING,
            mark: Mark::Dashed(vec![vec![(xs[0], target), (xs[xs.len() - 1], target)]]),
        }],
        _ => line("The other design".to_owned(), BUILDING, points(versus)),
    });
    let label = crossings.first().map(|_| {
        format!("Break-even at {}", text::list(crossings.iter().map(|&x| text::figure(x)), "and"))
    });
    layers.push(marked(
        label.unwrap_or_default(),
        points(&values).into_iter().filter(|(x, y)| crossings.contains(x) && !y.is_nan()).collect(),
    ));
    Figure::new(
        "breakeven",
        Topic::Money,
        metric.label(),
        Axis::tight(key, &xs),
        vec![Panel::fitted(340.0, &metric.title(), layers)],
    )
}

/// One key across its range, with the others at their best.
fn across(findings: &Findings, key: usize) -> Figure {
    let (cases, metric) = (&findings.cases, findings.metric(findings.metrics[0]));
    let (values, unserved) =
        (findings.results(findings.metrics[0]), findings.column("unserved_kg").unwrap_or_default());
    let on_line = (0..cases.count).filter(|&case| {
        (0..cases.keys.len())
            .all(|other| other == key || cases.cell(case, other) == cases.cell(0, other))
    });
    let point = |case: usize| (cases.cell(case, key).number().unwrap_or(0.0), values[case]);
    let short: Vec<_> = on_line
        .clone()
        .filter(|&case| {
            unserved[case] > unserved[0] + SHORTFALL_TOLERANCE_KG && !values[case].is_nan()
        })
        .map(point)
        .collect();
    let points: Vec<_> = on_line.map(point).collect();
    let x = Axis::tight(&cases.keys[key].key, &points.iter().map(|&(x, _)| x).collect::<Vec<_>>());
    let mut layers = line(String::new(), GRID, points);
    layers.push(marked(format!("The best, {}", cases.cell(0, key).shown()), vec![point(0)]));
    layers.push(Layer {
        label: if short.is_empty() { "" } else { "Vehicles go short" }.to_owned(),
        colour: GENERATION,
        mark: Mark::Dots(short),
    });
    Figure::new(
        &format!("size-{}", key + 1),
        Topic::Money,
        metric.label(),
        x,
        vec![Panel::fitted(240.0, &metric.title(), layers)],
    )
}
