//! The TIFF files that the `image` crate refuses: those with a palette, and grey ones of signed, real
//! or 32-bit values, as microscopes and segmentation tools write them.

use super::levels::spread_reals;
use image::metadata::Orientation;
use image::{DynamicImage, ImageBuffer, Rgb};
use std::io::Cursor;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::{ByteOrder, Tag};

/// The photometric tag's value for pixels that are grey levels.
const BLACK_IS_ZERO: u8 = 1;
/// The photometric tag's value for pixels that are indices into a palette.
const PALETTE: u8 = 3;

pub(super) struct Unusual<'a> {
    bytes: &'a [u8],
    header: Decoder<Cursor<&'a [u8]>>,
    has_palette: bool,
    bits: usize,
    pub size: (u32, u32),
    pub orientation: Orientation,
}

impl<'a> Unusual<'a> {
    /// Reads the header alone. `None` for any other kind of file.
    pub fn open(bytes: &'a [u8]) -> Option<Self> {
        let mut header = Decoder::new(Cursor::new(bytes)).ok()?;
        let mut tag = |tag| header.find_tag_unsigned::<u8>(tag).ok().flatten();
        let (meaning, bits) = (tag(Tag::PhotometricInterpretation)?, tag(Tag::BitsPerSample)?);
        let is_unsigned = tag(Tag::SampleFormat).unwrap_or(1) == 1;
        let is_read = tag(Tag::SamplesPerPixel).unwrap_or(1) == 1
            && match meaning {
                PALETTE => [1, 2, 4, 8].contains(&bits),
                BLACK_IS_ZERO => bits > 16 || !is_unsigned,
                _ => false,
            };
        let orientation = tag(Tag::Orientation).and_then(Orientation::from_exif);
        let orientation = orientation.unwrap_or(Orientation::NoTransforms);
        let (size, has_palette) = (header.dimensions().ok()?, meaning == PALETTE);
        is_read.then_some(Self { bytes, header, has_palette, bits: bits.into(), size, orientation })
    }

    /// `None` if the file is damaged.
    pub fn decode(self) -> Option<DynamicImage> {
        if self.has_palette { self.colours() } else { self.greys() }
    }

    /// The decoder refuses palettes too, so it gets a copy that calls the indices grey levels.
    fn colours(mut self) -> Option<DynamicImage> {
        /// The number of the photometric tag, which says what a pixel means.
        const MEANING_TAG: u16 = 262;
        /// TIFF's number for a value that is a 16-bit integer.
        const SHORT: u16 = 3;
        let palette = self.header.get_tag_u16_vec(Tag::ColorMap).ok()?;
        let is_little = self.header.byte_order() == ByteOrder::LittleEndian;
        let entry = [MEANING_TAG, SHORT]
            .map(if is_little { u16::to_le_bytes } else { u16::to_be_bytes })
            .concat();
        let mut copy = self.bytes.to_vec();
        let directory = copy.get_mut(usize::try_from(self.header.ifd_pointer()?.0).ok()?..)?;
        let start = directory.windows(entry.len()).position(|bytes| bytes == entry)? + entry.len();
        // Only a count of 1 lies between the type and the value.
        *directory[start..].iter_mut().find(|byte| **byte == PALETTE)? = BLACK_IS_ZERO;
        let DecodingResult::U8(indices) = values(&copy)? else { return None };

        let (count, (width, height)) = (1 << self.bits, self.size);
        let row = (width as usize * self.bits).div_ceil(8);
        if palette.len() != 3 * count || indices.len() < row * height as usize {
            return None;
        }
        let colour = |x: u32, y: u32| {
            let bit = x as usize * self.bits;
            let index =
                usize::from(indices[y as usize * row + bit / 8] >> (8 - self.bits - bit % 8));
            Rgb([0, 1, 2].map(|channel| (palette[channel * count + index % count] >> 8) as u8))
        };
        Some(ImageBuffer::from_fn(width, height, colour).into())
    }

    fn greys(self) -> Option<DynamicImage> {
        let values: Vec<f32> = match values(self.bytes)? {
            DecodingResult::F32(values) => values,
            DecodingResult::F16(values) => values.into_iter().map(f32::from).collect(),
            DecodingResult::F64(values) => values.into_iter().map(|value| value as f32).collect(),
            DecodingResult::I8(values) => values.into_iter().map(f32::from).collect(),
            DecodingResult::I16(values) => values.into_iter().map(f32::from).collect(),
            DecodingResult::I32(values) => values.into_iter().map(|value| value as f32).collect(),
            DecodingResult::I64(values) => values.into_iter().map(|value| value as f32).collect(),
            DecodingResult::U32(values) => values.into_iter().map(|value| value as f32).collect(),
            DecodingResult::U64(values) => values.into_iter().map(|value| value as f32).collect(),
            DecodingResult::U8(_) | DecodingResult::U16(_) => return None,
        };
        let levels = spread_reals(&values, 1, false);
        ImageBuffer::from_raw(self.size.0, self.size.1, levels).map(DynamicImage::ImageLuma8)
    }
}

/// The caller has checked the picture's size, which bounds the memory.
fn values(bytes: &[u8]) -> Option<DecodingResult> {
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (1 << 30, 1 << 30);
    Decoder::new(Cursor::new(bytes)).ok()?.with_limits(limits).read_image().ok()
}
