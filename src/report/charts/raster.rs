//! A plotters backend with smooth lines and text, which its own bitmap backend lacks.

use std::convert::Infallible;

use ab_glyph::{Font, FontRef, OutlineCurve};
use plotters_backend::text_anchor::HPos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontStyle, FontTransform,
};
use tiny_skia::{FillRule, LineJoin, Paint, Path, PathBuilder, Pixmap, Rect, Stroke, Transform};

use crate::error::{Error, Result};

/// Backends take whole coordinates, so a CSS pixel is divided into this many to keep lines smooth.
pub(super) const COORDINATES_PER_PIXEL: f64 = 4.0;
/// Plotters' font size over the CSS one.
pub(super) const POINTS_PER_EM: f64 = 1.24;
/// Pixels for each backend coordinate: two for a CSS pixel.
const SCALE: f32 = 2.0 / COORDINATES_PER_PIXEL as f32;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

fn font(bold: bool) -> Option<FontRef<'static>> {
    FontRef::try_from_slice(if bold { dejavu::sans::bold() } else { dejavu::sans::regular() }).ok()
}

fn width_in_ems(font: &FontRef, text: &str) -> f32 {
    text.chars().map(|c| font.h_advance_unscaled(font.glyph_id(c))).sum::<f32>()
        / font.units_per_em().unwrap_or(1.0)
}

pub(super) fn text_width(text: &str, size: f64, bold: bool) -> f64 {
    font(bold).map_or(0.0, |font| f64::from(width_in_ems(&font, text)) * size)
}

pub(super) struct Raster<'a> {
    pixels: &'a mut Pixmap,
    /// Regular, then bold.
    fonts: [FontRef<'static>; 2],
}

impl<'a> Raster<'a> {
    pub fn canvas((width, height): (u32, u32)) -> Option<Pixmap> {
        Pixmap::new((width as f32 * SCALE) as u32, (height as f32 * SCALE) as u32)
    }

    pub fn on(pixels: &'a mut Pixmap) -> Result<Self> {
        let fonts = font(false)
            .zip(font(true))
            .ok_or_else(|| Error::internal("the font cannot be read"))?;
        Ok(Self { pixels, fonts: fonts.into() })
    }

    pub fn png(pixels: &Pixmap) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, pixels.width(), pixels.height());
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::Fast);
        encoder.set_filter(png::Filter::Up);
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(pixels.data()))
            .map_err(Error::internal)?;
        Ok(bytes)
    }

    fn fill(&mut self, path: Option<Path>, colour: BackendColor, transform: Transform) -> Drawn {
        if let Some(path) = path {
            self.pixels.fill_path(
                &path,
                &paint(colour),
                FillRule::Winding,
                transform.post_scale(SCALE, SCALE),
                None,
            );
        }
        Ok(())
    }
}

fn paint(BackendColor { alpha, rgb }: BackendColor) -> Paint<'static> {
    let mut paint = Paint::default();
    let (red, green, blue) = rgb;
    paint.set_color_rgba8(red, green, blue, (alpha * 255.0) as u8);
    paint
}

fn path(points: impl IntoIterator<Item = BackendCoord>) -> Option<Path> {
    let mut path = PathBuilder::new();
    for (x, y) in points {
        if path.is_empty() {
            path.move_to(x as f32, y as f32)
        } else {
            path.line_to(x as f32, y as f32)
        }
    }
    path.finish()
}

/// The outlines of a line of text, in the font's units with y upwards.
fn outlines(font: &FontRef, text: &str) -> Option<Path> {
    let (mut path, mut pen) = (PathBuilder::new(), 0.0);
    for glyph in text.chars().map(|c| font.glyph_id(c)) {
        let mut last = None;
        for curve in font.outline(glyph).map(|outline| outline.curves).unwrap_or_default() {
            let (OutlineCurve::Line(start, end)
            | OutlineCurve::Quad(start, _, end)
            | OutlineCurve::Cubic(start, _, _, end)) = curve;
            if last.replace(end) != Some(start) {
                path.move_to(pen + start.x, start.y);
            }
            match curve {
                OutlineCurve::Line(..) => path.line_to(pen + end.x, end.y),
                OutlineCurve::Quad(_, a, _) => path.quad_to(pen + a.x, a.y, pen + end.x, end.y),
                OutlineCurve::Cubic(_, a, b, _) => {
                    path.cubic_to(pen + a.x, a.y, pen + b.x, b.y, pen + end.x, end.y)
                }
            }
        }
        pen += font.h_advance_unscaled(glyph);
    }
    path.finish()
}

impl DrawingBackend for Raster<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        ((self.pixels.width() as f32 / SCALE) as u32, (self.pixels.height() as f32 / SCALE) as u32)
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        a: BackendCoord,
        b: BackendCoord,
        style: &S,
        fill: bool,
    ) -> Drawn {
        let ((ax, ay), (bx, by)) = (a, b);
        if !fill {
            return self.draw_path([a, (bx, ay), b, (ax, by), a], style);
        }
        let [left, top, right, bottom] = [ax, ay, bx, by].map(|edge| (edge as f32 * SCALE).round());
        if let Some(rectangle) =
            Rect::from_ltrb(left, top, right, bottom).filter(|r| r.width() * r.height() > 0.0)
        {
            self.pixels.fill_rect(
                rectangle,
                &Paint { anti_alias: false, ..paint(style.color()) },
                Transform::identity(),
                None,
            );
        }
        Ok(())
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        points: I,
        style: &S,
    ) -> Drawn {
        let stroke = Stroke {
            width: style.stroke_width() as f32,
            line_join: LineJoin::Bevel,
            ..Stroke::default()
        };
        self.fill(
            path(points).and_then(|path| path.stroke(&stroke, SCALE)),
            style.color(),
            Transform::identity(),
        )
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        points: I,
        style: &S,
    ) -> Drawn {
        self.fill(path(points), style.color(), Transform::identity())
    }

    /// Text is centred on its height, as all of the charts' is.
    fn draw_text<T: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &T,
        (x, y): BackendCoord,
    ) -> Drawn {
        let font = &self.fonts[usize::from(matches!(style.style(), FontStyle::Bold))];
        let em = (style.size() / POINTS_PER_EM) as f32;
        let back = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => 0.5,
            HPos::Right => 1.0,
        };
        let size = em / font.units_per_em().unwrap_or(1.0);
        let transform = Transform::from_scale(size, -size)
            .post_translate(-back * em * width_in_ems(font, text), 0.33 * em)
            .post_rotate(if matches!(style.transform(), FontTransform::Rotate270) {
                -90.0
            } else {
                0.0
            })
            .post_translate(x as f32, y as f32);
        self.fill(outlines(font, text), style.color(), transform)
    }
}
