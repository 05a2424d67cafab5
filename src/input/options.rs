//! What the caller can say about a file before it is read.

use crate::contour::tracing::Tracing;
use crate::error::{Error, Result};
use std::str::FromStr;

/// Settles what a file leaves open. Each is also a key beside `file`, which the option overrides.
/// One that does not concern the file's format is ignored, so both curves can share them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ReadOptions {
    /// The coordinates' columns, by name or by number from 1, separated by commas.
    pub columns: Option<String>,
    /// One of a file's several curves, by name or by number from 1.
    pub curve: Option<String>,
    /// Standard deviation of the noise on one coordinate of a point list.
    pub sigma: Option<f64>,
    /// Whether a point list is a closed loop.
    pub closed: Option<bool>,
    /// Whether the points follow the curve.
    pub ordered: Option<bool>,
    pub decimal: Option<DecimalMark>,
    /// A label such as `shift_jis`, for a file with no byte-order mark.
    pub encoding: Option<String>,
    /// The keys `threshold`, `polarity` and `lines`, for a picture.
    pub tracing: Tracing,
    /// A frame or a camera places this image, so it has two coordinates.
    pub is_placed: bool,
}

impl ReadOptions {
    /// These options, with the gaps filled from `keys`.
    pub(super) fn or(&self, keys: Self) -> Self {
        Self {
            columns: self.columns.clone().or(keys.columns),
            curve: self.curve.clone().or(keys.curve),
            sigma: self.sigma.or(keys.sigma),
            closed: self.closed.or(keys.closed),
            ordered: self.ordered.or(keys.ordered),
            is_placed: self.is_placed,
            decimal: self.decimal.or(keys.decimal),
            encoding: self.encoding.clone().or(keys.encoding),
            tracing: self.tracing.or(keys.tracing),
        }
    }
}

/// The decimal mark of a table. The other mark may then group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        match word {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(Error::input("this is not a decimal mark", "write `point` or `comma`")),
        }
    }
}

/// What a curve is for, which decides how many coordinates it should have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Space,
    Image,
    Any,
}

/// All that a reader is told.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub role: Role,
    pub options: &'a ReadOptions,
    /// How many curve files led to this one.
    pub chain: usize,
}

pub(super) fn checked_sigma(sigma: f64) -> Result<f64> {
    if sigma >= 0.0 && sigma.is_finite() {
        return Ok(sigma);
    }
    Err(Error::input(
        format_args!("sigma is {sigma}"),
        "give the noise's standard deviation, which is zero or more",
    ))
}
