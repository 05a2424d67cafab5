//! How many times a rational curve, or its shadow, runs over itself.

use crate::camera::view::View;
use crate::curve::Curve;
use crate::path::length::ArcLength;
use crate::poly::companion;
use crate::scene::Scene;
use crate::scene::frame::flat;
use nalgebra::{Complex, Matrix4, Vector3, Vector4};

/// Clean curves retrace themselves to within this angle, allowing for the roots' conditioning.
pub(super) const RETRACED: f64 = 1e-6;
/// Noisy curves retrace themselves to within this many times their distance, as complex points
/// magnify the noise.
const RETRACED_PER_DISTANCE: f64 = 30.0;
/// Past this angle, unrelated points of a curve would pass for the same.
const NEVER_RETRACED: f64 = 0.03;
/// A point whose coordinates cancel to this share of their terms is a common root, and no point.
const COMMON_ROOT: f64 = 1e-7;

/// How many complex parameters a rational curve has for each of its points, after `map` takes its
/// coefficients to the plane.
fn tracing_index(
    curve: &Curve,
    lengths: &ArcLength,
    map: impl Fn(Vector4<f64>) -> Vector3<f64>,
    distance: f64,
) -> Option<usize> {
    let spread = curve.powers_through([0.13, 0.79, 0.46].map(|share| lengths.position(share)))?;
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

pub(super) fn shadow_index(scene: &Scene, view: &View, distance: f64) -> Option<usize> {
    let map = |point| flat(&(view.matrix() * (scene.frame.from_world * point)));
    tracing_index(&scene.problem.space, &scene.space_lengths, map, distance)
}

pub(super) fn image_index(scene: &Scene) -> Option<usize> {
    let from_image: Matrix4<f64> = scene.frame.from_image;
    tracing_index(
        &scene.image_curve,
        &scene.image_lengths,
        |point| flat(&(from_image * point)),
        0.0,
    )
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
