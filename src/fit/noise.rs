//! The noise, estimated before there is a curve to measure it from.
//!
//! A divided difference of high order cancels a smooth shape and keeps the noise. Only its part
//! across the curve counts, since uneven spacing is not noise.

use super::samples::{Point, Sample, probes, quantile, step};
use nalgebra::Matrix3;
use std::array::from_fn;

/// An estimate was mostly shape if a difference of higher order brings it down to this share.
const SHAPE_DROP: f64 = 0.6;
/// Once the noise is this share of a step, chords say nothing of the curve's length or direction.
const CROWDED: f64 = 0.1;
/// A list that turns back at this share of its points has steps no longer than its noise.
const DITHERING: f64 = 0.2;
/// Squares past this many times their median are the work of corners and outliers.
const TRIMMED: f64 = 20.0;
/// Points are flat when their distance from a plane is under this share of their other scatter.
const FLATNESS: f64 = 0.3;
/// A chain of pixels turns at least this often. A clean polygon on a grid turns less.
const PIXEL_TURNS: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Noise {
    /// The standard deviation on one coordinate.
    pub sigma: f64,
    /// In how many directions noise moves a point off the curve: 1 in a plane, and 2 in space.
    pub freedom: f64,
    /// Whether the shape stands so far above the noise that a higher degree follows it better.
    pub is_precise: bool,
    /// The error of rounding to pixels, which neighbours share, so that no mean removes it.
    pub rounding: f64,
}

impl Noise {
    /// The samples must be in units of a usual step.
    pub fn of(samples: &[Sample], dimension: usize) -> Self {
        let cubic = scatter::<5>(samples, false);
        let is_flat = dimension == 2 || thickness(samples) <= FLATNESS * cubic;
        let (freedom, places) = (if is_flat { 1.0_f64 } else { 2.0 }, probes(samples.len() - 2));
        let reversals =
            places.clone().filter(|&k| step(samples, k).dot(&step(samples, k + 1)) < 0.0);
        let dithers = reversals.count() as f64 > DITHERING * places.len() as f64;
        let quintic = scatter::<7>(samples, false);
        let is_precise = !dithers && quintic < SHAPE_DROP * cubic;
        let offset = if is_precise {
            let septic = scatter::<9>(samples, false).min(scatter::<9>(samples, true));
            // While the estimates are still falling, the noise lies somewhere below the last.
            if septic < SHAPE_DROP * quintic { septic * septic / quintic } else { quintic }
        } else if dithers || cubic > CROWDED {
            let whole = |k| difference::<5>(&samples[k..], true).norm_squared();
            trimmed_rms(probes(samples.len() - 4).map(whole).collect())
                / (1.0 + freedom.recip()).sqrt()
        } else {
            cubic
        };
        let rounding = pixel_size(samples).unwrap_or(0.0) / 12f64.sqrt();
        Self { sigma: (offset / freedom.sqrt()).max(rounding), freedom, is_precise, rounding }
    }
}

/// The divided difference of the first `W` samples, by their index or by the length of their
/// chords. It is scaled so that noise keeps its size.
#[inline(always)]
pub(super) fn difference<const W: usize>(samples: &[Sample], by_index: bool) -> Point {
    let (window, mut nodes) = (&samples[..W], [0.0; W]);
    for k in 1..W {
        let step = if by_index { 1.0 } else { (window[k].point - window[k - 1].point).norm() };
        nodes[k] = nodes[k - 1] + step;
    }
    let mut products = [1.0; W];
    for k in 1..W {
        products = from_fn(|j| products[j] * (nodes[j] - nodes[(j + k) % W]));
    }
    let weights = products.map(f64::recip);
    let sum: Point = (1..W).map(|k| (window[k].point - window[0].point) * weights[k]).sum();
    sum * weights.iter().map(|weight| weight * weight).sum::<f64>().sqrt().recip()
}

/// The usual size of the differences of `W` samples, across the curve. It is zero in a list too
/// short to have any.
fn scatter<const W: usize>(samples: &[Sample], by_index: bool) -> f64 {
    let across = |k: usize| {
        let chord = samples[k + W / 2 + 1].point - samples[k + W / 2 - 1].point;
        difference::<W>(&samples[k..], by_index).cross(&chord).norm_squared() / chord.norm_squared()
    };
    trimmed_rms(probes(samples.len().saturating_sub(W - 1)).map(across).collect())
}

fn trimmed_rms(mut squares: Vec<f64>) -> f64 {
    squares.retain(|square| square.is_finite());
    let limit = TRIMMED * quantile(&mut squares, 0.5);
    squares.retain(|&square| square <= limit);
    (squares.iter().sum::<f64>() / squares.len().max(1) as f64).sqrt()
}

/// The root-mean-square distance of the samples from their best plane.
fn thickness(samples: &[Sample]) -> f64 {
    let offsets = probes(samples.len()).map(|k| samples[k].point - samples[0].point);
    let moments: Matrix3<f64> = offsets.clone().map(|offset| offset * offset.transpose()).sum();
    // The moments of flat points have rank two, so two of their columns span the plane.
    let normals = [0, 1, 2].map(|k| moments.column(k).cross(&moments.column((k + 1) % 3)));
    let normal = normals[Point::from(normals.map(|normal| normal.amax())).imax()];
    let (normal, count) = (normal.try_normalize(0.0).unwrap_or(normal), offsets.len() as f64);
    (offsets.map(|offset| offset.dot(&normal).powi(2)).sum::<f64>() / count).sqrt()
}

/// The side of a pixel, if the samples are a chain of neighbouring pixels. Most of such a chain can
/// be dead straight, so its differences say little.
fn pixel_size(samples: &[Sample]) -> Option<f64> {
    let squares = probes(samples.len() - 1).map(|k| step(samples, k).norm_squared());
    let unit = squares.clone().fold(f64::MAX, f64::min);
    // Nine steps in ten go along an edge, a face's diagonal or a voxel's diagonal.
    let is_short = |square: &f64| [1.0, 2.0, 3.0].iter().any(|k| (square / unit - k).abs() < 1e-6);
    let is_chain = 10 * squares.clone().filter(is_short).count() >= 9 * squares.len();
    let is_turn =
        |&k: &usize| (step(samples, k) - step(samples, k - 1)).norm_squared() > 0.99 * unit;
    let (turns, most) =
        ((1..samples.len() - 1).filter(is_turn), samples.len().saturating_sub(PIXEL_TURNS));
    (is_chain && (PIXEL_TURNS..most).contains(&turns.count())).then(|| unit.sqrt())
}
