//! How the shadow covers the image: how many times, how much of it, and from which part of space.

use super::judged::Judged;
use super::measure::{GLANCE, Measured, PRECISION};
use super::retrace::{RETRACED, image_index, shadow_index};
use crate::camera::view::View;
use crate::distance::hausdorff::Probe;
use crate::lanes::{WIDTH, gather, lane_of};
use crate::path::closest::Accuracy;
use crate::register::points::agreement::span_of;
use crate::scene::Scene;
use nalgebra::{Matrix2, Vector2};

/// A shadow further than this share of the image's radius from it has no parameter map to speak of.
pub(super) const UNRELATED: f64 = 0.2;
/// An image point is reached if the shadow passes within this many times its own worst residual.
const REACH: f64 = 4.0;
/// A fold must be this many times wider than its distance from the image. A thinner one is a collapse.
const LEAST_WIDTH: f64 = 5.0;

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
    let (shadow, image) = (shadow_index(scene, &measured.view, distance)?, image_index(scene)?);
    shadow.is_multiple_of(image).then_some(shadow / image)
}

/// Whether the shadow in `view` is a fold: it runs an even number of times along the image, so
/// that complex points make up for whatever its real ones leave out.
pub(super) fn is_fold(scene: &Scene, view: &View, misfit: f64) -> bool {
    let is_even = |index: usize| {
        index.is_multiple_of(2) && index * scene.image.path.degree() <= scene.space.degree()
    };
    shadow_index(scene, view, misfit).is_some_and(is_even) && !is_collapsed(scene, view)
}

/// Whether the shadow is a sliver, which lies close to the image whatever the space curve is.
pub(super) fn is_collapsed(scene: &Scene, view: &View) -> bool {
    !Measured::new(scene, *view, Judged::Forward, GLANCE).is_ok_and(|measured| {
        width(&measured.forward.probes) > LEAST_WIDTH * measured.distance().max(RETRACED)
    })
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
    // A foot that no neighbour follows has jumped onto a strand that merely crosses the image.
    let follow = |a: &Probe, b: &Probe| {
        a.is_in_window && b.is_in_window && shadow.polyline.are_neighbours(a.chord, b.chord)
    };
    let mut runs: Vec<&[Probe]> =
        probes.chunk_by(follow).filter(|run| run[0].is_in_window).collect();
    if runs.iter().any(|run| run.len() > 2) {
        runs.retain(|run| run.len() > 2);
    }
    let feet = runs.into_iter().flatten().map(|probe| probe.foot).collect();
    span_of(feet, shadow.path.is_closed().then_some(shadow.path.piece_count() as f64))
}
