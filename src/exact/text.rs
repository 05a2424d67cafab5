//! Verdicts, with their exact numbers written as a formula would take them.

use super::carrier::RationalFunction;
use super::vector::dot;
use crate::algebra::budget::Undecided;
use crate::algebra::field::{Real, RealPoly, Root};
use crate::report::{Status, Verdict};
use dashu_ratio::RBig;

/// The name of an algebraic number that is not a square root.
const ROOT_NAME: &str = "r";

fn bare(status: Status, reason: Option<&str>) -> Verdict {
    let reason = reason.map(String::from);
    Verdict { status, eye: None, psi: None, matrix: None, algebraic: None, reason }
}

pub(super) fn refuted(reason: &str) -> Verdict {
    bare(Status::Refuted, Some(reason))
}

pub(super) fn undecided(reason: Undecided) -> Verdict {
    bare(Status::Undecided, Some(reason.0))
}

/// The eye a, and the matrix aπᵀ − (a·π)I that projects from it onto the plane π.
pub(super) fn verified(eye: &[Real; 4], plane: &[Real; 4]) -> Verdict {
    let height = dot(eye, plane);
    let entry = |i: usize, j: usize| {
        let outer = &eye[i] * &plane[j];
        number(&if i == j { &outer - &height } else { outer })
    };
    Verdict {
        eye: Some(eye.each_ref().map(number)),
        matrix: Some(std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)))),
        ..bare(Status::Verified, None)
    }
}

/// Says what [`ROOT_NAME`] stands for, if any of these numbers is written with it.
pub(super) fn definition<'a>(numbers: impl IntoIterator<Item = &'a Real>) -> Option<String> {
    numbers.into_iter().find_map(|number| match number {
        Real::Algebraic(_, root) if radicand(root).is_none() => {
            let equation = polynomial(&root.integer_polynomial(), ROOT_NAME);
            let [low, high] = root.isolating_interval();
            Some(format!("{ROOT_NAME} is the root of {equation} between {low} and {high}"))
        }
        _ => None,
    })
}

pub(super) fn map([p, q]: &RationalFunction, variable: &str) -> String {
    let [numerator, denominator] = [p, q].map(|f| polynomial(f, variable));
    if denominator == "1" {
        return numerator;
    }
    let is_atom = denominator.chars().all(|c| c.is_alphanumeric() || c == '^');
    let denominator = if is_atom { denominator } else { format!("({denominator})") };
    format!("{}/{denominator}", grouped(numerator))
}

fn radicand(root: &Root) -> Option<RBig> {
    (root.polynomial().degree() == 2).then(|| -root.polynomial().coefficient(0).approximation(0))
}

fn number(value: &Real) -> String {
    match value {
        Real::Rational(ratio) => ratio.to_string(),
        Real::Algebraic(..) if value.is_zero() => "0".into(),
        Real::Algebraic(parts, root) => {
            let name =
                radicand(root).map_or(ROOT_NAME.into(), |radicand| format!("sqrt({radicand})"));
            sum(terms(parts, &name))
        }
    }
}

fn polynomial(polynomial: &RealPoly, variable: &str) -> String {
    sum(terms(polynomial, variable).rev())
}

/// The terms that are not zero, in ascending powers.
fn terms(polynomial: &RealPoly, variable: &str) -> impl DoubleEndedIterator<Item = String> {
    let present = polynomial.coefficients().iter().enumerate().filter(|(_, c)| !c.is_zero());
    present.map(move |(power, coefficient)| {
        let coefficient = number(coefficient);
        let monomial = match power {
            0 => return coefficient,
            1 => variable.to_string(),
            _ => format!("{variable}^{power}"),
        };
        match coefficient.as_str() {
            "1" => monomial,
            "-1" => format!("-{monomial}"),
            _ => format!("{}*{monomial}", grouped(coefficient)),
        }
    })
}

fn sum(terms: impl Iterator<Item = String>) -> String {
    let add =
        |sum: String, term: String| sum + if term.starts_with('-') { "" } else { "+" } + &term;
    terms.reduce(add).unwrap_or_else(|| "0".into())
}

/// In parentheses, if it is a sum.
fn grouped(text: String) -> String {
    if text.chars().skip(1).any(|c| c == '+' || c == '-') { format!("({text})") } else { text }
}
