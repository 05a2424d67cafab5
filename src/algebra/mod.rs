//! Numbers as typed, and arithmetic wider than a double.

mod double_double;
mod number;

pub(crate) use double_double::DoubleDouble;
pub(crate) use number::Number;
