//! Quantiles, samples, principal axes and local regression.

use super::chain::PixelPoint;
use nalgebra::{Matrix2, Matrix3, Matrix3x2, Vector3};

/// The value that this share of the values lie below, or 0 if there are none.
pub(super) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((last as f64 * share).round() as usize, f64::total_cmp).1
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

/// The coefficients of 1, t and t² in the parabola that best fits these pairs of t and a point.
/// Unlike a mean, it does not cut the inside of a bend.
pub(super) fn parabola(
    samples: impl IntoIterator<Item = (f64, PixelPoint)>,
) -> Option<[PixelPoint; 3]> {
    /// Below this share of its diagonal's product, the determinant says that the t are bunched.
    const SINGULAR: f64 = 1e-6;
    let (mut normal, mut right) = (Matrix3::zeros(), Matrix3x2::zeros());
    for (t, point) in samples {
        let powers = Vector3::new(1.0, t, t * t);
        normal += powers * powers.transpose();
        right += powers * point.transpose();
    }
    let is_sound = normal.determinant() > SINGULAR * normal.diagonal().product();
    let rows = normal.try_inverse().filter(|_| is_sound)? * right;
    Some([0, 1, 2].map(|power| rows.row(power).transpose()))
}

/// About `count` of the items. The golden ratio picks evenly, with no period that they could share.
pub(super) fn picked<T: Copy>(items: &[T], count: usize) -> Vec<T> {
    let share = count as f64 / items.len() as f64;
    let is_picked =
        |index: &usize| (*index as f64 * std::f64::consts::GOLDEN_RATIO).fract() < share;
    (0..items.len()).filter(is_picked).map(|index| items[index]).collect()
}

/// The direction in which points spread most, and their standard deviations across it and along it.
pub(super) fn principal_axes(points: &[PixelPoint]) -> (PixelPoint, [f64; 2]) {
    let count = points.len() as f64;
    let offsets = || points.iter().map(|point| point - points[0]);
    let mean = offsets().sum::<PixelPoint>() / count;
    let moments: Matrix2<f64> =
        offsets().map(|p| (p - mean) * (p - mean).transpose() / count).sum();
    let half = (moments.m11 - moments.m22) / 2.0;
    let (radius, (y, x)) = (half.hypot(moments.m12), (moments.m12.atan2(half) / 2.0).sin_cos());
    let spreads = [-radius, radius].map(|offset| (moments.trace() / 2.0 + offset).max(0.0).sqrt());
    (PixelPoint::new(x, y), spreads)
}
