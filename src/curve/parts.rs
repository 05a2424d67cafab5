//! Several curves that move as one, and what can be asked of a curve whatever its number of parts.

use super::chart::PieceChart;
use super::{Curve, Shape};
use crate::contour::loose::chains_of_points;
use crate::definition::{Definition, Points, checked_sigma};
use crate::error::{Error, Result};
use crate::fit::order::disorder;
use crate::optimize::loss::median;
use crate::path::Path;
use crate::warning::{WarningCode, Warnings};
use nalgebra::Vector3;

impl Curve {
    pub(super) fn built(definitions: &[Definition]) -> Result<Vec<Curve>> {
        if definitions.is_empty() {
            return Err(Error::input("there are no curves", "give one or more"));
        }
        let build = |(index, definition): (usize, &Definition)| {
            Curve::new(definition.clone())
                .map_err(|error| error.at(format_args!("curve {}", index + 1)))
        };
        let curves: Vec<Curve> =
            definitions.iter().enumerate().map(build).collect::<Result<_>>()?;
        Ok(curves.iter().flat_map(Curve::parts).cloned().collect())
    }

    /// The strokes that loose points lie along.
    pub(super) fn chained(list: &Points) -> Result<Vec<Curve>> {
        if list.dimension == 3 {
            let cause = "points in no order must have two coordinates";
            return Err(Error::input(cause, "list them in order along the curve, or leave out z"));
        }
        let flat: Vec<[f64; 2]> = list.points.iter().map(|&[x, y, _]| [x, y]).collect();
        let chains = chains_of_points(&flat)?.into_iter().map(|chain| {
            let points = chain.points.iter().map(|&[x, y]| [x, y, 0.0]).collect();
            Definition::Points(Points {
                points,
                closed: Some(chain.is_closed),
                sigma: list.sigma.or(chain.noise),
                ..*list
            })
        });
        Self::built(&chains.collect::<Vec<_>>())
    }

    pub(super) fn joined(parts: Vec<Curve>) -> (Shape, Vec<PieceChart>, Vec<String>) {
        let path = Path::of_parts(&parts.iter().map(Curve::path).collect::<Vec<_>>());
        let charts = parts.iter().flat_map(|part| part.charts.iter().copied()).collect();
        (Shape::Parts(parts, path), charts, Vec::new())
    }

    /// Several curves that move as one: a wireframe, a vessel tree or a drawing. Sets within the
    /// list are flattened.
    ///
    /// # Errors
    ///
    /// The list is empty.
    pub fn from_parts(parts: &[Self]) -> Result<Self> {
        let definitions = parts.iter().flat_map(Self::parts).map(|part| part.definition().clone());
        Self::new(Definition::Several(definitions.collect()))
    }

    /// An image from points in no order, such as the pixels of a mask. They are chained into strokes.
    ///
    /// # Errors
    ///
    /// The points are too few, not finite, or lie along no strokes.
    pub fn from_loose_points(points: &[[f64; 2]]) -> Result<Self> {
        let points = points.iter().map(|&[x, y]| [x, y, 0.0]).collect();
        Self::new(Definition::Loose(Points { dimension: 2, points, closed: None, sigma: None }))
    }

    /// [`Self::new`], but a flat list that is plainly in no order is chained instead of refused.
    pub(crate) fn of_image(definition: Definition) -> Result<Self> {
        /// A longer list is asked for its order first, since a copy of it would cost more than that.
        const COPIED: usize = 10_000;
        let Definition::Points(list) = &definition else { return Self::new(definition) };
        let first_try = (list.points.len() <= COPIED).then(|| Self::new(definition.clone()));
        if let Some(Ok(curve)) = first_try {
            return Ok(curve);
        }
        let Some(evidence) = disorder(list).filter(|_| list.dimension == 2) else {
            return Self::new(definition);
        };
        let note = format!(
            "the points are not in order along a curve ({evidence}), so they were chained by nearness; `ordered: false` says so"
        );
        let chained = Self::new(Definition::Loose(list.clone()));
        chained
            .map(|curve| curve.with_warnings(&Warnings::of(WarningCode::Rechained, [note])))
            .or_else(|_| Self::new(definition))
    }

    /// The centre line, if this is a contour that runs out and back along a thin stroke.
    pub(crate) fn center_line(&self) -> Option<Self> {
        /// A stroke is no wider than this share of its length.
        const THIN: f64 = 0.03;
        const CONTOUR: &str =
            "the points run out and back along a thin stroke, so its centre line was taken";
        let Definition::Points(list @ Points { dimension: 2, points, .. }) = self.definition()
        else {
            return None;
        };
        let point = |k: usize| Vector3::from(points[k % points.len()]) - Vector3::from(points[0]);
        let closing = point(points.len() - 1).norm();
        let along = |k: usize| (point(k + 1) - point(k)).norm();
        // A contour runs along the pixel grid. A measured track that doubles back is left as it is.
        if !points.iter().all(|point| point[..2].iter().any(|at| (2.0 * at).fract() == 0.0)) {
            return None;
        }
        let stride = points.len() / 16 + 1;
        if closing
            > (0..points.len()).step_by(stride).map(|k| point(k).norm()).fold(0.0, f64::max) / 4.0
        {
            return None;
        }
        let length = (0..points.len()).map(along).sum::<f64>() / 2.0;
        let area =
            (0..points.len()).map(|k| point(k).cross(&point(k + 1)).z).sum::<f64>().abs() / 2.0;
        let line = (area <= THIN * length * length)
            .then(|| Self::new(Definition::Loose(list.clone())).ok())??;
        let own = |part: &Self| {
            let points = part.measured().map_or(&[][..], |(points, _)| points);
            points
                .array_windows()
                .map(|[a, b]| (Vector3::from(*a) - Vector3::from(*b)).norm())
                .sum::<f64>()
        };
        // A figure of eight has no area either, but it does not run over itself.
        (line.parts().iter().map(own).sum::<f64>() <= 1.25 * length)
            .then(|| line.with_warnings(&Warnings::of(WarningCode::Rechained, [CONTOUR])))
    }

    /// The separate curves. A single curve is its own only part.
    pub fn parts(&self) -> &[Self] {
        match &*self.shape {
            Shape::Parts(parts, _) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// A curve like this one, from a new definition of each of its parts.
    pub(crate) fn with_parts(&self, mut parts: Vec<Definition>) -> Result<Self> {
        let only = parts.pop_if(|_| !matches!(*self.shape, Shape::Parts(..)));
        let curve = Self::new(only.unwrap_or(Definition::Several(parts)))?;
        let (picture, ink) = (self.picture.clone(), self.ink.clone());
        Ok(Self {
            picture,
            ink,
            skipped_rows: self.skipped_rows.clone(),
            warnings: self.warnings.clone(),
            ..curve
        })
    }

    /// This curve with its points fitted again, for this noise on one coordinate.
    ///
    /// # Errors
    ///
    /// `sigma` is negative or not finite.
    pub fn with_sigma(&self, sigma: f64) -> Result<Self> {
        let (sigma, mut definition) = (checked_sigma(sigma)?, self.definition().clone());
        set_sigma(&mut definition, sigma);
        let mut curve = Self::new(definition)?;
        curve.warnings.extend(self.warnings.iter().filter(|it| it.0 != WarningCode::FitGuessed));
        let skipped_rows = self.skipped_rows.clone();
        Ok(Self { skipped_rows, ..curve.with_picture(self.picture.clone()) })
    }

    /// Whether any part is known only at some points.
    pub fn is_measured(&self) -> bool {
        self.parts().iter().any(|part| part.measured().is_some())
    }

    /// Whether its parts' points are the user's own, in the user's order.
    pub(crate) fn is_listed(&self) -> bool {
        self.is_measured() && (self.ink.is_none() || self.picture.is_some())
    }

    pub(crate) fn point_count(&self) -> usize {
        self.parts().iter().filter_map(Self::measured).map(|(points, _)| points.len()).sum()
    }

    /// The deviation of a typical point on one coordinate, or zero if nothing was measured.
    pub(crate) fn noise(&self) -> f64 {
        match &*self.shape {
            Shape::Given(_) => 0.0,
            Shape::Fitted(fit) => fit.sigma,
            Shape::Parts(parts, _) => median(parts.iter().map(Self::noise)),
        }
    }

    /// The noise, if the user gave it.
    pub(crate) fn given_sigma(&self) -> Option<f64> {
        match self.parts()[0].definition() {
            Definition::Points(list) => list.sigma,
            _ => None,
        }
    }

    /// Whether this is a point list that the user says is a loop.
    pub(crate) fn is_declared_closed(&self) -> bool {
        matches!(*self.definition, Definition::Points(Points { closed: Some(true), .. }))
    }
}

fn set_sigma(definition: &mut Definition, sigma: f64) {
    match definition {
        Definition::Points(list) | Definition::Loose(list) => list.sigma = Some(sigma),
        Definition::Several(parts) => parts.iter_mut().for_each(|part| set_sigma(part, sigma)),
        Definition::Rational(_) | Definition::Spline(_) => {}
    }
}
