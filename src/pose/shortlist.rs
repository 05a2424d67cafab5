//! The stretches that look most like a signature, from all the viewpoints tried so far.

use super::correlation::Peak;
use nalgebra::Matrix3;
use std::collections::HashSet;

/// Stretches of one length are kept: this many, and this many more for each time that such a stretch
/// goes into its route, up to a limit. Short ones are many, and more of them look alike by chance.
const KEPT: usize = 16;
const KEPT_PER_STRETCH: f64 = 5.0;
const MOST_KEPT: f64 = 400.0;
/// Stretches count as one unless they differ by this part of their length, or of a doubling of it.
const CELLS_PER_STRETCH: f64 = 10.0;
const CELLS_PER_OCTAVE: f64 = 4.0;

/// A stretch that looks like the signature from one viewpoint.
#[derive(Clone, Copy)]
pub(super) struct Likeness {
    pub peak: Peak,
    pub axes: Matrix3<f64>,
    pub route: usize,
    pub stretch: [f64; 2],
}

/// The best few likenesses so far.
pub(super) struct Shortlist {
    found: Vec<Likeness>,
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
        self.found.push(likeness);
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
        self.found
    }

    fn trim(&mut self) {
        self.found.sort_by(|a, b| b.peak.score.total_cmp(&a.peak.score));
        // Neighbouring viewpoints all like the same stretch, and would crowd out the others.
        let mut taken = HashSet::with_capacity(self.found.len());
        self.found.retain(|Likeness { peak, stretch: [from, to], .. }| {
            let place = (from / self.cell).floor() as i64;
            let size = ((to - from).log2() * CELLS_PER_OCTAVE).floor() as i64;
            self.cell == 0.0 || taken.insert((place, size, peak.is_reversed, peak.is_mirrored))
        });
        self.found.truncate(self.capacity);
        self.least = self.found.get(self.capacity - 1).map_or(0.0, |last| last.peak.score);
    }
}
