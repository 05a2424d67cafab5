//! The arc-length table: from a length along a curve to the position on its path, and back.

/// Stretches of a path, in order, with their lengths by any measure. Others are skipped.
#[derive(Clone, Debug, Default)]
pub(crate) struct ArcLength {
    /// Each stretch's first and last position, and the length up to its end.
    marks: Vec<([f64; 2], f64)>,
}

impl ArcLength {
    pub fn new(stretches: impl Iterator<Item = ([f64; 2], f64)>) -> Self {
        let mut total = 0.0;
        let mark = |(span, length)| {
            total += length;
            (span, total)
        };
        Self { marks: stretches.map(mark).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.marks.is_empty()
    }

    pub fn total(&self) -> f64 {
        self.marks.last().map_or(0.0, |mark| mark.1)
    }

    /// The position at this share of the length. The table must not be empty.
    pub fn position(&self, share: f64) -> f64 {
        self.position_at(share * self.total())
    }

    /// The position at this length. The table must not be empty.
    pub fn position_at(&self, length: f64) -> f64 {
        self.interpolate(self.index_at(length), length)
    }

    /// [`Self::position_at`], which is quicker when the lengths come in order. `hint` starts at 0.
    #[inline]
    pub fn position_near(&self, length: f64, hint: &mut usize) -> f64 {
        let holds = |&index: &usize| {
            self.marks
                .get(index)
                .is_some_and(|mark| self.before(index) < length && length <= mark.1)
        };
        let near = [*hint, *hint + 1, hint.wrapping_sub(1)].into_iter().find(holds);
        *hint = near.unwrap_or_else(|| self.index_at(length));
        self.interpolate(*hint, length)
    }

    fn index_at(&self, length: f64) -> usize {
        self.marks.partition_point(|mark| mark.1 < length).min(self.marks.len() - 1)
    }

    #[inline]
    fn interpolate(&self, index: usize, length: f64) -> f64 {
        let (before, ([start, end], after)) = (self.before(index), self.marks[index]);
        start + (end - start) * ((length - before) / (after - before + f64::MIN_POSITIVE)).min(1.0)
    }

    fn before(&self, index: usize) -> f64 {
        index.checked_sub(1).map_or(0.0, |index| self.marks[index].1)
    }

    /// Evenly spaced positions, off centre so as to miss the special points of a symmetric curve.
    pub fn spread(&self, count: usize) -> impl Iterator<Item = f64> {
        /// The offset of the first position, in steps: near a half, and no simple fraction.
        const PHASE: f64 = 0.439_871_3;
        (0..count).map(move |index| self.position((index as f64 + PHASE) / count as f64))
    }

    /// Evenly spaced positions from one end to the other.
    pub fn end_to_end(&self, count: usize) -> impl Iterator<Item = f64> {
        (0..count).map(move |index| self.position(index as f64 / (count - 1) as f64))
    }
}
