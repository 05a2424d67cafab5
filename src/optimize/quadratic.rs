//! Normal equations: a sum of squared residuals as a quadratic function of a step.

use crate::lanes::Lanes;
use nalgebra::{SMatrix, SVector};

/// Room for a whole camera with its focal length. A smaller problem uses the leading entries.
pub(crate) const MOST_UNKNOWNS: usize = 7;
/// Keeps the equations solvable when the data leave a direction free.
const RIDGE: f64 = 1e-13;

pub(crate) type Step = SVector<f64, MOST_UNKNOWNS>;
pub(crate) type Square = SMatrix<f64, MOST_UNKNOWNS, MOST_UNKNOWNS>;

/// Eight residuals, with their derivatives by each unknown.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rows {
    pub value: Lanes,
    pub slopes: [Lanes; MOST_UNKNOWNS],
}

/// A [`Quadratic`] that is being summed, lane by lane.
pub(crate) struct Sums {
    unknowns: usize,
    squares: Lanes,
    gradient: [Lanes; MOST_UNKNOWNS],
    /// The lower triangle, row after row.
    normal: [Lanes; MOST_UNKNOWNS * (MOST_UNKNOWNS + 1) / 2],
}

impl Sums {
    #[inline(always)]
    pub fn new(unknowns: usize) -> Self {
        let zero = Lanes::default();
        Self { unknowns, squares: zero, gradient: [zero; _], normal: [zero; _] }
    }

    #[inline(always)]
    pub fn add(&mut self, rows: &Rows, weights: Lanes) {
        self.squares = self.squares + rows.value * rows.value * weights;
        for i in 0..self.unknowns.min(MOST_UNKNOWNS) {
            let weighted = rows.slopes[i] * weights;
            self.gradient[i] = self.gradient[i] + weighted * rows.value;
            for j in 0..=i {
                let entry = &mut self.normal[i * (i + 1) / 2 + j];
                *entry = *entry + weighted * rows.slopes[j];
            }
        }
    }

    #[inline(always)]
    pub fn total(&self) -> Quadratic {
        let mut total = Quadratic { squares: self.squares.sum(), ..Quadratic::zero(self.unknowns) };
        for i in 0..self.unknowns {
            total.gradient[i] = self.gradient[i].sum();
            for j in 0..=i {
                let entry = self.normal[i * (i + 1) / 2 + j].sum();
                (total.normal[(i, j)], total.normal[(j, i)]) = (entry, entry);
            }
        }
        total
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Quadratic {
    pub unknowns: usize,
    /// The value before any step.
    pub squares: f64,
    gradient: Step,
    normal: Square,
}

impl Quadratic {
    pub fn zero(unknowns: usize) -> Self {
        Self { unknowns, squares: 0.0, gradient: Step::zeros(), normal: Square::zeros() }
    }

    pub fn add(&mut self, other: &Self) {
        self.squares += other.squares;
        self.gradient += other.gradient;
        self.normal += other.normal;
    }

    pub fn after(&self, step: &Step) -> f64 {
        (self.squares + step.dot(&(self.gradient * 2.0 + self.normal * step))).max(0.0)
    }

    /// The function of the other unknowns once the last has moved by `by`, and that move as a step.
    pub fn fixing_last(&self, by: f64) -> (Self, Step) {
        let unknowns = self.unknowns - 1;
        let mut forced = Step::zeros();
        forced[unknowns] = by;
        let gradient = self.gradient + self.normal * forced;
        (Self { unknowns, squares: self.after(&forced), gradient, normal: self.normal }, forced)
    }

    /// The inverse of the damped normal matrix, padded with zeros. Undamped, it is the covariance
    /// of the unknowns for residuals of unit variance.
    pub fn inverse(&self, damping: f64) -> Option<Square> {
        let size = self.normal.diagonal().rows(0, self.unknowns).mean();
        let inverse = match self.unknowns {
            0..=3 => self.scaled::<3>(size, damping).try_inverse()?.fixed_resize(0.0),
            _ => self.scaled::<MOST_UNKNOWNS>(size, damping).cholesky()?.inverse(),
        };
        let is_used = |i: usize, j: usize| i.max(j) < self.unknowns;
        let entry = |i, j| if is_used(i, j) { inverse[(i, j)] * (1.0 / size) } else { 0.0 };
        Some(Square::from_fn(entry)).filter(|inverse| inverse.sum().is_finite())
    }

    /// The damped Gauss-Newton step.
    pub fn step(&self, damping: f64) -> Option<Step> {
        let size = self.normal.diagonal().rows(0, self.unknowns).mean();
        let downhill =
            Step::from_fn(|i, _| if i < self.unknowns { -self.gradient[i] / size } else { 0.0 });
        let step = match self.unknowns {
            0..=3 => {
                (self.scaled::<3>(size, damping).try_inverse()? * downhill.xyz()).fixed_resize(0.0)
            }
            _ => self.scaled::<MOST_UNKNOWNS>(size, damping).cholesky()?.solve(&downhill),
        };
        step.sum().is_finite().then_some(step)
    }

    /// The damped step, and the share of the squares that it promises to remove.
    pub fn propose(&self, damping: f64) -> Option<(Step, f64)> {
        let step = self.step(damping)?;
        Some((step, 1.0 - self.after(&step) / (self.squares + f64::MIN_POSITIVE)))
    }

    /// The damped normal matrix at unit size, padded with the identity. Callers scale their
    /// unknowns to move the residuals alike, so one damping serves them all.
    fn scaled<const N: usize>(&self, size: f64, damping: f64) -> SMatrix<f64, N, N> {
        let scale = 1.0 / size;
        SMatrix::from_fn(|i, j| match (i.max(j) < self.unknowns, i == j) {
            (true, true) => self.normal[(i, j)] * scale + damping + RIDGE,
            (true, false) => self.normal[(i, j)] * scale,
            (false, is_diagonal) => f64::from(is_diagonal),
        })
    }
}
