//! The amount of ink at any place, and the cross-section of a stroke that it gives.

use super::chain::PixelPoint;
use super::mask::Pixel;
use std::cell::Cell;
use std::collections::HashMap;

/// Where a line crosses a stroke.
#[derive(Clone, Copy)]
pub(super) struct Section {
    pub centre: PixelPoint,
    pub width: f64,
    /// The amount of ink at the edges: half of that in the middle.
    pub level: f64,
}

pub(super) trait Field {
    /// The ink in the two rows of two pixels that start here, unless they are out of the picture.
    fn square(&self, corner: Pixel) -> Option<[u8; 4]>;

    fn ink(&self, point: PixelPoint) -> Option<f64> {
        // A cast is much faster than `floor` where the processor has no instruction for that.
        let floor = |value: f64| value as i64 - i64::from(value < (value as i64) as f64);
        let corner = Pixel { x: floor(point.x), y: floor(point.y) };
        let [a, b, c, d] = self.square(corner)?.map(f64::from);
        let (x, y) = (point.x - corner.x as f64, point.y - corner.y as f64);
        Some((a + (b - a) * x) * (1.0 - y) + (c + (d - c) * x) * y)
    }

    /// How far along a ray the ink first falls to `level`, if it does within `reach`.
    fn edge(&self, from: PixelPoint, direction: PixelPoint, level: f64, reach: f64) -> Option<f64> {
        let (mut distance, mut before) = (0.0, self.ink(from).filter(|&ink| ink > level)?);
        while distance < reach {
            // A thin stroke's profile bends within a pixel.
            let step = if distance < 2.0 { 0.5 } else { 1.0 };
            let after = self.ink(from + direction * (distance + step))?;
            if after <= level {
                return Some(distance + step * (before - level) / (before - after));
            }
            (distance, before) = (distance + step, after);
        }
        None
    }

    /// The middle between the edges is on the centre line even in a bend, where the centroid of the
    /// ink lies to the outside.
    fn section(&self, near: PixelPoint, normal: PixelPoint, reach: f64) -> Option<Section> {
        let (mut top, mut peak) = (near, self.ink(near)?);
        for point in [near - normal * 0.6, near + normal * 0.6] {
            let ink = self.ink(point)?;
            if ink > peak {
                (top, peak) = (point, ink);
            }
        }
        let level = peak / 2.0;
        let (ahead, behind) =
            (self.edge(top, normal, level, reach)?, self.edge(top, -normal, level, reach)?);
        Some(Section {
            centre: top + normal * (ahead - behind) / 2.0,
            width: ahead + behind,
            level,
        })
    }
}

/// The side of a tile, whose rows are the bytes of one word.
const TILE: i64 = 8;

/// Full ink on a set of pixels that may lie any distance apart.
pub(super) struct Tiles {
    tiles: HashMap<Pixel, u64>,
    /// The tiles last read, by the parity of their row and column. Most reads are near the last.
    recent: [Cell<Option<(Pixel, u64)>>; 4],
}

impl Tiles {
    pub fn new(pixels: &[Pixel]) -> Self {
        let mut tiles = HashMap::new();
        for (tile, bit) in pixels.iter().map(|&pixel| Self::place(pixel)) {
            *tiles.entry(tile).or_default() |= bit;
        }
        Self { tiles, recent: Default::default() }
    }

    fn place(Pixel { x, y }: Pixel) -> (Pixel, u64) {
        let tile = Pixel { x: x.div_euclid(TILE), y: y.div_euclid(TILE) };
        (tile, 1 << (y.rem_euclid(TILE) * TILE + x.rem_euclid(TILE)))
    }

    pub fn holds(&self, pixel: Pixel) -> bool {
        let (tile, bit) = Self::place(pixel);
        let recent = &self.recent[((tile.y & 1) * 2 + (tile.x & 1)) as usize];
        let bits = match recent.get() {
            Some((known, bits)) if known == tile => bits,
            _ => {
                let bits = self.tiles.get(&tile).copied().unwrap_or(0);
                recent.set(Some((tile, bits)));
                bits
            }
        };
        bits & bit != 0
    }
}

impl Field for Tiles {
    fn square(&self, corner: Pixel) -> Option<[u8; 4]> {
        let ink = |x, y| u8::from(self.holds(corner.moved(x, y)));
        Some([ink(0, 0), ink(1, 0), ink(0, 1), ink(1, 1)])
    }
}
