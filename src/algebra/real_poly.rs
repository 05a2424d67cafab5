//! Polynomials over the exact real numbers. Whatever costs more than one pass over the
//! coefficients is paid for from a [`Budget`].

use super::budget::{Budget, Decided};
use super::field::{Real, RealPoly};
use super::int_poly::{IntPoly, common_divisor};
use dashu_base::Gcd;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use std::ops::{Add, Mul, Sub};

impl RealPoly {
    pub fn new(mut coefficients: Vec<Real>) -> Self {
        while coefficients.pop_if(|top| top.is_zero()).is_some() {}
        Self(coefficients)
    }

    pub fn constant(value: Real) -> Self {
        Self::new(vec![value])
    }

    /// x + `offset`.
    pub fn x_plus(offset: Real) -> Self {
        Self(vec![offset, Real::ONE])
    }

    pub fn power_of_x(exponent: usize) -> Self {
        Self((0..=exponent).map(|k| Real::from(i64::from(k == exponent))).collect())
    }

    pub fn coefficients(&self) -> &[Real] {
        &self.0
    }

    pub fn coefficient(&self, power: usize) -> Real {
        self.0.get(power).cloned().unwrap_or(Real::ZERO)
    }

    pub fn leading(&self) -> Real {
        self.coefficient(self.degree())
    }

    /// Zero for every constant, zero itself included.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The length of the longest coefficient, as a [`Budget`] counts it.
    pub fn words(&self) -> usize {
        self.0.iter().map(Real::words).max().unwrap_or(1)
    }

    pub fn at(&self, x: &Real) -> Real {
        self.0.iter().rev().fold(Real::ZERO, |value, c| &(&value * x) + c)
    }

    pub fn derivative(&self) -> Self {
        Self(self.0.iter().zip(0..).skip(1).map(|(c, power)| c * &Real::from(power)).collect())
    }

    /// The first `count` coefficients of the expansion about `x`.
    pub fn taylor(&self, x: &Real, count: usize, budget: &Budget) -> Decided<Vec<Real>> {
        let grown = self.words() + self.degree() * (x.words() - 1);
        budget.spend(count * self.0.len(), [grown, x.words()])?;
        let mut terms = self.0.clone();
        for settled in 0..count.min(terms.len()) {
            for k in (settled..self.degree()).rev() {
                terms[k] = &terms[k] + &(&terms[k + 1] * x);
            }
        }
        terms.resize(count, Real::ZERO);
        Ok(terms)
    }

    pub fn times(&self, other: &Self, budget: &Budget) -> Decided<Self> {
        budget.spend(self.0.len() * other.0.len(), [self.words(), other.words()])?;
        Ok(self.product(other))
    }

    pub(super) fn product(&self, other: &Self) -> Self {
        if let (Some(a), Some(b)) = (self.as_integers(), other.as_integers()) {
            return Self::from(&(&a * &b));
        }
        let mut product = vec![Real::ZERO; self.0.len() + other.0.len()];
        for (shift, a) in self.0.iter().enumerate() {
            for (sum, b) in product[shift..].iter_mut().zip(&other.0) {
                *sum = &*sum + &(a * b);
            }
        }
        Self::new(product)
    }

    /// qⁿ f(p/q), where f is this polynomial and n = `degree` is at least its degree.
    pub fn substitute(&self, [p, q]: &[Self; 2], degree: usize, budget: &Budget) -> Decided<Self> {
        let mut value = Self::constant(self.coefficient(degree));
        let mut power_of_q = Self::constant(Real::ONE);
        for k in (0..degree).rev() {
            power_of_q = power_of_q.times(q, budget)?;
            let term = power_of_q.times(&Self::constant(self.coefficient(k)), budget)?;
            value = &value.times(p, budget)? + &term;
        }
        Ok(value)
    }

    /// The multiple with leading coefficient 1. Zero stays zero.
    pub fn monic(&self, budget: &Budget) -> Decided<Self> {
        match self.0.last() {
            Some(leading) => self.times(&Self::constant(leading.inverse(budget)?), budget),
            None => Ok(Self::default()),
        }
    }

    /// The quotient and the remainder.
    pub fn divide(&self, monic: &Self, budget: &Budget) -> Decided<(Self, Self)> {
        let steps = self.0.len().saturating_sub(monic.degree());
        budget.spend(steps * monic.0.len(), [self.words() + monic.words(), monic.words()])?;
        Ok(self.clone().long_division(monic))
    }

    pub(super) fn long_division(mut self, monic: &Self) -> (Self, Self) {
        let mut quotient = Vec::new();
        while let Some(top) = (self.0.len() > monic.degree()).then(|| self.0.pop()).flatten() {
            for (x, y) in self.0.iter_mut().rev().zip(monic.0.iter().rev().skip(1)) {
                *x = &*x - &(&top * y);
            }
            quotient.push(top);
        }
        quotient.reverse();
        (Self(quotient), Self::new(self.0))
    }

    /// The monic greatest common divisor, or zero if both are zero.
    pub fn gcd(&self, other: &Self, budget: &Budget) -> Decided<Self> {
        let [mut a, mut b] = [self, other].map(Self::clone);
        for polynomial in [&mut a, &mut b] {
            clear_denominators(std::slice::from_mut(polynomial), budget)?;
        }
        if let (Some(first), Some(second)) = (a.as_integers(), b.as_integers()) {
            let words = a.words().max(b.words());
            budget.spend(a.0.len() * b.0.len() / 4, [1, 1])?;
            budget.spend(a.0.len() + b.0.len(), [words, 8 * words])?;
            return Self::from(&first.gcd(&second)).monic(budget);
        }
        while !b.is_zero() {
            let monic = b.monic(budget)?;
            b = a.divide(&monic, budget)?.1;
            a = monic;
        }
        a.monic(budget)
    }

    /// The monic polynomial with the same roots, each once.
    pub fn square_free(&self, budget: &Budget) -> Decided<Self> {
        self.divide(&self.gcd(&self.derivative(), budget)?, budget)?.0.monic(budget)
    }

    /// A monic or zero p of at most this degree, and the q of least degree, with p ≡ q·self modulo
    /// a monic polynomial: Euclid's algorithm, stopped early. It gives inverses and Padé fractions.
    pub fn as_fraction_modulo(
        &self,
        modulus: &Self,
        degree: usize,
        budget: &Budget,
    ) -> Decided<(Self, Self)> {
        let mut earlier = (modulus.clone(), Self::default());
        let (mut p, mut q) = (self.divide(modulus, budget)?.1, Self::constant(Real::ONE));
        while !p.is_zero() {
            let scale = Self::constant(p.leading().inverse(budget)?);
            (p, q) = (p.times(&scale, budget)?, q.times(&scale, budget)?);
            if p.degree() <= degree {
                break;
            }
            let (quotient, remainder) = earlier.0.divide(&p, budget)?;
            let cofactor = &earlier.1 - &quotient.times(&q, budget)?;
            earlier = (p, q);
            (p, q) = (remainder, cofactor);
        }
        Ok((p, q))
    }

    /// The product of this polynomial's values at the complex roots of a monic one.
    pub fn product_over_roots(&self, monic: &Self, budget: &Budget) -> Decided<Real> {
        let (mut values, mut roots, mut product) = (self.clone(), monic.clone(), Real::ONE);
        while roots.degree() > 0 && !product.is_zero() {
            let rest = values.divide(&roots, budget)?.1;
            // Swapping the two polynomials negates each difference of their roots.
            let factor = if rest.degree() % 2 == 1 { -&rest.leading() } else { rest.leading() };
            budget.spend(roots.degree(), [product.words(), factor.words()])?;
            product = (0..roots.degree()).fold(product, |product, _| &product * &factor);
            (values, roots) = (roots, rest.monic(budget)?);
        }
        Ok(product)
    }

    pub fn as_integers(&self) -> Option<IntPoly> {
        let integer = |c: &Real| Some(c.as_rational().filter(|c| c.is_int())?.numerator().clone());
        self.0.iter().map(integer).collect::<Option<_>>().map(IntPoly::new)
    }

    fn combine(&self, other: &Self, operation: impl Fn(&Real, &Real) -> Real) -> Self {
        let zero = Real::ZERO;
        let term = |k| operation(self.0.get(k).unwrap_or(&zero), other.0.get(k).unwrap_or(&zero));
        Self::new((0..self.0.len().max(other.0.len())).map(term).collect())
    }
}

/// Scales the polynomials by one positive number, which it returns, so that their rational parts
/// become integers with no common divisor. Products of integers need no reducing.
pub(crate) fn clear_denominators(polynomials: &mut [RealPoly], budget: &Budget) -> Decided<Real> {
    let parts = || polynomials.iter().flat_map(|p| &p.0).flat_map(Real::parts);
    let words = polynomials.iter().map(RealPoly::words).max().unwrap_or(1);
    budget.spend(parts().count(), [words, words])?;
    let mut multiple = UBig::ONE;
    for denominator in parts().map(RBig::denominator).filter(|d| !d.is_one()) {
        budget.spend(2, [multiple.as_words().len(), words])?;
        multiple *= denominator / (&multiple).gcd(denominator);
    }
    let content = common_divisor(parts().map(RBig::numerator)).max(IBig::ONE);
    let scale = RBig::from_parts_signed(multiple.into(), content);
    let (is_needed, scale) = (!scale.is_one(), Real::from(scale));
    for polynomial in polynomials.iter_mut().filter(|_| is_needed) {
        *polynomial = &*polynomial * &scale;
    }
    Ok(scale)
}

/// The monic greatest common divisor, or zero if all are zero.
pub(crate) fn common_factor(polynomials: &[RealPoly], budget: &Budget) -> Decided<RealPoly> {
    let mut factor = RealPoly::default();
    for polynomial in polynomials.iter().filter(|polynomial| !polynomial.is_zero()) {
        factor =
            if factor.is_zero() { polynomial.clone() } else { factor.gcd(polynomial, budget)? };
        if factor.degree() == 0 {
            break;
        }
    }
    factor.monic(budget)
}

/// Divides out the common factor and clears the denominators. Returns the degree of that factor.
pub(crate) fn reduce(polynomials: &mut [RealPoly], budget: &Budget) -> Decided<usize> {
    let factor = common_factor(polynomials, budget)?;
    for polynomial in polynomials.iter_mut().filter(|_| factor.degree() > 0) {
        *polynomial = polynomial.divide(&factor, budget)?.0;
    }
    clear_denominators(polynomials, budget)?;
    Ok(factor.degree())
}

impl From<&IntPoly> for RealPoly {
    fn from(polynomial: &IntPoly) -> Self {
        Self(polynomial.coefficients().iter().cloned().map(Real::from).collect())
    }
}

impl Add for &RealPoly {
    type Output = RealPoly;
    fn add(self, other: Self) -> RealPoly {
        self.combine(other, |a, b| a + b)
    }
}

impl Sub for &RealPoly {
    type Output = RealPoly;
    fn sub(self, other: Self) -> RealPoly {
        self.combine(other, |a, b| a - b)
    }
}

impl Mul<&Real> for &RealPoly {
    type Output = RealPoly;
    fn mul(self, factor: &Real) -> RealPoly {
        RealPoly::new(self.0.iter().map(|c| c * factor).collect())
    }
}

#[cfg(test)]
impl RealPoly {
    pub fn of(coefficients: &[i64]) -> Self {
        Self::new(coefficients.iter().map(|&c| c.into()).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_has_its_known_pade_fraction() -> Decided<()> {
        let budget = Budget::new(u64::MAX);
        let series = RealPoly::of(&[24, 24, 12, 4, 1]);
        let (p, q) = series.as_fraction_modulo(&RealPoly::power_of_x(5), 2, &budget)?;
        assert!((&p - &RealPoly::of(&[12, 6, 1])).is_zero());
        assert!((&(&q * &24.into()) - &RealPoly::of(&[12, -6, 1])).is_zero());
        Ok(())
    }

    #[test]
    fn the_product_over_roots_multiplies_the_values() -> Decided<()> {
        let roots_1_2_3 = RealPoly::of(&[-6, 11, -6, 1]);
        let values_4_19_56 = RealPoly::of(&[-1, 4, -1, 2]);
        let product = values_4_19_56.product_over_roots(&roots_1_2_3, &Budget::new(u64::MAX))?;
        assert_eq!(product.to_f64(), 4.0 * 19.0 * 56.0);
        Ok(())
    }

    #[test]
    fn work_past_the_budget_is_refused() {
        let dense = RealPoly::of(&[1; 100]);
        assert_eq!(dense.times(&dense, &Budget::new(1000)).err(), Some(Budget::SPENT));
    }
}
