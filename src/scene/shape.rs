//! Whether a curve is a point, a line or flat, as far as its numbers can tell.

use super::frame::principal_axes;
use crate::curve::Curve;
use crate::distance::extent::{Ball, Extent};
use crate::error::{Error, Result};
use nalgebra::Vector3;

/// A width or a height within this many times the rounding error is zero.
const NEGLIGIBLE: f64 = 1e3;
/// A fitted curve within this many times its noise of a line or a plane cannot be told from one.
pub(super) const NOISE_BAND: f64 = 2.0;
/// [`NOISE_BAND`] narrows once a fit has more than this many points to average.
const AVERAGED: f64 = 40.0;

/// The curve's extent, unless it is a point or a straight line.
pub(super) fn bent_extent(curve: &Curve, is_in_space: bool) -> Result<Extent> {
    let extent = Extent::of(curve.path());
    if extent.is_point() {
        return Err(Error::single_point());
    }
    // Seen along its length, a steep formula shows its bends in full.
    let is_steep = || is_in_space && curve.is_rational() && extent.bends_on_some_scale();
    if width(&extent, 1)? <= blur(curve, &extent) && !is_steep() {
        let within = if curve.measured().is_some() { ", within its noise" } else { "" };
        let cause = format!(
            "the curve is a straight line{within}, so if one eye fits then a whole plane of them does"
        );
        return Err(Error::geometry(cause, "give a curve that bends"));
    }
    Ok(extent)
}

/// How far the curve gets from its best line (`kept` = 1) or plane (`kept` = 2).
pub(super) fn width(extent: &Extent, kept: usize) -> Result<f64> {
    let (axes, centroid) = principal_axes(extent)?;
    Ok(damped_most(extent, |point| axes.tr_mul(&(point - centroid)).rows_range(kept..).norm()))
}

/// The largest value on a curve's samples, scaled down for those far out on a tail.
pub(super) fn damped_most(extent: &Extent, value: impl Fn(&Vector3<f64>) -> f64) -> f64 {
    let Ball { center, radius } = extent.ball;
    let damped = |point: &Vector3<f64>| value(point) / ((point - center).norm() / radius).max(1.0);
    extent.samples.iter().map(|sample| damped(&sample.0)).fold(0.0, f64::max)
}

/// The smallest length that the curve's numbers can tell from zero.
pub(super) fn blur(curve: &Curve, extent: &Extent) -> f64 {
    (NOISE_BAND * curve.noise() * (AVERAGED / curve.point_count() as f64).min(1.0).sqrt())
        .max(NEGLIGIBLE * extent.rounding())
        .min(extent.ball.radius / 2.0)
}
