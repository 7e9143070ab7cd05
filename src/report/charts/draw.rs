//! Laying out a figure and drawing it, on any plotters backend.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::figure::{Figure, INK, LIMIT, Layer, Mark, Panel, tint};
use super::raster::{COORDINATES_PER_PIXEL, POINTS_PER_EM, text_width};
use crate::error::{Error, Result};
use crate::text;

// Lengths are in CSS pixels.
pub(super) const WIDTH: f64 = 960.0;
const RIGHT: f64 = WIDTH - 24.0;
const HEADING: f64 = 40.0;
const LEGEND: f64 = 34.0;
const FOOT: f64 = 54.0;
const TEXT: f64 = 13.0;
const FAINT: RGBColor = RGBColor(0xe4, 0xe4, 0xe4);
const QUIET: RGBColor = RGBColor(0x59, 0x59, 0x59);
const SHADES: f64 = 24.0;

type Point = (f64, f64);

pub(super) fn height(figure: &Figure) -> f64 {
    HEADING + figure.panels.iter().map(|panel| LEGEND + panel.height).sum::<f64>() + FOOT
}

pub(super) fn figure<B: DrawingBackend>(
    figure: &Figure,
    area: &DrawingArea<B, Shift>,
) -> Result<()> {
    let widest = figure
        .panels
        .iter()
        .flat_map(|panel| &panel.y.ticks)
        .map(|(_, label)| text_width(label, TEXT, false))
        .fold(36.0, f64::max);
    let has_rows = figure.panels.iter().all(|panel| panel.has_rows);
    let margin = if has_rows { 20.0 } else { 42.0 };
    let pen = Pen { area, left: (widest + margin).round().min(WIDTH / 2.0) };
    area.fill(&WHITE).map_err(Error::internal)?;
    let start = if has_rows { 12.0 } else { pen.left };
    pen.text(&figure.title, (start, 24.0), &style(17.0, INK, HPos::Left, true))?;
    let room = RIGHT - start - text_width(&figure.title, 17.0, true) - 24.0;
    let mut captions = (0..=120).rev().map(|length| text::excerpt(&figure.caption, length));
    let caption =
        captions.find(|caption| text_width(caption, TEXT, false) <= room).unwrap_or_default();
    pen.text(&caption, (RIGHT, 25.0), &style(TEXT, QUIET, HPos::Right, false))?;
    let mut top = HEADING;
    for panel in &figure.panels {
        pen.legend(&panel.layers, (start, top + LEGEND - 15.0))?;
        pen.panel(panel, &figure.x, top + LEGEND)?;
        top += LEGEND + panel.height;
    }
    let centred = style(TEXT, INK, HPos::Center, false);
    for (value, label) in &figure.x.ticks {
        let x = pen.x(&figure.x, *value);
        pen.line(&[(x, top), (x, top + 5.0)], QUIET, 1.0)?;
        pen.text(
            label,
            (x.min(WIDTH - 2.0 - text_width(label, TEXT, false) / 2.0), top + 16.0),
            &centred,
        )?;
    }
    pen.text(&figure.x.title, (f64::midpoint(pen.left, RIGHT), top + 38.0), &centred)?;
    area.present().map_err(Error::internal)
}

fn style(size: f64, colour: RGBColor, across: HPos, bold: bool) -> TextStyle<'static> {
    let family = FontFamily::Name("DejaVu Sans, Verdana, sans-serif");
    let font = FontDesc::new(
        family,
        size * COORDINATES_PER_PIXEL * POINTS_PER_EM,
        if bold { FontStyle::Bold } else { FontStyle::Normal },
    );
    font.color(&colour).pos(Pos::new(across, VPos::Center))
}

fn fine((x, y): Point) -> (i32, i32) {
    ((x * COORDINATES_PER_PIXEL).round() as i32, (y * COORDINATES_PER_PIXEL).round() as i32)
}

struct Pen<'a, B: DrawingBackend> {
    area: &'a DrawingArea<B, Shift>,
    left: f64,
}

impl<B: DrawingBackend> Pen<'_, B> {
    fn x(&self, axis: &Axis, value: f64) -> f64 {
        self.left + axis.share(value) * (RIGHT - self.left)
    }

    fn text(&self, text: &str, at: Point, style: &TextStyle) -> Result<()> {
        self.area.draw_text(text, style, fine(at)).map_err(Error::internal)
    }

    fn line(&self, points: &[Point], colour: RGBColor, width: f64) -> Result<()> {
        let points: Vec<_> = points.iter().copied().map(fine).collect();
        self.area
            .draw(&PathElement::new(
                points,
                colour.stroke_width((width * COORDINATES_PER_PIXEL) as u32),
            ))
            .map_err(Error::internal)
    }

    fn rectangle(&self, [(ax, ay), (bx, by)]: [Point; 2], colour: RGBColor) -> Result<()> {
        let corners = [(ax.min(bx), ay.min(by)), (ax.max(bx), ay.max(by))];
        self.area.draw(&Rectangle::new(corners.map(fine), colour.filled())).map_err(Error::internal)
    }

    /// A dot or a ring.
    fn spot(&self, (x, y): Point, layer: &Layer) -> Result<()> {
        let is_ring = matches!(layer.mark, Mark::Rings(_));
        let radius = if is_ring { 6.5 } else { 3.0 };
        let turn = |step: i32| (f64::from(step) * std::f64::consts::TAU / 16.0).sin_cos();
        let outline: Vec<Point> = (0..=17)
            .map(turn)
            .map(|(sine, cosine)| (x + radius * cosine, y + radius * sine))
            .collect();
        if is_ring {
            return self.line(&outline, layer.colour, 2.0);
        }
        self.area
            .draw(&Polygon::new(
                outline.into_iter().map(fine).collect::<Vec<_>>(),
                layer.colour.filled(),
            ))
            .map_err(Error::internal)
    }

    /// Dashes along the level parts of a line, in step from one part to the next.
    fn dashes(&self, points: &[Point], colour: RGBColor) -> Result<()> {
        const PITCH: f64 = 10.0;
        for pair in points.windows(2) {
            let ((from, y), (to, next_y)) = (pair[0], pair[1]);
            if y != next_y {
                continue;
            }
            let gap = if to - from < 2.0 * PITCH { 0.0 } else { 3.5 };
            for dash in (from / PITCH) as i32..=(to / PITCH) as i32 {
                let (start, end) = (
                    (f64::from(dash) * PITCH).max(from),
                    (f64::from(dash + 1) * PITCH - gap).min(to),
                );
                if end > start {
                    self.line(&[(start, y), (end, y)], colour, 1.5)?;
                }
            }
        }
        Ok(())
    }

    fn legend(&self, layers: &[Layer], (mut x, y): Point) -> Result<()> {
        let plain = style(TEXT, INK, HPos::Left, false);
        for layer in layers.iter().filter(|layer| !layer.label.is_empty()) {
            let (sample, block) = ([(x, y), (x + 24.0, y)], [(x, y - 6.0), (x + 24.0, y + 6.0)]);
            match &layer.mark {
                Mark::Line { filled: false, .. } => self.line(&sample, layer.colour, 2.0)?,
                Mark::Line { .. } => {
                    self.rectangle(block, tint(layer.colour, 0.35))?;
                    self.line(&[block[0], (x + 24.0, y - 6.0)], layer.colour, 2.0)?;
                }
                Mark::Dots(_) | Mark::Rings(_) => self.spot((x + 12.0, y), layer)?,
                Mark::Dashed(_) => self.dashes(&sample, layer.colour)?,
                Mark::Bars(_) | Mark::Labels(_) => self.rectangle(block, layer.colour)?,
                Mark::Heat { scale, .. } => return self.colour_bar(layer, scale, y),
            }
            self.text(&layer.label, (x + 30.0, y), &plain)?;
            x += 30.0 + text_width(&layer.label, TEXT, false) + 20.0;
        }
        Ok(())
    }

    fn colour_bar(&self, layer: &Layer, scale: &Axis, y: f64) -> Result<()> {
        let [low, high] =
            [scale.from, scale.to].map(|value| format!("{} {}", text::figure(value), scale.title));
        let end = RIGHT - text_width(&high, TEXT, false) - 6.0;
        let start = end - 8.0 * (SHADES + 1.0);
        for shade in (0..=SHADES as i32).map(f64::from) {
            self.rectangle(
                [(start + 8.0 * shade, y - 6.0), (start + 8.0 * shade + 8.5, y + 6.0)],
                shaded(layer.colour, scale, shade),
            )?;
        }
        self.text(&layer.label, (self.left, y), &style(TEXT, INK, HPos::Left, false))?;
        self.text(&low, (start - 6.0, y), &style(TEXT, INK, HPos::Right, false))?;
        self.text(&high, (RIGHT, y), &style(TEXT, INK, HPos::Right, false))
    }

    fn panel(&self, panel: &Panel, x_axis: &Axis, top: f64) -> Result<()> {
        let bottom = top + panel.height;
        let place = |(x, y): Point| (self.x(x_axis, x), bottom - panel.y.share(y) * panel.height);
        for (value, label) in &panel.y.ticks {
            let (_, y) = place((0.0, *value));
            if !panel.has_rows {
                self.line(&[(self.left, y), (RIGHT, y)], FAINT, 0.75)?;
            }
            self.text(label, (self.left - 8.0, y), &style(TEXT, INK, HPos::Right, false))?;
        }
        if panel.has_rows || !panel.layers.iter().any(|layer| matches!(layer.mark, Mark::Bars(_))) {
            x_axis.ticks.iter().try_for_each(|&(x, _)| {
                self.line(&[place((x, panel.y.from)), place((x, panel.y.to))], FAINT, 0.75)
            })?;
        }
        let upright = style(TEXT, INK, HPos::Center, false).transform(FontTransform::Rotate270);
        self.text(&panel.y.title, (18.0, f64::midpoint(top, bottom)), &upright)?;
        panel.layers.iter().try_for_each(|layer| self.layer(layer, &place))?;
        let zero =
            |axis: &Axis| if (0.0..=1.0).contains(&axis.share(0.0)) { 0.0 } else { axis.from };
        let (x, y) = place(if panel.has_rows {
            (zero(x_axis), panel.y.from)
        } else {
            (x_axis.from, zero(&panel.y))
        });
        self.line(&[(self.left, y), (RIGHT, y)], QUIET, 1.0)?;
        self.line(&[(x, top), (x, bottom)], QUIET, 1.0)
    }

    fn layer(&self, layer: &Layer, place: &impl Fn(Point) -> Point) -> Result<()> {
        let placed = |run: &[Point]| run.iter().copied().map(place).collect::<Vec<Point>>();
        match &layer.mark {
            Mark::Line { runs, filled } => runs.iter().try_for_each(|run| {
                if *filled {
                    let ((left, _), (right, _)) = (run[0], run[run.len() - 1]);
                    let outline = [&[(left, 0.0)], &run[..], &[(right, 0.0)]].concat();
                    let outline: Vec<_> = placed(&outline).into_iter().map(fine).collect();
                    self.area
                        .draw(&Polygon::new(outline, layer.colour.mix(0.35).filled()))
                        .map_err(Error::internal)?;
                }
                self.line(
                    &placed(run),
                    layer.colour,
                    if run.len() > 400 {
                        1.0
                    } else if *filled {
                        1.25
                    } else {
                        1.75
                    },
                )
            }),
            Mark::Dashed(runs) => {
                runs.iter().try_for_each(|run| self.dashes(&placed(run), layer.colour))
            }
            Mark::Bars(bars) => {
                bars.iter().try_for_each(|bar| self.rectangle(bar.map(place), layer.colour))
            }
            Mark::Dots(points) | Mark::Rings(points) => {
                points.iter().try_for_each(|&point| self.spot(place(point), layer))
            }
            Mark::Labels(labels) => labels.iter().try_for_each(|(at, label)| {
                let (x, y) = place(*at);
                self.text(label, (x + 6.0, y), &style(TEXT, layer.colour, HPos::Left, false))
            }),
            Mark::Heat { rows, scale } => {
                let shade = |value: f64| (scale.share(value) * SHADES).round();
                for (row, values) in rows.iter().enumerate() {
                    let mut column = 0.0;
                    for same in values.chunk_by(|&a, &b| shade(a) == shade(b)) {
                        let (bottom_left, (right, top)) = (
                            place((column, row as f64)),
                            place((column + same.len() as f64, row as f64 + 1.0)),
                        );
                        column += same.len() as f64;
                        // A slight overlap keeps seams from showing between cells.
                        if !same[0].is_nan() {
                            self.rectangle(
                                [bottom_left, (right + 0.75, top - 0.75)],
                                shaded(layer.colour, scale, shade(same[0])),
                            )?;
                        }
                    }
                }
                Ok(())
            }
        }
    }
}

/// From near white, through the colour, to a dark form of it. A scale that passes zero is white
/// there, and of another colour below.
fn shaded(colour: RGBColor, scale: &Axis, shade: f64) -> RGBColor {
    if scale.from < 0.0 && scale.to > 0.0 {
        let share =
            (scale.from + shade / SHADES * (scale.to - scale.from)) / scale.to.max(-scale.from);
        return tint(if share < 0.0 { LIMIT } else { colour }, 0.05 + 0.9 * share.abs());
    }
    let strength = 0.05 + 1.35 * shade / SHADES;
    let darken = |channel: u8| (f64::from(channel) * (1.0 - 1.3 * (strength - 1.0))) as u8;
    if strength <= 1.0 {
        tint(colour, strength)
    } else {
        let RGBColor(red, green, blue) = colour;
        RGBColor(darken(red), darken(green), darken(blue))
    }
}
