//! A number kept as the sum of two doubles: about 32 significant digits.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// `high + low`, where `high` is the double nearest to the sum.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct DoubleDouble {
    pub high: f64,
    pub low: f64,
}

impl DoubleDouble {
    /// The exact sum of two doubles.
    #[inline(always)]
    pub fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let b_part = high - a;
        Self { high, low: (a - (high - b_part)) + (b - b_part) }
    }

    /// The power of two that brings a finite `magnitude` into [1, 2), or 1 for zero.
    pub fn unit_scale(magnitude: f64) -> f64 {
        const EXPONENT_BITS: u64 = 0x7ff << 52;
        let power = f64::from_bits(magnitude.to_bits() & EXPONENT_BITS);
        if power > 0.0 { 1.0 / power } else { 1.0 }
    }

    #[inline(always)]
    fn corrected(high: f64, correction: f64) -> Self {
        let sum = high + correction;
        Self { high: sum, low: correction - (sum - high) }
    }
}

impl From<f64> for DoubleDouble {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Neg for DoubleDouble {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Add for DoubleDouble {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let sum = Self::sum(self.high, other.high);
        Self::corrected(sum.high, sum.low + (self.low + other.low))
    }
}

impl Sub for DoubleDouble {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for DoubleDouble {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let high = self.high * other.high;
        let rounding = self.high.mul_add(other.high, -high);
        Self::corrected(high, rounding + (self.high * other.low + self.low * other.high))
    }
}

/// Exact scaling by a power of two. Any other factor must be converted first.
impl Mul<f64> for DoubleDouble {
    type Output = Self;
    #[inline(always)]
    fn mul(self, power_of_two: f64) -> Self {
        Self { high: self.high * power_of_two, low: self.low * power_of_two }
    }
}

impl Div for DoubleDouble {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let first = self.high / other.high;
        let remainder = self - other * Self::from(first);
        Self::corrected(first, remainder.high / other.high)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_digits_that_a_double_drops() {
        let tiny = 2f64.powi(-40);
        let near_one = DoubleDouble::from(1.0 + tiny);
        let rest = near_one * near_one - (1.0 + 2.0 * tiny).into();
        assert_eq!(rest.high, tiny * tiny);
        let third = DoubleDouble::from(1.0) / 3.0.into();
        assert!((third * DoubleDouble::from(3.0) - 1.0.into()).high.abs() < 1e-31);
    }
}
