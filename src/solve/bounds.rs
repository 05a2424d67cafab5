//! Adds guaranteed bounds to the distances of a report, and says what limits them.

use super::base_points::has_base_point;
use super::compare::Comparison;
use crate::camera::view::View;
use crate::curve::Curve;
use crate::distance::bounds::enclosure::Enclosure;
use crate::distance::bounds::{Bounds, BoundsLimit, directed_bounds};
use crate::distance::extent::Ball;
use crate::exact;
use crate::problem::{Match, Problem};
use crate::projection::Eye;
use crate::register::candidate::{Basis, Candidate};
use crate::register::curves::judged::Judged;
use crate::report::Status;
use crate::scene::Scene;
use crate::warning::{WarningCode, Warnings};
use nalgebra::{Matrix4, Vector4};

/// Distances below this share of the curve's radius are not told from zero. It is a thousandth of
/// the default tolerance, and well above rounding.
const FLOOR: f64 = 1e-9;

const TOO_FINE: &str = "the bounds say nothing, because a curve has a feature too fine for floating \
                        point: a factor that is nearly common, or two knots that are nearly equal";
const BY_PROOF: &str = "the bounds are those of the exact eye, which is proved to fit; rounding \
                        hides the projection where the curve passes through the eye";
const NO_BOUNDS: &str = "an overlap gets no bounds: the points decide which parts match";
const OF_THE_FITS: &str = "the bounds hold between the fitted curves, without any lens, while the \
                           distance is that of the points";
const NEARLY_THROUGH: &str = "the curve passes within rounding of the eye; the distance leaves out \
                              the spike that this casts, and the bounds do not";

/// Bounds the distance of each of these candidates, of which the first `accepted` pass.
pub(super) fn enclose(
    scene: &Scene,
    candidates: &mut [Candidate],
    accepted: usize,
    tolerance: f64,
    warnings: &mut Warnings,
) {
    let (frame, window) = (&scene.frame, scene.window.as_ref());
    let curves = enclosure(&scene.image_curve).zip(enclosure(&scene.problem.space));
    let Some((image, space)) = curves else {
        for candidate in candidates {
            candidate.projection.distance_bounds = Some([0.0, f64::INFINITY]);
        }
        return warnings.push(WarningCode::Bounds, TOO_FINE);
    };
    // A frame or camera is inverted on the way, which magnifies its rounding by its condition.
    let magnitudes = match scene.problem.placement {
        Some(_) => frame.from_world.abs() * frame.to_world.abs() * frame.from_world.abs(),
        None => frame.from_world.abs(),
    };
    let image = image.mapped(&frame.from_image);
    let space = space.mapped_roughly(&frame.from_world, &magnitudes);
    let floor = (FLOOR * scene.region.radius).min(tolerance / frame.unit / 2.0);
    for (index, candidate) in candidates.iter_mut().enumerate() {
        let (is_on_the_curve, is_exact) = (has_base_point(candidate), candidate.is_exact(scene));
        let Candidate { projection, view, basis, .. } = candidate;
        if projection.distance.is_infinite() || scene.problem.monitor.is_cancelled() {
            continue;
        }
        let mut remarks = Vec::new();
        let shadow = match view {
            View::Eye { .. } => shadow(&space, [&frame.from_world, &magnitudes], &projection.eye),
            View::Posed(_) => space.mapped(&(flattening() * view.matrix())),
        };
        let judged = match basis {
            Basis::Curves(measured) => measured.judged,
            Basis::Points(_) if scene.problem.matching == Match::Overlap => {
                warnings.extend((index == 0).then_some((WarningCode::Bounds, NO_BOUNDS)));
                continue;
            }
            Basis::Points(_) => Judged::of(scene),
        };
        let forward = judged.counts_forward().then_some([&shadow, &image]);
        let backward = judged.counts_backward().then_some([&image, &shadow]);
        let mut bounds = largest(forward.into_iter().chain(backward), window, floor);
        let may_be_a_spike = is_on_the_curve || is_exact && bounds.upper > scene.clean_tolerance();
        bounds = bounds.scaled(frame.unit);
        if may_be_a_spike && fits_exactly(scene.problem, &projection.eye, judged) {
            remarks.push(BY_PROOF.into());
            bounds =
                Bounds { upper: projection.distance, limit: BoundsLimit::Floor, ..Bounds::ZERO };
        } else if is_on_the_curve {
            remarks.push(NEARLY_THROUGH.into());
        }
        if let Basis::Points(_) = basis {
            projection.distance_bounds = Some([bounds.lower, bounds.upper]);
            warnings.extend((index == 0).then_some((WarningCode::Bounds, OF_THE_FITS)));
            continue;
        }
        let [lower, upper] = beside(projection.distance, bounds, floor * frame.unit, &mut remarks);
        projection.distance_bounds = Some([lower, upper]);

        let is_accepted = index < accepted;
        if lower <= tolerance && tolerance < upper {
            remarks.push(format!(
                "the tolerance lies between the bounds {lower:.3e} and {upper:.3e}, so they do not \
                 settle whether it is met"
            ));
        } else if is_accepted && lower > tolerance {
            remarks.push("the lower bound exceeds the tolerance".into());
        } else if !is_accepted && lower > tolerance {
            // The miss is proved, so what limits its bounds does not matter.
            continue;
        }
        let label = match is_accepted {
            true if accepted == 1 => String::new(),
            true => format!("eye {}: ", index + 1),
            false => format!("miss {}: ", index + 1 - accepted),
        };
        warnings
            .extend(remarks.iter().map(|remark| (WarningCode::Bounds, format!("{label}{remark}"))));
    }
}

impl Comparison {
    /// Adds bounds to the summary. The curves are the two that were compared.
    pub fn enclose(&mut self, curves: [&Curve; 2]) {
        let (shift, mut remarks) = (Matrix4::new_translation(&-self.origin), Vec::new());
        let bounds = match curves.map(|curve| Some(enclosure(curve)?.mapped(&shift))) {
            [Some(a), Some(b)] => {
                let size =
                    self.window.unwrap_or_else(|| Ball::around(&self.traces[0].polyline)).radius;
                let bounds = largest([[&a, &b], [&b, &a]], self.window.as_ref(), FLOOR * size);
                beside(self.summary.distance, bounds, FLOOR * size, &mut remarks)
            }
            _ => {
                remarks.push(TOO_FINE.into());
                [0.0, f64::INFINITY]
            }
        };
        self.summary.distance_bounds = Some(bounds);
        self.summary.warning_codes.extend(remarks.iter().map(|_| WarningCode::Bounds));
        self.summary.warnings.extend(remarks);
    }
}

/// The curve as the user gave it. `None` if its pieces do not follow it everywhere.
fn enclosure(curve: &Curve) -> Option<Enclosure> {
    Some(Enclosure::new(curve.path().clone(), curve.errors()?))
}

/// Whether the distances that count are proved to be zero for the exact eye at this place.
fn fits_exactly(problem: &Problem, eye: &Eye, judged: Judged) -> bool {
    let holds = |matching| {
        let proof = exact::verify(&Problem { matching, ..problem.clone() }, &[*eye]);
        proof.verdicts.iter().all(|(_, verdict)| verdict.status == Status::Verified)
    };
    (!judged.counts_forward() || holds(Match::ProjectionInImage))
        && (!judged.counts_backward() || holds(Match::ImageInProjection))
}

/// The projection from the eye as it is reported, in the engine's coordinates. There the plane is
/// z = 0, so the eye a sends a point p to (z of p) a − (z of a) p.
fn shadow(space: &Enclosure, [from_world, magnitudes]: [&Matrix4<f64>; 2], eye: &Eye) -> Enclosure {
    let projection = |eye: Vector4<f64>| {
        flattening() * (eye * Vector4::z().transpose() - Matrix4::identity() * eye.z)
    };
    let eye = Vector4::from(eye.homogeneous());
    space.mapped_roughly(&projection(from_world * eye), &projection(magnitudes * eye.abs()).abs())
}

/// Sets z to zero.
fn flattening() -> Matrix4<f64> {
    Matrix4::from_diagonal(&Vector4::new(1.0, 1.0, 0.0, 1.0))
}

/// Bounds on the largest of some directed distances. One that is below another is not pursued.
fn largest<'a>(
    directions: impl IntoIterator<Item = [&'a Enclosure; 2]>,
    window: Option<&Ball>,
    floor: f64,
) -> Bounds {
    directions.into_iter().fold(Bounds::ZERO, |known, [from, to]| {
        known.max(directed_bounds(from, to, window, floor.max(known.lower)))
    })
}

/// The bounds to report beside a sampled distance, with remarks if they are loose or contradict it.
fn beside(distance: f64, bounds: Bounds, floor: f64, remarks: &mut Vec<String>) -> [f64; 2] {
    let bounds = bounds.stretched_to(distance, floor).unwrap_or_else(|| {
        remarks.push("the sampled distance lies outside the guaranteed bounds".into());
        bounds
    });
    let limit = match bounds.limit {
        BoundsLimit::Tight | BoundsLimit::Floor => None,
        BoundsLimit::Rounding if bounds.upper.is_infinite() => Some("a curve may run to infinity"),
        BoundsLimit::Rounding => Some("rounding hides the rest"),
        BoundsLimit::Budget => Some("their budget of work ran out"),
    };
    remarks
        .extend(limit.map(|limit| format!("the bounds are more than 1% apart, because {limit}")));
    [bounds.lower, bounds.upper]
}
