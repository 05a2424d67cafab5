//! Normal equations whose matrix is a band, or a band that wraps round its corners.

use super::samples::Point;

/// A point weighs 1, so a smaller pivot than this is rounding error.
const LEAST_PIVOT: f64 = 1e-14;

/// A symmetric positive definite system with one right-hand side for each coordinate.
pub(super) struct Banded {
    size: usize,
    /// Entries kept of each row: the diagonal, then those to its right.
    width: usize,
    cyclic: bool,
    rows: Vec<f64>,
    sides: Vec<Point>,
}

impl Banded {
    /// An empty system, in which each equation will tie `order` consecutive unknowns together.
    pub fn new(size: usize, order: usize, cyclic: bool) -> Self {
        let width = if cyclic { 2 * order - 1 } else { order };
        let (rows, sides) = (vec![0.0; (size + width) * width], vec![Point::zeros(); size + width]);
        Self { size, width, cyclic, rows, sides }
    }

    /// Dealing a cycle's unknowns from both ends in turn makes a plain band of twice the width.
    fn row_of(&self, unknown: usize) -> usize {
        if !self.cyclic {
            return unknown;
        }
        let unknown = unknown % self.size;
        (2 * unknown).min(2 * (self.size - unknown) - 1)
    }

    /// Adds a symmetric block, and its right-hand sides, on the unknowns from `first` on.
    #[inline(always)]
    pub fn add<const N: usize>(
        &mut self,
        first: usize,
        block: &[[f64; N]; N],
        sides: &[[f64; N]; 3],
    ) {
        let rows: [usize; N] = std::array::from_fn(|k| self.row_of(first + k));
        for (k, (&row, entries)) in rows.iter().zip(block).enumerate() {
            self.sides[row] += Point::new(sides[0][k], sides[1][k], sides[2][k]);
            for (&column, entry) in rows.iter().zip(entries) {
                if column >= row {
                    self.rows[row * self.width + column - row] += entry;
                }
            }
        }
    }

    /// Solves by L D Lᵀ elimination, which uses the system up.
    #[inline(always)]
    pub fn solve(&mut self) {
        let width = self.width;
        for row in 0..self.size {
            let (current, below) = self.rows[row * width..].split_at_mut(width);
            let inverse = 1.0 / current[0].max(LEAST_PIVOT);
            let side = self.sides[row];
            for (k, target) in (1..width).zip(below.chunks_exact_mut(width)) {
                let factor = current[k] * inverse;
                for (entry, source) in target.iter_mut().zip(&current[k..]) {
                    *entry -= factor * source;
                }
                self.sides[row + k] -= side * factor;
                current[k] = factor;
            }
            self.sides[row] = side * inverse;
        }
        for row in (0..self.size).rev() {
            let factors = &self.rows[row * width + 1..(row + 1) * width];
            let known: Point =
                factors.iter().zip(&self.sides[row + 1..]).map(|(&f, x)| x * f).sum();
            self.sides[row] -= known;
        }
    }

    /// One unknown of the solved system.
    pub fn solution(&self, unknown: usize) -> Point {
        self.sides[self.row_of(unknown)]
    }
}
