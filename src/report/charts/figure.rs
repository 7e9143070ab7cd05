//! What a chart shows, apart from how it is drawn.

use std::borrow::Cow;

use plotters::prelude::RGBColor;

use super::axis::Axis;
use crate::plant::Device;
use crate::report::File;
use crate::text;

// The palette of Okabe and Ito, which people with any common colour blindness can tell apart.
pub(super) const BUILDING: RGBColor = RGBColor(0x99, 0x99, 0x99);
pub(super) const GRID: RGBColor = RGBColor(0x00, 0x72, 0xb2);
pub(super) const LIMIT: RGBColor = RGBColor(0xd5, 0x5e, 0x00);
pub(super) const FUEL_CELL: RGBColor = RGBColor(0x00, 0x9e, 0x73);
pub(super) const ELECTROLYSER: RGBColor = RGBColor(0xcc, 0x79, 0xa7);
pub(super) const GENERATION: RGBColor = RGBColor(0xe6, 0x9f, 0x00);
pub(super) const TANK: RGBColor = RGBColor(0x56, 0xb4, 0xe9);
pub(super) const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);

pub(super) const SERIES: [RGBColor; 7] =
    [GRID, LIMIT, FUEL_CELL, GENERATION, ELECTROLYSER, TANK, INK];

pub(super) fn colour_of(device: Device) -> RGBColor {
    let [red, green, blue] = device.description().colour;
    RGBColor(red, green, blue)
}

/// The colour at a share of its strength, on white.
pub(super) fn tint(colour: RGBColor, strength: f64) -> RGBColor {
    let mix = |channel: u8| (255.0 - strength * f64::from(255 - channel)).round() as u8;
    let RGBColor(red, green, blue) = colour;
    RGBColor(mix(red), mix(green), mix(blue))
}

/// Where the report puts a chart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Topic {
    Money,
    Risk,
    Life,
    Year,
    Month,
}

/// Panels one above another, on one horizontal axis.
pub(crate) struct Figure {
    /// The file's name without its extension.
    pub name: String,
    pub(super) topic: Topic,
    pub(super) title: String,
    pub(super) caption: String,
    pub(super) x: Axis,
    pub(super) panels: Vec<Panel>,
}

pub(super) struct Panel {
    pub height: f64,
    pub y: Axis,
    pub layers: Vec<Layer>,
    /// Whether it has a named row for each unit of its height, with bars that lie along them.
    pub has_rows: bool,
}

pub(super) struct Layer {
    /// Empty to keep it out of the legend.
    pub label: String,
    pub colour: RGBColor,
    pub mark: Mark,
}

pub(super) enum Mark {
    /// Runs of points; filled down to zero, or not.
    Line {
        runs: Vec<Vec<(f64, f64)>>,
        filled: bool,
    },
    Dashed(Vec<Vec<(f64, f64)>>),
    Dots(Vec<(f64, f64)>),
    Rings(Vec<(f64, f64)>),
    /// Opposite corners of each.
    Bars(Vec<[(f64, f64); 2]>),
    /// Text that starts just right of each point.
    Labels(Vec<((f64, f64), String)>),
    /// Rows from the bottom, a cell for each unit of both axes, shaded by value. NaN is blank.
    Heat {
        rows: Vec<Vec<f64>>,
        scale: Axis,
    },
}

impl Panel {
    /// A panel whose axis takes in zero and all of its data.
    pub fn new(height: f64, title: &str, layers: Vec<Layer>) -> Self {
        let heights = layers.iter().flat_map(Layer::points).map(|(_, y)| y);
        Self { height, y: Axis::spanning(title, heights, height / 40.0), layers, has_rows: false }
    }

    /// A panel whose axis takes in its data, and zero only if that is near.
    pub fn fitted(height: f64, title: &str, layers: Vec<Layer>) -> Self {
        let y = Axis::fitting(
            title,
            layers.iter().flat_map(Layer::points).map(|(_, y)| y),
            height / 44.0,
        );
        Self { height, y, layers, has_rows: false }
    }

    /// A panel of named rows from the top, and an axis that takes in its bars and their labels.
    pub fn rows(
        names: impl Iterator<Item = String>,
        title: &str,
        layers: Vec<Layer>,
    ) -> (Self, Axis) {
        let ticks: Vec<_> =
            names.enumerate().map(|(row, name)| (row as f64, text::excerpt(&name, 60))).collect();
        let ends: Vec<f64> = layers.iter().flat_map(Layer::points).map(|(x, _)| x).collect();
        let (low, high) =
            ends.iter().fold((0.0_f64, 0.0_f64), |(low, high), &end| (low.min(end), high.max(end)));
        let x = Axis::spanning(title, [low, high + 0.09 * (high - low)], 8.0);
        let count = ticks.len() as f64;
        let y = Axis { title: String::new(), from: count - 0.5, to: -0.5, ticks };
        (Self { height: 26.0 * count, y, layers, has_rows: true }, x)
    }

    pub fn bar(row: usize, from: f64, to: f64) -> [(f64, f64); 2] {
        [(from, row as f64 - 0.36), (to, row as f64 + 0.36)]
    }

    pub fn beside(row: usize, end: f64) -> (f64, f64) {
        (end, row as f64)
    }
}

impl Layer {
    fn points(&self) -> Vec<(f64, f64)> {
        match &self.mark {
            Mark::Line { runs, .. } | Mark::Dashed(runs) => runs.concat(),
            Mark::Bars(bars) => bars.concat(),
            Mark::Dots(points) | Mark::Rings(points) => points.clone(),
            Mark::Labels(_) | Mark::Heat { .. } => Vec::new(),
        }
    }
}

/// A figure that has been drawn.
pub(crate) struct Chart {
    pub name: String,
    pub topic: Topic,
    pub title: String,
    pub svg: String,
    pub png: Vec<u8>,
}

impl Figure {
    pub(super) fn new(name: &str, topic: Topic, title: &str, x: Axis, panels: Vec<Panel>) -> Self {
        Self {
            name: name.to_owned(),
            topic,
            title: title.to_owned(),
            caption: String::new(),
            x,
            panels,
        }
    }
}

impl Chart {
    pub fn files(&self) -> [File<'_>; 2] {
        [("svg", self.svg.as_bytes()), ("png", &self.png)]
            .map(|(kind, bytes)| (format!("charts/{}.{kind}", self.name), Cow::from(bytes)))
    }
}
