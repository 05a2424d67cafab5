//! A problem in the engine's coordinates, checked to have a finite answer.

use super::frame::{Frame, cast, principal_axes};
use super::ruler::Ruler;
use crate::curve::{Curve, single_point};
use crate::distance::{Ball, Extent, Trace, default_window};
use crate::error::{Error, Result};
use crate::path::Path;
use crate::problem::Problem;
use nalgebra::{Matrix4, Vector3};

/// An image further from its best plane than this share of its size is not flat.
const MOST_OFFSET: f64 = 0.05;
/// A width or a height within this many times the rounding error is zero.
const NEGLIGIBLE: f64 = 1e3;
/// A fitted curve within this many times its noise of a line or a plane cannot be told from one.
const NOISE_BAND: f64 = 2.0;

pub(crate) struct Scene<'a> {
    pub problem: &'a Problem,
    pub frame: Frame,
    pub space: Path,
    /// The image, pressed flat.
    pub image: Trace,
    /// The image with its offset from the plane, if it has one.
    pub warped_image: Option<Trace>,
    pub window: Option<Ball>,
    /// The window, or else the ball around the image.
    pub region: Ball,
    /// Around the space curve, in the world.
    pub space_ball: Ball,
    pub space_ruler: Ruler,
    pub image_ruler: Ruler,
    /// The error in a computed distance.
    pub rounding: f64,
}

impl<'a> Scene<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self> {
        let space = survey(&problem.space).map_err(|error| error.at("space"))?;
        let image = survey(&problem.image).map_err(|error| error.at("image"))?;
        let frame = Frame::new(problem, &space.ball, &image)?;
        let rounding = (image.rounding() / frame.unit).max(space.rounding() / space.ball.radius);

        let given = problem.window.as_ref().map(|window| window.ball(problem.image.dimension()));
        let given = given.transpose()?.map(|ball| on_the_plane(&frame, &ball)).transpose()?;
        let traced = match given {
            Some(window) => window,
            None if image.is_bounded => Ball::UNIT,
            None => Ball::UNIT.widest_window(),
        };
        let path = problem.image.path().transformed(&frame.from_image);
        let mut trace = Trace::new(path, true, image.is_bounded, &traced, rounding)?;
        let is_unbounded = !image.is_bounded || trace.is_clipped;
        let window =
            given.or_else(|| is_unbounded.then(|| default_window(&trace.polyline, &traced)));
        if let Some(window) = window.filter(|window| trace.is_clipped && !traced.contains(window)) {
            trace = Trace::new(trace.path, true, false, &window, rounding)?;
        }
        trace.slack = slack(&problem.image, &problem.space, 1.0 / frame.unit);
        let region = window.unwrap_or_else(|| Ball::around(&trace.polyline));
        let image_ruler = Ruler::along_trace(&trace, &region).ok_or_else(empty_window)?;

        let mut scene = Self {
            problem,
            space: problem.space.path().transformed(&frame.from_world),
            space_ruler: Ruler::along_extent(&space),
            space_ball: space.ball,
            rounding: rounding * region.radius.max(1.0),
            image: trace,
            warped_image: None,
            frame,
            window,
            region,
            image_ruler,
        };
        scene.check_planes(&space, &image)?;
        Ok(scene)
    }

    /// Refuses an image that is not flat and two curves in one plane.
    fn check_planes(&mut self, space: &Extent, image: &Extent) -> Result<()> {
        let in_engine =
            |point: &Vector3<f64>| self.frame.from_image.transform_point(&(*point).into());
        let seen = image.samples.iter().map(|sample| in_engine(&sample.0).coords);
        let seen =
            seen.filter(|point| self.window.is_none_or(|ball| ball.holds(&point.xy().push(0.0))));
        let offset = seen.map(|point| point.z.abs()).fold(0.0, f64::max);
        let size = 2.0 * self.region.radius.min(1.0);
        let farthest =
            |point: &Vector3<f64>| point.z.abs() / (1.0 + point.xy().norm_squared()).sqrt();
        let warp =
            image.samples.iter().map(|s| farthest(&in_engine(&s.0).coords)).fold(0.0, f64::max);
        let share = if image.is_bounded { offset / size } else { warp / 2.0 };
        if share > MOST_OFFSET {
            let cause = format!(
                "the image is not flat: it strays from its best plane by {:.0}% of its size",
                100.0 * share
            );
            let fix = match width(space, 2)? <= MOST_OFFSET * 2.0 * space.ball.radius {
                true => "the space curve is flat, so swap the two curves",
                false => "give a curve that lies in one plane",
            };
            return Err(Error::geometry(cause, fix));
        }
        if offset > self.rounding {
            let path = self.image.path.clone();
            let mut warped =
                Trace::new(path, false, image.is_bounded, &self.region, self.rounding)?;
            warped.slack.clone_from(&self.image.slack);
            self.warped_image = Some(warped);
        }

        let plane = nalgebra::Vector4::from(self.frame.plane());
        let height = damped_most(space, |point| plane.dot(&point.push(1.0)).abs());
        let image_noise =
            if self.problem.placement.is_none() { offset * self.frame.unit } else { 0.0 };
        if !self.frame.is_camera
            && height <= blur(&self.problem.space, space) + NOISE_BAND * image_noise
        {
            let cause =
                "both curves lie in one plane, so every eye leaves the space curve as it is";
            let fix = "compare them with `distance`, or place a 2D image by a frame or camera";
            return Err(Error::geometry(cause, fix));
        }
        Ok(())
    }

    /// The projection of the space curve from `eye`, ready to be measured.
    pub fn shadow(&self, eye: &Vector3<f64>) -> Result<Trace> {
        let mut path = self.space.clone();
        path.assign_mapped(&self.space, |point| cast(eye, point));
        let is_bounded = self.window.is_none() && Extent::is_bounded(&path);
        let mut shadow = Trace::new(path, true, is_bounded, &self.region, self.rounding)?;
        if shadow.is_deflated && self.window.is_none() && Extent::is_bounded(&shadow.path) {
            shadow = Trace::new(shadow.path, true, true, &self.region, self.rounding)?;
            shadow.is_deflated = true;
        }
        if self.problem.space.measured().is_some() {
            shadow.slack = slack(&self.problem.space, &self.problem.image, self.magnification(eye));
        }
        Ok(shadow)
    }

    /// Engine lengths in the image for each world length at the space curve, averaged over both.
    pub fn magnification(&self, eye: &Vector3<f64>) -> f64 {
        const STATIONS: usize = 8;
        let square = |position: f64| {
            let point = self.problem.space.path().point(position).push(1.0);
            let shadow = cast(eye, &(self.frame.from_world * point));
            let moved = |axis: usize| {
                let change = cast(eye, &self.frame.from_world.column(axis).into_owned());
                ((change.xy() - shadow.xy() * (change.w / shadow.w)) / shadow.w).norm_squared()
            };
            (moved(0) + moved(1) + moved(2)) / 2.0
        };
        // The median, since a part that is not seen may pass close to the eye.
        let mut squares: Vec<f64> = self.space_ruler.spread(STATIONS).map(square).collect();
        squares.select_nth_unstable_by(STATIONS / 2, f64::total_cmp).1.sqrt()
    }

    /// Drops z, which in a shadow is the lever and not a height.
    pub fn pressed(shadow: &Trace) -> Trace {
        let press = Matrix4::from_diagonal(&[1.0, 1.0, 0.0, 1.0].into());
        Trace { path: shadow.path.transformed(&press), is_flat: false, ..shadow.clone() }
    }
}

/// The curve's extent, unless it is a point or a straight line.
fn survey(curve: &Curve) -> Result<Extent> {
    let extent = Extent::of(curve.path());
    if extent.is_point() {
        return Err(single_point());
    }
    if width(&extent, 1)? <= blur(curve, &extent) {
        let within = if curve.measured().is_some() { ", within its noise" } else { "" };
        let cause = format!(
            "the curve is a straight line{within}, so if one eye fits then a whole plane of them does"
        );
        return Err(Error::geometry(cause, "give a curve that bends"));
    }
    Ok(extent)
}

/// How far the curve strays from its best line (`kept` = 1) or plane (`kept` = 2).
fn width(extent: &Extent, kept: usize) -> Result<f64> {
    let (axes, centroid) = principal_axes(extent)?;
    Ok(damped_most(extent, |point| axes.tr_mul(&(point - centroid)).rows_range(kept..).norm()))
}

/// The largest value on a curve's samples, scaled down for those far out on a tail.
fn damped_most(extent: &Extent, value: impl Fn(&Vector3<f64>) -> f64) -> f64 {
    let Ball { center, radius } = extent.ball;
    let damped = |point: &Vector3<f64>| value(point) / ((point - center).norm() / radius).max(1.0);
    extent.samples.iter().map(|sample| damped(&sample.0)).fold(0.0, f64::max)
}

/// The smallest length that the curve's numbers can tell from zero.
fn blur(curve: &Curve, extent: &Extent) -> f64 {
    let noise = curve.measured().map_or(0.0, |(_, fit)| NOISE_BAND * fit.sigma);
    noise.max(NEGLIGIBLE * extent.rounding()).min(extent.ball.radius / 2.0)
}

/// A fit makes no allowances.
fn slack(_: &Curve, _: &Curve, _: f64) -> Vec<(f64, f64)> {
    Vec::new()
}

/// The disc in which a ball meets the image's plane.
fn on_the_plane(frame: &Frame, ball: &Ball) -> Result<Ball> {
    let center = frame.from_image.transform_point(&ball.center.into());
    let square = (ball.radius / frame.unit).powi(2) - center.z * center.z;
    let disc = Ball { center: center.coords.xy().push(0.0), radius: square.sqrt() };
    (square > 0.0).then_some(disc).ok_or_else(empty_window)
}

fn empty_window() -> Error {
    Error::geometry("the window holds no part of the image", "move or widen it")
}
