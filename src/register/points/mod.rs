//! Registration by points: fits propose, and points decide.
//!
//! One list alone cannot tell a corner from an outlier, but the other curve can. So a view is first
//! brought near on a few pooled points, in [`coarse`], and then fitted to all the raw ones, in
//! [`fine`]. Only then are [`outliers`] named. The [`agreement`] that is left gives the [`verdict`].

pub(crate) mod accept;
pub(crate) mod agreement;
pub(crate) mod beyond;
pub(crate) mod coarse;
mod fine;
mod fitter;
pub(crate) mod matcher;
mod outliers;
mod sort;
pub(crate) mod verdict;
