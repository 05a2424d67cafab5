//! A first estimate of the noise, made before there is a curve to measure it from.
//!
//! Each point is compared with the polynomial through its neighbours. Only the offset across the
//! curve counts, since uneven spacing is not noise.

use super::track::{Point, Track};
use crate::definition::Points;
use crate::lanes::{Block, Lanes, WIDTH, between, block, dot, gather};
use multiversion::multiversion;
use std::ops::{Mul, Sub};

/// The least noise assumed, as a share of the curve's size: the normal equations resolve no more.
const LEAST_SIGMA: f64 = 1e-12;
/// Enough samples for a median within a sixth or so; the fit then measures the noise properly.
const SAMPLES: usize = 80;
/// Enough to see whether a closer look is called for.
const FEW_SAMPLES: usize = 32;
/// Enough to compare the noise at two strides within a tenth.
const CAREFUL_SAMPLES: usize = 600;
/// The first estimate is seldom too small by more than this factor.
const DOUBT: f64 = 1.6;
/// Points are flat when their distance from a plane is under this share of their other scatter.
const FLATNESS: f64 = 0.3;
/// An estimate is mostly shape if a polynomial of higher degree brings it down to this share.
const SHAPE_DROP: f64 = 0.6;
/// Points are even if counting them leaves no more than this many times what measuring them does.
const EVEN: f64 = 2.5;
/// In a shorter list bends and noise look alike at low degree.
const SHORT_LIST: usize = 24;
/// When the stride doubles, shape grows sixteenfold and correlated noise by less than this.
const NOISE_GROWTH: f64 = 1.8;
/// Noise counts as correlated once it has grown by this factor, and as shape past the second.
const CORRELATED: (f64, f64) = (1.65, 5.0);
/// Growth, seen at a glance, that is worth a careful look.
const GLANCED_GROWTH: f64 = 1.35;
/// Noise that grows by less than this factor has levelled off.
const STILL_GROWING: f64 = 1.15;
/// Strides that must fit into the list for a median of their offsets to mean anything.
const FEWEST_STRIDES: usize = 40;
/// Turns that a chain of pixels makes at the least. A clean polygon on a grid has fewer.
const FEWEST_PIXEL_TURNS: usize = 16;

/// In how many directions noise can move a point off the curve.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Freedom {
    Plane,
    Space,
}

impl Freedom {
    pub fn count(self) -> f64 {
        match self {
            Self::Plane => 1.0,
            Self::Space => 2.0,
        }
    }

    /// The median distance of a point from the curve, in standard deviations.
    fn median_distance(self) -> f64 {
        match self {
            Self::Plane => 0.6745,
            Self::Space => 1.1774,
        }
    }

    /// The distance, in standard deviations, that noise passes at one point in 20,000.
    pub fn outlier_distance(self) -> f64 {
        match self {
            Self::Plane => 4.06,
            Self::Space => 4.45,
        }
    }
}

/// What is known of the noise on a track.
#[derive(Clone, Copy)]
pub(super) struct Noise {
    pub sigma: f64,
    /// The range within which the residuals of a fit may move `sigma`.
    pub bounds: (f64, f64),
    pub freedom: Freedom,
    /// Over how many points the noise stays much the same: 1 if it is independent.
    pub memory: f64,
    /// Whether the points are clean, and as smooth by count as by length, as a formula's samples
    /// are.
    pub is_even: bool,
}

impl Noise {
    pub fn of(track: &Track, list: &Points) -> Self {
        let points = &track.points;
        let cubic = median_offset::<5>(points, 1, SAMPLES, Gauge::Length);
        let is_flat = list.dimension == 2 || track.thickness() <= FLATNESS * cubic;
        let shapeless = without_shape(points, cubic);
        let (offset, memory) = if let Some(offset) = shapeless.filter(|&offset| offset < cubic) {
            (offset, 1)
        } else {
            with_correlation(points, cubic).unwrap_or((cubic, 1))
        };
        let doubt = if offset < cubic { 1.0 } else { DOUBT };
        let smoothness = |gauge| median_offset::<7>(points, 1, SAMPLES, gauge);
        let is_even =
            shapeless.is_some() && smoothness(Gauge::Rhythm) < EVEN * smoothness(Gauge::Length);
        let freedom = if is_flat { Freedom::Plane } else { Freedom::Space };
        let least = LEAST_SIGMA.max(track.frame.rounding());
        let (sigma, bounds) = if let Some(given) = list.sigma {
            let sigma = (given / track.frame.scale).max(least).min(1.0);
            (sigma, (sigma, sigma))
        } else {
            let least = least.max(pixel_size(points).unwrap_or(0.0) / 12f64.sqrt());
            let sigma = (offset / freedom.median_distance()).max(least);
            // A fit judges noise by differences between neighbours, which correlation hides.
            (sigma, if memory > 1 { (sigma, sigma) } else { (least, doubt * sigma) })
        };
        Self { sigma, bounds, freedom, memory: memory as f64, is_even }
    }
}

/// The offset from polynomials of higher degree, if that shows the cubic's to be mostly shape.
fn without_shape(points: &[Point], cubic: f64) -> Option<f64> {
    let linear = median_offset::<3>(points, 1, FEW_SAMPLES, Gauge::Length);
    if cubic > SHAPE_DROP * linear && points.len() >= SHORT_LIST {
        return None;
    }
    fn least<const W: usize>(points: &[Point]) -> Option<f64> {
        let offsets = [Gauge::Length, Gauge::Count]
            .map(|gauge| median_offset::<W>(points, 1, SAMPLES, gauge));
        (points.len() >= W).then_some(offsets[0].min(offsets[1]))
    }
    let (mut offset, mut drop) = (cubic, cubic / linear);
    for higher in [least::<7>, least::<9>, least::<13>].iter().map_while(|least| least(points)) {
        if higher > SHAPE_DROP * offset {
            return (offset < SHAPE_DROP * linear).then_some(offset);
        }
        (offset, drop) = (higher, higher / offset);
    }
    // The noise has not shown itself yet, so it is lower still.
    (drop < SHAPE_DROP).then_some(offset * drop)
}

/// The offset at the stride over which the noise forgets itself, and that stride, if it is over 1.
fn with_correlation(points: &[Point], cubic: f64) -> Option<(f64, usize)> {
    let fits = |stride: usize| stride * FEWEST_STRIDES <= points.len();
    let at =
        |stride: usize, samples: usize| median_offset::<5>(points, stride, samples, Gauge::Length);
    // A long list can have a long memory, which a short stride would hardly show.
    let probe = 4.max(points.len() / CAREFUL_SAMPLES / FEWEST_STRIDES);
    let glance = if fits(2 * probe) { at(probe, FEW_SAMPLES) } else { 0.0 };
    let is_likely = (GLANCED_GROWTH * cubic..CORRELATED.1 * cubic).contains(&glance);
    if !is_likely || at(2 * probe, FEW_SAMPLES) > NOISE_GROWTH * GLANCED_GROWTH * glance {
        return None;
    }
    let first = at(1, CAREFUL_SAMPLES);
    let (mut offset, mut stride, mut found) = (first, 1, None);
    while fits(2 * stride) && offset < CORRELATED.1 * first {
        let next = at(2 * stride, CAREFUL_SAMPLES);
        if next > NOISE_GROWTH * offset {
            break;
        }
        // Slow growth at the next stride shows that there is no shape yet at this one.
        if offset > found.map_or(CORRELATED.0 * first, |(known, _)| STILL_GROWING * known) {
            found = Some((offset, 2 * stride));
        }
        (offset, stride) = (next, 2 * stride);
    }
    found
}

/// The side of a pixel, if the points are a chain of neighbouring pixels. Most of such a chain can
/// be dead straight, so its offsets say little.
fn pixel_size(points: &[Point]) -> Option<f64> {
    let squares = || points.array_windows().map(|[a, b]| (b - a).norm_squared());
    let unit = squares().take(SAMPLES).fold(f64::INFINITY, f64::min);
    // Along an edge, a face's diagonal or a voxel's diagonal.
    let is_neighbour =
        |square: f64| [1.0, 2.0, 3.0].iter().any(|k| (square / unit - k).abs() < 1e-6);
    let is_turn = |[a, b, c]: &&[Point; 3]| (a + c - 2.0 * b).norm_squared() > 0.99 * unit;
    let turns = || points.array_windows().filter(is_turn).count();
    let is_chain = squares().all(is_neighbour)
        && (FEWEST_PIXEL_TURNS..points.len() - FEWEST_PIXEL_TURNS.min(points.len()))
            .contains(&turns());
    is_chain.then(|| unit.sqrt())
}

/// What stands for the parameter, and which part of a point's offset counts.
#[derive(Clone, Copy, PartialEq)]
enum Gauge {
    /// Length along the polygon; the part across the curve.
    Length,
    /// The index, in which a formula's samples are smoother; the part across the curve.
    Count,
    /// The index; all of the offset.
    Rhythm,
}

/// The median distance of the middle one of `W` points from the polynomial through the others,
/// scaled to the noise on one point. It is zero if the list is too short.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn median_offset<const W: usize>(
    points: &[Point],
    stride: usize,
    samples: usize,
    gauge: Gauge,
) -> f64 {
    let count = points.len().saturating_sub((W - 1) * stride);
    let starts: Vec<usize> = (0..count).step_by(count.div_ceil(samples).max(1)).collect();
    let mut squares = Vec::with_capacity(starts.len());
    for starts in starts.chunks(WIDTH) {
        let origin = gather(starts, |&start| points[start]);
        let (mut window, mut nodes) = ([Block::default(); W], [Lanes::default(); W]);
        for k in 1..W {
            window[k] = between(&origin, &gather(starts, |&start| points[start + k * stride]));
            let step = between(&window[k - 1], &window[k]);
            let is_measured = gauge == Gauge::Length;
            nodes[k] = nodes[k - 1]
                + if is_measured { dot::<3>(&step, &step).sqrt() } else { Lanes::splat(1.0) };
        }
        let (mut difference, mut gain) = (Block::default(), Lanes::default());
        for (j, point) in window.iter().enumerate() {
            let weight = Lanes::splat(1.0) / node_product(&nodes, j, Lanes::splat(1.0));
            difference = block(|axis| difference[axis] + point[axis] * weight);
            gain = gain + weight * weight;
        }
        let chord = between(&window[W / 2 - 1], &window[W / 2 + 1]);
        let along = dot::<3>(&difference, &chord) / dot::<3>(&chord, &chord);
        let across = block(|axis| difference[axis] - chord[axis] * along);
        let offset = if gauge == Gauge::Rhythm { difference } else { across };
        let square = dot::<3>(&offset, &offset) / gain;
        squares.extend(square.0[..starts.len()].iter().filter(|square| square.is_finite()));
    }
    median(&mut squares).sqrt()
}

/// The product of node `j`'s differences from the others: its divisor in a divided difference.
#[inline(always)]
fn node_product<T: Copy + Sub<Output = T> + Mul<Output = T>>(nodes: &[T], j: usize, one: T) -> T {
    let mut product = one;
    for (k, &other) in nodes.iter().enumerate() {
        product = if k == j { product } else { product * (nodes[j] - other) };
    }
    product
}

/// The highest divided difference of the points, and the factor by which it multiplies a variance.
#[inline(always)]
pub(super) fn divided_difference(points: &[Point], nodes: &[f64]) -> (Point, f64) {
    let (mut difference, mut gain) = (Point::zeros(), 0.0);
    for (j, point) in points.iter().enumerate() {
        let weight = 1.0 / node_product(nodes, j, 1.0);
        difference += point * weight;
        gain += weight * weight;
    }
    (difference, gain)
}

/// The middle value, or zero if there is none. The values, which are not negative, are reordered.
pub(super) fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    *values.select_nth_unstable_by_key(values.len() / 2, |value| value.to_bits()).1
}
