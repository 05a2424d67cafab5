//! A least-squares spline through a track, and each point's place along it.
//!
//! Knots sit on points, so every span keeps its own run of points while their parameters move.

use super::banded::Banded;
use super::span::{Span, basis};
use super::track::Point;
use nalgebra::Vector3;
use std::array::from_fn;
use std::ops::Range;

/// How far a step in the parameter may stray from the measured step, as a share of it.
const STEP_DOUBT: f64 = 0.5;
/// The least step in the parameter, as a share of the measured step. It keeps the points in order.
const LEAST_STEP_SHARE: f64 = 0.05;
/// Bending costs as much as one point's noise when a span turns by about a radian.
const STIFFNESS: f64 = 1.0;
/// The least stiffness, which keeps a span whose points are all outliers solvable.
const LEAST_STIFFNESS: f64 = 1e-13;

/// Where a point lies from the curve. Single precision is ample for a residual.
#[derive(Clone, Copy, Default)]
pub(super) struct Offset {
    /// The part at right angles to the curve.
    pub across: Vector3<f32>,
    /// The part along the curve that moving the parameter did not remove.
    pub along: f32,
    speed: f32,
    /// The shift in this point's parameter is `gain` times the next point's shift plus `shift`.
    gain: f32,
    shift: f32,
}

/// A spline with `N` coefficients to a span, in the course of being fitted.
pub(super) struct Smoother<'a, const N: usize> {
    pub points: &'a [Point],
    /// The measured length from each point to the next.
    pub steps: &'a [f64],
    pub closed: bool,
    /// The parameter of each point. A closed curve has one more: the first point's, a lap later.
    pub parameters: Vec<f64>,
    /// Points that are not trusted have no say in the fit.
    pub trusted: Vec<bool>,
    /// The entries of `parameters` that are knots, the first and last among them.
    pub knots: Vec<usize>,
    /// How far the curve runs on before its first point and after its last.
    pub overhang: [f64; 2],
    pub spans: Vec<Span<N>>,
    pub offsets: Vec<Offset>,
    knot_values: Vec<f64>,
    bases: Vec<[[f64; N]; N]>,
    system: Banded,
}

impl<'a, const N: usize> Smoother<'a, N> {
    pub fn new(points: &'a [Point], steps: &'a [f64], closed: bool) -> Self {
        let mut parameters = Vec::with_capacity(points.len() + 1);
        let mut length = 0.0;
        parameters.push(length);
        parameters.extend(steps[..points.len() - usize::from(!closed)].iter().map(|step| {
            length = (length + step).max(length.next_up());
            length
        }));
        Self {
            points,
            steps,
            closed,
            knots: vec![0, parameters.len() - 1],
            parameters,
            trusted: vec![true; points.len()],
            overhang: [0.0; 2],
            spans: Vec::new(),
            offsets: vec![Offset::default(); points.len()],
            knot_values: Vec::new(),
            bases: Vec::new(),
            system: Banded::default(),
        }
    }

    pub fn span_count(&self) -> usize {
        self.knots.len() - 1
    }

    /// The number of control points.
    pub fn unknowns(&self) -> usize {
        self.span_count() + if self.closed { 0 } else { N - 1 }
    }

    /// The points that belong to a span.
    pub fn members(&self, span: usize) -> Range<usize> {
        let is_last = span + 1 == self.span_count();
        self.knots[span]..if is_last { self.points.len() } else { self.knots[span + 1] }
    }

    /// The parameter at each knot.
    pub fn breakpoints(&self) -> &[f64] {
        &self.knot_values[N - 2..][..self.knots.len()]
    }

    /// Fits the spline to the trusted points at their present parameters.
    pub fn solve(&mut self, sigma: f64) {
        self.place_knots();
        self.system.reset(self.unknowns(), N, self.closed);
        self.bases.clear();
        self.spans.clear();
        for index in 0..self.span_count() {
            let knots = &self.knot_values[index..index + 2 * N - 2];
            let (middle, half) =
                (0.5 * (knots[N - 2] + knots[N - 1]), 0.5 * (knots[N - 1] - knots[N - 2]));
            let (mut gram, sums) = self.moments(self.members(index), middle, half);
            let stiffness = (STIFFNESS * (0.5 * sigma / half).powi(2)).max(LEAST_STIFFNESS);
            add_bending(&mut gram, stiffness);
            let splines = basis::<N>(knots);
            let mixed = splines.map(|spline| combine(&spline, &gram));
            let transposed: [[f64; N]; N] = from_fn(|j| from_fn(|k| splines[k][j]));
            let block = mixed.map(|row| combine(&row, &transposed));
            let sides = splines.map(|spline| (0..N).map(|j| sums[j] * spline[j]).sum());
            self.system.add(index, &block, &sides);
            self.bases.push(splines);
            self.spans.push(Span { middle, half, coefficients: [Point::zeros(); N] });
        }
        self.system.solve();
        for (index, (span, splines)) in self.spans.iter_mut().zip(&self.bases).enumerate() {
            let control: [Point; N] = from_fn(|k| self.system.solution(index + k));
            span.coefficients = from_fn(|j| (0..N).map(|k| control[k] * splines[k][j]).sum());
        }
    }

    /// The knots' values, with `N - 2` more at each end: repeats if open, a lap away if closed.
    fn place_knots(&mut self) {
        let count = self.span_count() as isize;
        let value = |knot: isize| self.parameters[self.knots[knot as usize]];
        let (start, end) = (value(0) - self.overhang[0], value(count) + self.overhang[1]);
        let extra = N as isize - 2;
        self.knot_values.clear();
        self.knot_values.extend((-extra..=count + extra).map(|knot| match knot {
            _ if 0 < knot && knot < count => value(knot),
            _ if self.closed => {
                value(knot.rem_euclid(count)) + knot.div_euclid(count) as f64 * (end - start)
            }
            ..=0 => start,
            _ => end,
        }));
    }

    /// The normal equations of one span's points, in powers of its local parameter.
    #[inline(always)]
    fn moments(
        &self,
        members: Range<usize>,
        middle: f64,
        half: f64,
    ) -> ([[f64; N]; N], [Point; N]) {
        let inverse = 1.0 / half;
        let (mut low, mut high, mut sums) = ([0.0; N], [0.0; N], [Point::zeros(); N]);
        let located = self.points[members.clone()].iter().zip(&self.parameters[members.clone()]);
        for ((point, t), _) in located.zip(&self.trusted[members]).filter(|(_, trusted)| **trusted)
        {
            let u = (t - middle) * inverse;
            let mut powers = [1.0; N];
            for j in 1..N {
                powers[j] = powers[j - 1] * u;
            }
            for j in 0..N {
                low[j] += powers[j];
                high[j] += powers[j] * powers[N - 1];
                sums[j] += point * powers[j];
            }
        }
        let moment = |power: usize| if power < N { low[power] } else { high[power + 1 - N] };
        (from_fn(|j| from_fn(|k| moment(j + k))), sums)
    }

    /// Measures each point's offset from the curve.
    pub fn measure(&mut self) {
        for index in 0..self.span_count() {
            let (span, members) = (self.spans[index], self.members(index));
            let inverse = 1.0 / span.half;
            let located =
                self.points[members.clone()].iter().zip(&self.parameters[members.clone()]);
            for ((point, t), offset) in located.zip(&mut self.offsets[members]) {
                let (foot, slope) = span.jet((t - span.middle) * inverse);
                let (residual, velocity) =
                    ((point - foot).cast::<f32>(), (slope * inverse).cast::<f32>());
                offset.speed = velocity.norm().max(f32::EPSILON);
                let tangent = velocity * (1.0 / offset.speed);
                offset.along = residual.dot(&tangent);
                offset.across = residual - tangent * offset.along;
            }
        }
    }

    /// Slides each point's parameter towards its foot on the curve.
    ///
    /// A Kalman smoother weighs each foot against the measured steps. Precise points go to their
    /// feet, and points that are closer together than their noise move as a body and stay in order.
    pub fn slide(&mut self, sigma: f64) {
        let (mut precision, mut pull) = (0.0, 0.0);
        for index in 0..self.span_count() {
            let (span, members) = (&self.spans[index], self.members(index));
            let [square, cube] = [2, 3].map(|power| span.coefficients[power].norm());
            let acceleration = (2.0 * square + 3.0 * cube) / (span.half * span.half);
            let offsets = &self.offsets[members.clone()];
            let misfit: f32 = offsets.iter().map(|offset| offset.across.norm_squared()).sum();
            let misfit = f64::from(misfit) / offsets.len() as f64;
            let weight = 1.0 / misfit.max(sigma * sigma);
            // Near the tip of a hairpin the foot moves less than the tangent suggests.
            let damping = acceleration * misfit.sqrt();
            for k in members {
                let offset = &mut self.offsets[k];
                if self.trusted[k] {
                    let speed = f64::from(offset.speed);
                    precision += weight * (speed * speed + damping);
                    pull += weight * speed * f64::from(offset.along);
                }
                if k + 1 == self.points.len() {
                    (offset.gain, offset.shift) = (0.0, (pull / precision.max(1.0)) as f32);
                    break;
                }
                let excess = self.parameters[k + 1] - self.parameters[k] - self.steps[k];
                let variance = (STEP_DOUBT * self.steps[k]).powi(2);
                let gain = 1.0 / (1.0 + precision * variance);
                (offset.gain, offset.shift) =
                    (gain as f32, (gain * (pull * variance + excess)) as f32);
                pull = gain * (pull - precision * excess);
                precision *= gain;
            }
        }
        let lap = self.parameters[self.parameters.len() - 1] - self.parameters[0];
        let (mut shift, mut ceiling) = (0.0, f64::INFINITY);
        let moving = self.parameters.iter_mut().zip(self.steps).zip(&mut self.offsets);
        for ((t, step), offset) in moving.rev() {
            shift = f64::from(offset.gain) * shift + f64::from(offset.shift);
            ceiling = (*t + shift).min(ceiling - LEAST_STEP_SHARE * step);
            offset.along -= offset.speed * (ceiling - *t) as f32;
            *t = ceiling;
        }
        if self.closed {
            let last = self.points.len() - 1;
            let least = self.parameters[last] + LEAST_STEP_SHARE * self.steps[last];
            self.parameters[last + 1] = (self.parameters[0] + lap).max(least);
        }
    }
}

/// Adds `stiffness` times the integral of the squared second derivative over a span of unit length.
#[inline(always)]
fn add_bending<const N: usize>(gram: &mut [[f64; N]; N], stiffness: f64) {
    for (j, row) in gram.iter_mut().enumerate().skip(2) {
        for (k, entry) in row.iter_mut().enumerate().skip(2 + j % 2).step_by(2) {
            *entry += stiffness * (16 * j * (j - 1) * k * (k - 1)) as f64 / (j + k - 3) as f64;
        }
    }
}

#[inline(always)]
fn combine<const N: usize>(weights: &[f64; N], rows: &[[f64; N]; N]) -> [f64; N] {
    let mut total = [0.0; N];
    for (weight, row) in weights.iter().zip(rows) {
        for (sum, entry) in total.iter_mut().zip(row) {
            *sum += weight * entry;
        }
    }
    total
}
