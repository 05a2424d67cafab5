//! Irrational constants, rounded to fractions.

use crate::error::{Error, Result};
use dashu_base::{Abs, Sign};
use dashu_float::FBig;
use dashu_float::round::mode::HalfEven;
use dashu_int::UBig;
use dashu_ratio::RBig;

type Float = FBig<HalfEven, 2>;

/// Significant digits kept: more than the 32 that the engine's widest arithmetic uses.
pub(super) const KEPT_DIGITS: usize = 40;
/// Bits carried while computing, so that all the kept digits are right.
const WORKING_BITS: usize = 192;
/// Decimal places of a sine or cosine. Fewer than π has, so that cos(π/2) comes out as 0.
const ANGLE_PLACES: i32 = 36;
/// Beyond this an exponential leaves the range of a double, and an angle loses places.
const LARGEST_ARGUMENT: u32 = 700;
/// The highest root that is tried exactly.
const HIGHEST_EXACT_ROOT: usize = 64;

/// The functions that may be applied to a constant.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Function {
    Sin,
    Cos,
    Tan,
    Atan,
    Exp,
    Ln,
}

pub(super) fn pi() -> RBig {
    significant(&Float::pi(WORKING_BITS))
}

pub(super) fn apply(function: Function, argument: &RBig) -> Result<RBig> {
    let x = float(argument);
    match function {
        Function::Ln if argument <= &RBig::ZERO => Err(not_real()),
        Function::Ln => Ok(significant(&x.ln())),
        Function::Atan => Ok(significant(&x.atan())),
        Function::Sin => Ok(to_places(&bounded(x)?.sin(), ANGLE_PLACES)),
        Function::Cos => Ok(to_places(&bounded(x)?.cos(), ANGLE_PLACES)),
        Function::Tan if apply(Function::Cos, argument)?.is_zero() => Err(not_real()),
        Function::Tan => Ok(to_places(&x.tan(), ANGLE_PLACES)),
        Function::Exp => Ok(significant(&bounded(x)?.exp())),
    }
}

/// The root of this order, if it is rational.
pub(super) fn exact_root(base: &RBig, order: &UBig) -> Option<RBig> {
    let order = usize::try_from(order).ok().filter(|&order| order <= HIGHEST_EXACT_ROOT)?;
    let root = |n: &UBig| Some(n.nth_root(order)).filter(|root| root.pow(order) == *n);
    let numerator = root(&UBig::try_from(base.numerator().clone()).ok()?)?;
    Some(RBig::from_parts(numerator.into(), root(base.denominator())?))
}

pub(super) fn power(base: &RBig, exponent: &RBig) -> Result<RBig> {
    if base.is_zero() && exponent.sign() == Sign::Positive {
        return Ok(RBig::ZERO);
    } else if base <= &RBig::ZERO {
        return Err(not_real());
    }
    Ok(significant(&bounded(float(base).ln() * float(exponent))?.exp()))
}

fn not_real() -> Error {
    Error::input("this constant is not a finite real number", "check its argument")
}

fn bounded(x: Float) -> Result<Float> {
    if x.clone().abs() <= Float::from(LARGEST_ARGUMENT) {
        return Ok(x);
    }
    Err(Error::limit("the angle or exponent", LARGEST_ARGUMENT, "write the constant as a decimal"))
}

fn float(ratio: &RBig) -> Float {
    let widened = |x: Float| x.with_precision(WORKING_BITS).value();
    widened(ratio.numerator().clone().into()) / widened(ratio.denominator().clone().into())
}

fn significant(x: &Float) -> RBig {
    let binary_magnitude = x.repr().exponent() + x.repr().digits() as isize;
    let magnitude = (binary_magnitude as f64 * std::f64::consts::LOG10_2) as i32;
    to_places(x, KEPT_DIGITS as i32 - magnitude)
}

fn to_places(x: &Float, places: i32) -> RBig {
    let power = |base: u8, exponent: isize| {
        let size = RBig::from(UBig::from(base).pow(exponent.unsigned_abs()));
        if exponent < 0 { RBig::ONE / size } else { size }
    };
    let exact = RBig::from(x.repr().significand().clone()) * power(2, x.repr().exponent());
    let scale = power(10, places as isize);
    RBig::from((exact * &scale).round()) / scale
}
