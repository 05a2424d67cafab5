//! Decodes a PNG, JPEG or TIFF file to upright grey levels.

use crate::error::{Error, Result};
use crate::limits;
use image::metadata::Orientation;
use image::{
    DynamicImage, GrayImage, ImageDecoder, ImageError, ImageFormat, ImageReader, RgbImage,
};
use std::fmt;
use std::io::Cursor;

/// The longer side of the copy that is kept for plots, at most.
const PREVIEW_SIDE: u32 = 1_600;
/// A picture whose values are all this small is a mask, or a map of labels.
const MOST_LABELS: u8 = 15;
/// Pixels that are looked at to learn a picture's colours.
const SAMPLES: usize = 200_000;

/// A decoded picture. The centre of its top left pixel is (0, 0).
pub(crate) struct Picture {
    pub(super) grey: GrayImage,
    /// A reduced copy, if the picture has colours.
    colours: Option<RgbImage>,
}

impl fmt::Debug for Picture {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Picture({} × {})", self.grey.width(), self.grey.height())
    }
}

impl Picture {
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let format = match image::guess_format(bytes) {
            Ok(format @ (ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::Tiff)) => format,
            _ if bytes.starts_with(b"II+\0") || bytes.starts_with(b"MM\0+") => ImageFormat::Tiff,
            _ => {
                let cause = "this is not a PNG, JPEG or TIFF picture";
                return Err(Error::input(cause, "save it in one of those formats"));
            }
        };
        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        let mut allowance = image::Limits::default();
        allowance.max_alloc = Some(16 * limits::PICTURE_PIXELS);
        reader.limits(allowance);
        let mut decoder = reader.into_decoder().map_err(undecodable)?;
        let (width, height) = decoder.dimensions();
        if u64::from(width) * u64::from(height) > limits::PICTURE_PIXELS {
            let limit = format!("{} megapixels", limits::PICTURE_PIXELS / 1_000_000);
            let what = format!("a picture of {width} × {height} pixels");
            return Err(Error::limit(what, limit, "crop it or scale it down"));
        }
        if format == ImageFormat::Jpeg && !is_whole_jpeg(bytes) {
            return Err(damaged("it ends before its last pixel"));
        }
        let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
        let decoded = DynamicImage::from_decoder(decoder).map_err(undecodable)?;
        let upright = |mut image: DynamicImage| {
            image.apply_orientation(orientation);
            image
        };
        let has_colour = decoded.color().has_color();
        let channels = usize::from(decoded.color().channel_count());
        let has_alpha = decoded.color().has_alpha();
        let mut levels = eight_bits(decoded, channels, has_alpha);
        if has_alpha {
            flatten(&mut levels, channels);
        }
        spread_labels(&mut levels);
        let empty = || damaged("it has no pixels");
        if levels.is_empty() {
            return Err(empty());
        }
        let (grey, colours) = if has_colour {
            let colours = RgbImage::from_raw(width, height, levels).ok_or_else(empty)?;
            (grey_of(&colours), Some(upright(reduced(&colours).into()).into_rgb8()))
        } else {
            (levels, None)
        };
        let grey = GrayImage::from_raw(width, height, grey).ok_or_else(empty)?;
        Ok(Self { grey: upright(grey.into()).into_luma8(), colours })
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
        ImageError::Limits(_) => {
            let limit = format!("{} megapixels", limits::PICTURE_PIXELS / 1_000_000);
            Error::limit("the size in the picture's header", limit, "crop it or scale it down")
        }
        ImageError::IoError(_) => damaged("it ends before its last pixel"),
        other => damaged(other.to_string().trim()),
    }
}

/// Whether the marker that ends the picture is there. The decoder paints what is missing grey.
fn is_whole_jpeg(bytes: &[u8]) -> bool {
    let mut rest = bytes;
    while let Some(start) = rest.iter().position(|&byte| byte == 0xff) {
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

/// Deeper pictures seldom use their whole range, so what they do use is spread over 8 bits.
fn eight_bits(image: DynamicImage, channels: usize, has_alpha: bool) -> Vec<u8> {
    fn spread<T: Copy + Into<f32>>(values: &[T], channels: usize, opaque: Option<f32>) -> Vec<u8> {
        let colours = channels - usize::from(opaque.is_some());
        let (mut low, mut high) = (f32::INFINITY, f32::NEG_INFINITY);
        // Two neighbours must agree, so that one hot or dead pixel does not set the range.
        for (pixel, next) in
            values.chunks_exact(channels).zip(values.chunks_exact(channels).skip(1))
        {
            for (&a, &b) in pixel[..colours].iter().zip(next) {
                let (a, b): (f32, f32) = (a.into(), b.into());
                if (a + b).is_finite() {
                    (low, high) = (low.min(a.max(b)), high.max(a.min(b)));
                }
            }
        }
        let gain = 255.0 / (high - low).max(f32::MIN_POSITIVE * 255.0);
        let mut levels = Vec::with_capacity(values.len());
        for pixel in values.chunks_exact(channels) {
            levels.extend(
                pixel[..colours].iter().map(|&value| ((value.into() - low) * gain + 0.5) as u8),
            );
            levels
                .extend(opaque.map(|opaque| (pixel[colours].into() / opaque * 255.0 + 0.5) as u8));
        }
        levels
    }
    if let Some(deep) = image.as_flat_samples_u16() {
        spread(deep.samples, channels, has_alpha.then_some(u16::MAX.into()))
    } else if let Some(real) = image.as_flat_samples_f32() {
        spread(real.samples, channels, has_alpha.then_some(1.0))
    } else {
        image.into_bytes()
    }
}

/// Lays the picture on paper, and drops its last channel, which is the opacity.
fn flatten(levels: &mut Vec<u8>, channels: usize) {
    /// Opaque pixels whose levels span less than this are one ink.
    const ONE_INK: u8 = 16;
    let (colours, count) = (channels - 1, levels.len() / channels);
    let pixels = || levels.chunks_exact(channels);
    let opaque = pixels().filter(|pixel| pixel[colours] > 127).count();
    let seen = pixels().filter(|pixel| pixel[colours] > if opaque > 0 { 127 } else { 0 });
    let seen = seen.step_by(opaque / SAMPLES + 1);
    let brightness = |pixel: &[u8]| {
        pixel[..colours].iter().map(|&level| usize::from(level)).sum::<usize>() / colours
    };
    let mut seen: Vec<u8> = seen.map(|pixel| brightness(pixel) as u8).collect();
    seen.sort_unstable();
    let paper = match seen[..] {
        // A picture that is mostly opaque has brought its own paper.
        [low, .., high] if 2 * opaque > count && high - low > ONE_INK => seen[seen.len() / 2],
        _ if seen.get(seen.len() / 2).is_some_and(|&ink| ink > 127) => 0,
        _ => u8::MAX,
    };
    for pixel in 0..count {
        let alpha = u32::from(levels[pixel * channels + colours]);
        for channel in 0..colours {
            let ink = u32::from(levels[pixel * channels + channel]);
            let mixed = ink * alpha + u32::from(paper) * (255 - alpha);
            levels[pixel * colours + channel] = ((mixed + 127) / 255) as u8;
        }
    }
    levels.truncate(count * colours);
}

/// Makes every label of a mask white.
fn spread_labels(levels: &mut [u8]) {
    if levels.iter().fold(0, |all, level| all | level) <= MOST_LABELS {
        let changes = levels.windows(4).filter(|near| near[0] != near[3]).count();
        // An underexposed photograph is as dark, but it changes from pixel to pixel.
        if 4 * changes < levels.len() && levels.contains(&0) {
            levels.iter_mut().for_each(|level| *level = if *level > 0 { u8::MAX } else { 0 });
        }
    }
}

/// The grey in which strokes of any colour show.
fn grey_of(colours: &RgbImage) -> Vec<u8> {
    /// Pixels are compared with those this far to the right, which is past a blurred edge.
    const LAG: usize = 3;
    /// A channel is used alone if its squared contrast is this many times that of the brightness.
    const CLEARER: u64 = 16;
    let pixels = colours.as_raw().as_chunks::<3>().0;
    let luma = |&[r, g, b]: &[u8; 3]| {
        ((77 * u16::from(r) + 150 * u16::from(g) + 29 * u16::from(b) + 128) >> 8) as u8
    };
    let (mut contrasts, mut light, mut count) = ([0u64; 4], 0, 0);
    for near in pixels.windows(LAG + 1).step_by((pixels.len() / SAMPLES) | 1) {
        let [a, b] = [near[0], near[LAG]].map(|pixel| [pixel[0], pixel[1], pixel[2], luma(&pixel)]);
        // Fourth powers let a few edges outweigh the grain.
        (0..4).for_each(|channel| {
            contrasts[channel] += u64::from(a[channel].abs_diff(b[channel])).pow(4)
        });
        (light, count) = (light + usize::from(a[3] > 127), count + 1);
    }
    let best = (0..3).max_by_key(|&channel| contrasts[channel]).unwrap_or(0);
    if contrasts[best] > CLEARER.pow(2) * contrasts[3] {
        return pixels.iter().map(|pixel| pixel[best]).collect();
    }
    // Yellow is nearly as bright as white, and blue as dark as black, but not in every channel.
    let is_light = 2 * light > count;
    let extreme = |&[r, g, b]: &[u8; 3]| if is_light { r.min(g).min(b) } else { r.max(g).max(b) };
    pixels.iter().map(|pixel| luma(pixel).midpoint(extreme(pixel))).collect()
}

fn reduced<P: image::Pixel<Subpixel = u8> + 'static>(
    image: &image::ImageBuffer<P, Vec<u8>>,
) -> image::ImageBuffer<P, Vec<u8>> {
    let (width, height) = image.dimensions();
    match width.max(height).div_ceil(PREVIEW_SIDE) {
        1 => image.clone(),
        factor => {
            image::imageops::thumbnail(image, width.div_ceil(factor), height.div_ceil(factor))
        }
    }
}
