//! Cuts a rational curve into well-conditioned pieces.
//!
//! Expanded coefficients can cancel by many digits, so the cutting is done in double-double
//! arithmetic and only the finished pieces are rounded. A piece is finished when its control points
//! lie in a narrow cone and have like sizes: then no sum of them cancels, and the parameter runs
//! evenly however the user chose it.

use super::chart::Chart;
use crate::algebra::{DoubleDouble, Number};
use crate::definition::Rational;
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use crate::limits::check_magnitude;
use crate::path::Path;
use crate::poly::bernstein;
use nalgebra::{Matrix4, Vector3, Vector4};
use std::array::from_fn;
use std::ops::{Add, Mul};

/// Cosine of the cone's half angle. Evaluation then loses at most a bit or two.
const CONE: f64 = 0.5;
/// Largest ratio of two control points' sizes in a finished piece.
const SIZE_RATIO: f64 = 64.0;
/// A stretch of 2⁻³⁶ of the parameter that still sweeps through space is a common root of all four
/// rows, perhaps blurred by the rounding of the coefficients.
const MAX_HALVINGS: usize = 36;
/// Coefficients can suggest a size far above that of the curve's bends, as those of (t + 99)⁶ do.
/// So a curve larger than this must also not cancel as seen from the origin at this scale, for as
/// many halvings as the second number allows.
const CLOSE_UP: f64 = 100.0;
const MAX_SHARPENINGS: usize = 28;
/// A curve of the highest allowed degree needs a few hundred pieces.
const MAX_PIECES: usize = 20_000;

/// One coefficient of x, y, z and w.
#[derive(Clone, Copy, Default)]
struct Column([DoubleDouble; 4]);

impl Add for Column {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|axis| self.0[axis] + other.0[axis]))
    }
}

impl<T: Copy> Mul<T> for Column
where
    DoubleDouble: Mul<T, Output = DoubleDouble>,
{
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: T) -> Self {
        Self(from_fn(|axis| self.0[axis] * factor))
    }
}

impl Column {
    fn rounded(&self) -> Vector4<f64> {
        Vector4::from_fn(|axis, _| self.0[axis].high)
    }
}

/// Why cutting stopped early.
enum Obstacle {
    CommonRoot(f64),
    OutOfRange,
}

pub(super) fn pieces(curve: &Rational) -> Result<(Path, Vec<Chart>)> {
    let mut powers = checked_columns(curve)?;
    let domain = curve.domain.as_ref().map(checked_domain).transpose()?;
    // Each pass that fails lowers the degree.
    while powers.len() > 1 {
        match cut(&powers, domain) {
            Ok(pieces)
                if pieces.1.iter().all(|chart| keeps_digits(&powers, chart.parameter(0.5))) =>
            {
                return Ok(pieces);
            }
            Ok(_) => {
                let cause =
                    "the coefficients cancel by more than 25 digits, so the curve's shape is lost";
                return Err(Error::new(
                    ErrorKind::GaveUp,
                    cause,
                    "give it in a parameter that runs more evenly",
                ));
            }
            Err(Obstacle::CommonRoot(root)) => powers = without_root(&powers, root),
            Err(Obstacle::OutOfRange) => {
                let cause = "the curve's values span more than floating point can hold";
                return Err(Error::new(ErrorKind::GaveUp, cause, "rescale its parameter"));
            }
        }
    }
    Err(super::single_point())
}

/// Whether double-double arithmetic leaves the point at `t` the seven digits that the default
/// tolerance needs.
fn keeps_digits(powers: &[Column], t: f64) -> bool {
    const LEAST_SHARE: f64 = 1e-25;
    /// A sum that keeps this share of its terms shows as much in plain doubles.
    const PLAINLY: f64 = 1e-10;
    let x = if t.abs() <= 1.0 { t } else { 1.0 / t };
    let ordered =
        || (0..powers.len()).map(|k| powers[if t.abs() <= 1.0 { powers.len() - 1 - k } else { k }]);
    let horner = |(sum, terms): (Vector4<f64>, f64), next: Column| {
        (sum * x + next.rounded(), terms * x.abs() + next.rounded().amax())
    };
    let (sum, terms) = ordered().fold((Vector4::zeros(), 0.0), horner);
    let precise = || {
        ordered().fold(Column::default(), |sum, next| sum * DoubleDouble::from(x) + next).rounded()
    };
    sum.amax() >= PLAINLY * terms || precise().amax() >= LEAST_SHARE * terms
}

/// The coefficients in ascending powers, without a common power of t or leading zeros.
fn checked_columns(curve: &Rational) -> Result<Vec<Column>> {
    for (row, name) in curve.rows.iter().zip(["x", "y", "z", "w"]) {
        if let Some(power) = row.iter().position(|number| !number.value().is_finite()) {
            let cause =
                format!("the coefficient of power {power} in {name} is not a finite number");
            return Err(Error::input(cause, "give numbers below 1e308"));
        }
    }
    if curve.rows[3].iter().all(|number| number.value() == 0.0) {
        return Err(Error::input("the denominator w is zero", "give it a nonzero coefficient"));
    }
    let is_used = |power: &usize| {
        curve.rows.iter().any(|row| row.get(*power).is_some_and(|number| number.value() != 0.0))
    };
    let all = 0..curve.rows.iter().map(Vec::len).max().unwrap_or(0);
    let (lowest, highest) = (all.clone().find(is_used), all.rev().find(is_used));
    let used = lowest.unwrap_or(0)..=highest.unwrap_or(0);
    if used.end() - used.start() > limits::DEGREE {
        return Err(Error::limit("the curve's degree", limits::DEGREE, "give it as a spline"));
    }
    let entry = |axis: usize, power: usize| curve.rows[axis].get(power).map(Number::double_double);
    Ok(used.map(|power| Column(from_fn(|axis| entry(axis, power).unwrap_or_default()))).collect())
}

fn checked_domain(ends: &[Number; 2]) -> Result<[DoubleDouble; 2]> {
    let [start, end] = ends.each_ref().map(Number::value);
    check_magnitude([start, end], "the domain")?;
    if start >= end {
        let cause = format!("the domain [{start}, {end}] is empty");
        return Err(Error::input(cause, "give its smaller end first"));
    }
    Ok(ends.each_ref().map(Number::double_double))
}

fn cut(
    powers: &[Column],
    domain: Option<[DoubleDouble; 2]>,
) -> std::result::Result<(Path, Vec<Chart>), Obstacle> {
    let length = powers.len();
    let (mut stack, charts) = match domain {
        Some(ends) => (
            substituted(powers, ends, [1.0.into(); 2]),
            vec![Chart::between(ends[0].high, ends[1].high)],
        ),
        None => (on_half_lines(powers), vec![Chart::POSITIVE, Chart::NEGATIVE]),
    };
    divide_by_binomials(&mut stack, length);
    let mut pending: Vec<(Chart, usize)> = Vec::new();
    for (piece, chart) in stack.chunks_mut(length).zip(charts) {
        pending.push((chart.reweighted(balance(piece, &Matrix4::identity())?), 0));
    }
    let metric = whitening(&stack);
    let close_up = (metric.m11 * CLOSE_UP < 1.0).then(|| Matrix4::new_scaling(1.0 / CLOSE_UP));

    let (mut control, mut charts) = (Vec::new(), Vec::new());
    while let Some((chart, depth)) = pending.pop() {
        let start = stack.len() - length;
        let piece = &mut stack[start..];
        if depth == MAX_HALVINGS {
            let [first, last] = [0, length - 1].map(|end| metric * piece[end].rounded());
            let u = first.dot(&(first - last)) / (first - last).norm_squared();
            return Err(Obstacle::CommonRoot(chart.parameter(if u.is_nan() {
                0.0
            } else {
                u.clamp(0.0, 1.0)
            })));
        }
        if let Some(end) = vanishing_end(piece, &metric).filter(|_| depth > 0) {
            return Err(Obstacle::CommonRoot(chart.parameter(end)));
        }
        let chart = chart.reweighted(balance(piece, &metric)?);
        let is_sharp =
            || depth >= MAX_SHARPENINGS || close_up.is_none_or(|lens| is_finished(piece, &lens));
        if is_finished(piece, &metric) && is_sharp() {
            control.extend(stack.drain(start..).map(|column| column.rounded()));
            charts.push(chart);
        } else if charts.len() < MAX_PIECES {
            bernstein::halve_top(&mut stack, length);
            pending.extend(chart.halves().into_iter().rev().map(|half| (half, depth + 1)));
        } else {
            return Err(Obstacle::OutOfRange);
        }
    }
    Ok((Path::new(length - 1, control, domain.is_none()), charts))
}

/// The positive half line and then the negative one, in powers of u / (1 − u).
fn on_half_lines(powers: &[Column]) -> Vec<Column> {
    let signed = |(power, &column): (usize, &Column)| column * [1.0, -1.0][power % 2];
    powers.iter().copied().chain(powers.iter().enumerate().rev().map(signed)).collect()
}

/// Substitutes t = (a + b x) / (c + d x) by Horner's rule, and clears the denominator.
fn substituted(
    powers: &[Column],
    [a, b]: [DoubleDouble; 2],
    [c, d]: [DoubleDouble; 2],
) -> Vec<Column> {
    let mut sum = vec![Column::default(); powers.len()];
    let mut below = vec![DoubleDouble::default(); powers.len()];
    (sum[0], below[0]) = (powers[powers.len() - 1], 1.0.into());
    for (degree, &column) in powers.iter().rev().enumerate().skip(1) {
        for k in (1..=degree).rev() {
            below[k] = below[k] * c + below[k - 1] * d;
            sum[k] = sum[k] * a + sum[k - 1] * b + column * below[k];
        }
        below[0] = below[0] * c;
        sum[0] = sum[0] * a + column * below[0];
    }
    sum
}

/// The whole curve in powers of a new parameter, which is 0, ∞ and 1 where the old one has these
/// three values. With those spread over the curve, the powers do not cancel.
pub(super) fn respread(
    curve: &Rational,
    [zero, infinity, one]: [f64; 3],
) -> Option<Vec<Vector4<f64>>> {
    let scale = (infinity - one).abs().max((one - zero).abs());
    let below = [infinity - one, one - zero].map(|weight| DoubleDouble::from(weight / scale));
    let above = [below[0] * DoubleDouble::from(zero), below[1] * DoubleDouble::from(infinity)];
    let powers = substituted(&checked_columns(curve).ok()?, above, below);
    Some(powers.iter().map(Column::rounded).collect())
}

fn divide_by_binomials(pieces: &mut [Column], length: usize) {
    let mut reciprocal = DoubleDouble::from(1.0);
    for k in 1..length {
        reciprocal = reciprocal * DoubleDouble::from(k as f64) / ((length - k) as f64).into();
        pieces.chunks_mut(length).for_each(|piece| piece[k] = piece[k] * reciprocal);
    }
}

/// The end, 0 or 1, at which a cut has landed on a common root. Balancing would magnify the
/// rounding there into a stray line.
fn vanishing_end(piece: &[Column], metric: &Matrix4<f64>) -> Option<f64> {
    /// Against the next control point this is a simple root, blurred by rounded coefficients.
    const SIMPLE: f64 = 1e-12;
    /// Against the far end this is a root of any order, blurred by the arithmetic here.
    const MULTIPLE: f64 = 1e-28;
    let (last, size) = (piece.len() - 1, |k: usize| (metric * piece[k].rounded()).amax());
    let vanishes = |end: usize, next: usize| {
        size(end) <= (SIMPLE * size(next)).max(MULTIPLE * size(last - end))
    };
    vanishes(0, 1).then_some(0.0).or_else(|| vanishes(last, last - 1).then_some(1.0))
}

/// Makes the piece's ends about equally large, by exact powers of two. This changes only the
/// parametrisation, by the ratio that is returned.
fn balance(piece: &mut [Column], metric: &Matrix4<f64>) -> std::result::Result<f64, Obstacle> {
    let degree = piece.len() - 1;
    let [first, last] = [0, degree].map(|end| (metric * piece[end].rounded()).amax());
    let ratio = match first > 0.0 && last > 0.0 {
        true => ((first.log2() - last.log2()) / degree as f64).round().exp2(),
        false => 1.0,
    };
    let mut factor = DoubleDouble::unit_scale(if first > 0.0 { first } else { last });
    for column in piece.iter_mut() {
        *column = *column * factor;
        factor *= ratio;
    }
    let is_finite = |column: &Column| column.0.iter().all(|entry| entry.high.is_finite());
    piece.iter().all(is_finite).then_some(ratio).ok_or(Obstacle::OutOfRange)
}

/// A change of origin and units that makes sizes and angles of control points meaningful.
fn whitening(control: &[Column]) -> Matrix4<f64> {
    /// Below this share of its distance from the origin, the curve's size is lost in rounding.
    const RESOLUTION: f64 = 1e-12;
    let points = || control.iter().map(Column::rounded);
    let weight = points().map(|point| point.w * point.w).sum::<f64>();
    let centre = points().map(|point| point.xyz() * point.w).sum::<Vector3<f64>>() / weight;
    let spread = points().map(|point| (point.xyz() - centre * point.w).norm_squared()).sum::<f64>();
    let size = (spread / weight).sqrt().max(RESOLUTION * centre.norm());
    match size.is_normal() {
        true => Matrix4::new_scaling(1.0 / size) * Matrix4::new_translation(&-centre),
        false => Matrix4::identity(),
    }
}

fn is_finished(piece: &[Column], metric: &Matrix4<f64>) -> bool {
    let direction = |end: usize| (metric * piece[end].rounded()).normalize();
    let axis = (direction(0) + direction(piece.len() - 1)).normalize();
    let (mut smallest, mut largest) = (f64::INFINITY, 0.0f64);
    piece.iter().all(|column| {
        let point = metric * column.rounded();
        let size = point.norm();
        (smallest, largest) = (smallest.min(size), largest.max(size));
        point.dot(&axis) >= CONE * size && largest <= SIZE_RATIO * smallest
    })
}

/// Divides by t − root and drops the remainder, working from the end where that is stable.
fn without_root(powers: &[Column], root: f64) -> Vec<Column> {
    let is_small = root.abs() <= 1.0;
    let factor = DoubleDouble::from(if is_small { root } else { 1.0 / root });
    let mut quotient = powers.to_vec();
    if is_small {
        quotient.reverse();
    }
    quotient.pop();
    for k in 1..quotient.len() {
        quotient[k] = quotient[k] + quotient[k - 1] * factor;
    }
    if is_small {
        quotient.reverse();
    }
    quotient
}
