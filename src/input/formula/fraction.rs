//! Exact arithmetic on rational functions, within the limits on degree, digits and work.

use crate::algebra::int_poly::IntPoly;
use crate::algebra::number::Number;
use crate::error::{Error, Result};
use crate::input::number::too_many_digits;
use crate::limits;
use dashu_base::{BitTest, Gcd, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// The limit on digits, in bits.
const MOST_BITS: usize = limits::DIGITS * 10 / 3;
/// What handling one coefficient costs beyond its words, in operations on words.
const COEFFICIENT_WORK: usize = 20;
/// A gcd of integers costs about this many of their products.
const INTEGER_GCD_PRODUCTS: usize = 4;

/// A rational function in lowest terms. The denominator's leading coefficient is positive.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Fraction {
    numerator: IntPoly,
    /// None for 1, which spares most steps of a formula half their work.
    denominator: Option<IntPoly>,
}

impl Fraction {
    pub fn variable() -> Self {
        IntPoly::new(vec![IBig::ZERO, IBig::ONE]).into()
    }

    /// The value, if it does not depend on the variable.
    pub fn constant(&self) -> Option<RBig> {
        if self.degree() > 0 {
            return None;
        }
        let value = |poly: &IntPoly| poly.coefficients().first().cloned().unwrap_or_default();
        Some(match &self.denominator {
            None => value(&self.numerator).into(),
            Some(below) => RBig::from_parts_signed(value(&self.numerator), value(below)),
        })
    }

    pub fn negated(self) -> Self {
        Self { numerator: -&self.numerator, ..self }
    }

    pub fn reciprocal(self) -> Result<Self> {
        if self.numerator.is_zero() {
            return Err(Error::input("the denominator is zero", "correct it"));
        }
        Ok(Self::coprime(self.below(), self.numerator))
    }

    fn degree(&self) -> usize {
        self.parts().map(IntPoly::degree).max().unwrap_or(0)
    }

    fn parts(&self) -> impl Iterator<Item = &IntPoly> {
        [&self.numerator].into_iter().chain(&self.denominator)
    }

    fn below(&self) -> IntPoly {
        self.denominator.clone().unwrap_or_else(|| IntPoly::constant(1))
    }

    fn coprime(numerator: IntPoly, denominator: IntPoly) -> Self {
        match denominator.coefficients() {
            [only] if only.is_one() => numerator.into(),
            [.., leading] if leading.sign() == Sign::Negative => {
                Self::coprime(-&numerator, -&denominator)
            }
            _ => Self { numerator, denominator: Some(denominator) },
        }
    }

    fn within_limits(self) -> Result<Self> {
        check_degree(self.degree())?;
        if self.parts().any(|part| bits(part) > MOST_BITS) {
            return Err(too_many_digits());
        }
        Ok(self)
    }
}

impl From<IntPoly> for Fraction {
    fn from(numerator: IntPoly) -> Self {
        Self { numerator, denominator: None }
    }
}

impl From<RBig> for Fraction {
    fn from(ratio: RBig) -> Self {
        let (numerator, denominator) = ratio.into_parts();
        Self::coprime(IntPoly::constant(numerator), IntPoly::constant(denominator))
    }
}

fn check_degree(degree: usize) -> Result<()> {
    if degree <= limits::DEGREE {
        return Ok(());
    }
    Err(Error::limit("the degree", limits::DEGREE, "use a spline, or sample the curve as points"))
}

fn bits(poly: &IntPoly) -> usize {
    poly.coefficients().iter().map(BitTest::bit_len).max().unwrap_or(0)
}

fn words(poly: &IntPoly) -> usize {
    bits(poly) / 64 + 1
}

/// Does the arithmetic, and counts its cost so that no formula can take long.
#[derive(Clone, Copy, Default)]
pub(in crate::input) struct Arithmetic {
    work: usize,
}

impl Arithmetic {
    pub(super) fn charge(&mut self, work: usize) -> Result<()> {
        self.work = self.work.saturating_add(work);
        if self.work <= limits::FORMULA_WORK {
            return Ok(());
        }
        let limit = format_args!("{} million steps", limits::FORMULA_WORK / 1_000_000);
        Err(Error::limit("the work of expanding the formulas", limit, "give `coefficients`"))
    }

    /// Charges for one pass over the coefficients.
    pub(super) fn charge_pass(&mut self, value: &Fraction) -> Result<()> {
        let cost = |part: &IntPoly| (part.degree() + 1) * (COEFFICIENT_WORK + words(part));
        self.charge(value.parts().map(cost).sum())
    }

    pub(super) fn sum(&mut self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        let sum = if a.denominator.is_none() && b.denominator.is_none() {
            (&a.numerator + &b.numerator).into()
        } else {
            let (a_only, b_only) = self.cancel(&a.below(), &b.below())?;
            let numerator =
                &self.times(&a.numerator, &b_only)? + &self.times(&b.numerator, &a_only)?;
            let denominator = self.times(&a.below(), &b_only)?;
            let (numerator, denominator) = self.cancel(&numerator, &denominator)?;
            Fraction::coprime(numerator, denominator)
        };
        self.charge_pass(&sum)?;
        sum.within_limits()
    }

    pub(super) fn product(&mut self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        if a.denominator.is_none() && b.denominator.is_none() {
            return Fraction::from(self.times(&a.numerator, &b.numerator)?).within_limits();
        }
        let (a_above, b_below) = self.cancel(&a.numerator, &b.below())?;
        let (b_above, a_below) = self.cancel(&b.numerator, &a.below())?;
        Fraction::coprime(self.times(&a_above, &b_above)?, self.times(&a_below, &b_below)?)
            .within_limits()
    }

    pub(super) fn power(&mut self, base: Fraction, exponent: &IBig) -> Result<Fraction> {
        let base = if exponent.sign() == Sign::Negative { base.reciprocal()? } else { base };
        let size = usize::try_from(exponent.unsigned_abs()).unwrap_or(usize::MAX);
        check_degree(base.degree().saturating_mul(size))?;
        if size > MOST_BITS || base.parts().any(|p| bits(p).saturating_sub(1) * size > MOST_BITS) {
            return Err(too_many_digits());
        }
        let numerator = self.raised(&base.numerator, size)?;
        match &base.denominator {
            None => Fraction::from(numerator),
            Some(below) => Fraction::coprime(numerator, self.raised(below, size)?),
        }
        .within_limits()
    }

    fn raised(&mut self, base: &IntPoly, exponent: usize) -> Result<IntPoly> {
        let (degree, words) = (base.degree() * exponent, bits(base) * exponent / 64 + 1);
        if let [lower @ .., leading] = base.coefficients()
            && lower.iter().all(IBig::is_zero)
        {
            self.charge(degree * COEFFICIENT_WORK + words * words)?;
            let mut monomial = vec![IBig::ZERO; degree + 1];
            monomial[degree] = leading.pow(exponent);
            return Ok(IntPoly::new(monomial));
        }
        // The last squaring, of half the degree and half the length, outweighs the rest.
        self.charge((degree / 2 + 1).pow(2) * (2 * COEFFICIENT_WORK + (words / 2 + 1).pow(2)))?;
        Ok(base.pow(exponent))
    }

    fn times(&mut self, a: &IntPoly, b: &IntPoly) -> Result<IntPoly> {
        let products = (a.degree() + 1) * (b.degree() + 1);
        self.charge(products * (COEFFICIENT_WORK + words(a) * words(b)))?;
        Ok(a * b)
    }

    /// Both polynomials over their greatest common divisor, integer factors included. `b` is not
    /// zero.
    fn cancel(&mut self, a: &IntPoly, b: &IntPoly) -> Result<(IntPoly, IntPoly)> {
        if a == b || a.is_zero() {
            return Ok((IntPoly::constant(u8::from(a == b)), IntPoly::constant(1)));
        }
        let (length, words) = (a.degree() + b.degree() + 2, words(a).max(words(b)));
        self.charge(length * (COEFFICIENT_WORK + INTEGER_GCD_PRODUCTS * words))?;
        self.charge(INTEGER_GCD_PRODUCTS * words * words)?;
        let mut divisor = IntPoly::constant(a.content().gcd(b.content()));
        if a.degree() > 0 && b.degree() > 0 {
            let common = a.gcd(b);
            // One prime proves two polynomials coprime; a common factor takes two for each word.
            let primes = if common.degree() == 0 { 1 } else { 2 * words + 1 };
            self.charge(primes * length * (length + words) * 2)?;
            divisor = self.times(&divisor, &common)?;
        }
        if divisor.coefficients() == [IBig::ONE] {
            return Ok((a.clone(), b.clone()));
        }
        let divisor_words = self::words(&divisor);
        self.charge(length * (divisor.degree() + 1) * (COEFFICIENT_WORK + words * divisor_words))?;
        Ok(a.div_exact(&divisor).zip(b.div_exact(&divisor)).unwrap_or((a.clone(), b.clone())))
    }

    /// The rows x, y, z and w over the coordinates' least common denominator.
    pub(super) fn rows(&mut self, coordinates: &[Fraction]) -> Result<[Vec<Number>; 4]> {
        let mut common = IntPoly::constant(1);
        for denominator in coordinates.iter().filter_map(|c| c.denominator.as_ref()) {
            let (missing, _) = self.cancel(denominator, &common)?;
            common = self.times(&common, &missing)?;
            check_degree(common.degree())?;
        }
        let mut rows = [IntPoly::default(), IntPoly::default(), IntPoly::default(), common];
        for (axis, coordinate) in coordinates.iter().enumerate() {
            let (missing, _) = self.cancel(&rows[3], &coordinate.below())?;
            rows[axis] = self.times(&coordinate.numerator, &missing)?;
            check_degree(rows[axis].degree())?;
        }
        let scale = match rows[3].coefficients() {
            [constant] => UBig::try_from(constant.clone()).unwrap_or(UBig::ONE),
            // Long integers would overflow a double, and a shared factor changes nothing.
            _ if words(&rows[3]) > 1 => UBig::ONE << bits(&rows[3]),
            _ => UBig::ONE,
        };
        let number = |integer: &IBig| match i64::try_from(integer) {
            Ok(short) if scale.is_one() => Number::decimal(short, 0, short as f64),
            _ => RBig::from_parts(integer.clone(), scale.clone()).into(),
        };
        let rows = rows.map(|row| row.coefficients().iter().map(number).collect::<Vec<_>>());
        if rows.iter().flatten().any(|number| !number.value().is_finite()) {
            return Err(Error::limit("a coefficient", "1e308", "use larger units"));
        }
        Ok(rows)
    }
}
