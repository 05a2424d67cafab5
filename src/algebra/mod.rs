//! Numbers as typed, and arithmetic wider than a double.

mod budget;
mod double_double;
mod generator;
mod int_poly;
mod isolate;
mod modular;
mod number;
mod real;
mod real_poly;
mod root;

pub(crate) use budget::{Budget, Decided, Undecided};
pub(crate) use double_double::DoubleDouble;
pub(crate) use generator::Generator;
pub(crate) use int_poly::{IntPoly, common_divisor};
pub(crate) use isolate::Interval;
pub(crate) use number::Number;
pub(crate) use real::Real;
pub(crate) use real_poly::{RealPoly, clear_denominators, common_factor, reduce};
pub(crate) use root::Root;
