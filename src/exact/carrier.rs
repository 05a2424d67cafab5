//! The whole rational curve that a span of the image is a part of, traced once.

use super::vector::{Moving, Vector};
use crate::algebra::budget::{Budget, Decided, Undecided};
use crate::algebra::field::{Real, RealPoly};
use crate::algebra::real_poly::{clear_denominators, common_factor};

/// Only finitely many parameters are unlucky. This many in a row takes a curve built for it.
const ATTEMPTS: i64 = 64;

pub(super) const UNLUCKY: Undecided =
    Undecided("every parameter that was tried is a special point of the curves");

/// The rational function p/q, as `[p, q]` with no common factor.
pub(super) type RationalFunction = [RealPoly; 2];

/// A proper parametrisation Y: all but finitely many of its points have one parameter.
#[derive(Clone, Debug)]
pub(super) struct Carrier {
    pub curve: Moving,
    /// Y's parameter as a function of the image's own. Its degree is how often the image's
    /// parametrisation goes over the curve.
    pub from_image: RationalFunction,
}

/// 2, −3, 4, −5, …: small, and clear of the 0 and ±1 at which typed curves tend to be special.
pub(super) fn trial_parameters() -> impl Iterator<Item = Real> {
    (2..2 + ATTEMPTS).map(|k| Real::from(if k % 2 == 0 { k } else { -k }))
}

pub(super) fn map_degree([p, q]: &RationalFunction) -> usize {
    p.degree().max(q.degree())
}

impl Carrier {
    /// By Lüroth's theorem a flat curve is Y(p/q) for a proper Y. The parameters of each ordinary
    /// point are the roots of a combination of p and q, so two such points reveal p/q.
    pub fn of(flat: &Moving, budget: &Budget) -> Decided<Self> {
        let mut earlier: Option<RealPoly> = None;
        for s in trial_parameters() {
            let Some(parameters) = parameters_of(flat, &flat.at(&s), budget)? else { continue };
            if parameters.degree() == 1 {
                let from_image = [1, 0].map(RealPoly::power_of_x);
                return Ok(Self { curve: flat.clone(), from_image });
            }
            if let Some(earlier) = earlier.filter(|earlier| earlier.degree() == parameters.degree())
                && let Some(carrier) = Self::through(flat, &earlier, &parameters, budget)?
            {
                return Ok(carrier);
            }
            earlier = Some(parameters);
        }
        Err(UNLUCKY)
    }

    /// Tries to write the curve in terms of two combinations of these monic polynomials.
    fn through(
        flat: &Moving,
        a: &RealPoly,
        b: &RealPoly,
        budget: &Budget,
    ) -> Decided<Option<Self>> {
        let q = (a - b).monic(budget)?;
        if q.is_zero() {
            return Ok(None);
        }
        let p = a - &(&q * &a.coefficient(q.degree()));
        let (from_image, degree) = ([p, q], flat.degree() / a.degree());
        // The products pᵏ qⁿ⁻ᵏ are monic and of distinct degrees, so the system is triangular.
        let mut rest = flat.0.clone();
        let mut rows = [(); 3].map(|()| vec![Real::ZERO; degree + 1]);
        for power in (0..=degree).rev() {
            let term = RealPoly::power_of_x(power).substitute(&from_image, degree, budget)?;
            for (rest, row) in rest.iter_mut().zip(&mut rows) {
                row[power] = rest.coefficient(term.degree());
                *rest = &*rest - &(&term * &row[power]);
            }
        }
        let mut curve = Moving(rows.map(RealPoly::new));
        clear_denominators(&mut curve.0, budget)?;
        Ok(Moving(rest).is_zero().then_some(Self { curve, from_image }))
    }

    pub fn is_straight(&self) -> bool {
        self.curve.degree() == 1
    }
}

/// The monic polynomial whose roots are the parameters at which a curve passes through a point.
/// `None` if infinity is among them, or if the point is the null vector.
pub(super) fn parameters_of(
    curve: &Moving,
    point: &Vector,
    budget: &Budget,
) -> Decided<Option<RealPoly>> {
    let miss = curve.cross(&Moving::fixed(point), budget)?;
    (miss.degree() == curve.degree()).then(|| common_factor(&miss.0, budget)).transpose()
}
