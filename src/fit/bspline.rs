//! The penalised least-squares B-spline through a list's samples, for given knots.

use super::banded::Banded;
use super::prepared::PreparedList;
use super::samples::Point;
use std::array::from_fn;
use std::ops::{Add, Mul};

/// Bending costs as much as one point's noise when a span turns by half a radian, but has at least
/// this weight, which settles a span that no sample does.
const LEAST_STIFFNESS: f64 = 1e-10;
/// With more weight than this, the cost of bending would drown the samples.
const MOST_STIFFNESS: f64 = 1e2;

/// The stretch of a spline between two samples.
pub(super) struct KnotSpan<const N: usize> {
    pub start: usize,
    pub end: usize,
    /// The polynomial, in ascending powers of a local parameter that runs from -1 to 1.
    pub powers: [Point; N],
    /// Whether its residuals have been found to look like noise.
    pub is_settled: bool,
    pub middle: f64,
    /// The local parameter's change for a unit of the spline's.
    pub rate: f64,
    /// The normal equations of its own samples, in its powers.
    gram: [[f64; N]; N],
    sums: [[f64; N]; 3],
    /// The B-splines that bear on it, in its powers, and the normal equations in those. They are kept
    /// from round to round, since most spans keep their knots.
    splines: [[f64; N]; N],
    block: [[f64; N]; N],
    sides: [[f64; N]; 3],
    /// The sums of the knots before and after it, for which those hold. A new knot changes one.
    knot_sums: [f64; 2],
}

impl<const N: usize> KnotSpan<N> {
    #[inline(always)]
    pub fn new(prepared: &PreparedList, start: usize, end: usize) -> Box<Self> {
        let (from, to) = (prepared.samples[start].t, prepared.samples[end].t);
        let (middle, rate) = (0.5 * (from + to), 2.0 / (to - from));
        let (mut low, mut high, mut sums) = ([0.0; N], [0.0; N], [[0.0; N]; 3]);
        for sample in &prepared.samples[start..end + usize::from(end + 1 == prepared.samples.len())]
        {
            let (u, mut powers) = ((sample.t - middle) * rate, [1.0; N]);
            (1..N).for_each(|j| powers[j] = powers[j - 1] * u);
            let weighted = powers.map(|power| power * f64::from(sample.weight));
            let add = |sum: [f64; N], factor: f64| from_fn(|j| sum[j] + weighted[j] * factor);
            (low, high) = (add(low, 1.0), add(high, powers[N - 1]));
            sums = from_fn(|axis| add(sums[axis], sample.point[axis]));
        }
        let stiffness =
            (prepared.noise.sigma * rate).powi(2).clamp(LEAST_STIFFNESS, MOST_STIFFNESS);
        // The penalty is the integral of the squared second derivative.
        let entry = |j: usize, k: usize| {
            let bends = j >= 2 && k >= 2 && (j + k).is_multiple_of(2);
            let bending = if bends {
                (16 * j * (j - 1) * k * (k - 1)) as f64 / (j + k - 3) as f64
            } else {
                0.0
            };
            stiffness * bending + if j + k < N { low[j + k] } else { high[j + k + 1 - N] }
        };
        let gram = from_fn(|j| from_fn(|k| entry(j, k)));
        Box::new(Self {
            start,
            end,
            powers: [Point::zeros(); N],
            is_settled: false,
            middle,
            rate,
            gram,
            sums,
            splines: [[0.0; N]; N],
            block: [[0.0; N]; N],
            sides: [[0.0; N]; 3],
            knot_sums: [f64::NAN; 2],
        })
    }

    /// Brings the B-splines and their normal equations up to date.
    #[inline(always)]
    fn take_knots(&mut self, knots: &[f64]) {
        let sums = [knots[..N - 1].iter().sum(), knots[N - 1..].iter().sum()];
        if std::mem::replace(&mut self.knot_sums, sums) == sums {
            return;
        }
        self.splines = basis(knots, self);
        let transposed = from_fn(|j| from_fn(|k| self.splines[k][j]));
        for (row, spline) in self.block.iter_mut().zip(&self.splines) {
            *row = combine(&combine(spline, &self.gram), &transposed);
        }
        for (side, sum) in self.sides.iter_mut().zip(&self.sums) {
            *side = combine(sum, &transposed);
        }
    }

    /// The point and the velocity at a value of the spline's parameter.
    #[inline(always)]
    pub fn jet(&self, t: f64) -> (Point, Point) {
        let (u, mut slope) = ((t - self.middle) * self.rate, self.powers[N - 1]);
        let mut point = slope * u + self.powers[N - 2];
        for power in self.powers[..N - 2].iter().rev() {
            (point, slope) = (point * u + power, slope * u + point);
        }
        (point, slope * self.rate)
    }

    pub fn bezier(&self) -> [Point; N] {
        let mut control = [Point::zeros(); N];
        to_bernstein(&self.powers, &mut control);
        control
    }
}

/// Fits the polynomials of the spans as one spline, and returns its number of control points.
#[inline(always)]
pub(super) fn solve<const N: usize>(
    prepared: &PreparedList,
    spans: &mut [Box<KnotSpan<N>>],
) -> usize {
    let (values, firsts) = knot_vector(prepared, spans);
    let unknowns = values.len() + 2 - N - if prepared.closed { N - 1 } else { 0 };
    let mut system = Banded::new(unknowns, N, prepared.closed);
    for (span, &first) in spans.iter_mut().zip(&firsts) {
        span.take_knots(&values[first..][..2 * N - 2]);
        system.add(first, &span.block, &span.sides);
    }
    system.solve();
    for (span, first) in spans.iter_mut().zip(&firsts) {
        let mut axes = [[0.0; N]; 3];
        for (k, spline) in span.splines.iter().enumerate() {
            for (axis, control) in axes.iter_mut().zip(&system.solution(first + k)) {
                *axis = from_fn(|j| axis[j] + control * spline[j]);
            }
        }
        span.powers = from_fn(|j| Point::new(axes[0][j], axes[1][j], axes[2][j]));
    }
    unknowns
}

/// The knots' values, repeated at corners and carried on past the ends, and the first of them that
/// bears on each span.
fn knot_vector<const N: usize>(
    prepared: &PreparedList,
    spans: &[Box<KnotSpan<N>>],
) -> (Vec<f64>, Vec<usize>) {
    let (start, end) = (prepared.samples[0].t, prepared.samples[prepared.samples.len() - 1].t);
    let (mut values, mut firsts) = (vec![start; N - 2], Vec::with_capacity(spans.len()));
    values.reserve(spans.len() + 2 * N);
    for knot in spans.iter().map(|span| span.start) {
        let repeats = if prepared.corners.binary_search(&knot).is_ok() { N - 1 } else { 1 };
        values.extend(std::iter::repeat_n(prepared.samples[knot].t, repeats));
        firsts.push(values.len() - (N - 1));
    }
    // An open spline is clamped, and a closed one has the same knots a lap away.
    let period = values.len() - (N - 2);
    for k in N - 2..2 * N - 3 {
        values.push(if prepared.closed { values[k] + (end - start) } else { end });
    }
    for k in (0..N - 2).rev().filter(|_| prepared.closed) {
        values[k] = values[k + period] - (end - start);
    }
    (values, firsts)
}

/// The `N` B-splines that are not zero on a span, in its powers. `knots` starts with the `N - 1`
/// knots up to the span's start.
#[inline(always)]
fn basis<const N: usize>(knots: &[f64], span: &KnotSpan<N>) -> [[f64; N]; N] {
    let mut splines = [[0.0; N]; N];
    splines[0][0] = 1.0;
    for degree in 1..N {
        let mut carried = [0.0; N];
        for k in 0..degree {
            let (left, right) = (knots[N - 1 + k - degree], knots[N - 1 + k]);
            let (inverse, lower) = ((right - left).recip(), splines[k]);
            let (offset, slope) =
                ((span.middle - left) * inverse, 0.5 * (knots[N - 1] - knots[N - 2]) * inverse);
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
    let mut sum = [0.0; N];
    for (weight, row) in weights.iter().zip(rows) {
        for j in 0..N {
            sum[j] += weight * row[j];
        }
    }
    sum
}

/// Writes the Bernstein coefficients on [-1, 1] of a polynomial in ascending powers over zeros.
#[inline(always)]
pub(super) fn to_bernstein<T: Copy + Add<Output = T> + Mul<f64, Output = T>>(
    powers: &[T],
    row: &mut [T],
) {
    // Horner's rule, in which multiplying by the parameter raises the Bernstein degree by one.
    for (degree, &power) in powers.iter().rev().enumerate() {
        let step = 1.0 / degree.max(1) as f64;
        for k in (0..degree + 1).rev() {
            let share = k as f64 * step;
            row[k] = power + row[k.saturating_sub(1)] * share + row[k] * (share - 1.0);
        }
    }
}
