//! Cuts a rational curve into well-conditioned pieces.
//!
//! Expanded coefficients can cancel by many digits, so the cutting is done in double-double
//! arithmetic, and a piece that has lost too many even so is made afresh from integers. A piece is
//! finished when its control points lie in a narrow cone and have like sizes: then no sum of them
//! cancels, and the parameter runs evenly however the user chose it.

use super::chart::PieceChart;
use super::column::{CoefficientColumn, divide_by_binomials, has_sure_ends, is_sure};
use super::exact_rows::ExactRows;
use crate::algebra::budget::{Budget, Undecided};
use crate::algebra::double_double::DoubleDouble;
use crate::algebra::number::Number;
use crate::definition::Rational;
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use crate::limits::check_magnitude;
use crate::path::Path;
use crate::poly::bernstein;
use nalgebra::{Matrix4, Vector3, Vector4};
use std::array::from_fn;

/// Cosine of the cone's half angle. Evaluation then loses at most a bit or two.
const CONE: f64 = 0.5;
/// Largest ratio of two control points' sizes in a finished piece.
const SIZE_RATIO: f64 = 64.0;
/// A stretch of 2⁻³⁶ of the parameter that still sweeps through space is a common root of all four
/// rows, perhaps blurred by the rounding of the coefficients.
const MAX_HALVINGS: usize = 36;
/// Coefficients can suggest a size far above that of the curve's bends, as those of (t + 99)⁶ do.
/// So a curve larger than this must also not cancel as seen from the origin at this scale.
const CLOSE_UP: f64 = 100.0;
/// Halvings that are spent on the view at the scale [`CLOSE_UP`]. They stop short of
/// [`MAX_HALVINGS`], where a piece would be taken for a common root.
const MAX_SHARPENINGS: usize = 28;
/// A curve of the highest allowed degree needs a few hundred pieces.
const MAX_PIECES: usize = 20_000;
/// The word products for the pieces that need integers: a few seconds' worth.
const BUDGET: u64 = 4_000_000_000;

type Pieces = (Path, Vec<PieceChart>);

/// Why cutting stopped early.
enum CutFailure {
    CommonRoot(f64),
    OutOfRange,
    /// Digits were lost, and could not be won back.
    Cancellation,
}

impl From<Undecided> for CutFailure {
    fn from(_: Undecided) -> Self {
        Self::Cancellation
    }
}

impl CutFailure {
    fn refusal(self) -> Error {
        let (cause, fix) = match self {
            Self::OutOfRange => (
                "the curve's values span more than floating point can hold",
                "rescale its parameter",
            ),
            _ => (
                "the coefficients cancel by so many digits that the curve's shape is lost",
                "give it in a parameter that runs more evenly",
            ),
        };
        Error::new(ErrorKind::GaveUp, cause, fix)
    }
}

pub(super) fn pieces(curve: &Rational) -> Result<Pieces> {
    Ok(convert(curve)?.0)
}

/// Whether the pieces are those of the curve itself, and not of one that has lost a near common root.
pub(super) fn is_faithful(curve: &Rational) -> bool {
    convert(curve).is_ok_and(|(_, is_faithful)| is_faithful)
}

fn convert(curve: &Rational) -> Result<(Pieces, bool)> {
    let powers = checked_columns(curve)?;
    let domain = curve.domain.as_ref().map(checked_domain).transpose()?;
    if powers.len() == 1 {
        return Err(Error::single_point());
    }
    if let Ok(pieces) = cut(&powers, domain, |_| Err(CutFailure::Cancellation)) {
        return Ok((pieces, true));
    }
    let (budget, spent) = (Budget::new(BUDGET), |_| CutFailure::Cancellation.refusal());
    let arc = curve.domain.as_ref().map(|ends| ends.each_ref().map(Number::ratio));
    let ratios = curve.rows.each_ref().map(|row| row.iter().map(Number::ratio).collect());
    let mut rows = ExactRows::new(ratios, &budget).map_err(spent)?;
    let mut is_faithful = true;
    // Each pass that fails lowers the degree.
    while rows.degree() > 0 {
        let afresh =
            |chart: &PieceChart| Ok(rows.piece(chart, arc.as_ref(), rows.degree(), &budget)?);
        let powers = rows.powers();
        match cut(&powers, domain, afresh) {
            Ok(pieces) => return Ok((pieces, is_faithful)),
            Err(CutFailure::CommonRoot(root)) if curve.rounded || is_blurred(&powers, root) => {
                rows = rows.without_root(root, &budget).map_err(spent)?;
                is_faithful = false;
            }
            Err(obstacle) => return Err(obstacle.refusal()),
        }
    }
    Err(if is_faithful { Error::single_point() } else { CutFailure::Cancellation.refusal() })
}

/// Whether the rounding of coefficients to doubles can explain a root that is nearly common. If they
/// cancel by more, the user means the feature that is there.
fn is_blurred(powers: &[CoefficientColumn], root: f64) -> bool {
    /// Rounding leaves about 1e-17 of the terms, and by luck a few digits less.
    const LEAST_SHARE: f64 = 1e-25;
    let x = DoubleDouble::from(if root.abs() <= 1.0 { root } else { 1.0 / root });
    let horner = |sum: CoefficientColumn, next: &CoefficientColumn| sum * x + *next;
    let value = match root.abs() <= 1.0 {
        true => powers.iter().rfold(CoefficientColumn::default(), horner),
        false => powers.iter().fold(CoefficientColumn::default(), horner),
    };
    value.keeps(LEAST_SHARE)
}

/// The coefficients in ascending powers, without a common power of t or leading zeros.
fn checked_columns(curve: &Rational) -> Result<Vec<CoefficientColumn>> {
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
        curve.rows.iter().any(|row| row.get(*power).is_some_and(|number| !number.is_zero()))
    };
    let all = 0..curve.rows.iter().map(Vec::len).max().unwrap_or(0);
    let (lowest, highest) = (all.clone().find(is_used), all.rev().find(is_used));
    let used = lowest.unwrap_or(0)..=highest.unwrap_or(0);
    if used.end() - used.start() > limits::DEGREE {
        return Err(Error::limit("the curve's degree", limits::DEGREE, "give it as a spline"));
    }
    let entry = |axis: usize, power: usize| curve.rows[axis].get(power).map(Number::double_double);
    Ok(used
        .map(|power| CoefficientColumn::new(from_fn(|axis| entry(axis, power).unwrap_or_default())))
        .collect())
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

/// `afresh` gives the piece over a chart with all its digits. An arc is charted as a half line.
fn cut(
    powers: &[CoefficientColumn],
    domain: Option<[DoubleDouble; 2]>,
    afresh: impl Fn(&PieceChart) -> std::result::Result<Vec<CoefficientColumn>, CutFailure>,
) -> std::result::Result<Pieces, CutFailure> {
    let length = powers.len();
    let (mut stack, charts) = match domain {
        Some(ends) => (substituted(powers, ends, [1.0.into(); 2]), &[PieceChart::POSITIVE][..]),
        None => (on_half_lines(powers), &[PieceChart::POSITIVE, PieceChart::NEGATIVE][..]),
    };
    let placed = |chart: PieceChart| domain.map_or(chart, |[a, b]| chart.on_arc(a.high, b.high));
    divide_by_binomials(&mut stack, length);
    let mut pending: Vec<(PieceChart, usize)> = Vec::new();
    for (piece, chart) in stack.chunks_mut(length).zip(charts) {
        if !has_sure_ends(piece) {
            piece.copy_from_slice(&afresh(chart)?);
        }
        pending.push((chart.reweighted(balance(piece, &Matrix4::identity())?), 0));
    }
    let metric = whitening(&stack);
    let close_up = (metric.m11 * CLOSE_UP < 1.0).then(|| Matrix4::new_scaling(1.0 / CLOSE_UP));

    let (mut control, mut charts) = (Vec::new(), Vec::new());
    while let Some((chart, depth)) = pending.pop() {
        let start = stack.len() - length;
        let piece = &mut stack[start..];
        if !has_sure_ends(piece) {
            piece.copy_from_slice(&afresh(&chart)?);
        }
        if depth == MAX_HALVINGS {
            let [first, last] = [0, length - 1].map(|end| metric * piece[end].rounded());
            let u = first.dot(&(first - last)) / (first - last).norm_squared();
            let u = if u.is_nan() { 0.0 } else { u.clamp(0.0, 1.0) };
            return Err(CutFailure::CommonRoot(placed(chart).parameter(u)));
        }
        if let Some(end) = vanishing_end(piece, &metric).filter(|_| depth > 0) {
            return Err(CutFailure::CommonRoot(placed(chart).parameter(end)));
        }
        let mut chart = chart.reweighted(balance(piece, &metric)?);
        let is_done = |piece: &[CoefficientColumn]| {
            is_finished(piece, &metric)
                && (depth >= MAX_SHARPENINGS
                    || close_up.is_none_or(|lens| is_finished(piece, &lens)))
        };
        let mut is_finished = is_done(piece);
        if is_finished && !is_sure(piece) {
            piece.copy_from_slice(&afresh(&chart)?);
            chart = chart.reweighted(balance(piece, &metric)?);
            is_finished = is_done(piece);
        }
        if is_finished {
            control.extend(stack.drain(start..).map(|column| column.rounded()));
            charts.push(placed(chart));
        } else if charts.len() < MAX_PIECES {
            let [first, second] = chart.halves();
            if chart.halves_exactly() {
                bernstein::halve_top(&mut stack, length);
            } else {
                // The charts say where the pieces meet, so the pieces must follow their rounding.
                stack.truncate(start);
                stack.extend([afresh(&second)?, afresh(&first)?].concat());
            }
            pending.extend([(second, depth + 1), (first, depth + 1)]);
        } else {
            return Err(CutFailure::OutOfRange);
        }
    }
    Ok((Path::new(length - 1, control, domain.is_none()), charts))
}

/// The positive half line and then the negative one, in powers of u / (1 − u).
fn on_half_lines(powers: &[CoefficientColumn]) -> Vec<CoefficientColumn> {
    let signed = |(power, &column): (usize, &CoefficientColumn)| column * [1.0, -1.0][power % 2];
    powers.iter().copied().chain(powers.iter().enumerate().rev().map(signed)).collect()
}

/// Substitutes t = (a + b x) / (c + d x) by Horner's rule, and clears the denominator.
fn substituted(
    powers: &[CoefficientColumn],
    [a, b]: [DoubleDouble; 2],
    [c, d]: [DoubleDouble; 2],
) -> Vec<CoefficientColumn> {
    let mut sum = vec![CoefficientColumn::default(); powers.len()];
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
    Some(powers.iter().map(CoefficientColumn::rounded).collect())
}

/// The end, 0 or 1, at which a cut has landed on a common root. Balancing would magnify the
/// rounding there into a spurious line.
fn vanishing_end(piece: &[CoefficientColumn], metric: &Matrix4<f64>) -> Option<f64> {
    /// An end below this share of the next control point is a simple root, blurred by rounded
    /// coefficients.
    const SIMPLE: f64 = 1e-12;
    let (last, size) = (piece.len() - 1, |k: usize| (metric * piece[k].rounded()).amax());
    let vanishes = |end: usize, next: usize| size(end) <= SIMPLE * size(next);
    vanishes(0, 1).then_some(0.0).or_else(|| vanishes(last, last - 1).then_some(1.0))
}

/// Makes the piece's ends about equally large, by exact powers of two. This changes only the
/// parametrisation, by the ratio that is returned.
fn balance(
    piece: &mut [CoefficientColumn],
    metric: &Matrix4<f64>,
) -> std::result::Result<f64, CutFailure> {
    let degree = piece.len() - 1;
    let [first, last] = [0, degree].map(|end| (metric * piece[end].rounded()).amax());
    let ratio = match first > 0.0 && last > 0.0 {
        true => ((first.log2() - last.log2()) / degree as f64).round().exp2(),
        false => 1.0,
    };
    let mut factor = DoubleDouble::unit_scale(if first > 0.0 { first } else { last });
    for column in piece.iter_mut() {
        *column = column.rescaled(factor);
        factor *= ratio;
    }
    let is_finite =
        |column: &CoefficientColumn| column.rounded().iter().all(|entry| entry.is_finite());
    (ratio > 0.0 && piece.iter().all(is_finite)).then_some(ratio).ok_or(CutFailure::OutOfRange)
}

/// A change of origin and units that makes sizes and angles of control points meaningful.
fn whitening(control: &[CoefficientColumn]) -> Matrix4<f64> {
    /// Below this share of its distance from the origin, the curve's size is lost in rounding.
    const RESOLUTION: f64 = 1e-12;
    let points = || control.iter().map(CoefficientColumn::rounded);
    let weight = points().map(|point| point.w * point.w).sum::<f64>();
    let centre = points().map(|point| point.xyz() * point.w).sum::<Vector3<f64>>() / weight;
    let spread = points().map(|point| (point.xyz() - centre * point.w).norm_squared()).sum::<f64>();
    let size = (spread / weight).sqrt().max(RESOLUTION * centre.norm());
    match size.is_normal() {
        true => Matrix4::new_scaling(1.0 / size) * Matrix4::new_translation(&-centre),
        false => Matrix4::identity(),
    }
}

fn is_finished(piece: &[CoefficientColumn], metric: &Matrix4<f64>) -> bool {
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
