//! Numbers as typed, and arithmetic wider than a double.

pub(crate) mod budget;
pub(crate) mod double_double;
pub(crate) mod field;
pub(crate) mod generator;
pub(crate) mod int_poly;
pub(crate) mod isolate;
mod modular;
pub(crate) mod number;
mod real;
pub(crate) mod real_poly;
mod root;
