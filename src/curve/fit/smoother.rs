//! A least-squares spline through a track, and each point's place along it.
//!
//! Knots sit on points, so every span keeps its own run of points while their parameters move.

use super::banded::Banded;
use super::corners::Corner;
use super::span::{Span, basis};
use super::survey::Survey;
use super::track::Point;
use nalgebra::Vector3;
use std::array::from_fn;
use std::ops::Range;

/// How far a step in the parameter may stray from the measured step, as a share of it.
const STEP_DOUBT: f64 = 0.5;
/// The least step in the parameter, as a share of the measured step. It keeps the points in order,
/// and keeps the curve from whipping round to reach two that lie far apart.
const LEAST_STEP_SHARE: f64 = 0.25;
/// Bending costs as much as one point's noise when a span turns by about a radian.
const STIFFNESS: f64 = 2.0;
/// The least stiffness, which keeps a span whose points are all outliers solvable.
const LEAST_STIFFNESS: f64 = 1e-12;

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
    pub corners: &'a [Corner],
    /// The parameter of each point. A closed curve has one more: the first point's, a lap later.
    pub parameters: Vec<f64>,
    /// Points that are not trusted have no say in the fit.
    pub trusted: Vec<bool>,
    /// The entries of `parameters` that are knots, the first and last among them.
    pub knots: Vec<usize>,

    pub spans: Vec<Span<N>>,
    pub offsets: Vec<Offset>,
    /// The parameter at each knot.
    pub breakpoints: Vec<f64>,
    /// The B-spline's knots: the breakpoints, repeated at corners and carried on past the ends.
    knot_values: Vec<f64>,
    /// The first control point that bears on each span.
    firsts: Vec<usize>,
    bases: Vec<[[f64; N]; N]>,
    system: Banded,
}

impl<'a, const N: usize> Smoother<'a, N> {
    pub fn new(survey: &'a Survey) -> Self {
        let (points, steps, closed) = (&survey.track.points, &survey.steps, survey.closed);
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
            corners: &survey.corners,
            knots: vec![0, parameters.len() - 1],
            parameters,
            trusted: vec![true; points.len()],

            spans: Vec::new(),
            offsets: vec![Offset::default(); points.len()],
            breakpoints: Vec::new(),
            knot_values: Vec::new(),
            firsts: Vec::new(),
            bases: Vec::new(),
            system: Banded::default(),
        }
    }

    pub fn span_count(&self) -> usize {
        self.knots.len() - 1
    }

    /// The number of control points.
    pub fn unknowns(&self) -> usize {
        self.span_count() + (N - 2) * self.corners.len() + if self.closed { 0 } else { N - 1 }
    }

    /// The points that belong to a span.
    pub fn members(&self, span: usize) -> Range<usize> {
        let is_last = span + 1 == self.span_count();
        self.knots[span]..if is_last { self.points.len() } else { self.knots[span + 1] }
    }

    /// The corner just before a point, if there is one.
    pub fn corner_at(&self, point: usize) -> Option<&Corner> {
        let found = self.corners.binary_search_by_key(&point, |corner| corner.point);
        found.ok().map(|index| &self.corners[index])
    }

    /// Fits the spline to the trusted points at their present parameters.
    pub fn solve(&mut self, sigma: f64) {
        self.place_knots();
        self.system.reset(self.unknowns(), N, self.closed);
        self.bases.clear();
        self.spans.clear();
        for index in 0..self.span_count() {
            let knots = &self.knot_values[self.firsts[index]..][..2 * N - 2];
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
            self.system.add(self.firsts[index], &block, &sides);
            self.bases.push(splines);
            self.spans.push(Span { middle, half, coefficients: [Point::zeros(); N] });
        }
        self.system.solve();
        for ((span, splines), first) in self.spans.iter_mut().zip(&self.bases).zip(&self.firsts) {
            let control: [Point; N] = from_fn(|k| self.system.solution(first + k));
            span.coefficients = from_fn(|j| (0..N).map(|k| control[k] * splines[k][j]).sum());
        }
    }

    fn place_knots(&mut self) {
        let (parameters, last) = (&self.parameters, self.parameters.len() - 1);
        let lap = parameters[last] - parameters[0];
        self.breakpoints.clear();
        self.firsts.clear();
        self.knot_values.clear();
        self.knot_values.resize(N - 2, 0.0);
        for &knot in &self.knots[..self.knots.len() - 1] {
            let (value, repeats) = match self.corner_at(knot) {
                Some(corner) => {
                    let end = if knot == 0 { last } else { knot };
                    let step = parameters[end] - parameters[end - 1];
                    (parameters[knot] - corner.lead * step, N - 1)
                }

                None => (parameters[knot], 1),
            };
            self.breakpoints.push(value);
            self.knot_values.extend(std::iter::repeat_n(value, repeats));
            self.firsts.push(self.knot_values.len() - (N - 1));
        }
        let (start, period) = (self.breakpoints[0], self.knot_values.len() - (N - 2));
        let end = if self.closed { start + lap } else { parameters[last] };
        self.breakpoints.push(end);
        // An open spline is clamped, and a closed one has the same knots a lap away.
        for k in N - 2..2 * N - 3 {
            self.knot_values.push(if self.closed { self.knot_values[k] + lap } else { end });
        }
        for k in (0..N - 2).rev() {
            self.knot_values[k] =
                if self.closed { self.knot_values[k + period] - lap } else { start };
        }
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
        let (last, end) = (self.points.len() - 1, self.parameters.len() - 1);
        let lap = self.parameters[end] - self.parameters[0];
        let mut shift = self.filter_forward(sigma);
        let mut ceiling = f64::INFINITY;
        for index in (0..self.span_count()).rev() {
            let (members, acceleration) = (self.members(index), self.spans[index].acceleration());
            let moving =
                self.parameters[members.clone()].iter_mut().zip(&self.steps[members.clone()]);
            for ((t, step), offset) in moving.zip(&mut self.offsets[members]).rev() {
                shift = f64::from(offset.gain) * shift + f64::from(offset.shift);
                let (wanted, highest) = (*t + shift, ceiling - LEAST_STEP_SHARE * step);
                ceiling = if wanted < highest { wanted } else { highest };
                let moved = (ceiling - *t) as f32;
                // Past a tip the curve turns back, so a long slide gains less than it promises.
                let doubt = 0.5 * acceleration as f32 * moved * moved;
                offset.along += doubt.copysign(offset.along) - offset.speed * moved;
                *t = ceiling;
            }
        }
        if self.closed {
            let least = self.parameters[last] + LEAST_STEP_SHARE * self.steps[last];
            self.parameters[end] = (self.parameters[0] + lap).max(least);
        }
    }

    /// Ties each point's shift to the next one's, and returns the last point's.
    fn filter_forward(&mut self, sigma: f64) -> f64 {
        let (mut precision, mut pull) = (0.0, 0.0);
        for index in 0..self.span_count() {
            let (span, members) = (&self.spans[index], self.members(index));
            let offsets = &mut self.offsets[members.clone()];
            let misfit: f32 = offsets.iter().map(|offset| offset.across.norm_squared()).sum();
            let misfit = f64::from(misfit) / offsets.len() as f64;
            // Feet on a curve that is still far off mean little.
            let weight = 1.0 / misfit.max(sigma * sigma);
            // Near the tip of a hairpin the foot moves less than the tangent suggests.
            let damping = span.acceleration() * misfit.sqrt();
            for (k, offset) in members.zip(offsets) {
                let (speed, weight) =
                    (f64::from(offset.speed), if self.trusted[k] { weight } else { 0.0 });
                precision += weight * (speed * speed + damping);
                pull += weight * speed * f64::from(offset.along);
                if k + 1 == self.points.len() {
                    (offset.gain, offset.shift) = (1.0, 0.0);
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
        pull / precision.max(1.0)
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
