//! A least-squares spline through a track.
//!
//! Knots sit on points, so every span keeps its own run of points while their parameters move.

use super::banded::Banded;
use super::corners::Corner;
use super::feet::Offset;
use super::sieve::Columns;
use super::span::{Span, basis};
use super::survey::Survey;
use super::track::Point;
use std::array::from_fn;
use std::ops::Range;

/// Bending costs as much as one point's noise when a span turns by about a radian.
const STIFFNESS: f64 = 2.0;
/// Enough stiffness to bridge a span of outliers, and not so much that it drowns the points.
const STIFFNESS_RANGE: (f64, f64) = (1e-12, 1e4);

/// A spline with `N` coefficients to a span, in the course of being fitted.
pub(super) struct Smoother<'a, const N: usize> {
    pub points: &'a [Point],
    pub columns: &'a Columns,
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
        for step in &steps[..points.len() - usize::from(!closed)] {
            length += step;
            parameters.push(length);
        }
        Self {
            points,
            columns: &survey.track.columns,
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

    /// Whether the arithmetic has held up.
    pub fn is_sound(&self) -> bool {
        self.spans.iter().all(|span| span.half > 0.0 && span.extent().is_finite())
            && self.offsets.iter().all(|offset| offset.across.norm_squared().is_finite())
    }

    /// The points that belong to a span.
    pub fn members(&self, span: usize) -> Range<usize> {
        let is_last = span + 1 == self.span_count();
        self.knots[span]..if is_last { self.points.len() } else { self.knots[span + 1] }
    }

    /// The number of spans before a value of the parameter, with the share of its own.
    pub fn position(&self, t: f64) -> f64 {
        let span = self.span_at(t);
        let (start, end) = (self.breakpoints[span], self.breakpoints[span + 1]);
        span as f64 + ((t - start) / (end - start)).clamp(0.0, 1.0)
    }

    pub fn point_at(&self, t: f64) -> Point {
        self.spans[self.span_at(t)].at(t)
    }

    fn span_at(&self, t: f64) -> usize {
        self.breakpoints[1..self.span_count()].partition_point(|&knot| knot <= t)
    }

    /// The corner just before a point, if there is one.
    pub fn corner_at(&self, point: usize) -> Option<&Corner> {
        let found = self.corners.binary_search_by_key(&point, |corner| corner.point);
        found.ok().map(|index| &self.corners[index])
    }

    /// Fits the spline to the trusted points at their present parameters.
    #[inline(always)]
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
            let stiffness = (STIFFNESS * (0.5 * sigma / half).powi(2))
                .clamp(STIFFNESS_RANGE.0, STIFFNESS_RANGE.1);
            add_bending(&mut gram, stiffness);
            let splines = basis::<N>(knots);
            let (block, sides) = in_basis(&splines, &gram, &sums);
            self.system.add(self.firsts[index], &block, &sides);
            self.bases.push(splines);
            self.spans.push(Span { middle, half, coefficients: [Point::zeros(); N] });
        }
        self.system.solve();
        for ((span, splines), first) in self.spans.iter_mut().zip(&self.bases).zip(&self.firsts) {
            for (k, spline) in splines.iter().enumerate() {
                let control = self.system.solution(first + k);
                for (coefficient, &weight) in span.coefficients.iter_mut().zip(spline) {
                    *coefficient += control * weight;
                }
            }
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

/// Normal equations in powers, rewritten for the control points of the given B-splines.
#[inline(always)]
fn in_basis<const N: usize>(
    splines: &[[f64; N]; N],
    gram: &[[f64; N]; N],
    sums: &[Point; N],
) -> ([[f64; N]; N], [Point; N]) {
    let transposed: [[f64; N]; N] = from_fn(|j| from_fn(|k| splines[k][j]));
    let (mut block, mut sides) = ([[0.0; N]; N], [Point::zeros(); N]);
    for ((spline, row), side) in splines.iter().zip(&mut block).zip(&mut sides) {
        *row = combine(&combine(spline, gram), &transposed);
        for (sum, &weight) in sums.iter().zip(spline) {
            *side += sum * weight;
        }
    }
    (block, sides)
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
