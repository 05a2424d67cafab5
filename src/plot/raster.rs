//! Pixels on the page, and how each format holds them.

use super::bounds::BoundingBox;
use base64::prelude::{BASE64_STANDARD, Engine};
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ImageResult, RgbImage};
use nalgebra::Vector2;

/// Samples along each side of a plot's pixel.
const SAMPLES: u32 = 3;
const JPEG_QUALITY: u8 = 85;

#[derive(Clone, Debug)]
pub(super) struct Raster {
    pub image: RgbImage,
    /// Where on the page the whole picture would lie.
    pub whole: BoundingBox<2>,
    /// The part of the page that shows it.
    pub shown: BoundingBox<2>,
}

impl Raster {
    /// Paints onto rows of RGB pixels, of which there are `density` for each page length.
    pub fn paint(&self, pixels: &mut [u8], width: usize, density: f64) {
        let size = [self.image.width(), self.image.height()];
        let limits = [width, pixels.len() / 3 / width];
        let [columns, rows] = [0, 1].map(|axis| {
            let [start, end] = [self.shown.low, self.shown.high]
                .map(|corner| (corner[axis] * density).round() as usize);
            let source = |pixel: usize, sample: u32| {
                let place =
                    (pixel as f64 + (f64::from(sample) + 0.5) / f64::from(SAMPLES)) / density;
                let share = (place - self.whole.low[axis]) / self.whole.sides()[axis];
                ((share * f64::from(size[axis])) as u32).min(size[axis] - 1)
            };
            let sources =
                |pixel| (0..SAMPLES).map(|sample| source(pixel, sample)).collect::<Vec<_>>();
            (start..end.min(limits[axis])).map(|pixel| (pixel, sources(pixel))).collect::<Vec<_>>()
        });
        for (row, ys) in &rows {
            for (column, xs) in &columns {
                for (channel, level) in
                    pixels[3 * (row * width + column)..][..3].iter_mut().enumerate()
                {
                    let samples = ys
                        .iter()
                        .flat_map(|&y| xs.iter().map(move |&x| self.image[(x, y)][channel]));
                    *level = (samples.map(u32::from).sum::<u32>() / SAMPLES.pow(2)) as u8;
                }
            }
        }
    }

    /// An SVG element that holds the picture, with `scale` coordinates for each page length.
    pub fn to_svg(&self, scale: f64) -> ImageResult<String> {
        // A drawing is smaller as a PNG, and a photograph as a JPEG.
        let (mut png, mut jpeg) = (Vec::new(), Vec::new());
        let encoder =
            PngEncoder::new_with_quality(&mut png, CompressionType::Default, FilterType::NoFilter);
        self.image.write_with_encoder(encoder)?;
        self.image.write_with_encoder(JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY))?;
        let (kind, bytes) = if png.len() <= 2 * jpeg.len() { ("png", png) } else { ("jpeg", jpeg) };
        let frame = |corner: Vector2<f64>, sides: Vector2<f64>| {
            let [[x, y], [width, height]]: [[f64; 2]; 2] =
                [corner, sides].map(|part| (part * scale).into());
            format!(r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}""#)
        };
        // An inner `svg` element clips what it holds.
        Ok(format!(
            "<svg {} xmlns:xlink=\"http://www.w3.org/1999/xlink\"><image {} preserveAspectRatio=\"none\" \
             xlink:href=\"data:image/{kind};base64,{}\"/></svg>\n",
            frame(self.shown.low, self.shown.sides()),
            frame(self.whole.low - self.shown.low, self.whole.sides()),
            BASE64_STANDARD.encode(bytes),
        ))
    }
}
