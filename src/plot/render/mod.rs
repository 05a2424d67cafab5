//! Paints a picture's marks through plotters, as SVG or PNG.

mod smooth;

use super::layer::{Graphic, PagePoint};
use super::lettering::Align;
use super::style::WHITE;
use super::{Plot, PlotFormat};
use crate::error::{Error, ErrorKind, Result};
use crate::files::atomic::OutputFile;
use plotters::prelude::{
    BitMapBackend, Circle, Color, DrawingBackend, FontTransform, IntoDrawingArea, IntoFont,
    PathElement, Polygon, SVGBackend, Text,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use smooth::{SIZE_PER_EM, SmoothBackend};

/// Plotters has only whole coordinates, so it gets this many for each page length.
const SUBDIVISION: f64 = 20.0;
/// Plotters centres the small letters. The middle of capitals and digits is this many ems higher.
const CAPITAL_RISE: f64 = 0.09;
/// SVG text stays text, so it names fonts of about the same widths to fall back on.
const FONTS: &str = "DejaVu Sans, Verdana, sans-serif";
const SVG_END: &str = "</svg>";

impl Plot {
    /// The bytes of a file in this format.
    pub fn to_bytes(&self, format: PlotFormat) -> Result<Vec<u8>> {
        match format {
            PlotFormat::Png => self.to_png(),
            PlotFormat::Svg => self.to_svg().map(String::into_bytes),
        }
    }

    /// Writes a file in the format of its extension, whole or not at all.
    ///
    /// # Errors
    ///
    /// The extension is neither `.png` nor `.svg`, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<()> {
        let format = PlotFormat::of(&path)?;
        OutputFile::reserve(path)?.write(&self.to_bytes(format)?)
    }

    /// The picture as an SVG document, in which text stays text.
    pub fn to_svg(&self) -> Result<String> {
        let (mut document, (across, down)) = (String::new(), self.grid());
        for (index, marks) in self.sheets().enumerate() {
            let mut sheet = String::new();
            Self::paint(marks, index == 0, SVGBackend::with_string(&mut sheet, (across, down)))?;
            let start = if index == 0 { 0 } else { sheet.find('\n').map_or(0, |end| end + 1) };
            document += sheet[start..].trim_end().trim_end_matches(SVG_END);
            #[cfg(feature = "pictures")]
            if let Some(Graphic::Backdrop(raster)) = marks.last() {
                document += &raster.to_svg(SUBDIVISION).map_err(failed)?;
            }
        }
        document = document + SVG_END + "\n";
        let [width, height] = self.svg_size;
        // Plotters can set neither the size apart from the coordinates, nor how lines are joined.
        let root = format!(
            r#"<svg width="{width}" height="{height}" stroke-linejoin="round" stroke-linecap="round""#
        );
        let document =
            document.replacen(&format!(r#"<svg width="{across}" height="{down}""#), &root, 1);
        Ok(document)
    }

    /// The picture as the bytes of a PNG file.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        let [width, height] = self.png_size;
        let mut pixels = vec![u8::MAX; 3 * width as usize * height as usize];
        for (index, marks) in self.sheets().enumerate() {
            let bitmap = BitMapBackend::with_buffer(&mut pixels, (width, height));
            Self::paint(marks, index == 0, SmoothBackend::new(bitmap, self.grid()))?;
            #[cfg(feature = "pictures")]
            if let Some(Graphic::Backdrop(raster)) = marks.last() {
                raster.paint(&mut pixels, width as usize, f64::from(width) / self.size.x);
            }
        }

        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Balanced);
        encoder.set_filter(png::Filter::NoFilter);
        let mut writer = encoder.write_header().map_err(failed)?;
        writer.write_image_data(&pixels).and_then(|()| writer.finish()).map_err(failed)?;
        Ok(file)
    }

    fn grid(&self) -> (u32, u32) {
        let (across, down) = on_grid(&self.size);
        (across.unsigned_abs(), down.unsigned_abs())
    }

    /// The marks up to each backdrop and after the last. Plotters cannot scale a raster, so each
    /// backdrop is painted between two of these.
    fn sheets(&self) -> impl Iterator<Item = &[Graphic]> {
        let is_backdrop = |mark: &Graphic| match mark {
            #[cfg(feature = "pictures")]
            Graphic::Backdrop(_) => true,
            _ => false,
        };
        self.marks.split_inclusive(is_backdrop).chain(self.marks.is_empty().then_some(&[][..]))
    }

    fn paint(marks: &[Graphic], is_first: bool, backend: impl DrawingBackend) -> Result<()> {
        let area = backend.into_drawing_area();
        if is_first {
            area.fill(&WHITE).map_err(failed)?;
        }
        let corners = |points: &[PagePoint]| points.iter().map(on_grid).collect::<Vec<_>>();
        let steps = |length: f64| (length * SUBDIVISION).round() as u32;
        for mark in marks {
            let drawn = match mark {
                #[cfg(feature = "pictures")]
                Graphic::Backdrop(_) => Ok(()),
                Graphic::Line { points, color, width } => {
                    area.draw(&PathElement::new(corners(points), color.stroke_width(steps(*width))))
                }
                Graphic::Fill { points, color } => area.draw(&Polygon::new(corners(points), color)),
                Graphic::Dot { center, radius, color } => {
                    area.draw(&Circle::new(on_grid(center), steps(*radius), color.filled()))
                }
                Graphic::Text { text, at, align, lettering } => {
                    let (turn, down) = match lettering.is_turned {
                        true => (FontTransform::Rotate270, PagePoint::x()),
                        false => (FontTransform::None, PagePoint::y()),
                    };
                    let side = match align {
                        Align::Start => HPos::Left,
                        Align::Middle => HPos::Center,
                        Align::End => HPos::Right,
                    };
                    let font = (FONTS, f64::from(steps(lettering.size)) * SIZE_PER_EM).into_font();
                    let style = font.transform(turn).color(&lettering.color);
                    let at = on_grid(&(at + down * CAPITAL_RISE * lettering.size));
                    area.draw(&Text::new(
                        text.as_str(),
                        at,
                        style.pos(Pos::new(side, VPos::Center)),
                    ))
                }
            };
            drawn.map_err(failed)?;
        }
        area.present().map_err(failed)
    }
}

fn on_grid(point: &PagePoint) -> (i32, i32) {
    ((point.x * SUBDIVISION).round() as i32, (point.y * SUBDIVISION).round() as i32)
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Io,
        format_args!("the picture cannot be drawn: {error}"),
        "try the other format",
    )
}
