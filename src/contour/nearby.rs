//! Finds the points near a place, in memory that does not depend on how far they spread.

use super::chain::PixelPoint;
use super::mask::Pixel;

/// Indices of points, sorted by the square that holds each.
pub(super) struct Nearby {
    side: f64,
    entries: Vec<(Pixel, usize)>,
}

impl Nearby {
    pub fn new(points: impl IntoIterator<Item = PixelPoint>, reach: f64) -> Self {
        let squares = points.into_iter().map(|point| Pixel::at(point / reach));
        let mut entries: Vec<_> = squares.zip(0..).collect();
        entries.sort_unstable();
        Self { side: reach, entries }
    }

    /// Every point within the reach, and some beyond it.
    pub fn around(&self, point: PixelPoint) -> impl Iterator<Item = usize> {
        let middle = Pixel::at(point / self.side);
        (-1..=1).flat_map(move |row| {
            let (first, last) = (middle.moved(-1, row), middle.moved(1, row));
            let start = self.entries.partition_point(|entry| entry.0 < first);
            self.entries[start..]
                .iter()
                .take_while(move |entry| entry.0 <= last)
                .map(|entry| entry.1)
        })
    }
}
