//! One real root of a rational polynomial, known as closely as is asked of it.

use super::budget::{Budget, Decided};
use super::field::{Real, RealPoly, Root};
use super::int_poly::IntPoly;
use super::real_poly::clear_denominators;
use dashu_base::{Abs, BitTest, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// Factors below this are tried when squares are taken out from under a square root. A larger one
/// that stays makes the printed number longer, not wrong.
const TRIAL_DIVISORS: u32 = 2000;
/// A secant is first trusted to a quarter of the interval.
const FIRST_GAIN: usize = 2;

impl Root {
    pub(super) fn new(polynomial: RealPoly, isolating: [RBig; 2]) -> Self {
        let narrowed = RefCell::new(isolating.clone());
        Self { polynomial, isolating, narrowed, gain: Cell::new(FIRST_GAIN) }
    }

    pub fn polynomial(&self) -> &RealPoly {
        &self.polynomial
    }

    pub fn integer_polynomial(&self) -> RealPoly {
        RealPoly::from(&integer_multiple(&self.polynomial))
    }

    pub fn isolating_interval(&self) -> &[RBig; 2] {
        &self.isolating
    }

    /// Whether this is also a root of another polynomial with rational coefficients.
    pub(super) fn satisfies(&self, other: &RealPoly) -> bool {
        if self.polynomial.degree() == 2 && other.degree() == 1 {
            return false;
        }
        let shared = integer_multiple(&self.polynomial).gcd(&integer_multiple(other));
        brackets(&RealPoly::from(&shared), &self.isolating)
    }

    /// A rational polynomial's value at this root, and a bound on the error of that value.
    pub(super) fn estimate(&self, polynomial: &RealPoly) -> (RBig, RBig) {
        let [low, high] = &*self.narrowed.borrow();
        let (width, reach) = (high - low, low.clone().abs().max(high.clone().abs()));
        let coefficients = polynomial.coefficients().iter().rev().filter_map(Real::as_rational);
        coefficients.fold((RBig::ZERO, RBig::ZERO), |(value, error), c| {
            (&value * low + c, error * &reach + value.abs() * &width)
        })
    }

    /// At least halves the interval. While secants hit, each step doubles the bits gained.
    pub(super) fn narrow(&self) {
        let [low, high] = self.narrowed.borrow().clone();
        let [at_low, at_high] = [&low, &high].map(|x| value(&self.polynomial, x));
        let cells = IBig::ONE << self.gain.get();
        let hit = (&at_low / (&at_low - at_high) * &cells).round();
        let step = (&high - &low) / &cells;
        let guess = [(&hit - IBig::ONE).max(IBig::ZERO), (hit + IBig::ONE).min(cells)]
            .map(|index| &low + &step * index);
        let narrower = if brackets(&self.polynomial, &guess) {
            self.gain.set(2 * self.gain.get());
            guess
        } else {
            self.gain.set(FIRST_GAIN.max(self.gain.get() / 2));
            let middle = (&low + &high) / IBig::from(2);
            let lower_half = [low, middle.clone()];
            if brackets(&self.polynomial, &lower_half) { lower_half } else { [middle, high] }
        };
        self.narrowed.replace(narrower);
    }

    /// The root to within 2^-`bits`.
    fn within(&self, bits: usize, budget: &Budget) -> Decided<RBig> {
        let words = self.polynomial.words() + self.polynomial.degree() * (bits / 32 + 1);
        loop {
            let [low, high] = self.narrowed.borrow().clone();
            if (high - &low) * (IBig::ONE << bits) < RBig::ONE {
                return Ok(low);
            }
            budget.spend(8 * self.polynomial.degree(), [words, words])?;
            self.narrow();
        }
    }
}

impl RealPoly {
    /// The distinct real roots of a polynomial with rational coefficients. Rational roots come out
    /// as such, quadratic ones in terms of a square root, and any other as its own θ.
    pub fn real_roots(&self, budget: &Budget) -> Decided<Vec<Real>> {
        let mut rest = self.square_free(budget)?;
        if rest.degree() == 1 {
            return Ok(vec![-&rest.coefficient(0)]);
        }
        let points = rest.separators(&[None, None], budget)?;
        let isolated = |ends: &[Real; 2]| ends.each_ref().map(|end| end.approximation(0));
        let intervals: Vec<[RBig; 2]> = rest.sign_changes(&points).map(isolated).collect();
        let mut roots = Vec::new();
        for factor in short_factors(&rest, &intervals, budget)? {
            let (quotient, remainder) = rest.divide(&factor, budget)?;
            if remainder.is_zero() {
                roots.extend(solve_by_formula(&factor));
                rest = quotient;
            }
        }
        for interval in intervals.into_iter().filter(|interval| brackets(&rest, interval)) {
            let root = Rc::new(Root::new(rest.clone(), interval));
            roots.push(Real::value_at(Self::power_of_x(1), &root));
        }
        Ok(roots)
    }
}

/// Monic guesses, the linear ones first, among which is every factor of degree 1 or 2 that has real
/// roots. By Gauss's lemma the denominators of such a factor divide those of the polynomial.
fn short_factors(
    monic: &RealPoly,
    intervals: &[[RBig; 2]],
    budget: &Budget,
) -> Decided<Vec<RealPoly>> {
    let denominator = clear_denominators(&mut [monic.clone()], budget)?.approximation(0);
    let reach = intervals.iter().flatten().map(|end| end.trunc().bit_len()).max().unwrap_or(0);
    let bits = denominator.numerator().bit_len() + reach + 4;
    let near = |ends: &[RBig; 2]| Root::new(monic.clone(), ends.clone()).within(bits, budget);
    let roots = intervals.iter().map(near).collect::<Decided<Vec<_>>>()?;

    let rounded = |x: RBig| Real::from((x * &denominator).round() / &denominator);
    let mut factors: Vec<_> = roots.iter().map(|a| RealPoly::x_plus(rounded(-a))).collect();
    for (index, a) in roots.iter().enumerate() {
        let with = |b| RealPoly::new(vec![rounded(a * b), rounded(-a - b), Real::ONE]);
        factors.extend(roots[..index].iter().map(with));
    }
    Ok(factors)
}

/// The real roots of a monic polynomial that is linear, or quadratic with no rational root.
fn solve_by_formula(monic: &RealPoly) -> Vec<Real> {
    if monic.degree() == 1 {
        return vec![-&monic.coefficient(0)];
    }
    let [c, b] = [0, 1].map(|power| monic.coefficient(power).approximation(0));
    let middle = b / IBig::from(-2);
    let (numerator, denominator) = (middle.sqr() - c).into_parts();
    if numerator <= IBig::ZERO {
        return Vec::new();
    }
    let (outside, inside) = split_square(numerator.unsigned_abs() * &denominator);
    let floor = inside.sqrt();
    let polynomial = RealPoly::new(vec![Real::from(-IBig::from(inside)), Real::ZERO, Real::ONE]);
    let root = Rc::new(Root::new(polynomial, [floor.clone().into(), (floor + UBig::ONE).into()]));
    let offset = RBig::from_parts(outside.into(), denominator);
    let root_at = |offset: RBig| RealPoly::new(vec![middle.clone().into(), offset.into()]);
    [-&offset, offset].map(|offset| Real::value_at(root_at(offset), &root)).into()
}

/// a and b with a²b equal to this positive number.
fn split_square(mut rest: UBig) -> (UBig, UBig) {
    let (mut outside, mut inside) = (UBig::ONE, UBig::ONE);
    for divisor in 2..TRIAL_DIVISORS {
        while &rest % divisor == 0 {
            rest /= divisor;
            if &inside % divisor == 0 {
                (outside, inside) = (outside * divisor, inside / divisor);
            } else {
                inside *= divisor;
            }
        }
    }
    let root = rest.sqrt();
    if root.sqr() == rest { (outside * root, inside) } else { (outside, inside * rest) }
}

fn value(polynomial: &RealPoly, x: &RBig) -> RBig {
    polynomial.at(&x.clone().into()).approximation(0)
}

/// Whether the polynomial vanishes at an end or changes sign between them.
fn brackets(polynomial: &RealPoly, ends: &[RBig; 2]) -> bool {
    let [low, high] = ends.each_ref().map(|end| value(polynomial, end).cmp(&RBig::ZERO));
    low != high || low.is_eq()
}

fn integer_multiple(polynomial: &RealPoly) -> IntPoly {
    let mut multiple = [polynomial.clone()];
    let cleared = clear_denominators(&mut multiple, &Budget::new(u64::MAX));
    cleared.ok().and_then(|_| multiple[0].as_integers()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn roots_of_product(factors: &[&[i64]]) -> Vec<Real> {
        let product = factors.iter().fold(RealPoly::of(&[1]), |p, f| p.product(&RealPoly::of(f)));
        product.real_roots(&Budget::new(u64::MAX)).unwrap()
    }

    #[test]
    fn rational_quadratic_and_cubic_roots_are_told_apart() {
        let roots =
            roots_of_product(&[&[-2, 0, 0, 1], &[2, -4, 1], &[-3, 7], &[-3, 7], &[1, 0, 1]]);
        let degree = |root: &Real| match root {
            Real::Rational(_) => 1,
            Real::Algebraic(_, root) => root.polynomial().degree(),
        };
        assert_eq!(roots.iter().map(degree).collect::<Vec<_>>(), [1, 2, 2, 5]);
        let expected = [3.0 / 7.0, 2.0 - 2f64.sqrt(), 2.0 + 2f64.sqrt(), 2f64.cbrt()];
        for (root, expected) in roots.iter().zip(expected) {
            approx::assert_relative_eq!(root.to_f64(), expected, max_relative = 1e-15);
        }
    }

    #[test]
    fn a_reducible_polynomial_still_gives_a_field() -> Decided<()> {
        let roots = roots_of_product(&[&[-2, 0, 0, 1], &[2, 0, 0, 1]]);
        let cube = &(&roots[1] * &roots[1]) * &roots[1];
        assert!((&cube - &2.into()).is_zero());
        let four = &cube + &2.into();
        assert_eq!(four.inverse(&Budget::new(u64::MAX))?.to_f64(), 0.25);
        Ok(())
    }

    #[test]
    fn signs_are_exact_far_below_a_double() {
        let root_two = &roots_of_product(&[&[-2, 0, 1]])[1];
        let floor = (UBig::from(2u8) << 2000).sqrt();
        let over_power = |n: UBig| Real::from(RBig::from_parts(n.into(), UBig::ONE << 1000));
        assert!(root_two.compare(&over_power(floor.clone())).is_gt());
        assert!(root_two.compare(&over_power(floor + UBig::ONE)).is_lt());
    }
}
