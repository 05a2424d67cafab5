//! Rewrites the numbers of a field Q(θ) in terms of another of its numbers.

use super::budget::{Budget, Decided};
use super::field::{Real, RealPoly, Root};
use std::rc::Rc;

/// A number z with Q(z) = Q(θ).
pub(crate) struct Generator {
    /// θ, as a polynomial in z.
    theta: Real,
}

/// One number, as a polynomial in θ and as a polynomial in z.
type Equation = [RealPoly; 2];

impl Generator {
    /// `None` if z does not generate the field, or if θ is a square root and so as plain as can be.
    pub fn of(z: &Real, budget: &Budget) -> Decided<Option<Self>> {
        let Real::Algebraic(z_in_theta, root) = z else { return Ok(None) };
        let degree = root.polynomial().degree();
        if degree == 2 {
            return Ok(None);
        }
        // Gaussian elimination on 1, z, z², …, with one equation for each degree in θ.
        let mut echelon: Vec<Option<Equation>> = vec![None; degree];
        let mut power = RealPoly::power_of_x(0);
        for exponent in 0..degree {
            let equation =
                reduced([power.clone(), RealPoly::power_of_x(exponent)], &echelon, budget)?;
            if equation[0].is_zero() {
                return Ok(None);
            }
            let pivot = equation[0].degree();
            echelon[pivot] = Some(equation);
            power = power.times(z_in_theta, budget)?.divide(root.polynomial(), budget)?.1;
        }
        let [_, vanishing] = reduced([power, RealPoly::power_of_x(degree)], &echelon, budget)?;
        let [_, minus_theta] =
            reduced([RealPoly::power_of_x(1), RealPoly::default()], &echelon, budget)?;

        let points = vanishing.separators(&[None, None], budget)?;
        let around_z = points.array_windows().find(|[_, high]| z.compare(high).is_lt());
        Ok(around_z.map(|ends| {
            let root = Root::new(vanishing, ends.each_ref().map(|end| end.approximation(0)));
            Self { theta: -&Real::value_at(minus_theta, &Rc::new(root)) }
        }))
    }

    pub fn rewrite(&self, number: &Real) -> Real {
        match number {
            Real::Rational(_) => number.clone(),
            Real::Algebraic(in_theta, _) => in_theta.at(&self.theta),
        }
    }
}

/// Subtracts known equations for as long as one has the same degree in θ.
fn reduced(
    mut equation: Equation,
    known: &[Option<Equation>],
    budget: &Budget,
) -> Decided<Equation> {
    while let Some(pivot) = known[equation[0].degree()].as_ref().filter(|_| !equation[0].is_zero())
    {
        let factor =
            RealPoly::constant(&equation[0].leading() * &pivot[0].leading().inverse(budget)?);
        for (side, pivot) in equation.iter_mut().zip(pivot) {
            *side = &*side - &pivot.times(&factor, budget)?;
        }
    }
    Ok(equation)
}
