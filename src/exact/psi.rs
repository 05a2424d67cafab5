//! Algorithm 1 as a test: whether a projected span Z lies on a carrier Y, as Z(t) = Y(ψ(t)).
//!
//! Nothing here is a guess. If ψ exists, one point fixes its power series and the series fixes ψ,
//! so `None` proves that Z and Y share only finitely many points.

use super::carrier::{Carrier, RationalFunction, UNLUCKY, parameters_of, trial_parameters};
use super::scene::Span;
use super::vector::{Moving, cross};
use crate::algebra::budget::{Budget, Decided};
use crate::algebra::field::{Real, RealPoly};
use crate::algebra::real_poly::clear_denominators;

/// The ψ of a span that is more than a point.
pub(super) fn onto(
    span: &Span,
    carrier: &Carrier,
    budget: &Budget,
) -> Decided<Option<RationalFunction>> {
    if span.flat.degree() < carrier.curve.degree() {
        return Ok(None);
    }
    for t in trial_parameters() {
        match parameters_of(&carrier.curve, &span.flat.at(&t), budget)? {
            Some(none) if none.degree() == 0 => return Ok(None),
            Some(one) if one.degree() == 1 => {
                return through(span, carrier, [&t, &-&one.coefficient(0)], budget);
            }
            _ => {}
        }
    }
    Err(UNLUCKY)
}

/// The ψ with ψ(t) = s, given that Z(t) and Y(s) are one point and Y has no cusp there.
pub(super) fn through(
    span: &Span,
    carrier: &Carrier,
    [t, s]: [&Real; 2],
    budget: &Budget,
) -> Decided<Option<RationalFunction>> {
    let curve = &carrier.curve;
    let highest_degree = span.flat.degree() / curve.degree();
    let terms = 2 * highest_degree + 1;
    let series = power_series(&span.flat, curve, [t, s], terms, budget)?;
    let (p, q) = series.as_fraction_modulo(&RealPoly::power_of_x(terms), highest_degree, budget)?;
    if q.coefficient(0).is_zero() || p.degree().max(q.degree()) == 0 {
        return Ok(None);
    }
    let scale = q.leading().inverse(budget)?;
    let about_zero = |f: &RealPoly| (f * &scale).taylor(&-t, f.degree() + 1, budget);
    let mut psi = [about_zero(&p)?, about_zero(&q)?].map(RealPoly::new);
    clear_denominators(&mut psi, budget)?;

    let traced = Moving::from_fn(|k| curve.0[k].substitute(&psi, curve.degree(), budget))?;
    let holds = divides_n(span, &traced, budget)? && span.flat.cross(&traced, budget)?.is_zero();
    Ok(holds.then_some(psi))
}

/// Whether ψ's polynomial divides N(t, s), that is, whether N(t, ψ(t)) vanishes: the tangents to
/// the space curve and to `traced` = Y∘ψ always meet.
fn divides_n(span: &Span, traced: &Moving, budget: &Budget) -> Decided<bool> {
    let tangent = traced.cross(&traced.derivative(), budget)?;
    Ok(span.tangent_foot(budget)?.dot(&tangent, budget)?.is_zero())
}

/// The first terms of ψ(t + τ) = s + σ(τ), from one coordinate of Z × Y = 0. As Σ eⱼ(τ) σʲ = 0,
/// that equation gives each term of σ from the terms before it.
fn power_series(
    flat: &Moving,
    curve: &Moving,
    [t, s]: [&Real; 2],
    terms: usize,
    budget: &Budget,
) -> Decided<RealPoly> {
    let slopes = cross(&flat.at(t), &curve.derivative().at(s));
    let axis = slopes.iter().position(|slope| !slope.is_zero()).ok_or(UNLUCKY)?;
    let step = -&slopes[axis].inverse(budget)?;
    let [i, j] = [(axis + 1) % 3, (axis + 2) % 3];
    let orders = terms.min(curve.degree() + 1);
    let [z_i, z_j] = [flat.0[i].taylor(t, terms, budget)?, flat.0[j].taylor(t, terms, budget)?];
    let [y_i, y_j] = [curve.0[i].taylor(s, orders, budget)?, curve.0[j].taylor(s, orders, budget)?];
    let e = |order: usize, k: usize| &(&z_i[k] * &y_j[order]) - &(&z_j[k] * &y_i[order]);
    let e: Vec<Vec<Real>> =
        (0..orders).map(|order| (0..terms).map(|k| e(order, k)).collect()).collect();

    let mut powers = vec![vec![Real::ZERO; terms]; orders];
    powers[0][0] = Real::ONE;
    let term = |a: &[Real], b: &[Real], k: usize| (0..=k).map(|n| &a[n] * &b[k - n]).sum::<Real>();
    for k in 1..terms {
        let words = powers[1][k - 1].words() + step.words();
        budget.spend(2 * orders * k, [words, words])?;
        for order in 2..orders {
            powers[order][k] = term(&powers[order - 1], &powers[1], k);
        }
        let residual: Real = e.iter().zip(&powers).map(|(e, power)| term(e, power, k)).sum();
        powers[1][k] = &residual * &step;
    }
    powers[1][0] = s.clone();
    Ok(RealPoly::new(powers.swap_remove(1)))
}
