//! How the shadow covers the image: how many times, how much of it, and from which part of space.

use super::frame::{cast, flat};
use super::measure::{GLANCE, Measured, PRECISION};
use super::ruler::Ruler;
use super::{Judged, Scene};
use crate::curve::Curve;
use crate::distance::{Accuracy, Probe};
use crate::lanes::{WIDTH, gather, lane_of};
use crate::poly::companion;
use nalgebra::{Complex, Matrix2, Matrix4, Vector2, Vector3, Vector4};

/// Clean curves retrace themselves to within this angle, allowing for the roots' conditioning.
const RETRACED: f64 = 1e-6;
/// Noisy ones do so within this many times their distance, as complex points magnify the noise.
const RETRACED_PER_DISTANCE: f64 = 30.0;
/// Past this angle, unrelated points of a curve would pass for the same.
const NEVER_RETRACED: f64 = 0.03;
/// A point whose coordinates cancel to this share of their terms is a common root, and no point.
const COMMON_ROOT: f64 = 1e-7;
/// A shadow further than this share of the image's radius from it has no parameter map to speak of.
pub(super) const UNRELATED: f64 = 0.2;
/// An image point is reached if the shadow passes within this many times its own worst gap.
const REACH: f64 = 4.0;
/// A fold must be this many times wider than its gap from the image. A thinner one is a collapse.
const LEAST_WIDTH: f64 = 5.0;

/// How many complex parameters a rational curve has for each of its points, after `map` takes its
/// coefficients to the plane.
fn tracing_index(
    curve: &Curve,
    ruler: &Ruler,
    map: impl Fn(Vector4<f64>) -> Vector3<f64>,
    distance: f64,
) -> Option<usize> {
    let spread = curve.powers_through([0.13, 0.79, 0.46].map(|share| ruler.position(share)))?;
    let powers: Vec<Vector3<f64>> = spread.into_iter().map(map).collect();
    let at = |t: Complex<f64>| {
        let terms = powers.iter().rev().fold(0.0, |sum, c| sum * t.norm_sqr().sqrt() + c.norm());
        let point =
            powers.iter().rev().fold(Vector3::zeros(), |sum, c| sum * t + c.map(Complex::from));
        (point.norm() > COMMON_ROOT * terms).then(|| point.normalize())
    };
    let tolerance = (RETRACED_PER_DISTANCE * distance).clamp(RETRACED, NEVER_RETRACED);
    // The parameters of a point are among those where a line through it meets the curve.
    let count_at = |t: f64| {
        let point = at(t.into())?;
        let line = point.map(|entry| entry.re).cross(&Vector3::new(0.48, -0.6, 0.64));
        let mut meeting: Vec<f64> = powers.iter().map(|c| c.dot(&line)).collect();
        meeting.truncate(meeting.iter().rposition(|&c| c != 0.0)? + 1);
        let roots = companion::complex_roots(&meeting)?;
        Some(
            roots
                .into_iter()
                .filter_map(at)
                .filter(|other| other.cross(&point).norm() <= tolerance)
                .count(),
        )
    };
    // The median, since one point may be a crossing or lie where the roots are ill-conditioned.
    let mut counts = [0.37, 0.83, 2.3].map(count_at);
    counts.sort_unstable();
    counts[1].filter(|&count| count > 0)
}

fn shadow_index(scene: &Scene, eye: &Vector3<f64>, distance: f64) -> Option<usize> {
    let map = |point| flat(&cast(eye, &(scene.frame.from_world * point)));
    tracing_index(&scene.problem.space, &scene.space_ruler, map, distance)
}

fn image_index(scene: &Scene) -> Option<usize> {
    let from_image: Matrix4<f64> = scene.frame.from_image;
    tracing_index(
        &scene.problem.image,
        &scene.image_ruler,
        |point| flat(&(from_image * point)),
        0.0,
    )
}

/// The degree of ψ, if both curves are rational and ψ is a function.
pub(super) fn degree(scene: &Scene, measured: &Measured) -> Option<usize> {
    let (problem, distance) = (scene.problem, measured.distance());
    if !(problem.space.is_rational()
        && problem.image.is_rational()
        && distance <= UNRELATED * scene.region.radius)
    {
        return None;
    }
    if scene.space.degree() == scene.image.path.degree() && !measured.shadow.is_deflated {
        return Some(1);
    }
    let (shadow, image) = (shadow_index(scene, &measured.eye, distance)?, image_index(scene)?);
    shadow.is_multiple_of(image).then_some(shadow / image)
}

fn are_whole(scene: &Scene) -> bool {
    scene.problem.space.is_whole() && scene.problem.image.is_whole()
}

/// Whether the degrees leave room for a shadow that runs twice over the image.
pub(super) fn may_fold(scene: &Scene) -> bool {
    are_whole(scene) && scene.space.degree() >= 2 * scene.image.path.degree()
}

/// Whether the image runs an even number of times over its curve, and so may leave part of it out.
pub(super) fn is_image_folded(scene: &Scene) -> bool {
    are_whole(scene)
        && scene.image.path.degree() > scene.space.degree()
        && image_index(scene).is_some_and(|index| index.is_multiple_of(2))
}

/// Whether the shadow from `eye` is a fold: it runs an even number of times along the image, so
/// that complex points make up for whatever its real ones leave out.
pub(super) fn is_fold(scene: &Scene, eye: &Vector3<f64>, misfit: f64) -> bool {
    let is_even = |index: usize| {
        index.is_multiple_of(2) && index * scene.image.path.degree() <= scene.space.degree()
    };
    let is_wide = || {
        let Ok(measured) = Measured::new(scene, *eye, Judged::Forward, GLANCE) else {
            return false;
        };
        width(&measured.forward.probes) > LEAST_WIDTH * measured.distance().max(RETRACED)
    };
    shadow_index(scene, eye, misfit).is_some_and(is_even) && is_wide()
}

/// The standard deviation of the probes across their best line.
fn width(probes: &[Probe]) -> f64 {
    let points = || probes.iter().filter(|probe| probe.is_in_window).map(|probe| probe.point.xy());
    let count = points().count() as f64;
    let mean = points().sum::<Vector2<f64>>() / count;
    let moments =
        points().map(|p| (p - mean) * (p - mean).transpose()).sum::<Matrix2<f64>>() / count;
    (moments.determinant() / moments.trace()).sqrt()
}

/// The share of the image's length, within the window, that the shadow reaches.
pub(super) fn coverage(scene: &Scene, measured: &Measured) -> f64 {
    let reach = REACH * measured.forward.distance.min(measured.distance());
    let reach = reach.clamp(RETRACED * scene.region.radius, UNRELATED * scene.region.radius);
    if measured.backward.distance <= reach {
        return 1.0;
    }
    let accuracy = Accuracy { relative: PRECISION, absolute: scene.rounding };
    let (mut reached, mut total) = (0.0, f64::MIN_POSITIVE);
    let probes = &measured.backward.probes[..measured.backward.in_order];
    for (a, b) in probes.iter().zip(probes.iter().skip(1)) {
        let length = (a.point - b.point).norm();
        if a.is_in_window && b.is_in_window && (a.distance <= reach) == (b.distance <= reach) {
            total += length;
            reached += if a.distance <= reach { length } else { 0.0 };
        } else if a.is_in_window || b.is_in_window {
            let step = (b.position - a.position) / WIDTH as f64;
            let positions: [f64; WIDTH] =
                std::array::from_fn(|k| a.position + (k as f64 + 0.5) * step);
            let points = scene.image.path.points(&positions);
            let feet = measured.shadow.feet(&gather(&points, |&point| point), a.chord, accuracy);
            for (lane, point) in points.iter().enumerate() {
                let share = if scene.region.holds(point) || scene.window.is_none() {
                    length / WIDTH as f64
                } else {
                    0.0
                };
                total += share;
                reached +=
                    if lane_of(&feet.offset, lane).xy().norm() <= reach { share } else { 0.0 };
            }
        }
    }
    reached / total
}

/// The positions on the space curve where the part that the image shows begins and ends. On a
/// closed curve it may run across the seam, and then the first is the larger.
pub(super) fn seen(measured: &Measured) -> Option<[f64; 2]> {
    let (shadow, probes) =
        (&measured.shadow, &measured.backward.probes[..measured.backward.in_order]);
    // A foot that no neighbour follows has strayed onto a strand that merely crosses the image.
    let follow = |a: &Probe, b: &Probe| {
        a.is_in_window && b.is_in_window && shadow.polyline.are_neighbours(a.chord, b.chord)
    };
    let mut runs: Vec<&[Probe]> =
        probes.chunk_by(follow).filter(|run| run[0].is_in_window).collect();
    if runs.iter().any(|run| run.len() > 2) {
        runs.retain(|run| run.len() > 2);
    }
    let mut feet: Vec<f64> = runs.into_iter().flatten().map(|probe| probe.foot).collect();
    feet.sort_by(f64::total_cmp);
    let (first, last) = (*feet.first()?, *feet.last()?);
    let across_seam = first + shadow.path.piece_count() as f64 - last;
    let widest = feet.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    match widest.filter(|gap| shadow.path.is_closed() && gap[1] - gap[0] > across_seam) {
        Some(gap) => Some([gap[1], gap[0]]),
        None => Some([first, last]),
    }
}

/// A test of whether the image shows the space curve's point with a given index.
pub(super) fn seen_indices(scene: &Scene, eye: &Vector3<f64>) -> impl Fn(usize) -> bool {
    let measured = Measured::new(scene, *eye, Judged::Backward, GLANCE).ok();
    let range = measured
        .as_ref()
        .and_then(seen)
        .map(|ends| ends.map(|end| scene.problem.space.parameter_at(end)));
    move |index| {
        range.is_some_and(|[first, last]| {
            let (is_after, is_before) = (first <= index as f64, index as f64 <= last);
            if first <= last { is_after && is_before } else { is_after || is_before }
        })
    }
}
