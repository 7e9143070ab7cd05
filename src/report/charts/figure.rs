//! What a chart shows, apart from how it is drawn.

use std::borrow::Cow;

use plotters::prelude::{IntoDrawingArea, RGBColor, SVGBackend};

use super::axis::Axis;
use super::draw::{self, FINE, WIDTH};
use super::raster::Raster;
use crate::error::{Error, Result};
use crate::report::File;

// The palette of Okabe and Ito, which people with any common colour blindness can tell apart.
pub(super) const BUILDING: RGBColor = RGBColor(0x99, 0x99, 0x99);
pub(super) const GRID: RGBColor = RGBColor(0x00, 0x72, 0xb2);
pub(super) const LIMIT: RGBColor = RGBColor(0xd5, 0x5e, 0x00);
pub(super) const FUEL_CELL: RGBColor = RGBColor(0x00, 0x9e, 0x73);
pub(super) const ELECTROLYSER: RGBColor = RGBColor(0xcc, 0x79, 0xa7);
pub(super) const GENERATION: RGBColor = RGBColor(0xe6, 0x9f, 0x00);
pub(super) const TANK: RGBColor = RGBColor(0x56, 0xb4, 0xe9);
pub(super) const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);

/// The colour at a share of its strength, on white.
pub(super) fn tint(colour: RGBColor, strength: f64) -> RGBColor {
    let mix = |channel: u8| (255.0 - strength * f64::from(255 - channel)).round() as u8;
    RGBColor(mix(colour.0), mix(colour.1), mix(colour.2))
}

/// Where the report puts a chart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Topic {
    Money,
    Year,
    Month,
}

/// Panels one above another, on one horizontal axis.
pub(crate) struct Figure {
    /// The file's name without its extension.
    pub(super) name: String,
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
}

pub(super) struct Layer {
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
    /// Opposite corners of each.
    Bars(Vec<[(f64, f64); 2]>),
    /// Rows from the bottom, a cell for each unit of both axes, shaded by value. NaN is blank.
    Heat {
        rows: Vec<Vec<f64>>,
        scale: Axis,
    },
}

impl Panel {
    /// A panel whose axis takes in zero and all of its data.
    pub fn new(height: f64, title: &str, layers: Vec<Layer>) -> Self {
        let heights = layers.iter().flat_map(|layer| -> Vec<f64> {
            match &layer.mark {
                Mark::Line { runs, .. } | Mark::Dashed(runs) => {
                    runs.iter().flatten().map(|point| point.1).collect()
                }
                Mark::Bars(bars) => bars.iter().flatten().map(|corner| corner.1).collect(),
                Mark::Heat { .. } => Vec::new(),
            }
        });
        Self { height, y: Axis::spanning(title, heights, height / 40.0), layers }
    }
}

pub(crate) struct Chart {
    pub name: String,
    pub topic: Topic,
    pub title: String,
    pub svg: String,
    png: Vec<u8>,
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

    pub(crate) fn render(self) -> Result<Chart> {
        let height = draw::height(&self);
        let size = ((WIDTH * FINE) as u32, (height * FINE) as u32);
        let mut svg = String::new();
        draw::figure(&self, &SVGBackend::with_string(&mut svg, size).into_drawing_area())?;
        let svg = svg.replacen(
            &format!("width=\"{}\" height=\"{}\"", size.0, size.1),
            &format!("width=\"{WIDTH}\" height=\"{height}\" stroke-linejoin=\"round\""),
            1,
        );
        let mut pixels =
            Raster::canvas(size).ok_or_else(|| Error::internal("a chart has no size"))?;
        draw::figure(&self, &Raster::on(&mut pixels)?.into_drawing_area())?;
        Ok(Chart {
            name: self.name,
            topic: self.topic,
            title: self.title,
            svg,
            png: Raster::png(&pixels)?,
        })
    }
}

impl Chart {
    pub fn files(&self) -> [File<'_>; 2] {
        [("svg", self.svg.as_bytes()), ("png", &self.png)]
            .map(|(kind, bytes)| (format!("charts/{}.{kind}", self.name), Cow::from(bytes)))
    }
}
