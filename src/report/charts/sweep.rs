//! A metric against one key or two.

use super::axis::Axis;
use super::figure::{Figure, GRID, INK, Layer, Mark, Panel, SERIES, Topic};
use crate::study::{Cell, Findings};
use crate::text;

const MOST_LINES: usize = SERIES.len();
const MOST_BARS: usize = 40;
/// A heat map with more cells along a side shows every so many.
const MOST_CELLS: usize = 120;

/// Runs of points that have a value, with a dot on each if they are few.
pub(super) fn line(
    label: String,
    colour: plotters::style::RGBColor,
    mut points: Vec<(f64, f64)>,
) -> Vec<Layer> {
    points.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    let points: Vec<_> =
        points.iter().copied().step_by(points.len().div_ceil(2000).max(1)).collect();
    let runs: Vec<Vec<_>> = points
        .split(|(_, y)| y.is_nan())
        .filter(|run| !run.is_empty())
        .map(<[_]>::to_vec)
        .collect();
    let dots =
        runs.iter().filter(|run| points.len() <= 30 || run.len() == 1).flatten().copied().collect();
    vec![
        Layer { label, colour, mark: Mark::Line { runs, filled: false } },
        Layer { label: String::new(), colour, mark: Mark::Dots(dots) },
    ]
}

/// At most so many of the values, from the first to the last.
fn some(count: usize, most: usize) -> Vec<usize> {
    if count <= most {
        (0..count).collect()
    } else {
        (0..most).map(|index| index * (count - 1) / (most - 1)).collect()
    }
}

struct Grid<'a> {
    findings: &'a Findings,
    /// The case that fixes the keys which a chart does not show.
    anchor: usize,
}

pub(super) fn all(findings: &Findings, best: Option<usize>) -> Vec<Figure> {
    let cases = &findings.cases;
    let grid = Grid { findings, anchor: best.unwrap_or(0) };
    let mut keys: Vec<usize> =
        (0..cases.keys.len()).filter(|&key| cases.cells[key].len() > 1).collect();
    // Numbers go along the axis; of two, the one with more values.
    keys.sort_by_key(|&key| (!cases.is_numeric(key), cases.cells[key].len() <= MOST_LINES));
    let first = keys.first().copied().unwrap_or(0);
    let mut figures = vec![grid.along(first, keys.get(1).copied(), "sweep")];
    if let [across, up, ..] = keys[..]
        && cases.cells[across].len().min(cases.cells[up].len()) > 2
    {
        figures.push(grid.heat_map(across, up));
    }
    figures.extend(
        keys.iter()
            .skip(2)
            .take(6)
            .map(|&key| grid.along(key, None, &format!("sweep-{}", key + 1))),
    );
    figures
}

impl Grid<'_> {
    fn value(&self, column: usize, places: &[(usize, usize)]) -> f64 {
        let case = places
            .iter()
            .fold(self.anchor, |case, &(key, value)| self.findings.cases.moved(case, key, value));
        self.findings.rows[case].get(column)
    }

    fn figure(&self, name: &str, shown: &[usize], x: Axis, panels: Vec<Panel>) -> Figure {
        let cases = &self.findings.cases;
        let held = (0..cases.keys.len()).filter(|key| !shown.contains(key));
        let held: Vec<String> = held
            .map(|key| {
                format!("{} = {}", cases.keys[key].key, cases.cell(self.anchor, key).shown())
            })
            .collect();
        let by = match shown {
            [across, up, ..] if name != "sweep" => {
                format!(", by {} and {}", cases.keys[*across].key, cases.keys[*up].key)
            }
            [_, each, ..] => format!(", by {}", cases.keys[*each].key),
            _ => String::new(),
        };
        let title = format!("{}{by}", self.findings.metric(self.findings.metrics[0]).label());
        Figure { caption: held.join(", "), ..Figure::new(name, Topic::Money, &title, x, panels) }
    }

    /// A line for each of some values of the `family` key; or bars, if the key's values are words.
    fn along(&self, key: usize, family: Option<usize>, name: &str) -> Figure {
        let (findings, cases) = (self.findings, &self.findings.cases);
        let members: Vec<(String, Vec<(usize, usize)>)> = match family {
            Some(family) => some(cases.cells[family].len(), MOST_LINES)
                .into_iter()
                .map(|value| {
                    (text::excerpt(&cases.cells[family][value].shown(), 22), vec![(family, value)])
                })
                .collect(),
            None => vec![(String::new(), Vec::new())],
        };
        let shown: Vec<usize> = [key].into_iter().chain(family).collect();
        let value = |column: usize, index: usize, member: &[(usize, usize)]| {
            self.value(column, &[member, &[(key, index)]].concat())
        };

        if !cases.is_numeric(key) {
            let (column, rows, height) = (
                findings.metrics[0],
                some(cases.cells[key].len(), MOST_BARS),
                0.76 / members.len() as f64,
            );
            let bars =
                members.iter().zip(SERIES).enumerate().map(|(turn, ((label, member), colour))| {
                    let bar = |(row, &index): (usize, &usize)| {
                        let top = row as f64 - 0.38 + turn as f64 * height;
                        Some([(0.0, top), (value(column, index, member), top + height)])
                            .filter(|[_, (end, _)]| !end.is_nan())
                    };
                    Layer {
                        label: label.clone(),
                        colour,
                        mark: Mark::Bars(rows.iter().enumerate().filter_map(bar).collect()),
                    }
                });
            let (mut panel, x) = Panel::rows(
                rows.iter().map(|&index| cases.cells[key][index].shown()),
                &findings.metric(column).title(),
                bars.collect(),
            );
            panel.height *= (members.len() as f64 / 2.0).max(1.0);
            return self.figure(name, &shown, x, vec![panel]);
        }

        let xs: Vec<f64> = cases.cells[key].iter().filter_map(Cell::number).collect();
        let panel = |&column: &usize| {
            let lines = members.iter().zip(SERIES).flat_map(|((label, member), colour)| {
                line(
                    label.clone(),
                    colour,
                    xs.iter()
                        .enumerate()
                        .map(|(index, &x)| (x, value(column, index, member)))
                        .collect(),
                )
            });
            Panel::fitted(
                if findings.metrics.len() > 1 { 240.0 } else { 340.0 },
                &findings.metric(column).title(),
                lines.collect(),
            )
        };

        self.figure(
            name,
            &shown,
            Axis::tight(&cases.keys[key].key, &xs),
            findings.metrics.iter().map(panel).collect(),
        )
    }

    fn heat_map(&self, across: usize, up: usize) -> Figure {
        let (findings, cases) = (self.findings, &self.findings.cases);
        let [xs, ys] = [across, up].map(|key| {
            let mut values = some(cases.cells[key].len(), MOST_CELLS);
            values.sort_by(|&a, &b| {
                cases.cells[key][a]
                    .number()
                    .unwrap_or(0.0)
                    .total_cmp(&cases.cells[key][b].number().unwrap_or(0.0))
            });
            values
        });

        let axis = |key: usize, values: &[usize]| {
            let ticks =
                values.iter().enumerate().step_by(values.len().div_ceil(11)).map(|(at, &value)| {
                    (at as f64 + 0.5, text::excerpt(&cases.cells[key][value].shown(), 14))
                });
            Axis {
                title: cases.keys[key].key.clone(),
                from: 0.0,
                to: values.len() as f64,
                ticks: ticks.collect(),
            }
        };

        let cells = |column: usize| -> Vec<Vec<f64>> {
            ys.iter()
                .map(|&y| xs.iter().map(|&x| self.value(column, &[(across, x), (up, y)])).collect())
                .collect()
        };
        let panel = |&column: &usize| {
            let (rows, metric) = (cells(column), findings.metric(column));
            let npv = findings
                .columns
                .iter()
                .position(|name| name == "npv")
                .filter(|_| metric.name != "ellis.npv");
            let contour = if cases.is_numeric(up) {
                contour(&cells(npv.unwrap_or(column)))
            } else {
                Vec::new()
            };
            let label = format!(
                "{}{}",
                metric.title(),
                if contour.is_empty() { "" } else { "; the line is where the NPV is zero" }
            );
            let scale = Axis { title: String::new(), ..Axis::tight("", &rows.concat()) };
            let layers = vec![
                Layer { label, colour: GRID, mark: Mark::Heat { rows, scale } },
                Layer {
                    label: String::new(),
                    colour: INK,
                    mark: Mark::Line { runs: contour, filled: false },
                },
            ];
            Panel { height: 380.0, y: axis(up, &ys), layers, has_rows: false }
        };

        self.figure(
            "heat-map",
            &[across, up],
            axis(across, &xs),
            findings.metrics.iter().map(panel).collect(),
        )
    }
}

/// Where the values pass zero, between the cells' centres, by marching triangles.
fn contour(rows: &[Vec<f64>]) -> Vec<Vec<(f64, f64)>> {
    let corners = (1..rows.len()).flat_map(|y| (1..rows[0].len()).map(move |x| (x, y)));
    let triangles = corners.flat_map(|(x, y)| {
        [[(x - 1, y - 1), (x, y - 1), (x, y)], [(x - 1, y - 1), (x - 1, y), (x, y)]]
    });
    let crossing = |(ax, ay): (usize, usize), (bx, by): (usize, usize)| {
        let (from, to) = (rows[ay][ax], rows[by][bx]);
        let along =
            |a: usize, b: usize| a as f64 + 0.5 + from / (from - to) * (b as f64 - a as f64);
        ((from < 0.0) != (to < 0.0) && !(from + to).is_nan())
            .then(|| (along(ax, bx), along(ay, by)))
    };
    let segments = triangles.map(|[a, b, c]| {
        [crossing(a, b), crossing(b, c), crossing(c, a)].into_iter().flatten().collect::<Vec<_>>()
    });
    segments.filter(|segment| segment.len() == 2).collect()
}

#[test]
fn the_contour_of_a_plane_is_its_line_of_zeros() {
    let rows: Vec<Vec<f64>> =
        (0..4).map(|y| (0..5).map(|x| f64::from(2 * x + y) - 4.5).collect()).collect();
    let points = contour(&rows).concat();
    assert!(
        points.len() > 8
            && points.iter().all(|(x, y)| (2.0 * (x - 0.5) + (y - 0.5) - 4.5).abs() < 1e-12)
    );
}
