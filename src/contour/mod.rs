//! Pixels and pictures to chains of points in order.
//!
//! Loose points (`loose`, `scatter`) and pictures (`picture`, `paper`, `ink`, `regions`) both
//! become a `mask`, which says what is connected, and a `field`, which says where the edges are.
//! `strokes` thins the mask to a `skeleton`, moves each branch to its `centre` line, and joins the
//! branches that continue each other at a `junction`. A filled shape gives its `outline` instead.

mod centre;
pub(crate) mod chain;
mod field;
#[cfg(feature = "pictures")]
mod ink;
mod junction;
#[cfg(feature = "pictures")]
mod levels;
pub(crate) mod loose;
mod mask;
mod nearby;
#[cfg(feature = "pictures")]
mod outline;
#[cfg(feature = "pictures")]
mod paper;
#[cfg_attr(not(feature = "pictures"), path = "absent.rs")]
pub(crate) mod picture;
mod port;
#[cfg(feature = "pictures")]
mod regions;
mod scatter;
mod sets;
mod skeleton;
mod statistics;
mod strokes;
#[cfg(test)]
mod tests;
#[cfg(feature = "pictures")]
mod tiff;
#[cfg(feature = "pictures")]
pub(crate) mod traced;
pub(crate) mod tracing;
