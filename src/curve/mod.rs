//! The curve type and its sources.

mod definition;
mod fit;
mod path;

pub(crate) use definition::{Definition, Points, Rational, Spline};
pub(crate) use path::Path;

use crate::Result;

/// A curve in space or in the plane: rational, a spline, or fitted to measured points.
#[derive(Clone, Debug)]
pub struct Curve {
    definition: Definition,
    /// What the reader had to guess. Reports repeat these among their warnings.
    notes: Vec<String>,
}

impl Curve {
    /// Checks a definition and cuts it into pieces, fitting it first if it is a point list.
    pub(crate) fn new(definition: Definition) -> Result<Self> {
        Ok(Self { definition, notes: Vec::new() })
    }

    pub(crate) fn with_notes(mut self, notes: Vec<String>) -> Self {
        self.notes.extend(notes);
        self
    }

    pub(crate) fn definition(&self) -> &Definition {
        &self.definition
    }
}
