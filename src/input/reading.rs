//! What every reader returns.

use super::options::{ReadOptions, Role, checked_sigma};
use crate::curve::Curve;
use crate::definition::Definition;
use crate::error::{Error, Result};

/// A definition, and what had to be guessed to read it.
#[derive(Debug)]
pub(super) struct Reading {
    pub definition: Definition,
    pub notes: Vec<String>,
    /// The rows of a point list that held no point, ascending and counted from 0.
    pub skipped_rows: Vec<usize>,
}

impl From<Definition> for Reading {
    fn from(definition: Definition) -> Self {
        Self::new(definition, Vec::new())
    }
}

impl Reading {
    pub fn new(definition: Definition, notes: Vec<String>) -> Self {
        Self { definition, notes, skipped_rows: Vec::new() }
    }

    /// Names the place in each note, as [`Error::at`] does in an error.
    pub fn at(mut self, place: impl std::fmt::Display) -> Self {
        self.notes.iter_mut().for_each(|note| *note = format!("{place}: {note}"));
        self
    }

    /// Applies the options that concern every format, and checks the curve.
    pub fn into_curve(mut self, role: Role, options: &ReadOptions) -> Result<Curve> {
        if role == Role::Space && self.definition.dimension() == 2 {
            return Err(Error::input(
                "the space curve has only two coordinates",
                "give it a z, or swap the curves if this one is the image",
            ));
        }
        if let Definition::Points(points) = &mut self.definition {
            points.closed = options.closed.or(points.closed);
            points.sigma = options.sigma.map(checked_sigma).transpose()?.or(points.sigma);
        }
        Ok(Curve::new(self.definition)?.with_notes(self.notes).with_skipped_rows(self.skipped_rows))
    }
}
