//! A number exactly as the user gave it, beside the double nearest to it.

use super::double_double::DoubleDouble;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// Powers of ten up to this one are exact as doubles.
const EXACT_POWER_OF_TEN: u32 = 22;

/// An exact rational number. Only long numbers and fractions allocate.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Number {
    nearest: f64,
    exact: Exact,
}

#[derive(Clone, Debug, PartialEq)]
enum Exact {
    /// The double itself.
    Binary,
    /// `digits` × 10^`exponent`.
    Decimal {
        digits: i64,
        exponent: i32,
    },
    Ratio(Box<RBig>),
}

impl Number {
    /// `digits` × 10^`exponent`, whose nearest double the caller has already parsed.
    pub fn decimal(digits: i64, exponent: i32, nearest: f64) -> Self {
        Self { nearest, exact: Exact::Decimal { digits, exponent } }
    }

    /// The nearest double.
    pub fn value(&self) -> f64 {
        self.nearest
    }

    /// Whether it is exactly zero, and not merely too small for a double.
    pub fn is_zero(&self) -> bool {
        match &self.exact {
            Exact::Binary => self.nearest == 0.0,
            Exact::Decimal { digits, .. } => *digits == 0,
            Exact::Ratio(ratio) => ratio.is_zero(),
        }
    }

    /// The exact value. A double that is not finite, which no valid curve holds, gives zero.
    pub fn ratio(&self) -> RBig {
        match &self.exact {
            Exact::Binary => RBig::try_from(self.nearest).unwrap_or_default(),
            Exact::Ratio(ratio) => (**ratio).clone(),
            &Exact::Decimal { digits, exponent } => {
                let power = UBig::from(10u8).pow(exponent.unsigned_abs() as usize);
                if exponent < 0 {
                    RBig::from_parts(digits.into(), power)
                } else {
                    RBig::from(IBig::from(digits) * power)
                }
            }
        }
    }

    /// The value to about 32 digits.
    pub fn double_double(&self) -> DoubleDouble {
        match self.exact {
            Exact::Binary => self.nearest.into(),
            Exact::Decimal { digits, exponent }
                if exponent.unsigned_abs() <= EXACT_POWER_OF_TEN =>
            {
                let high = digits as f64;
                let whole = DoubleDouble::sum(high, (i128::from(digits) - high as i128) as f64);
                let power = DoubleDouble::from(10u128.pow(exponent.unsigned_abs()) as f64);
                if exponent < 0 { whole / power } else { whole * power }
            }
            _ => {
                let rest = self.ratio() - RBig::try_from(self.nearest).unwrap_or_default();
                DoubleDouble::sum(self.nearest, rest.to_f64().value())
            }
        }
    }
}

impl From<f64> for Number {
    fn from(nearest: f64) -> Self {
        Self { nearest, exact: Exact::Binary }
    }
}

impl From<RBig> for Number {
    fn from(ratio: RBig) -> Self {
        Self { nearest: ratio.to_f64().value(), exact: Exact::Ratio(Box::new(ratio)) }
    }
}
