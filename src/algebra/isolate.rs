//! Separates the real roots of a polynomial, by bisection and Descartes' rule of signs.

use super::budget::{Budget, Decided};
use super::field::{Real, RealPoly};
use super::real_poly::clear_denominators;
use dashu_base::BitTest;
use dashu_int::IBig;
use dashu_ratio::RBig;

/// A lower and a higher end. An absent end is infinite.
pub(crate) type Interval = [Option<Real>; 2];

impl RealPoly {
    /// Increasing points inside the interval, none a root, with at least one in each of the
    /// stretches into which the roots cut it. So two neighbours have at most one root between them.
    pub fn separators(&self, interval: &Interval, budget: &Budget) -> Decided<Vec<Real>> {
        let monic =
            if self.degree() == 0 { Self::power_of_x(0) } else { self.square_free(budget)? };
        let [low, high] = finite_ends(interval, &monic.root_bound());
        let mut simple = [monic];
        clear_denominators(&mut simple, budget)?;
        let [simple] = simple;

        // The first point is due whatever the roots. After it, a cell may hold one root only if
        // both its ends are separators.
        let mut points = Vec::new();
        let mut cells = vec![([low, high], [false; 2])];
        while let Some((ends, is_separator)) = cells.pop() {
            let allowed = usize::from(is_separator == [true; 2]);
            if points.is_empty() || simple.sign_variations(&ends, budget)? > allowed {
                let [low, high] = ends;
                let mut point = midpoint(&low, &high);
                while simple.at(&point).is_zero() {
                    point = midpoint(&point, &high);
                }
                cells.push(([low, point.clone()], [is_separator[0], true]));
                cells.push(([point.clone(), high], [true, is_separator[1]]));
                points.push(point);
            }
        }
        points.sort_by(Real::compare);
        Ok(points)
    }

    /// The pairs of neighbouring points between which this polynomial changes sign.
    pub fn sign_changes<'a>(&self, points: &'a [Real]) -> impl Iterator<Item = &'a [Real; 2]> {
        points.array_windows().filter(|[a, b]| self.at(a).sign() != self.at(b).sign())
    }

    /// At least the number of roots strictly between the ends, and equal to it when 0 or 1.
    fn sign_variations(&self, ends: &[Real; 2], budget: &Budget) -> Decided<usize> {
        let mut onto_ends = [Self::new(ends.to_vec()), Self::x_plus(Real::ONE)];
        clear_denominators(&mut onto_ends, budget)?;
        let moved = self.substitute(&onto_ends, self.degree(), budget)?;
        let signs: Vec<_> =
            moved.coefficients().iter().map(Real::sign).filter(|sign| sign.is_ne()).collect();
        Ok(signs.array_windows().filter(|[a, b]| a != b).count())
    }

    /// A power of two beyond every root of this monic polynomial, by Fujiwara's bound.
    fn root_bound(&self) -> Real {
        let bits = |c: &Real| {
            let near = c.approximation(1);
            (near.numerator().bit_len() + 2).saturating_sub(near.denominator().bit_len())
        };
        let below_leading = self.coefficients().iter().rev().zip(0..).skip(1);
        let exponent = below_leading.map(|(c, depth)| bits(c).div_ceil(depth)).max().unwrap_or(0);
        Real::from(IBig::from(2) << exponent)
    }
}

/// The ends, with each infinite one replaced by a number past both `bound` and the other end.
fn finite_ends(interval: &Interval, bound: &Real) -> [Real; 2] {
    match interval.clone() {
        [Some(low), Some(high)] => [low, high],
        [Some(low), None] => {
            [low.clone(), std::cmp::max_by(bound + &low, bound.clone(), Real::compare)]
        }
        [None, Some(high)] => [std::cmp::min_by(&high - bound, -bound, Real::compare), high],
        [None, None] => [-bound, bound.clone()],
    }
}

fn midpoint(a: &Real, b: &Real) -> Real {
    &(a + b) * &Real::from(RBig::from_parts(1.into(), 2u8.into()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::with_cases(64)
        })]

        #[test]
        fn every_stretch_between_planted_roots_gets_a_point(
            roots in prop::collection::vec(-9i64..9, 0..7),
            low in prop::option::of(-9i64..0),
            high in prop::option::of(0i64..9),
        ) {
            let with_root = |p: RealPoly, &root: &i64| p.product(&RealPoly::of(&[-root, 1]));
            let polynomial = roots.iter().fold(RealPoly::of(&[1, 1, 1]), with_root);
            let interval = [low, high].map(|end| end.map(Real::from));
            let points = polynomial.separators(&interval, &Budget::new(u64::MAX)).unwrap();

            let [low, high] = [low.unwrap_or(i64::MIN), high.unwrap_or(i64::MAX)];
            let mut cuts = roots;
            cuts.retain(|root| (low..high).contains(root));
            cuts.extend([low, high]);
            cuts.sort_unstable();
            cuts.dedup();
            let inside = |&[a, b]: &[i64; 2]| {
                points.iter().filter(|x| (a as f64) < x.to_f64() && x.to_f64() < b as f64).count()
            };
            prop_assert!(cuts.array_windows().all(|stretch| inside(stretch) > 0));
            prop_assert_eq!(cuts.array_windows().map(inside).sum::<usize>(), points.len());
        }
    }
}
