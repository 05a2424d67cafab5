//! Fits are compared with the formulas that made their points.

mod clean;
mod noisy;
mod outliers;
mod rational;
mod refusals;

use super::track::Point;
use super::{Fit, fit_spline};
use crate::definition::Points;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::f64::consts::TAU;

/// A curve on [0, 1].
type Shape = fn(f64) -> Point;

fn wave(u: f64) -> Point {
    Point::new(2.0 * u, 0.4 * (7.0 * u).sin() + 0.3 * u * u, 0.0)
}

fn circle(u: f64) -> Point {
    Point::new((TAU * u).cos(), (TAU * u).sin(), 0.0)
}

/// Six turns on the unit cylinder.
fn helix(u: f64) -> Point {
    circle(6.0 * u) + Point::z() * 3.0 * u
}

fn trefoil(u: f64) -> Point {
    let (once, twice) = (circle(u), circle(2.0 * u));
    Point::new(once.y + 2.0 * twice.y, once.x - 2.0 * twice.x, circle(3.0 * u).y) / 3.0
}

/// Comes to a halt at a cusp, and leaves the way it came.
fn cusp(u: f64) -> Point {
    let t = 2.0 * u - 0.9;
    Point::new(t * t, t * t * t, 0.0)
}

/// The unit square, from the origin and back.
fn square(u: f64) -> Point {
    let rise = |start: f64| (4.0 * u - start).clamp(0.0, 1.0);
    Point::new(rise(0.0) - rise(2.0), rise(1.0) - rise(3.0), 0.0)
}

/// `count` parameters from 0 to 1.
fn even(count: usize) -> Vec<f64> {
    (0..count).map(|k| k as f64 / (count - 1) as f64).collect()
}

/// `count` parameters round a loop, without the first again.
fn lap(count: usize) -> Vec<f64> {
    even(count + 1)[..count].to_vec()
}

struct Dice(ChaCha8Rng);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    fn normal(&mut self, dimension: usize) -> Point {
        Point::from_fn(|axis, _| if axis < dimension { self.0.sample(StandardNormal) } else { 0.0 })
    }

    /// `count` parameters from 0 to 1, whose steps differ by up to a factor of three.
    fn uneven(&mut self, count: usize) -> Vec<f64> {
        let mut sums = vec![0.0];
        for k in 1..count {
            sums.push(sums[k - 1] + self.0.random_range(0.5..1.5));
        }
        sums.iter().map(|sum| sum / sums[count - 1]).collect()
    }

    fn measure(&mut self, shape: Shape, parameters: &[f64], sigma: f64) -> Points {
        let dimension = dimension(shape);
        list(dimension, parameters.iter().map(|&u| shape(u) + self.normal(dimension) * sigma))
    }
}

fn dimension(shape: Shape) -> usize {
    if shape(0.123).z == 0.0 { 2 } else { 3 }
}

fn list(dimension: usize, points: impl IntoIterator<Item = Point>) -> Points {
    let points = points.into_iter().map(Into::into).collect();
    Points { dimension, points, closed: None, sigma: None }
}

fn shift(list: &mut Points, index: usize, by: Point) {
    list.points[index] = (Point::from(list.points[index]) + by).into();
}

/// Positions on the fitted path, with the points there.
fn trace(fit: &Fit, per_piece: usize) -> Vec<(f64, Point)> {
    let pieces = fit.path.piece_count();
    let positions = even(pieces * per_piece + 1).into_iter().map(|u| u * pieces as f64);
    positions.map(|position| (position, fit.path.point(position))).collect()
}

/// The distance from a point to a polygon, and the vertex nearest to its foot.
fn nearest(point: &Point, polygon: &[Point]) -> (f64, usize) {
    let (mut least, mut vertex) = (f64::INFINITY, 0);
    for (k, [a, b]) in polygon.array_windows().enumerate() {
        let (chord, offset) = (b - a, point - a);
        let share = (offset.dot(&chord) / chord.norm_squared()).clamp(0.0, 1.0);
        let square = (offset - chord * share).norm_squared();
        if square < least {
            (least, vertex) = (square, k + usize::from(share > 0.5));
        }
    }
    (least.sqrt(), vertex)
}

fn slack_at(fit: &Fit, position: f64) -> f64 {
    let around = fit.slack.array_windows().find(|[a, b]| a.0 <= position && position <= b.0);
    around.map_or(0.0, |[a, b]| a.1 + (b.1 - a.1) * (position - a.0) / (b.0 - a.0))
}

/// The Hausdorff distance between a fit and its shape, less the fit's slack.
fn error(fit: &Fit, shape: Shape) -> f64 {
    let truth: Vec<Point> = even(601).into_iter().map(shape).collect();
    let (positions, fitted): (Vec<f64>, Vec<Point>) =
        trace(fit, 500 / fit.path.piece_count() + 2).into_iter().unzip();
    let forward = fitted.iter().zip(&positions).map(|(point, &at)| (nearest(point, &truth).0, at));
    let backward =
        truth.iter().map(|point| nearest(point, &fitted)).map(|(d, k)| (d, positions[k]));
    forward.chain(backward).map(|(distance, at)| distance - slack_at(fit, at)).fold(0.0, f64::max)
}

/// Fits a list, and checks that the curve is within `sigmas` standard deviations of its shape.
#[track_caller]
fn fit_within(points: &Points, shape: Shape, sigma: f64, sigmas: f64) -> Fit {
    let fit = fit_spline(points).unwrap();
    let error = error(&fit, shape) / sigma;
    assert!(error < sigmas, "off by {error} standard deviations");
    assert!((0.75..1.3).contains(&(fit.sigma / sigma)), "sigma {} for {sigma}", fit.sigma);
    fit
}
