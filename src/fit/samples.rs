//! A point list in the form that fitting works on: checked, scaled, and without repeats.

use crate::definition::Points;
use crate::error::{Error, Result};
use crate::limits;
use nalgebra::Vector3;

pub(super) type Point = Vector3<f64>;

/// One more than a cubic can pass through, so that something is left to judge the noise by.
pub(super) const FEWEST_POINTS: usize = 5;
/// A statistic is taken at about this many places, which gives it within a tenth or so.
const PROBES: usize = 48;

/// Steps under this share of a usual one may be repeats: cells of a grid that went through a lens
/// model are no longer equal.
const REPEAT: f64 = 0.03;
/// Tiny steps are no repeats if others lie between [`REPEAT`] and this share of a usual one, since
/// the list then merely slows down.
const SHORT_STEP: f64 = 0.1;

/// The mean of a run of the list's points, or a place that the fit adds between two runs.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub point: Point,
    /// The spline's parameter.
    pub t: f64,
    /// The index in the list at which the run starts. It ends where the next sample's starts.
    pub first: u32,
    /// How many distinct points the run holds.
    pub weight: f32,
}

/// The map from the samples' coordinates to the list's.
#[derive(Clone, Copy)]
pub(super) struct Normalization {
    pub centre: Point,
    pub scale: f64,
}

impl Normalization {
    pub fn local(&self, point: [f64; 3]) -> Point {
        (Point::from(point) - self.centre) * (1.0 / self.scale)
    }

    /// Moves the samples' mean to the origin, and makes their root-mean-square radius 1. Returns
    /// that radius as it was.
    pub fn normalise(&mut self, samples: &mut [Sample]) -> f64 {
        let count = samples.len() as f64;
        let mean = samples.iter().map(|sample| sample.point).sum::<Point>() / count;
        let spread: f64 = samples.iter().map(|sample| (sample.point - mean).norm_squared()).sum();
        let radius = (spread / count).sqrt();
        samples.iter_mut().for_each(|sample| sample.point = (sample.point - mean) * radius.recip());
        (self.centre, self.scale) = (self.centre + mean * self.scale, self.scale * radius);
        radius
    }
}

/// One sample for each distinct point, in units of a usual step, which no outlier can upset.
pub(super) fn distinct(list: &Points) -> Result<(Vec<Sample>, Normalization)> {
    check(list)?;
    let points = &list.points;
    let ways =
        probes(points.len() - 1).map(|k| Point::from(points[k + 1]) - Point::from(points[k]));
    // Dividing by the largest coordinate first keeps the squares of tiny units from vanishing.
    let lengths = ways.map(|way| (way / way.amax()).norm() * way.amax());
    let mut lengths: Vec<f64> = lengths.filter(|length| length.is_normal()).collect();
    let scale = if lengths.is_empty() { 1.0 } else { quantile(&mut lengths, 0.7) };
    let normalization = Normalization { centre: Point::zeros(), scale };
    let [repeats, short] =
        [REPEAT, SHORT_STEP].map(|share| lengths.partition_point(|&x| x < share * scale));
    let least = if repeats > 2 && repeats == short { REPEAT * REPEAT } else { 0.0 };
    let mut samples: Vec<Sample> = Vec::with_capacity(points.len() + 2);
    for (index, &point) in points.iter().enumerate() {
        let point = normalization.local(point);
        if samples.last().is_none_or(|last| (point - last.point).norm_squared() > least) {
            samples.push(Sample { point, t: 0.0, first: index as u32, weight: 1.0 });
        }
    }
    if samples.len() == 1 {
        return Err(Error::input("all the points are equal", "give points along a curve"));
    } else if samples.len() < FEWEST_POINTS {
        return Err(too_few(samples.len(), "distinct points"));
    }
    Ok((samples, normalization))
}

fn check(list: &Points) -> Result<()> {
    let points = &list.points;
    if points.len() < FEWEST_POINTS {
        return Err(too_few(points.len(), "points"));
    }
    if points.len() > limits::POINTS {
        return Err(Error::limit("the number of points", limits::POINTS, "thin the list"));
    }
    let usable = |point: &[f64; 3]| point.iter().all(|x| x.abs() <= limits::COORDINATE);
    if let Some(index) = points.iter().position(|point| !usable(point)) {
        let number = index + 1;
        return Err(if points[index].iter().all(|x| x.is_finite()) {
            let what = format!("a coordinate of point {number}");
            Error::limit(what, format_args!("{:e}", limits::COORDINATE), "use larger units")
        } else {
            Error::input(format_args!("point {number} is not finite"), "remove or correct it")
        });
    }
    if list.sigma.is_some_and(|sigma| !(0.0..=limits::COORDINATE).contains(&sigma)) {
        let fix = "give the standard deviation of one coordinate, or leave it out";
        return Err(Error::input("sigma is negative or not finite", fix));
    }
    Ok(())
}

fn too_few(count: usize, what: &str) -> Error {
    let fix = format_args!("give at least {FEWEST_POINTS}, in order along the curve");
    Error::input(format_args!("too few {what} to fit a curve: {count}"), fix)
}

/// The way from a sample to the next.
pub(super) fn step(samples: &[Sample], k: usize) -> Point {
    samples[k + 1].point - samples[k].point
}

/// Evenly spread indices below `count`. A long list can afford more of them.
pub(super) fn probes(count: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
    let taken = count.min(PROBES.max(count.isqrt() * 2));
    let stride = count as f64 / taken as f64;
    (0..taken).map(move |k| (k as f64 * stride) as usize)
}

/// The value that the given share of `values` lies below, or zero if there are none. They must not
/// be negative, and are left sorted.
pub(super) fn quantile(values: &mut [f64], share: f64) -> f64 {
    values.sort_unstable_by_key(|value| value.to_bits());
    values.get((share * values.len() as f64) as usize).copied().unwrap_or(0.0)
}

/// The distance from a point to a line segment.
pub(super) fn off_segment(point: Point, start: Point, end: Point) -> f64 {
    let (chord, offset) = (end - start, point - start);
    let share = offset.dot(&chord) / chord.norm_squared().max(f64::MIN_POSITIVE);
    (offset - chord * share.clamp(0.0, 1.0)).norm()
}
