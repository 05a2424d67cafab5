//! The one error type: a place, a cause and a fix.

use std::fmt::Display;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a request was refused. It prints as `place: cause; fix`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The broad class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is malformed or ambiguous.
    Input,
    /// The input is well formed but has no finite answer: a straight line, say.
    Geometry,
    /// The input is past one of the documented limits.
    Limit,
    /// An iteration reached its cap. This says nothing about whether a projection exists.
    GaveUp,
    /// A file could not be read or written.
    Io,
    /// A [`Monitor`](crate::Monitor) stopped the work.
    Cancelled,
}

impl Error {
    /// An error in this crate's form, for a front end that has checks of its own.
    pub fn new(kind: ErrorKind, cause: impl Display, fix: impl Display) -> Self {
        Self { kind, message: format!("{cause}; {fix}") }
    }

    pub(crate) fn input(cause: impl Display, fix: impl Display) -> Self {
        Self::new(ErrorKind::Input, cause, fix)
    }

    pub(crate) fn geometry(cause: impl Display, fix: impl Display) -> Self {
        Self::new(ErrorKind::Geometry, cause, fix)
    }

    pub(crate) fn single_point() -> Self {
        Self::geometry("the curve is a single point", "give a curve whose coordinates vary")
    }

    /// `what` is a noun phrase, such as "the degree".
    pub(crate) fn limit(what: impl Display, limit: impl Display, fix: impl Display) -> Self {
        Self::new(ErrorKind::Limit, format_args!("{what} is past the limit of {limit}"), fix)
    }

    /// Names the place. Callers add places from the inside out: key, then line, then file.
    pub fn at(self, place: impl Display) -> Self {
        Self { kind: self.kind, message: format!("{place}: {}", self.message) }
    }

    /// The broad class of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}
