//! A curve as it is written down, before it is checked or fitted.

use super::Curve;
use crate::contour::picture::Picture;
use crate::definition::Definition;
use crate::error::Result;
use crate::warning::{WarningCode, Warnings};
use ndarray::{ArrayView2, Axis, aview2};
use std::sync::Arc;

/// The formulas, spline or points of a curve file. It is what projecting, fitting and tracing give,
/// since two points or a projection that collapses can be written, but are no valid [`Curve`].
#[derive(Clone, Debug)]
pub struct CurveData {
    pub(crate) definition: Arc<Definition>,
    /// The picture that the curves were traced in.
    pub(crate) picture: Option<Arc<Picture>>,
    pub(crate) warnings: Warnings,
}

impl CurveData {
    pub(crate) fn new(definition: Definition) -> Self {
        Self { definition: Arc::new(definition), picture: None, warnings: Warnings::default() }
    }

    /// Checks the curve and fits any points, so that it can be part of a problem. A traced curve
    /// keeps its picture, for the camera's size and for plots.
    ///
    /// # Errors
    ///
    /// It is no valid curve: it has too few points, say.
    pub fn to_curve(&self) -> Result<Curve> {
        Ok(Curve::new(Arc::clone(&self.definition))?.with_picture(self.picture.clone()))
    }

    /// 2 or 3.
    pub fn dimension(&self) -> usize {
        self.definition.dimension()
    }

    /// The points, one in each row, if this is one list.
    pub fn points(&self) -> Option<ArrayView2<'_, f64>> {
        points(&self.definition)
    }

    /// Each list of points, with a row for each point. Formulas and splines have none.
    pub fn point_lists(&self) -> Vec<ArrayView2<'_, f64>> {
        point_lists(&self.definition)
    }

    /// What came up when it was made.
    pub fn warnings(&self) -> &[String] {
        &self.warnings.sentences
    }

    /// The code of each warning.
    pub fn warning_codes(&self) -> &[WarningCode] {
        &self.warnings.codes
    }
}

impl Curve {
    /// The curve as it was given, to be written to a file.
    pub fn data(&self) -> CurveData {
        let (definition, picture) = (Arc::clone(&self.definition), self.picture.clone());
        CurveData { definition, picture, warnings: self.warnings.clone() }
    }

    /// The measured points, one in each row, if the curve is one list. Missed frames are left out.
    pub fn points(&self) -> Option<ArrayView2<'_, f64>> {
        points(&self.definition)
    }
}

fn points(definition: &Definition) -> Option<ArrayView2<'_, f64>> {
    let (Definition::Points(list) | Definition::Loose(list)) = definition else { return None };
    Some(aview2(&list.points).split_at(Axis(1), list.dimension).0)
}

fn point_lists(definition: &Definition) -> Vec<ArrayView2<'_, f64>> {
    match definition {
        Definition::Several(parts) => parts.iter().flat_map(point_lists).collect(),
        one => points(one).into_iter().collect(),
    }
}
