//! The stretches that look most like a signature, from all the viewpoints tried so far.

use super::correlation::Peak;
use nalgebra::Matrix3;
use std::cmp::Reverse;

/// At least this many stretches of each length are kept.
const KEPT: usize = 16;
/// This many more stretches are kept for each time that one goes into its route. Short ones are
/// many, and more of them look alike by chance.
const KEPT_PER_STRETCH: f64 = 5.0;
/// A shortlist grows by no more than this, since each of its stretches is refined.
const MOST_KEPT: f64 = 400.0;
/// Stretches count as one unless their starts differ by their length over this number.
const CELLS_PER_STRETCH: f64 = 10.0;
/// Stretches count as one unless their lengths differ by a doubling over this number.
const CELLS_PER_OCTAVE: f64 = 4.0;

/// A stretch that looks like the signature from one viewpoint.
#[derive(Clone, Copy)]
pub(super) struct Likeness {
    pub peak: Peak,
    pub axes: &'static Matrix3<f64>,
    pub route: usize,
    pub stretch: [f64; 2],
}

/// The best few likenesses so far.
pub(super) struct Shortlist {
    /// Each with its cell: of those that share one, only the best counts.
    found: Vec<(u64, Likeness)>,
    capacity: usize,
    /// A score at or below this cannot get in.
    pub least: f64,
    /// Stretches that start within this length of each other count once. Zero keeps all.
    cell: f64,
}

impl Shortlist {
    /// For stretches that are this share of a route of this length.
    pub fn of_stretches(share: f64, length: f64) -> Self {
        let capacity = KEPT + (KEPT_PER_STRETCH / share).min(MOST_KEPT) as usize;
        Self { cell: share * length / CELLS_PER_STRETCH, ..Self::new(capacity) }
    }

    pub fn new(capacity: usize) -> Self {
        Self { found: Vec::new(), capacity, least: 0.0, cell: 0.0 }
    }

    pub fn push(&mut self, likeness: Likeness) {
        let Likeness { peak, stretch: [from, to], .. } = likeness;
        let size = ((to - from).log2() * CELLS_PER_OCTAVE).floor() as i16 as u16;
        let way = 2 * u64::from(peak.is_reversed) + u64::from(peak.is_mirrored);
        self.found.push((((from / self.cell) as u64) << 18 | u64::from(size) << 2 | way, likeness));
        if self.found.len() >= 2 * self.capacity {
            self.trim();
        }
    }

    pub fn merged(mut self, other: Self) -> Self {
        self.found.extend(other.found);
        self
    }

    pub fn into_best(mut self) -> Vec<Likeness> {
        self.trim();
        self.found.into_iter().map(|(_, likeness)| likeness).collect()
    }

    fn trim(&mut self) {
        // A score is positive, so its bits are in its order.
        let rank = |likeness: &Likeness| Reverse(likeness.peak.score.to_bits());
        // Neighbouring viewpoints all like the same stretch, and would crowd out the others.
        if self.cell > 0.0 {
            self.found.sort_unstable_by_key(|(cell, likeness)| (*cell, rank(likeness)));
            self.found.dedup_by_key(|(cell, _)| *cell);
        }
        self.found.sort_unstable_by_key(|(_, likeness)| rank(likeness));
        self.found.truncate(self.capacity);
        self.least = self.found.get(self.capacity - 1).map_or(0.0, |last| last.1.peak.score);
    }
}
