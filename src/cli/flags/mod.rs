//! Flags that several commands share, a file for each group.

pub(super) mod camera;
pub(super) mod plot;
pub(super) mod problem;
pub(super) mod read;
pub(super) mod solve;
#[cfg(test)]
mod tests;
pub(super) mod values;
