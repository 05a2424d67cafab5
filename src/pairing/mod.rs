//! Which point of the image belongs to which point of the space curve, under a given view.
//!
//! The image becomes an [`outline`] and the space curve a [`track`]. A [`signature`] pairs a piece
//! of one with a stretch of the other [`by_length`], which needs no good view. Under a view that is
//! roughly right, [`viterbi`] pairs every point in order. Either way the result is [`residuals`].

pub(crate) mod by_length;
pub(crate) mod landmarks;
pub(crate) mod outline;
pub(crate) mod projected;
pub(crate) mod residuals;
pub(crate) mod signature;
pub(crate) mod track;
pub(crate) mod viterbi;
pub(crate) mod walks;
