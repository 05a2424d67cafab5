//! The distances from points to a rational curve, as a cost to descend on.

use super::super::samples::Point;
use super::form::TrigonometricForm;
use crate::optimize::descent::{Objective, Stopping, descend};
use nalgebra::{DMatrix, DVector, Matrix3, Matrix3x4, Vector4};

/// The least damping, as a share of the normal matrix's size. A curve has many parametrisations, so
/// that matrix is singular.
const LEAST_DAMPING: f64 = 1e-16;
/// A step that promises to lower the cost by less than this share ends the descent.
const SETTLED: f64 = 1e-6;
/// Gauss-Newton steps towards each point's foot after the curve has moved.
const FOOT_STEPS: usize = 4;
/// The curve may be this many times as long as the polygon of feet. A longer one has swung wide
/// between two points, where the cost cannot see it.
const LONGEST: f64 = 1.2;

/// A curve, the points that it is being fitted to, and the angle of each one's foot.
#[derive(Clone)]
pub(super) struct Trial {
    pub form: TrigonometricForm,
    pub angles: Vec<f64>,
    points: Vec<Point>,
    /// The sum of the squared distances.
    pub cost: f64,
    longest: f64,
}

impl Trial {
    /// Starts from the best curve with a fixed denominator that has the points at these angles.
    pub fn from_scratch(points: Vec<Point>, angles: Vec<f64>, degree: usize, whole: bool) -> Self {
        let mut form = TrigonometricForm::origin(degree, whole);
        let mut design = DMatrix::zeros(degree + 1, points.len());
        for (column, &angle) in design.as_mut_slice().chunks_exact_mut(degree + 1).zip(&angles) {
            form.basis(angle, column);
            let weight = form.jet(angle).2;
            column.iter_mut().for_each(|value| *value /= weight);
        }
        let targets = DMatrix::from_fn(points.len(), 3, |k, axis| points[k][axis]);
        let gram = damped(&(&design * design.transpose()), LEAST_DAMPING.sqrt());
        if let Some(factors) = gram.cholesky() {
            let numerators = factors.solve(&(design * targets));
            for (coefficient, row) in form.coefficients.iter_mut().zip(numerators.row_iter()) {
                *coefficient = Vector4::new(row[0], row[1], row[2], coefficient.w);
            }
        }
        let polygon: f64 = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
        let mut start = Self { form, angles, points, cost: 0.0, longest: LONGEST * polygon };
        start.find_feet();
        start
    }

    /// The same curve on other points, whose feet lie near the given angles.
    pub fn on_points(&self, points: Vec<Point>, angles: Vec<f64>) -> Self {
        let mut moved =
            Self { form: self.form.clone(), angles, points, cost: 0.0, longest: self.longest };
        moved.find_feet();
        moved
    }

    pub fn distances(&self) -> Vec<f64> {
        let located = self.points.iter().zip(&self.angles);
        located.map(|(point, &angle)| (point - self.form.jet(angle).0).norm()).collect()
    }

    /// Takes at most `max_steps` steps, and stops early once the cost is under `good_enough`.
    pub fn improved(self, max_steps: usize, good_enough: f64) -> Self {
        let stopping =
            Stopping { least_gain: SETTLED, good_enough, hopeless: f64::INFINITY, max_steps };
        descend(&mut Distances { asked: 0.0, damping: 1e-3 }, self, stopping).state
    }

    /// The ends of an arc stay with the first and last points, so that it stops where they do.
    fn is_pinned(&self, k: usize) -> bool {
        !self.form.whole && (k == 0 || k + 1 == self.points.len())
    }

    /// A point that is free to slide along the curve resists only movement across it.
    fn normal_equations(&self) -> (DMatrix<f64>, DVector<f64>) {
        let count = self.form.coefficients.len();
        let mut curvature = DMatrix::zeros(4 * count, 4 * count);
        let mut gradient = DVector::zeros(4 * count);
        let mut basis = vec![0.0; count];
        for (k, (point, &angle)) in self.points.iter().zip(&self.angles).enumerate() {
            let (foot, velocity, weight) = self.form.jet(angle);
            let tangent = velocity.try_normalize(0.0).filter(|_| !self.is_pinned(k));
            let across =
                Matrix3::identity() - tangent.map_or(Matrix3::zeros(), |t| t * t.transpose());
            let mut response = Matrix3x4::identity();
            response.set_column(3, &-foot);
            let response = across * response / weight;
            let (block, pull) = (response.tr_mul(&response), response.tr_mul(&(point - foot)));
            self.form.basis(angle, &mut basis);
            for (i, &row) in basis.iter().enumerate() {
                let mut side = gradient.fixed_rows_mut::<4>(4 * i);
                side += pull * row;
                // Cholesky's method reads only the lower triangle.
                for (j, &column) in basis[..=i].iter().enumerate() {
                    let mut entry = curvature.fixed_view_mut::<4, 4>(4 * i, 4 * j);
                    entry += block * (row * column);
                }
            }
        }
        (curvature, gradient)
    }

    fn find_feet(&mut self) {
        let bound = if self.form.whole { f64::INFINITY } else { TrigonometricForm::reach(false) };
        // A longer stride could land on another part of the curve.
        let stride =
            0.5 * TrigonometricForm::reach(self.form.whole) / self.form.coefficients.len() as f64;
        for k in 0..self.points.len() {
            if self.is_pinned(k) {
                continue;
            }
            let (point, angle) = (self.points[k], &mut self.angles[k]);
            let (mut foot, mut velocity, _) = self.form.jet(*angle);
            let mut boldness = 1.0;
            for _ in 0..FOOT_STEPS {
                let shift = boldness * (point - foot).dot(&velocity) / velocity.norm_squared();
                let tried = (*angle + shift.clamp(-stride, stride)).clamp(-bound, bound);
                let (nearer, slope, _) = self.form.jet(tried);
                if (point - nearer).norm_squared() < (point - foot).norm_squared() {
                    (*angle, foot, velocity) = (tried, nearer, slope);
                } else {
                    boldness *= 0.25;
                }
            }
        }
        self.cost = self.distances().iter().map(|distance| distance * distance).sum();
    }
}

/// The cost lies in narrow valleys, where the useful damping spans ten powers of ten. So it follows
/// the loop's rises and falls, in smaller steps and from where it was.
struct Distances {
    asked: f64,
    damping: f64,
}

impl Objective for Distances {
    type State = Trial;
    type Step = DVector<f64>;

    fn cost(&self, trial: &Trial) -> f64 {
        trial.cost
    }

    fn propose(&mut self, trial: &Trial, asked: f64) -> Option<(Self::Step, f64)> {
        let factor = if asked > self.asked { 4.0 * (1.0 + asked) } else { 0.2 };
        (self.asked, self.damping) = (asked, (self.damping * factor).max(LEAST_DAMPING));
        let (curvature, gradient) = trial.normal_equations();
        let step = damped(&curvature, self.damping).cholesky()?.solve(&gradient);
        let gain = step.dot(&gradient) / trial.cost;
        Some((step, gain))
    }

    /// A step may neither put a pole on the curve nor make it too long.
    fn take(&mut self, trial: &Trial, step: &Self::Step) -> Option<Trial> {
        let mut next = trial.clone();
        for (k, coefficient) in next.form.coefficients.iter_mut().enumerate() {
            *coefficient += step.fixed_rows::<4>(4 * k);
        }
        let longest = trial.longest.max(trial.form.length());
        (next.form.is_free_of_poles() && next.form.length() <= longest).then(|| {
            next.find_feet();
            next
        })
    }
}

fn damped(matrix: &DMatrix<f64>, damping: f64) -> DMatrix<f64> {
    let size = matrix.nrows();
    matrix + DMatrix::from_diagonal_element(size, size, damping * matrix.diagonal().max())
}
