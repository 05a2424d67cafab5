//! Exact real numbers: the rationals, extended by at most one algebraic number.

use super::budget::{Budget, Decided, Undecided};
use super::field::{Real, RealPoly, Root};
use dashu_base::{Abs, BitTest};
use dashu_int::IBig;
use dashu_ratio::RBig;
use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

/// Keeping a fraction in lowest terms costs as much as working with integers this much longer.
const FRACTION_PENALTY: usize = 4;
/// A few bits more than a double has.
const DOUBLE_BITS: usize = 60;

impl Real {
    pub const ZERO: Self = Self::Rational(RBig::ZERO);
    pub const ONE: Self = Self::Rational(RBig::ONE);

    /// The value at `root` of a polynomial with rational coefficients.
    pub(super) fn value_at(polynomial: RealPoly, root: &Rc<Root>) -> Self {
        let reduced = polynomial.long_division(root.polynomial()).1;
        match reduced.degree() {
            0 => reduced.coefficient(0),
            _ => Self::Algebraic(reduced, Rc::clone(root)),
        }
    }

    pub fn as_rational(&self) -> Option<&RBig> {
        match self {
            Self::Rational(ratio) => Some(ratio),
            Self::Algebraic(..) => None,
        }
    }

    /// The rational coefficients of 1, θ, θ², …
    pub fn parts(&self) -> impl Iterator<Item = &RBig> {
        let parts = match self {
            Self::Rational(_) => std::slice::from_ref(self),
            Self::Algebraic(polynomial, _) => polynomial.coefficients(),
        };
        parts.iter().filter_map(Self::as_rational)
    }

    /// The length in words, as a [`Budget`] counts it.
    pub fn words(&self) -> usize {
        let words = |ratio: &RBig| {
            let words = (ratio.numerator().bit_len() + ratio.denominator().bit_len()) / 64 + 1;
            if ratio.is_int() { words } else { FRACTION_PENALTY * (words + 1) }
        };
        match self {
            Self::Rational(ratio) => words(ratio),
            Self::Algebraic(_, root) => {
                self.parts().map(|part| words(part) + root.polynomial().words()).sum::<usize>()
                    * FRACTION_PENALTY
            }
        }
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Self::Rational(ratio) => ratio.is_zero(),
            Self::Algebraic(polynomial, root) => root.satisfies(polynomial),
        }
    }

    /// How this number compares with zero.
    pub fn sign(&self) -> Ordering {
        match self {
            Self::Rational(ratio) => ratio.numerator().cmp(&IBig::ZERO),
            Self::Algebraic(..) => self.approximation(1).cmp(&RBig::ZERO),
        }
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        (self - other).sign()
    }

    /// A rational number with a relative error below 2^-`bits`.
    pub fn approximation(&self, bits: usize) -> RBig {
        match self {
            Self::Rational(ratio) => ratio.clone(),
            Self::Algebraic(..) if self.is_zero() => RBig::ZERO,
            // The value is not zero, so an error that shrinks to zero falls below it.
            Self::Algebraic(polynomial, root) => loop {
                let (value, error) = root.estimate(polynomial);
                if error * RBig::from(IBig::from(2) << bits) < value.clone().abs() {
                    break value;
                }
                root.narrow();
            },
        }
    }

    pub fn to_f64(&self) -> f64 {
        self.approximation(DOUBLE_BITS).to_f64().value()
    }

    pub fn inverse(&self, budget: &Budget) -> Decided<Self> {
        match self {
            _ if self.is_zero() => Err(Undecided("the proof met a division by zero")),
            Self::Rational(ratio) => Ok(Self::Rational(RBig::ONE / ratio)),
            Self::Algebraic(polynomial, root) => {
                // θ's polynomial may be reducible. The factor that it shares with this number
                // belongs to other roots than θ, and is dropped.
                let shared = root.polynomial().gcd(polynomial, budget)?;
                let modulus = root.polynomial().divide(&shared, budget)?.0;
                let (_, inverse) = polynomial.as_fraction_modulo(&modulus, 0, budget)?;
                Ok(Self::value_at(inverse, root))
            }
        }
    }

    #[inline]
    fn combine(
        &self,
        other: &Self,
        integers: impl Fn(&IBig, &IBig) -> IBig,
        ratios: impl Fn(&RBig, &RBig) -> RBig,
        polynomials: impl Fn(&RealPoly, &RealPoly) -> RealPoly,
    ) -> Self {
        let lifted = |number: &Self| RealPoly::constant(number.clone());
        match (self, other) {
            (Self::Rational(a), Self::Rational(b)) if a.is_int() && b.is_int() => {
                integers(a.numerator(), b.numerator()).into()
            }
            (Self::Rational(a), Self::Rational(b)) => ratios(a, b).into(),
            (Self::Algebraic(a, root), Self::Algebraic(b, _)) => {
                Self::value_at(polynomials(a, b), root)
            }
            (Self::Algebraic(a, root), b) => Self::value_at(polynomials(a, &lifted(b)), root),
            (a, Self::Algebraic(b, root)) => Self::value_at(polynomials(&lifted(a), b), root),
        }
    }
}

impl From<RBig> for Real {
    fn from(ratio: RBig) -> Self {
        Self::Rational(ratio)
    }
}

impl From<IBig> for Real {
    fn from(integer: IBig) -> Self {
        Self::Rational(integer.into())
    }
}

impl From<i64> for Real {
    fn from(integer: i64) -> Self {
        Self::Rational(integer.into())
    }
}

impl Add for &Real {
    type Output = Real;
    fn add(self, other: Self) -> Real {
        self.combine(other, |a, b| a + b, |a, b| a + b, |a, b| a + b)
    }
}

impl Sub for &Real {
    type Output = Real;
    fn sub(self, other: Self) -> Real {
        self.combine(other, |a, b| a - b, |a, b| a - b, |a, b| a - b)
    }
}

impl Mul for &Real {
    type Output = Real;
    fn mul(self, other: Self) -> Real {
        self.combine(other, |a, b| a * b, |a, b| a * b, RealPoly::product)
    }
}

impl Neg for &Real {
    type Output = Real;
    fn neg(self) -> Real {
        &Real::ZERO - self
    }
}

impl std::iter::Sum for Real {
    fn sum<Terms: Iterator<Item = Self>>(terms: Terms) -> Self {
        terms.fold(Self::ZERO, |sum, term| &sum + &term)
    }
}
