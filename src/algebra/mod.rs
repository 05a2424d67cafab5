//! Numbers as typed, and arithmetic wider than a double.

mod double_double;
mod int_poly;
mod modular;
mod number;

pub(crate) use double_double::DoubleDouble;
pub(crate) use int_poly::IntPoly;
pub(crate) use number::Number;
