//! What the caller can say about a file before it is read.

use crate::contour::tracing::TraceOptions;
use crate::names::named;

/// Settles what a file leaves open. Each is also a key beside `file`, which the option overrides.
/// One that does not concern the file's format is ignored, so both curves can share them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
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
    /// The decimal mark of a table.
    pub decimal: Option<DecimalMark>,
    /// A label such as `shift_jis`, for a file with no byte-order mark.
    pub encoding: Option<String>,
    /// The keys `threshold`, `polarity` and `lines`, for a picture.
    pub tracing: TraceOptions,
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
pub enum DecimalMark {
    /// As in 1.5.
    Point,
    /// As in 1,5.
    Comma,
}

named!(DecimalMark, "a decimal mark", Point = "point" | ".", Comma = "comma" | ",");

/// What a curve is for, which decides how many coordinates it should have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The space curve, which needs three coordinates and its points in order.
    Space,
    /// The image. A column of confidences is left out, and points in no order are chained.
    Image,
    /// A curve that is taken as it stands.
    #[default]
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
