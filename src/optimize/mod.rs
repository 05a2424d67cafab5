//! Minimisation for any number of unknowns: the Levenberg-Marquardt loop, robust losses, minimax
//! steps and covariance.

pub(crate) mod descent;
