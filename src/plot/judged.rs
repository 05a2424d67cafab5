//! The points at which a view was judged, with their residuals.
//!
//! A judgement keeps its outliers and its worst point, and not a residual for each point. So the
//! points that are shown are measured again, to the nearest place on the other curve.

use super::cloud::{Abscissa, Class, Cloud, Dot, thinned};
use super::drawing::{Drawing, Worst};
use super::gauge::{AxisUnits, Residual};
use crate::camera::view::View;
use crate::distance::trace::Trace;
use crate::pairing::outline::Outline;
use crate::problem::Match;
use crate::register::points::agreement::Agreement;
use crate::register::points::beyond::Farthest;
use crate::scene::Scene;
use nalgebra::Vector3;

/// A residual measured again may exceed the judged one by this factor, as their feet differ a little.
const REMEASURED: f64 = 1.01;

/// Distances within this share of each other are labelled alike.
const SAME: f64 = 1e-6;

/// Adds the points and the worst residual to a drawing of the image and of its projection `shadow`.
/// `reported` is the report's distance.
pub(super) fn add_points(
    drawing: &mut Drawing,
    scene: &Scene,
    view: &View,
    agreement: &Agreement,
    shadow: &Trace,
    reported: f64,
) {
    let (units, matching) = (drawing.units, scene.problem.matching);
    let judged = scene.problem.space.measured().filter(|_| agreement.is_of_space);
    let (curve, mut cloud, beyond) = match judged {
        Some((points, _)) => {
            (1, of_space(scene, view, points, agreement, &units), agreement.projection_beyond)
        }
        None if shadow.chords().is_empty() => return,
        None => (0, of_image(scene, shadow, agreement, &units), agreement.image_beyond),
    };
    // No kept point is farther than these two, so any that is was set aside.
    let farthest = agreement.beside.max(beyond).distance * units.unit;
    for dot in cloud.dots.iter_mut().filter(|dot| dot.class == Class::Kept) {
        if agreement.unmatched > 0.0 && dot.residual.length > REMEASURED * farthest {
            dot.class = Class::Unmatched;
        }
    }
    let judged = agreement.judged(matching);
    drawing.worst = match !reported.is_finite()
        || approx::relative_eq!(
            reported,
            judged.distance * units.unit,
            epsilon = 0.0,
            max_relative = SAME
        ) {
        true => worst(&mut cloud, &judged, &units),
        false if judged.distance == agreement.beside.distance => nearest_to(reported, &mut cloud),
        false => worst(&mut cloud, &Farthest { distance: reported / units.unit, ..judged }, &units),
    };
    drawing.curves[curve].cloud = Some(cloud);
    drawing.curves[0].is_guess = curve == 0 && scene.image_curve.is_measured();
    drawing.curves[1].counts = matches!(matching, Match::Both | Match::ProjectionInImage);
}

fn of_image(scene: &Scene, shadow: &Trace, agreement: &Agreement, units: &AxisUnits) -> Cloud {
    let (Outline { marks, chains, length, .. }, image) = (Outline::new(scene), &scene.image_curve);
    let rank = |index: &usize| marks.partition_point(|mark| (mark.index as usize) < *index);
    let outliers: Vec<usize> = agreement.outliers.iter().map(rank).collect();
    let peaks = [agreement.beside.index, agreement.image_beyond.index];
    let mut starts = vec![0.0];
    chains.iter().for_each(|chain| starts.push(starts[starts.len() - 1] + chain.length()));
    let is_one_list = image.measured().is_some() && image.is_listed();
    let dot = |(rank, class): (usize, Class)| {
        let (mark, index) = (&marks[rank], marks[rank].index as usize);
        let start = starts[chains.partition_point(|chain| chain.marks.end <= rank)];
        let abscissa = match is_one_list {
            true => image.row_of(index) as f64,
            false => 100.0 * (start + mark.along) / length,
        };
        let mut residual = photographed(scene, mark.point, shadow, units);
        residual.length = residual.length.hypot(mark.point.z * units.unit);
        Dot { index, abscissa, residual, class }
    };
    let chosen = thinned(marks.len(), &outliers, peaks.iter().map(rank));
    Cloud {
        dots: chosen.into_iter().map(dot).collect(),
        abscissa: if is_one_list { Abscissa::Row } else { Abscissa::Length },
        point_count: marks.len(),
        outlier_count: outliers.len(),
    }
}

fn of_space(
    scene: &Scene,
    view: &View,
    points: &[[f64; 3]],
    agreement: &Agreement,
    units: &AxisUnits,
) -> Cloud {
    let dot = |(index, class): (usize, Class)| {
        let point =
            view.project(&(scene.frame.from_world * Vector3::from(points[index]).push(1.0)));
        let is_in_sight = point.sum().is_finite() && (!view.has_front() || point.z <= 0.0);
        is_in_sight.then(|| Dot {
            index,
            abscissa: scene.problem.space.row_of(index) as f64,
            residual: photographed(scene, point, &scene.image, units),
            class,
        })
    };
    let peaks = [agreement.beside.index, agreement.projection_beyond.index];
    let chosen = thinned(points.len(), &agreement.outliers, peaks);
    Cloud {
        dots: chosen.into_iter().filter_map(dot).collect(),
        abscissa: Abscissa::Row,
        point_count: points.len(),
        outlier_count: agreement.outliers.len(),
    }
}

/// The residual of an engine point, with the length that it has behind the lens.
fn photographed(scene: &Scene, point: Vector3<f64>, target: &Trace, units: &AxisUnits) -> Residual {
    let residual = Residual::between(point, target, units);
    let normal = (residual.ends[0] - residual.ends[1]).xy().try_normalize(0.0).unwrap_or_default();
    Residual { length: residual.length * scene.lens_scale(point.xy(), normal), ..residual }
}

/// An eye that is measured again may pair its points a little otherwise than its search did. The
/// reported distance then stands at the kept point whose residual comes nearest to it.
fn nearest_to(reported: f64, cloud: &mut Cloud) -> Option<Worst> {
    let miss = |dot: &Dot| (dot.residual.length - reported).abs();
    let kept = cloud.dots.iter_mut().filter(|dot| dot.class == Class::Kept);
    let dot = kept.min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
    dot.residual.length = reported;
    Some(Worst { residual: dot.residual, abscissa: dot.abscissa, runs_on: false })
}

/// The judged distance, at its own point, or else at the point nearest to where a curve runs on.
fn worst(cloud: &mut Cloud, farthest: &Farthest, units: &AxisUnits) -> Option<Worst> {
    let ends = farthest.between.map(|end| units.point(&end));
    let length = Some(farthest.distance * units.unit).filter(|length| length.is_finite())?;
    let is_own = |dot: &&mut Dot| {
        let offset = (dot.residual.ends[0] - ends[0]).norm();
        dot.index == farthest.index && offset <= units.rounding * units.unit
    };
    if let Some(dot) = cloud.dots.iter_mut().find(is_own) {
        (dot.residual, dot.class) = (Residual { ends, length, ..dot.residual }, Class::Kept);
        return Some(Worst { residual: dot.residual, abscissa: dot.abscissa, runs_on: false });
    }
    let away = |dot: &Dot| (dot.residual.ends[0] - ends[1]).norm();
    let nearest = cloud.of_class(Class::Kept).min_by(|a, b| away(a).total_cmp(&away(b)))?;
    let residual = Residual { ends, length, ..nearest.residual };
    Some(Worst { residual, abscissa: nearest.abscissa, runs_on: length > 0.0 })
}
