//! Minimisation for any number of unknowns: the Levenberg-Marquardt loop, robust losses, minimax
//! steps and covariance.

pub(crate) mod descent;
pub(crate) mod loss;
pub(crate) mod minimax;
pub(crate) mod quadratic;
pub(crate) mod variance;
