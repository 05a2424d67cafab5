//! From rough views to measured ones: refinement, acceptance and support, for any camera.
//!
//! Two single formulas or splines are compared everywhere, by [`curves`]. A point list is evidence
//! only at its points, which [`points`] pairs in order. Both use one descent, one covariance and
//! one description of the result. Nothing here looks at the tolerance.

pub(crate) mod candidate;
pub(crate) mod curves;
pub(crate) mod points;
pub(crate) mod uncertainty;
