//! Dense polynomials with integer coefficients of any length.

use super::modular::{Prime, Remainders};
use dashu_base::{DivRem, Gcd, Sign};
use dashu_int::IBig;
use std::ops::{Add, Mul, Neg, Sub};

/// Coefficients in ascending powers, with no zero at the top. The default is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct IntPoly(Vec<IBig>);

impl IntPoly {
    pub fn new(mut coefficients: Vec<IBig>) -> Self {
        while coefficients.pop_if(|top| top.is_zero()).is_some() {}
        Self(coefficients)
    }

    pub fn constant(value: impl Into<IBig>) -> Self {
        Self::new(vec![value.into()])
    }

    /// Empty for the zero polynomial.
    pub fn coefficients(&self) -> &[IBig] {
        &self.0
    }

    /// Zero for every constant, zero itself included.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The caller keeps the exponent within reason.
    pub fn pow(&self, exponent: usize) -> Self {
        (0..usize::BITS - exponent.leading_zeros()).rev().fold(Self::constant(1), |power, bit| {
            let square = &power * &power;
            if exponent >> bit & 1 == 1 { &square * self } else { square }
        })
    }

    /// The greatest common divisor of the coefficients: positive, or zero for the zero polynomial.
    pub fn content(&self) -> IBig {
        common_divisor(&self.0)
    }

    /// This polynomial over its content, with a positive leading coefficient.
    pub fn primitive(&self) -> Self {
        let content = self.content() * self.0.last().map_or(Sign::Positive, IBig::sign);
        Self(self.0.iter().map(|c| c / &content).collect())
    }

    /// The quotient, if `divisor` is not zero and divides this polynomial over the integers.
    pub fn div_exact(&self, divisor: &Self) -> Option<Self> {
        let (leading, lower) = divisor.0.split_last()?;
        let mut rest = self.0.clone();
        let mut quotient = Vec::new();
        while rest.len() > lower.len() {
            let (factor, remainder) = rest.pop()?.div_rem(leading);
            if !remainder.is_zero() {
                return None;
            }
            for (x, y) in rest.iter_mut().rev().zip(lower.iter().rev()) {
                *x -= &factor * y;
            }
            quotient.push(factor);
        }
        quotient.reverse();
        rest.iter().all(IBig::is_zero).then_some(Self(quotient))
    }

    /// The greatest common divisor over the rationals, made [primitive](Self::primitive): it
    /// divides both exactly, and is 1 for coprime polynomials whatever their contents.
    ///
    /// A prime that spares the leading coefficients can only overstate the degree, so one prime
    /// settles the coprime case, and any common divisor of that degree is the greatest.
    pub fn gcd(&self, other: &Self) -> Self {
        let (Some(a), Some(b)) = (self.0.last(), other.0.last()) else {
            return (self + other).primitive();
        };
        let leading = common_divisor([a, b]);
        let mut multiple = Remainders::unknown(self.0.len() + 1);
        for prime in Prime::all().filter(|prime| prime.residue(&leading) != 0) {
            let monic = prime.gcd(prime.polynomial(&self.0), prime.polynomial(&other.0));
            if monic.len() == 1 {
                break;
            } else if monic.len() < multiple.values.len() {
                multiple = Remainders::unknown(monic.len());
            } else if monic.len() > multiple.values.len() {
                continue;
            }
            let scale = prime.residue(&leading);
            if !multiple.include(prime, monic.iter().map(|&c| prime.mul(c, scale))) {
                let guess = Self::new(multiple.values.clone()).primitive();
                if self.div_exact(&guess).is_some() && other.div_exact(&guess).is_some() {
                    return guess;
                }
            }
        }
        Self::constant(1)
    }

    fn combine(&self, other: &Self, operation: impl Fn(&IBig, &IBig) -> IBig) -> Self {
        let zero = IBig::ZERO;
        let term = |k| operation(self.0.get(k).unwrap_or(&zero), other.0.get(k).unwrap_or(&zero));
        Self::new((0..self.0.len().max(other.0.len())).map(term).collect())
    }
}

/// The greatest common divisor: positive, or zero if every integer is zero.
pub(crate) fn common_divisor<'a>(integers: impl IntoIterator<Item = &'a IBig>) -> IBig {
    let mut divisor = IBig::ZERO;
    for integer in integers.into_iter().filter(|integer| !integer.is_zero()) {
        divisor = divisor.gcd(integer).into();
        if divisor.is_one() {
            break;
        }
    }
    divisor
}

impl Add for &IntPoly {
    type Output = IntPoly;
    fn add(self, other: Self) -> IntPoly {
        self.combine(other, |a, b| a + b)
    }
}

impl Sub for &IntPoly {
    type Output = IntPoly;
    fn sub(self, other: Self) -> IntPoly {
        self.combine(other, |a, b| a - b)
    }
}

impl Neg for &IntPoly {
    type Output = IntPoly;
    fn neg(self) -> IntPoly {
        IntPoly(self.0.iter().map(|c| -c).collect())
    }
}

impl Mul for &IntPoly {
    type Output = IntPoly;
    fn mul(self, other: Self) -> IntPoly {
        let mut product = vec![IBig::ZERO; self.0.len() + other.0.len()];
        for (shift, a) in self.0.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            for (sum, b) in product[shift..].iter_mut().zip(&other.0) {
                *sum += a * b;
            }
        }
        IntPoly::new(product)
    }
}

impl Mul<&IBig> for &IntPoly {
    type Output = IntPoly;
    fn mul(self, factor: &IBig) -> IntPoly {
        IntPoly::new(self.0.iter().map(|c| c * factor).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn poly(coefficients: &[i64]) -> IntPoly {
        IntPoly::new(coefficients.iter().map(|&c| c.into()).collect())
    }

    #[test]
    fn powers_have_binomial_coefficients() {
        assert_eq!(poly(&[1, -1]).pow(5), poly(&[1, -5, 10, -10, 5, -1]));
        assert_eq!(poly(&[]).pow(0), poly(&[1]));
    }

    #[test]
    fn division_is_exact_or_refused() {
        assert_eq!(poly(&[-2, 0, 2]).div_exact(&poly(&[1, 1])), Some(poly(&[-2, 2])));
        assert_eq!(poly(&[1, 0, 1]).div_exact(&poly(&[1, 1])), None);
        assert_eq!(poly(&[1, 1]).div_exact(&poly(&[2])), None);
        assert_eq!(poly(&[1, 1]).div_exact(&poly(&[])), None);
    }

    #[test]
    fn gcd_of_zeros_and_constants() {
        assert_eq!(poly(&[]).gcd(&poly(&[])), poly(&[]));
        assert_eq!(poly(&[]).gcd(&poly(&[4, -6])), poly(&[-2, 3]));
        assert_eq!(poly(&[6]).gcd(&poly(&[4, 2])), poly(&[1]));
    }

    #[test]
    fn gcd_finds_a_long_planted_factor_at_degree_200() {
        let common = poly(&[-123_456_789, 5, 987_654_323]).pow(50);
        let [a, b] = [[7, 1_000_003], [-11, 999_983]].map(|line| &common * &poly(&line).pow(100));
        assert_eq!(a.gcd(&b), common);
    }

    #[test]
    fn gcd_survives_a_prime_that_merges_two_roots() {
        let first_prime = (1 << 31) - 1;
        let [a, b] = [0, first_prime].map(|root| &poly(&[-root, 1]) * &poly(&[3, 2]));
        assert_eq!(a.gcd(&b), poly(&[3, 2]));
    }
}
