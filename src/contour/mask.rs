//! A set of pixels, each of which knows its neighbours. Only the pixels of the set take memory.

use super::chain::PixelPoint;
use crate::error::{Error, Result};
use crate::limits;

/// A hole of up to this many pixels is a flaw in a stroke, not a loop of it.
const PINHOLE: usize = 6;

/// The steps to the eight neighbours, once around from the right. Even ones share a side.
pub(super) const STEPS: [[i64; 2]; 8] =
    [[1, 0], [1, -1], [0, -1], [-1, -1], [-1, 0], [-1, 1], [0, 1], [1, 1]];

/// Ordered by rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Pixel {
    pub y: i64,
    pub x: i64,
}

impl Pixel {
    pub fn at(point: PixelPoint) -> Self {
        Self { x: point.x.round() as i64, y: point.y.round() as i64 }
    }

    pub fn moved(self, x: i64, y: i64) -> Self {
        Self { x: self.x + x, y: self.y + y }
    }

    pub fn centre(self) -> PixelPoint {
        PixelPoint::new(self.x as f64, self.y as f64)
    }
}

pub(super) struct Mask {
    pub pixels: Vec<Pixel>,
    /// For each pixel, a bit for each of the [`STEPS`] that leads to another.
    pub links: Vec<u8>,
    /// For each pixel, the index of its first neighbour in the row above and in the row below.
    rows: Vec<[u32; 2]>,
}

pub(super) fn check_size(pixels: usize) -> Result<()> {
    if pixels <= limits::STROKE_PIXELS {
        return Ok(());
    }
    let what = format!("an area of {pixels} pixels in strokes");
    Err(Error::limit(what, limits::STROKE_PIXELS, "crop the image or scale it down"))
}

impl Mask {
    pub fn new(mut pixels: Vec<Pixel>) -> Self {
        pixels.sort();
        pixels.dedup();
        let (mut links, mut rows) = (vec![0; pixels.len()], Vec::with_capacity(pixels.len()));
        let mut cursors = [0; 2];
        for (index, (pixel, link)) in pixels.iter().zip(&mut links).enumerate() {
            *link |= u8::from(pixels.get(index + 1) == Some(&pixel.moved(1, 0)));
            *link |= u8::from(index > 0 && pixels[index - 1] == pixel.moved(-1, 0)) << 4;
            for (cursor, (y, steps)) in cursors.iter_mut().zip([(-1, [3, 2, 1]), (1, [5, 6, 7])]) {
                let (first, last) = (pixel.moved(-1, y), pixel.moved(1, y));
                *cursor += pixels[*cursor..].iter().take_while(|other| **other < first).count();
                for other in pixels[*cursor..].iter().take_while(|other| **other <= last) {
                    *link |= 1 << steps[(other.x - first.x) as usize];
                }
            }
            rows.push(cursors.map(|cursor| cursor as u32));
        }
        Self { pixels, links, rows }
    }

    /// The index of the pixel one step away, which must be in the mask.
    pub fn neighbour(&self, index: usize, step: usize) -> usize {
        let (row, earlier) = match step {
            0 => return index + 1,
            4 => return index - 1,
            1..=3 => (0, 0b1111 & (0xfe << step)),
            _ => (1, 0b1110_0000 & ((1 << step) - 1)),
        };
        self.rows[index][row] as usize + (self.links[index] & earlier).count_ones() as usize
    }

    pub fn without_pinholes(self) -> Self {
        /// The steps to the right and up to the right. The first pixel of a hole has ink to its left
        /// and above it.
        const CORNER: u8 = 0b11;
        let corners =
            self.pixels.iter().zip(&self.links).filter(|(_, link)| *link & CORNER == 0b10);
        let holes = corners.filter_map(|(pixel, _)| self.pinhole(pixel.moved(1, 0)));
        let filling: Vec<Pixel> = holes.flatten().collect();
        if filling.is_empty() {
            return self;
        }
        let mut pixels = self.pixels;
        pixels.extend(filling);
        Self::new(pixels)
    }

    fn pinhole(&self, start: Pixel) -> Option<Vec<Pixel>> {
        let mut hole = vec![start];
        for index in 0..PINHOLE {
            let Some(&pixel) = hole.get(index) else { break };
            for next in STEPS.iter().step_by(2).map(|&[x, y]| pixel.moved(x, y)) {
                if !hole.contains(&next) && self.pixels.binary_search(&next).is_err() {
                    hole.push(next);
                }
            }
            if hole.len() > PINHOLE {
                return None;
            }
        }
        Some(hole)
    }
}

/// The steps whose bits are set.
pub(super) fn steps(mut links: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let step = (links != 0).then(|| links.trailing_zeros() as usize);
        links &= links.wrapping_sub(1);
        step
    })
}
