//! The penalised least-squares B-spline through a track's samples, for given knots.

use super::banded::Banded;
use super::samples::{Point, Sample};
use super::track::Track;
use std::array::from_fn;
use std::ops::{Add, Mul};

/// Bending costs as much as one point's noise when a span turns by about a radian.
const STIFFNESS: f64 = 1.0;
/// Enough stiffness to settle a span that no sample does, and too little to drown the samples.
const STIFFNESS_RANGE: (f64, f64) = (1e-10, 1e2);

/// A polynomial in ascending powers of a local parameter that runs from -1 to 1.
#[derive(Clone, Copy)]
pub(super) struct Span<const N: usize> {
    pub middle: f64,
    pub half: f64,
    pub powers: [Point; N],
}

impl<const N: usize> Span<N> {
    /// The point and the velocity at a value of the spline's parameter.
    #[inline(always)]
    pub fn jet(&self, t: f64) -> (Point, Point) {
        let inverse = self.half.recip();
        let (u, mut slope) = ((t - self.middle) * inverse, self.powers[N - 1]);
        let mut point = slope * u + self.powers[N - 2];
        for power in self.powers[..N - 2].iter().rev() {
            (point, slope) = (point * u + power, slope * u + point);
        }
        (point, slope * inverse)
    }

    pub fn bezier(&self) -> [Point; N] {
        let mut control = [Point::zeros(); N];
        to_bernstein(&self.powers, &mut control);
        control
    }
}

/// The spline with `N` coefficients to a span whose knots are the samples at the positions `knots`,
/// and the number of its control points.
pub(super) fn solve<const N: usize>(track: &Track, knots: &[usize]) -> (Vec<Span<N>>, usize) {
    let (values, firsts) = knot_vector::<N>(track, knots);
    let unknowns = values.len() + 2 - N - if track.closed { N - 1 } else { 0 };
    let mut system = Banded::new(unknowns, N, track.closed);
    let (mut spans, mut bases) =
        (Vec::with_capacity(firsts.len()), Vec::with_capacity(firsts.len()));
    for (&[start, end], &first) in knots.array_windows().zip(&firsts) {
        let (from, to) = (track.samples[start].t, track.samples[end].t);
        let span = Span {
            middle: from.midpoint(to),
            half: 0.5 * (to - from),
            powers: [Point::zeros(); N],
        };
        let end = end + usize::from(end + 1 == track.samples.len());
        let (gram, sums) = moments(&track.samples[start..end], &span, track.noise.sigma);
        let splines = basis::<N>(&values[first..], &span);
        let transposed = from_fn(|j| from_fn(|k| splines[k][j]));
        let block = splines.map(|spline| combine(&combine(&spline, &gram), &transposed));
        let sides = splines.map(|spline| (0..N).map(|j| sums[j] * spline[j]).sum());
        system.add(first, &block, &sides);
        spans.push(span);
        bases.push(splines);
    }
    system.solve();
    for ((span, splines), first) in spans.iter_mut().zip(&bases).zip(&firsts) {
        let control: [Point; N] = from_fn(|k| system.solution(first + k));
        span.powers = from_fn(|j| (0..N).map(|k| control[k] * splines[k][j]).sum());
    }
    (spans, unknowns)
}

/// The knots' values, repeated at corners and carried on past the ends, and the first of them that
/// bears on each span.
fn knot_vector<const N: usize>(track: &Track, knots: &[usize]) -> (Vec<f64>, Vec<usize>) {
    let (start, end) = (track.samples[0].t, track.samples[track.samples.len() - 1].t);
    let (mut values, mut firsts) = (vec![start; N - 2], Vec::with_capacity(knots.len()));
    for &knot in &knots[..knots.len() - 1] {
        let repeats = if track.corners.binary_search(&knot).is_ok() { N - 1 } else { 1 };
        values.extend(std::iter::repeat_n(track.samples[knot].t, repeats));
        firsts.push(values.len() - (N - 1));
    }
    // An open spline is clamped, and a closed one has the same knots a lap away.
    let period = values.len() - (N - 2);
    for k in N - 2..2 * N - 3 {
        values.push(if track.closed { values[k] + (end - start) } else { end });
    }
    for k in (0..N - 2).rev().filter(|_| track.closed) {
        values[k] = values[k + period] - (end - start);
    }
    (values, firsts)
}

/// The normal equations of one span in its powers, with the penalty on its second derivative.
fn moments<const N: usize>(
    samples: &[Sample],
    span: &Span<N>,
    sigma: f64,
) -> ([[f64; N]; N], [Point; N]) {
    let (mut low, mut high, mut sums) = ([0.0; N], [0.0; N], [Point::zeros(); N]);
    let inverse = span.half.recip();
    for sample in samples {
        let (u, mut powers) = ((sample.t - span.middle) * inverse, [1.0; N]);
        (1..N).for_each(|j| powers[j] = powers[j - 1] * u);
        for j in 0..N {
            let weighted = powers[j] * f64::from(sample.weight);
            low[j] += weighted;
            high[j] += weighted * powers[N - 1];
            sums[j] += sample.point * weighted;
        }
    }
    let stiffness =
        (STIFFNESS * (0.5 * sigma * inverse).powi(2)).clamp(STIFFNESS_RANGE.0, STIFFNESS_RANGE.1);
    let entry = |j: usize, k: usize| {
        let bends = j >= 2 && k >= 2 && (j + k).is_multiple_of(2);
        let bending =
            if bends { (16 * j * (j - 1) * k * (k - 1)) as f64 / (j + k - 3) as f64 } else { 0.0 };
        stiffness * bending + if j + k < N { low[j + k] } else { high[j + k + 1 - N] }
    };
    (from_fn(|j| from_fn(|k| entry(j, k))), sums)
}

/// The `N` B-splines that are not zero on a span, in its powers. `knots` starts with the `N - 1`
/// knots up to the span's start.
fn basis<const N: usize>(knots: &[f64], span: &Span<N>) -> [[f64; N]; N] {
    let mut splines = [[0.0; N]; N];
    splines[0][0] = 1.0;
    for degree in 1..N {
        let mut carried = [0.0; N];
        for k in 0..degree {
            let (left, right) = (knots[N - 1 + k - degree], knots[N - 1 + k]);
            let (inverse, lower) = ((right - left).recip(), splines[k]);
            let (offset, slope) = ((span.middle - left) * inverse, span.half * inverse);
            let rising: [f64; N] =
                from_fn(|j| offset * lower[j] + if j > 0 { slope * lower[j - 1] } else { 0.0 });
            splines[k] = from_fn(|j| carried[j] + lower[j] - rising[j]);
            carried = rising;
        }
        splines[degree] = carried;
    }
    splines
}

#[inline(always)]
fn combine<const N: usize>(weights: &[f64; N], rows: &[[f64; N]; N]) -> [f64; N] {
    (0..N).fold([0.0; N], |sum, k| from_fn(|j| sum[j] + weights[k] * rows[k][j]))
}

/// Writes the Bernstein coefficients on [-1, 1] of a polynomial in ascending powers over zeros.
#[inline(always)]
pub(super) fn to_bernstein<T: Copy + Add<Output = T> + Mul<f64, Output = T>>(
    powers: &[T],
    row: &mut [T],
) {
    // Horner's rule, in which multiplying by the parameter raises the Bernstein degree by one.
    for (degree, &power) in powers.iter().rev().enumerate() {
        for k in (0..=degree).rev() {
            let share = k as f64 / degree.max(1) as f64;
            row[k] = power + row[k.saturating_sub(1)] * share + row[k] * (share - 1.0);
        }
    }
}
