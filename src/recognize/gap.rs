//! The gap between a point of the shadow and the image, as a linear function of the eye.

use crate::distance::Probe;
use multiversion::multiversion;
use nalgebra::{Matrix3, Matrix4, Vector2, Vector3, Vector4};

/// A foot whose offset runs along the curve by more than this sine is held by an end or a corner.
const PINNED: f64 = 0.2;
/// Keeps the normal equations solvable when the data leave a direction free.
const RIDGE: f64 = 1e-13;

/// Each row is (∂r/∂e, r) for one component r of the offset from the image to the shadow.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gap {
    pub across: Vector4<f64>,
    /// Zero where the foot is free to slide.
    pub along: Vector4<f64>,
}

impl Gap {
    /// `shadow` is the shadow's point with its lever as z; `tangent` is that of the foot's curve.
    #[inline(always)]
    pub fn new(shadow: Vector3<f64>, offset: Vector2<f64>, tangent: Vector2<f64>) -> Self {
        let row = |unit: Vector2<f64>| {
            (unit * shadow.z).push(-shadow.z * unit.dot(&shadow.xy())).push(unit.dot(&offset))
        };
        let length = tangent.norm();
        let is_cusp = length == 0.0;
        let tangent = if is_cusp { Vector2::x() } else { tangent * (1.0 / length) };
        let is_pinned =
            is_cusp || tangent.dot(&offset).powi(2) > PINNED * PINNED * offset.norm_squared();
        let along = if is_pinned { row(tangent) } else { Vector4::zeros() };
        Self { across: row(Vector2::new(-tangent.y, tangent.x)), along }
    }

    /// From a point of the shadow and its foot on the image.
    #[inline(always)]
    pub fn forward(probe: &Probe) -> Self {
        Self::new(probe.point.xy().push(probe.heights[0]), probe.offset.xy(), probe.tangent.xy())
    }

    /// From a point of the image and its foot on the shadow.
    #[inline(always)]
    pub fn backward(probe: &Probe) -> Self {
        let foot = (probe.point - probe.offset).xy().push(probe.heights[1]);
        Self::new(foot, -probe.offset.xy(), probe.tangent.xy())
    }

    #[inline(always)]
    pub fn is_pinned(&self) -> bool {
        self.along.w != 0.0
    }

    #[inline(always)]
    pub fn square(&self) -> f64 {
        self.across.w * self.across.w + self.along.w * self.along.w
    }

    /// The same linear function, about the eye from which `step` was taken.
    pub fn before(&self, step: &Vector3<f64>) -> Self {
        let shifted = |row: Vector4<f64>| row.xyz().push(row.w - row.xyz().dot(step));
        Self { across: shifted(self.across), along: shifted(self.along) }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { across: self.across * factor, along: self.along * factor }
    }
}

/// Zero if there are no gaps.
pub(super) fn median_length(gaps: &[Gap]) -> f64 {
    let mut squares: Vec<f64> = gaps.iter().map(Gap::square).chain([0.0]).collect();
    let middle = squares.len() / 2;
    squares.select_nth_unstable_by(middle, f64::total_cmp).1.sqrt()
}

/// Whether the eye may be anywhere, or is held at infinity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Freedom {
    Free,
    Parallel,
}

/// The weighted sum of the squared gaps, as a quadratic form in (step, 1).
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Quadratic(pub Matrix4<f64>);

/// The sum of the pseudo-Huber losses, and the least-squares problem that shares its gradient.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(super) fn robust_sum(gaps: &[Gap], knee: f64) -> (f64, Quadratic) {
    let (mut cost, mut model) = (0.0, Quadratic::default());
    let inverse_square = 1.0 / (knee * knee);
    for gap in gaps {
        let stretch = (1.0 + gap.square() * inverse_square).sqrt();
        cost += 2.0 * gap.square() / (1.0 + stretch);
        model.add(gap, 1.0 / stretch);
    }
    (cost, model)
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn plain_sum(gaps: &[Gap]) -> Quadratic {
    let mut model = Quadratic::default();
    for gap in gaps {
        model.add(gap, 1.0);
    }
    model
}

impl Quadratic {
    /// With every weight 1.
    pub fn of(gaps: &[Gap]) -> Self {
        plain_sum(gaps)
    }

    #[inline(always)]
    fn add(&mut self, gap: &Gap, weight: f64) {
        self.0 += gap.across * weight * gap.across.transpose();
        if gap.is_pinned() {
            self.0 += gap.along * weight * gap.along.transpose();
        }
    }

    pub fn after(&self, step: &Vector3<f64>) -> f64 {
        step.push(1.0).dot(&(self.0 * step.push(1.0))).max(0.0)
    }

    /// The inverse of the damped normal matrix. Without freedom its last row and column are zero.
    pub fn inverse(&self, freedom: Freedom, damping: f64) -> Option<Matrix3<f64>> {
        let mut normal: Matrix3<f64> = self.0.fixed_view::<3, 3>(0, 0).into();
        // The image has unit size, so the eye's three entries move it alike.
        let ridge = (damping + RIDGE) * normal.trace() / 3.0;
        normal += Matrix3::identity() * ridge;
        let scale = 1.0 / normal.trace();
        let inverse = match freedom {
            Freedom::Free => (normal * scale).try_inverse()?,
            Freedom::Parallel => {
                let inverse = (normal.fixed_view::<2, 2>(0, 0) * scale).try_inverse()?;
                inverse.fixed_resize::<3, 3>(0.0)
            }
        };
        Some(inverse * scale).filter(|inverse| inverse.sum().is_finite())
    }

    /// The damped Gauss-Newton step from `eye`.
    pub fn step(&self, eye: &Vector3<f64>, freedom: Freedom, damping: f64) -> Option<Vector3<f64>> {
        let forced =
            Vector3::new(0.0, 0.0, if freedom == Freedom::Parallel { -eye.z } else { 0.0 });
        let gradient = (self.0 * forced.push(1.0)).xyz();
        Some(forced - self.inverse(freedom, damping)? * gradient)
    }
}
