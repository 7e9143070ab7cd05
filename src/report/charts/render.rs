//! Drawing a figure in both of its formats, SVG and PNG.

use plotters::prelude::{IntoDrawingArea, SVGBackend};

use super::draw::{self, WIDTH};
use super::figure::{Chart, Figure};
use super::raster::{COORDINATES_PER_PIXEL, Raster};
use crate::error::{Error, Result};

impl Figure {
    pub(crate) fn render(self) -> Result<Chart> {
        let height = draw::height(&self);
        let size @ (fine_width, fine_height) =
            ((WIDTH * COORDINATES_PER_PIXEL) as u32, (height * COORDINATES_PER_PIXEL) as u32);

        // The SVG keeps the fine coordinates in its view box, and is shown at its size in CSS pixels.
        let mut svg = String::new();
        draw::figure(&self, &SVGBackend::with_string(&mut svg, size).into_drawing_area())?;
        let svg = svg.replacen(
            &format!("width=\"{fine_width}\" height=\"{fine_height}\""),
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
