//! The curve type and its sources.

mod chart;
mod column;
pub(crate) mod data;
mod evaluate;
mod exact_rows;
mod fidelity;
mod parts;
mod rational;
mod spline;

use crate::algebra::number::Number;
use crate::contour::picture::Picture;
use crate::definition::{Definition, Points, Rational, Spline};
use crate::error::Result;
use crate::fit::spline::{Fit, fit_quickly};
use crate::path::Path;
use crate::warning::{WarningCode, Warnings};
use chart::PieceChart;
use nalgebra::Vector4;
use std::sync::Arc;

/// A curve in space or in the plane: rational, a spline, or fitted to measured points.
///
/// The constructors take `D` = 2 or 3 coordinates. A clone shares the curve's numbers, and so is cheap.
#[derive(Clone, Debug)]
pub struct Curve {
    definition: Arc<Definition>,
    shape: Arc<Shape>,
    /// One for each piece.
    charts: Arc<[PieceChart]>,
    /// What the reader or the fit had to guess. Reports repeat these among their warnings.
    warnings: Warnings,
    /// The rows of a point list that held no point, ascending and counted from 0.
    skipped_rows: Arc<[usize]>,
    /// The picture that the curves were traced in.
    picture: Option<Arc<Picture>>,
    /// The pixels or loose points that they were traced in. Where strokes merge, only these show them.
    ink: Option<Arc<[[f64; 2]]>>,
}

#[derive(Clone, Debug)]
enum Shape {
    Given(Path),
    Fitted(Box<Fit>),
    /// Several curves that move as one, and their joint path.
    Parts(Vec<Curve>, Path),
}

impl Curve {
    /// The rational curve with these numerators over one denominator, all in ascending powers.
    /// Without a `domain` it is the whole real curve, t = ∞ included.
    ///
    /// ```
    /// let circle =
    ///     eyepoint::Curve::rational([&[1.0, 0.0, -1.0], &[0.0, 2.0]], &[1.0, 0.0, 1.0], None)?;
    /// let [x, y, _] = circle.at(0.5).unwrap();
    /// assert!((x - 0.6).abs() < 1e-14 && (y - 0.8).abs() < 1e-14);
    /// # Ok::<(), eyepoint::Error>(())
    /// ```
    pub fn rational<const D: usize>(
        numerators: [&[f64]; D],
        denominator: &[f64],
        domain: Option<[f64; 2]>,
    ) -> Result<Self> {
        let [x, y, z] = padded(numerators).map(numbers);
        let (rows, domain) = ([x, y, z, numbers(denominator)], domain.map(|d| d.map(Number::from)));
        Self::new(Definition::Rational(Rational { dimension: D, rows, domain, rounded: false }))
    }

    /// A NURBS. The control points are not pre-weighted. `knots` may be empty for a Bézier curve,
    /// and `weights` when they are all 1.
    pub fn nurbs<const D: usize>(
        degree: usize,
        knots: &[f64],
        control_points: &[[f64; D]],
        weights: &[f64],
    ) -> Result<Self> {
        let control_points = control_points.iter().map(|&p| padded(p).map(Number::from)).collect();
        let (knots, weights) = (numbers(knots), numbers(weights));
        Self::new(Definition::Spline(Spline {
            dimension: D,
            degree,
            knots,
            control_points,
            weights,
        }))
    }

    /// The smooth curve behind measured points, given in order along it. `closed` is detected and
    /// `sigma`, the noise on one coordinate, is estimated when absent.
    pub fn from_points<const D: usize>(
        points: &[[f64; D]],
        closed: Option<bool>,
        sigma: Option<f64>,
    ) -> Result<Self> {
        let points = points.iter().copied().map(padded).collect();
        Self::new(Definition::Points(Points { dimension: D, points, closed, sigma }))
    }

    /// Checks a definition and cuts it into pieces, fitting it first if it is a point list.
    pub(crate) fn new(definition: impl Into<Arc<Definition>>) -> Result<Self> {
        let definition = definition.into();
        let given = |(path, charts)| (Shape::Given(path), charts, Vec::new());
        let (shape, charts, notes) = match &*definition {
            Definition::Rational(curve) => given(rational::pieces(curve)?),
            Definition::Spline(curve) => given(spline::pieces(curve)?),
            Definition::Points(points) => {
                let fit = fit_quickly(points)?;
                let charts =
                    fit.breaks.windows(2).map(|b| PieceChart::between(b[0], b[1])).collect();
                let notes = fit.warnings.clone();
                (Shape::Fitted(Box::new(fit)), charts, notes)
            }
            Definition::Loose(list) => Self::joined(Self::chained(list)?),
            Definition::Several(definitions) => Self::joined(Self::built(definitions)?),
        };
        let ink = match &*definition {
            Definition::Loose(list) => Some(list.points.iter().map(|&[x, y, _]| [x, y]).collect()),
            _ => None,
        };
        Ok(Self {
            definition,
            shape: Arc::new(shape),
            charts: charts.into(),
            warnings: Warnings::of(WarningCode::FitGuessed, notes),
            skipped_rows: Arc::default(),
            picture: None,
            ink,
        })
    }

    /// 2 or 3. A 2D curve lies in z = 0 unless a [`Placement`](crate::Placement) says otherwise.
    pub fn dimension(&self) -> usize {
        self.definition.dimension()
    }

    /// The point at parameter `t`, or `None` outside the domain or at a pole. The parameter of a
    /// point list is the index of its points, from 0.
    pub fn at(&self, t: f64) -> Option<[f64; 3]> {
        let point = self.path().point(self.position_of(t)?);
        point.iter().all(|coordinate| coordinate.is_finite()).then(|| point.into())
    }

    /// What the reader or the fit had to guess. Reports repeat these among their warnings.
    pub fn warnings(&self) -> &[String] {
        &self.warnings.sentences
    }

    /// The code of each warning.
    pub fn warning_codes(&self) -> &[WarningCode] {
        &self.warnings.codes
    }

    pub(crate) fn with_warnings(mut self, warnings: &Warnings) -> Self {
        self.warnings.extend(warnings.iter());
        self
    }

    pub(crate) fn with_skipped_rows(self, skipped_rows: Vec<usize>) -> Self {
        Self { skipped_rows: skipped_rows.into(), ..self }
    }

    pub(crate) fn with_picture(self, picture: Option<Arc<Picture>>) -> Self {
        let ink = picture.as_ref().map(|picture| picture.inked()).or(self.ink);
        Self { picture, ink, ..self }
    }

    pub(crate) fn ink(&self) -> &[[f64; 2]] {
        self.ink.as_deref().unwrap_or_default()
    }

    pub(crate) fn picture(&self) -> Option<&Picture> {
        self.picture.as_deref()
    }

    /// The row of the user's list, counted from 0, that holds the point with this index.
    pub(crate) fn row_of(&self, index: usize) -> usize {
        // Before the skipped row at position `k` come `row - k` points.
        let (mut low, mut high) = (0, self.skipped_rows.len());
        while low < high {
            let k = low.midpoint(high);
            (low, high) = if self.skipped_rows[k] - k <= index { (k + 1, high) } else { (low, k) };
        }
        index + low
    }

    /// The rows of the user's list, with those that held no point.
    pub(crate) fn row_count(&self) -> usize {
        self.points().map_or(0, |points| points.nrows()) + self.skipped_rows.len()
    }

    /// The index of the point in a row of the user's list. It undoes [`Self::row_of`].
    pub(crate) fn index_of(&self, row: usize) -> usize {
        row - self.skipped_rows.partition_point(|&skipped| skipped < row)
    }

    pub(crate) fn coded_warnings(&self) -> &Warnings {
        &self.warnings
    }

    pub(crate) fn definition(&self) -> &Definition {
        &self.definition
    }

    pub(crate) fn path(&self) -> &Path {
        match &*self.shape {
            Shape::Given(path) | Shape::Parts(_, path) => path,
            Shape::Fitted(fit) => &fit.path,
        }
    }

    /// Whether a position on the path has points near it, as it has everywhere unless the curve was
    /// measured.
    pub(crate) fn supports(&self, position: f64) -> bool {
        match &*self.shape {
            Shape::Given(_) => true,
            Shape::Fitted(fit) => {
                let next = fit.unsupported.partition_point(|stretch| stretch[1] < position);
                fit.unsupported.get(next).is_none_or(|stretch| position < stretch[0])
            }
            Shape::Parts(parts, path) => {
                let part = path.part_of(path.locate(position).0);
                parts[part.index].supports(position - part.first as f64)
            }
        }
    }

    /// The user's parameter at a position on the path, with a list's skipped rows counted.
    pub(crate) fn row_at(&self, position: f64) -> f64 {
        let parameter = self.parameter_at(position);
        parameter + (self.row_of(parameter as usize) - parameter as usize) as f64
    }

    /// The raw points and their fit, if the curve is one measured list.
    pub(crate) fn measured(&self) -> Option<(&[[f64; 3]], &Fit)> {
        match (&*self.definition, &*self.shape) {
            (Definition::Points(list), Shape::Fitted(fit)) => Some((&list.points, fit)),
            _ => None,
        }
    }

    pub(crate) fn is_rational(&self) -> bool {
        matches!(*self.definition, Definition::Rational(_))
    }

    /// Whether this is a rational curve on the whole projective line.
    pub(crate) fn is_whole(&self) -> bool {
        matches!(*self.definition, Definition::Rational(Rational { domain: None, .. }))
    }

    /// A rational curve's coefficients in a parameter that is 0, ∞ and 1 at three positions.
    pub(crate) fn powers_through(&self, positions: [f64; 3]) -> Option<Vec<Vector4<f64>>> {
        let Definition::Rational(curve) = &*self.definition else { return None };
        rational::respread(curve, positions.map(|position| self.parameter_at(position)))
    }

    /// The user's parameter at a position on the path.
    pub(crate) fn parameter_at(&self, position: f64) -> f64 {
        let (piece, u) = self.path().locate(position);
        self.charts[piece].parameter(u)
    }

    /// The position on the path where the user's parameter is `t`.
    pub(crate) fn position_of(&self, t: f64) -> Option<f64> {
        let on_piece = |(piece, chart): (usize, &PieceChart)| Some(piece as f64 + chart.locate(t)?);
        self.charts.iter().enumerate().find_map(on_piece)
    }
}

fn padded<T: Copy + Default, const D: usize>(coordinates: [T; D]) -> [T; 3] {
    const { assert!(D == 2 || D == 3, "a curve has two or three coordinates") };
    std::array::from_fn(|axis| coordinates.get(axis).copied().unwrap_or_default())
}

fn numbers(values: &[f64]) -> Vec<Number> {
    values.iter().copied().map(Number::from).collect()
}
