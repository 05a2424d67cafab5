//! Decodes a PNG, JPEG or TIFF file to upright grey levels.

use super::levels::{eight_bits, grey_of, spread_reals};
use super::tiff::Unusual;
use crate::error::{Error, Result};
use crate::limits;
use image::metadata::Orientation;
use image::{
    DynamicImage, GrayImage, ImageBuffer, ImageDecoder, ImageError, ImageFormat, ImageReader,
    RgbImage,
};
use ndarray::ArrayViewD;
use std::fmt;
use std::io::Cursor;
use std::sync::Arc;

/// The longer side of the copy that is kept for plots, at most.
const PREVIEW_SIDE: u32 = 1_600;

/// A decoded picture. The centre of its top left pixel is (0, 0).
pub(crate) struct Picture {
    pub(super) grey: GrayImage,
    /// A reduced copy, if the picture has colours.
    colours: Option<RgbImage>,
    /// Pixels of its strokes, once it has been traced.
    inked: Arc<[[f64; 2]]>,
}

impl fmt::Debug for Picture {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Picture({} × {})", self.grey.width(), self.grey.height())
    }
}

impl Picture {
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let (decoded, orientation) = pixels(bytes)?;
        Self::new(decoded, orientation)
    }

    /// From rows of pixels, each grey or RGB, with or without an opacity. Whole numbers up to 255
    /// are levels as they stand, and any others are spread over their own range.
    pub fn from_array<T: Copy + Into<f64>>(pixels: ArrayViewD<T>) -> Result<Self> {
        let (height, width, channels) = match *pixels.shape() {
            [height, width] => (height, width, 1),
            [height, width, channels @ 1..=4] => (height, width, channels),
            ref shape => {
                let cause = format_args!("an array of shape {shape:?} is not a picture");
                return Err(Error::input(cause, "give height × width, with up to 4 channels last"));
            }
        };
        let [width, height] = [width, height].map(|side| u32::try_from(side).unwrap_or(u32::MAX));
        if pixels.is_empty() {
            return Err(Error::input("the array has no pixels", "give a picture"));
        }
        check_size((width, height))?;
        let values = || pixels.iter().map(|&value| value.into());
        let levels = match values().all(|value: f64| f64::from(value as u8) == value) {
            true => values().map(|value| value as u8).collect(),
            false => spread_array(values().map(|value| value as f32).collect(), channels),
        };
        let image = match channels {
            1 => ImageBuffer::from_raw(width, height, levels).map(DynamicImage::ImageLuma8),
            2 => ImageBuffer::from_raw(width, height, levels).map(DynamicImage::ImageLumaA8),
            3 => ImageBuffer::from_raw(width, height, levels).map(DynamicImage::ImageRgb8),
            _ => ImageBuffer::from_raw(width, height, levels).map(DynamicImage::ImageRgba8),
        };
        Self::new(image.ok_or_else(truncated)?, Orientation::NoTransforms)
    }

    fn new(decoded: DynamicImage, orientation: Orientation) -> Result<Self> {
        let upright = |mut image: DynamicImage| {
            image.apply_orientation(orientation);
            image
        };
        let (width, height, has_colour) =
            (decoded.width(), decoded.height(), decoded.color().has_color());
        let levels = eight_bits(decoded);
        let (grey, colours) = if has_colour {
            let colours = RgbImage::from_raw(width, height, levels).ok_or_else(truncated)?;
            (grey_of(&colours), Some(upright(reduced(&colours).into()).into_rgb8()))
        } else {
            (levels, None)
        };
        let grey = GrayImage::from_raw(width, height, grey).ok_or_else(truncated)?;
        Ok(Self { grey: upright(grey.into()).into_luma8(), colours, inked: Arc::default() })
    }

    pub fn with_inked(self, inked: Vec<[f64; 2]>) -> Self {
        Self { inked: inked.into(), ..self }
    }

    pub fn inked(&self) -> Arc<[[f64; 2]]> {
        Arc::clone(&self.inked)
    }

    /// The width and the height in pixels, once the picture is upright.
    pub fn size(&self) -> [u32; 2] {
        [self.grey.width(), self.grey.height()]
    }

    /// The whole picture with few enough pixels for a plot.
    pub fn preview(&self) -> RgbImage {
        self.colours.clone().unwrap_or_else(|| DynamicImage::from(reduced(&self.grey)).into_rgb8())
    }
}

/// An array does not say which value is opaque, so the largest that occurs is taken for it.
fn spread_array(mut values: Vec<f32>, channels: usize) -> Vec<u8> {
    let has_alpha = channels.is_multiple_of(2);
    if has_alpha {
        let opaque = values.chunks(channels).fold(0.0, |most, pixel| pixel[channels - 1].max(most));
        values.chunks_mut(channels).for_each(|pixel| pixel[channels - 1] /= opaque);
    }
    spread_reals(&values, channels, has_alpha)
}

fn format_of(bytes: &[u8]) -> Option<ImageFormat> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] => Some(ImageFormat::Png),
        [0xff, 0xd8, 0xff, ..] => Some(ImageFormat::Jpeg),
        [b'I', b'I', b'*' | b'+', 0, ..] | [b'M', b'M', 0, b'*' | b'+', ..] => {
            Some(ImageFormat::Tiff)
        }
        _ => None,
    }
}

/// The pixels as they are stored, and how to turn them upright.
fn pixels(bytes: &[u8]) -> Result<(DynamicImage, Orientation)> {
    /// Four real channels.
    const DEEPEST_BYTES: u64 = 16;
    let format = format_of(bytes).ok_or_else(|| {
        Error::input("this is not a PNG, JPEG or TIFF picture", "save it in one of those formats")
    })?;
    if let Some(tiff) = Unusual::open(bytes) {
        check_size(tiff.size)?;
        let orientation = tiff.orientation;
        return Ok((
            tiff.decode().ok_or_else(|| damaged("its pixels cannot be decoded"))?,
            orientation,
        ));
    }
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut allowance = image::Limits::default();
    allowance.max_alloc = Some(2 * DEEPEST_BYTES * limits::PICTURE_PIXELS);
    reader.limits(allowance);
    let mut decoder = reader.into_decoder().map_err(undecodable)?;
    check_size(decoder.dimensions())?;
    if format == ImageFormat::Jpeg && !is_whole_jpeg(bytes) {
        return Err(truncated());
    }
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    Ok((DynamicImage::from_decoder(decoder).map_err(undecodable)?, orientation))
}

fn check_size((width, height): (u32, u32)) -> Result<()> {
    match u64::from(width) * u64::from(height) {
        0 => Err(damaged("it has no pixels")),
        1..=limits::PICTURE_PIXELS => Ok(()),
        _ => Err(oversized(format_args!("a picture of {width} × {height} pixels"))),
    }
}

fn oversized(what: impl fmt::Display) -> Error {
    let limit = format!("{} megapixels", limits::PICTURE_PIXELS / 1_000_000);
    Error::limit(what, limit, "crop it or scale it down")
}

fn truncated() -> Error {
    damaged("it ends before its last pixel")
}

fn damaged(cause: impl fmt::Display) -> Error {
    let cause = format!("the picture is truncated or damaged ({cause})");
    Error::input(cause, "copy or export it again")
}

fn undecodable(error: ImageError) -> Error {
    match error {
        ImageError::Unsupported(cause) => Error::input(
            format_args!("this kind of picture cannot be read ({cause})"),
            "save it as a PNG",
        ),
        ImageError::Limits(_) => oversized("the size in the picture's header"),
        ImageError::IoError(_) => truncated(),
        // A decoder may quote the bytes that it could not read.
        other => damaged(other.to_string().replace(char::is_control, " ").trim()),
    }
}

/// Whether the marker that ends the picture is there. The decoder paints what is missing grey.
fn is_whole_jpeg(bytes: &[u8]) -> bool {
    let mut rest = bytes;
    while let Some(start) = memchr::memchr(0xff, rest) {
        // A segment is skipped whole, since it may hold a thumbnail with markers of its own.
        let length = match rest[start + 1..] {
            [0xd9, ..] => return true,
            [0x00 | 0x01 | 0xd0..=0xd8 | 0xff, ..] => 1,
            [_, high, low, ..] => 2 + usize::from(u16::from_be_bytes([high, low])),
            _ => return false,
        };
        rest = rest.get(start + length..).unwrap_or_default();
    }
    false
}

fn reduced<P: image::Pixel<Subpixel = u8> + 'static>(
    image: &ImageBuffer<P, Vec<u8>>,
) -> ImageBuffer<P, Vec<u8>> {
    let (width, height) = image.dimensions();
    match width.max(height).div_ceil(PREVIEW_SIDE) {
        1 => image.clone(),
        factor => {
            image::imageops::thumbnail(image, width.div_ceil(factor), height.div_ceil(factor))
        }
    }
}
