//! The Hausdorff distance between two curves.

use crate::curve::Curve;
use crate::distance::extent::{Ball, Extent, default_window};
use crate::distance::hausdorff::{Directed, directed};
use crate::distance::trace::Trace;
use crate::error::{Error, Result};
use crate::path::closest::Accuracy;
use crate::problem::Window;
use crate::report::Distance;
use crate::warning::WarningCode;
use nalgebra::{Matrix4, Vector3};

/// Peaks are climbed until they could rise by less than this share.
const PRECISION: f64 = 1e-7;

/// The Hausdorff distance between two curves, from the part of each inside `window` to all of the
/// other. If both are unbounded and there is no window, one is chosen around their bends.
///
/// ```
/// use eyepoint::{Curve, distance};
///
/// let circle = Curve::from_formulas("(1-t^2)/(1+t^2), 2t/(1+t^2)")?;
/// let ellipse = Curve::from_formulas("3(1-t^2)/(1+t^2), 2t/(1+t^2)")?;
/// assert!((distance(&circle, &ellipse, None)?.distance - 2.0).abs() < 1e-9);
/// # Ok::<(), eyepoint::Error>(())
/// ```
pub fn distance(a: &Curve, b: &Curve, window: Option<&Window>) -> Result<Distance> {
    Ok(Comparison::new(a, b, window)?.summary)
}

/// [`distance`], with [`Distance::distance_bounds`] filled in.
pub fn distance_with_bounds(a: &Curve, b: &Curve, window: Option<&Window>) -> Result<Distance> {
    let mut comparison = Comparison::new(a, b, window)?;
    comparison.enclose([a, b]);
    Ok(comparison.summary)
}

/// A distance with the geometry behind it, in the curves' own units about `origin`.
pub(crate) struct Comparison {
    pub origin: Vector3<f64>,
    pub traces: [Trace; 2],
    pub window: Option<Ball>,
    /// From a to b, and from b to a.
    pub directed: [Directed; 2],
    pub summary: Distance,
}

impl Comparison {
    pub fn new(a: &Curve, b: &Curve, given: Option<&Window>) -> Result<Self> {
        let (curves, dimension) = ([a, b], a.dimension().max(b.dimension()));
        let extents = curves.map(|curve| Extent::of(curve.path()));
        if let Some(index) = extents.iter().position(Extent::is_point) {
            return Err(Error::single_point().at(["the first curve", "the second curve"][index]));
        }
        let origin = extents[0].ball.center;
        let shifted = |ball: Ball| Ball { center: ball.center - origin, ..ball };
        let rounding = extents[0].rounding().max(extents[1].rounding());
        let trace = |index: usize, region: &Ball| {
            let path = curves[index].path().transformed(&Matrix4::new_translation(&-origin));
            Trace::new(path, dimension == 2, extents[index].is_bounded, region, rounding)
        };
        let balls = [0, 1].map(|index| shifted(extents[index].ball));
        let window = match given {
            Some(window) => Some(shifted(window.ball(dimension)?)),
            None if extents.iter().any(|extent| extent.is_bounded) => None,
            None => {
                let [first, second] = [0, 1].map(|index| {
                    let region = balls[index].widest_window();
                    Ok(default_window(&trace(index, &region)?.polyline, &region))
                });
                Some(first?.joined(&second?))
            }
        };
        let region = window.unwrap_or_else(|| balls[0].joined(&balls[1]));
        let traces = [trace(0, &region)?, trace(1, &region)?];
        let accuracy = Accuracy { relative: PRECISION, absolute: rounding };
        let directed = [0, 1]
            .map(|from| directed(&traces[from], &traces[1 - from], window.as_ref(), accuracy));
        if directed.iter().all(|side| side.witness.is_none() && side.distance == 0.0) {
            return Err(Error::geometry(
                "the window holds no part of either curve",
                "move or widen it",
            ));
        }

        let witness = |side: &Directed| {
            side.witness
                .map(|probe| [probe.point, probe.point - probe.offset].map(|p| (p + origin).into()))
        };
        let mut warnings = a.coded_warnings().clone();
        warnings.extend(b.coded_warnings().iter());
        if directed.iter().any(|side| side.gave_up) {
            let sentence = "the distance reached its cap on samples and may be larger; use `bound`";
            warnings.push(WarningCode::Capped, sentence);
        }
        let summary = Distance {
            distance: directed[0].distance.max(directed[1].distance),
            a_to_b: directed[0].distance,
            b_to_a: directed[1].distance,
            a_to_b_witness: witness(&directed[0]),
            b_to_a_witness: witness(&directed[1]),
            window: given.cloned().or(window.map(|ball| {
                Window::from_ball(&Ball { center: ball.center + origin, ..ball }, dimension)
            })),
            distance_bounds: None,
            warnings: warnings.sentences,
            warning_codes: warnings.codes,
            dimension,
        };
        Ok(Self { origin, traces, window, directed, summary })
    }
}
