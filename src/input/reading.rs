//! What every reader returns.

use super::options::{ReadOptions, Role};
use crate::contour::picture::Picture;
use crate::curve::Curve;
use crate::definition::checked_sigma;
use crate::definition::{Definition, Points};
use crate::error::{Error, Result};
use crate::warning::{WarningCode, Warnings};
use std::sync::Arc;

/// A definition, and what had to be guessed to read it.
#[derive(Debug)]
pub(super) struct Reading {
    pub definition: Definition,
    pub notes: Vec<String>,
    /// The rows of a point list that held no point, ascending and counted from 0.
    pub skipped_rows: Vec<usize>,
    /// The picture that the curves were traced in.
    pub picture: Option<Arc<Picture>>,
}

impl From<Definition> for Reading {
    fn from(definition: Definition) -> Self {
        Self::new(definition, Vec::new())
    }
}

impl Reading {
    pub fn new(definition: Definition, notes: Vec<String>) -> Self {
        Self { definition, notes, skipped_rows: Vec::new(), picture: None }
    }

    /// Names the place in each note, as [`Error::at`] does in an error.
    pub fn at(mut self, place: impl std::fmt::Display) -> Self {
        self.notes.iter_mut().for_each(|note| *note = format!("{place}: {note}"));
        self
    }

    /// The curves of a set, or else the only one.
    pub fn parts(&mut self) -> &mut [Definition] {
        match &mut self.definition {
            Definition::Several(parts) => parts,
            only => std::slice::from_mut(only),
        }
    }

    /// Sets `closed`, `sigma` and `ordered` on every point list, and tells whether there is one.
    pub fn apply(&mut self, options: &ReadOptions) -> Result<bool> {
        let (sigma, mut has_points) = (options.sigma.map(checked_sigma).transpose()?, false);
        // A picture shows for itself which of its curves are closed, and in what order they run.
        let (closed, ordered) =
            if self.picture.is_some() { (None, None) } else { (options.closed, options.ordered) };
        for part in self.parts() {
            let (Definition::Points(list) | Definition::Loose(list)) = part else { continue };
            has_points = true;
            (list.closed, list.sigma) = (closed.or(list.closed), sigma.or(list.sigma));
            if let Some(is_ordered) = ordered {
                let list = Points { points: std::mem::take(&mut list.points), ..*list };
                *part = if is_ordered { Definition::Points(list) } else { Definition::Loose(list) };
            }
        }
        Ok(has_points)
    }

    /// Applies the options that concern every format, and checks that the curve suits its role.
    pub fn settled(mut self, role: Role, options: &ReadOptions) -> Result<Self> {
        self.apply(options)?;
        let parts = if role == Role::Space { &*self.parts() } else { &[] };
        for (number, part) in (1..).zip(parts) {
            let error = match part {
                _ if part.dimension() == 2 => Error::input(
                    "the space curve has only two coordinates",
                    "give it a z, or swap the curves if this one is the image",
                ),
                Definition::Loose(_) => Error::input(
                    "only the image may be points in no order",
                    "list the space curve's points in order along it",
                ),
                _ => continue,
            };
            return Err(if parts.len() > 1 {
                error.at(format_args!("curve {number}"))
            } else {
                error
            });
        }
        Ok(self)
    }

    pub fn into_curve(self, role: Role, options: &ReadOptions) -> Result<Curve> {
        let Self { definition, notes, skipped_rows, picture } = self.settled(role, options)?;
        let curve =
            if role == Role::Image { Curve::of_image(definition) } else { Curve::new(definition) };
        Ok(curve?
            .with_warnings(&Warnings::of(WarningCode::Reading, notes))
            .with_skipped_rows(skipped_rows)
            .with_picture(picture))
    }
}
