//! A smooth curve for a point list, and how well it follows the points.

use crate::curve::Curve;
use crate::curve::data::CurveData;
use crate::definition::Definition;
use crate::error::{Error, Result};
use crate::fit::rational::fit_rational;
use crate::fit::spline::fit_spline;
use crate::report::FitReport;

/// What kind of curve to [`fit`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FitOptions {
    /// The degree of one rational curve, instead of a spline.
    pub rational: Option<usize>,
}

/// Fits a spline or a rational curve to a point list, as the `fit` command does.
///
/// ```
/// use eyepoint::{Curve, FitOptions, fit};
///
/// let circle: Vec<_> = (0..100).map(|k| (0.05 * k as f64).sin_cos().into()).collect();
/// let (spline, report) = fit(&Curve::from_points::<2>(&circle, None, None)?, &FitOptions::default())?;
/// assert!(report.rms < 1e-4 && report.outliers.is_empty());
/// assert!(spline.to_json().contains("control_points"));
/// # Ok::<(), eyepoint::Error>(())
/// ```
///
/// # Errors
///
/// The curve is not one list of points in order, or no curve of that degree can be fitted.
pub fn fit(points: &Curve, options: &FitOptions) -> Result<(CurveData, FitReport)> {
    let Definition::Points(list) = points.definition() else {
        return Err(match points.is_measured() {
            true => Error::input("this is not one list of points in order", "fit each curve alone"),
            false => Error::input(
                "this is a smooth curve already",
                "give a point list, or sample it with `project`",
            ),
        });
    };
    let spline = fit_spline(list)?;
    let rows = |indices: &[usize]| indices.iter().map(|&index| points.row_of(index)).collect();
    let mut report = FitReport {
        points: list.points.len(),
        closed: spline.path.is_closed(),
        degree: spline.path.degree(),
        spans: Some(spline.path.piece_count()),
        sigma: spline.sigma,
        rms: spline.rms,
        largest_residual: spline.largest_residual,
        outliers: rows(&spline.outliers),
        warnings: points.warnings().to_vec(),
        warning_codes: points.warning_codes().to_vec(),
    };
    let Some(degree) = options.rational else {
        return Ok((CurveData::new(Definition::Spline(spline.spline(list.dimension))), report));
    };
    let rational = fit_rational(list, degree)?;
    (report.degree, report.spans, report.outliers) = (degree, None, rows(&rational.outliers));
    (report.rms, report.largest_residual) = (rational.rms, rational.largest_residual);
    Ok((CurveData::new(Definition::Rational(rational.curve)), report))
}
