//! Binary containers of numbers.

pub(super) mod npy;
