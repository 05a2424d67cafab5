//! A problem in the engine's coordinates, checked to have a finite answer.

pub(crate) mod frame;
mod image;
mod pose;
mod shape;

use self::image::{center_line, undistorted};
use crate::camera::calibration::Calibration;
use crate::camera::known::ToMatrix;
use crate::camera::lens::Lens;
use crate::camera::view::View;
use crate::curve::Curve;
use crate::distance::extent::{Ball, Extent, default_window};
use crate::distance::trace::Trace;
use crate::error::{Error, Result};
use crate::optimize::loss::median;
use crate::path::Path;
use crate::path::length::ArcLength;
use crate::problem::{Match, Placing, Problem};
use frame::Frame;
use nalgebra::{Matrix4, Vector3, Vector4};
use shape::{NOISE_BAND, bent_extent, blur, damped_most, width};
use std::borrow::Cow;

/// An image further from its best plane than this share of its size is not flat.
const MOST_OFFSET: f64 = 0.05;
/// The default tolerance for formulas and splines, as a share of the image's size: far above
/// rounding, and far below anything that chance can reach.
const CLEAN: f64 = 1e-6;

/// One of the two curves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Space,
    Image,
}

impl Side {
    pub fn other(self) -> Self {
        match self {
            Self::Space => Self::Image,
            Self::Image => Self::Space,
        }
    }
}

pub(crate) struct Scene<'a> {
    pub problem: &'a Problem,
    /// The problem's image, with the distortion of any lens undone.
    pub image_curve: Cow<'a, Curve>,
    pub lens: Option<Lens>,
    pub frame: Frame,
    pub space: Path,
    /// The image, projected onto its best plane.
    pub image: Trace,
    /// The image with its offset from the plane, if it has one.
    pub warped_image: Option<Trace>,
    pub window: Option<Ball>,
    /// The window, or else the ball around the image.
    pub region: Ball,
    /// Around the space curve, in the world.
    pub space_ball: Ball,
    pub space_lengths: ArcLength,
    pub image_lengths: ArcLength,
    /// The error in a computed distance.
    pub rounding: f64,
}

impl<'a> Scene<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self> {
        let mut placing = problem.placement.as_ref().map(|placement| Cow::Borrowed(&placement.0));
        let mut lens = None;
        if let Some(Placing::Photograph(camera)) = placing.as_deref() {
            lens = camera
                .intrinsics
                .and_then(|intrinsics| Lens::new(&intrinsics.to_matrix(), camera.distortion));
            let size = camera
                .size
                .or(problem.image.picture().map(|picture| picture.size().map(f64::from)));
            placing = Some(Cow::Owned(Placing::Photograph(Box::new(Calibration {
                size,
                ..(**camera).clone()
            }))));
        }
        let contour = center_line(problem);
        let image_curve = match &lens {
            Some(lens) => Cow::Owned(
                undistorted(contour.as_ref().unwrap_or(&problem.image), lens)
                    .map_err(|error| error.at("image"))?,
            ),
            None => contour.map_or(Cow::Borrowed(&problem.image), Cow::Owned),
        };
        let space = bent_extent(&problem.space, true).map_err(|error| error.at("space"))?;
        let image = bent_extent(&image_curve, false).map_err(|error| error.at("image"))?;
        let frame =
            Frame::new(placing.as_deref(), &space.ball, &image, problem.image.dimension() == 3)?;
        let rounding = (image.rounding() / frame.unit).max(space.rounding() / space.ball.radius);

        let given = problem.window.as_ref().map(|window| window.ball(problem.image.dimension()));
        let given = given.transpose()?.map(|ball| on_the_plane(&frame, &ball)).transpose()?;
        let traced = match given {
            Some(window) => window,
            None if image.is_bounded => Ball::UNIT,
            None => Ball::UNIT.widest_window(),
        };
        let path = image_curve.path().transformed(&frame.from_image);
        let mut trace = Trace::new(path, true, image.is_bounded, &traced, rounding)?;
        let is_unbounded = !image.is_bounded || trace.is_clipped;
        let window =
            given.or_else(|| is_unbounded.then(|| default_window(&trace.polyline, &traced)));
        if let Some(window) = window.filter(|window| trace.is_clipped && !traced.contains(window)) {
            trace = Trace::new(trace.path, true, false, &window, rounding)?;
        }
        let region = window.unwrap_or_else(|| Ball::around(&trace.polyline));
        let image_lengths = region.lengths_along(trace.chords());
        if image_lengths.is_empty() {
            return Err(empty_window());
        }

        let mut scene = Self {
            problem,
            image_curve,
            lens,
            space: problem.space.path().transformed(&frame.from_world),
            space_lengths: space.lengths_along(problem.space.path()),
            space_ball: space.ball,
            rounding: rounding * region.radius.max(1.0),
            image: trace,
            warped_image: None,
            frame,
            window,
            region,
            image_lengths,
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
                "the image is not flat: it leaves its best plane by {:.0}% of its size",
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
            self.warped_image =
                Some(Trace::new(path, false, image.is_bounded, &self.region, self.rounding)?);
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

    /// Whether either curve is known only at some points.
    pub fn is_measured(&self) -> bool {
        self.problem.space.is_measured() || self.image_curve.is_measured()
    }

    /// Whether distances are taken at points, as they must be where only a part of each curve matches.
    pub fn is_judged_on_points(&self) -> bool {
        self.is_measured() || self.problem.matching == Match::Overlap
    }

    /// Whether views are refined by pairing points in order.
    pub fn is_paired(&self) -> bool {
        let parts = self.problem.space.parts().len() + self.image_curve.parts().len();
        self.is_judged_on_points() || self.frame.optics.is_some() || parts > 2
    }

    /// In engine units.
    pub fn clean_tolerance(&self) -> f64 {
        CLEAN * 2.0 * self.region.radius
    }

    /// Whether the space curve lies on a circle, as far as its numbers can tell.
    pub fn is_circle(&self) -> bool {
        let (curve, extent) = (&self.problem.space, Extent::of(self.problem.space.path()));
        let [a, b, c] =
            [0.1, 0.4, 0.75].map(|share| curve.path().point(self.space_lengths.position(share)));
        let (u, v) = (b - a, c - a);
        let normal = u.cross(&v);
        let center = a
            + (v * u.norm_squared() - u * v.norm_squared()).cross(&normal)
                / (2.0 * normal.norm_squared());
        let off = |point: &Vector3<f64>| {
            ((point - center).norm() - (a - center).norm())
                .hypot((point - a).dot(&normal.normalize()))
        };
        let allowed = (2.0 * blur(curve, &extent)).max(1e-4 * extent.ball.radius);
        extent.samples.iter().all(|sample| off(&sample.0) <= allowed)
    }

    /// The projection of the space curve in a view, ready to be measured.
    pub fn shadow(&self, view: &View) -> Result<Trace> {
        let mut path = self.space.clone();
        view.project_path(&self.space, &mut path);
        self.traced(path)
    }

    /// A projected path, ready to be measured.
    pub fn traced(&self, path: Path) -> Result<Trace> {
        let is_bounded = self.window.is_none() && Extent::is_bounded(&path);
        let mut shadow = Trace::new(path, true, is_bounded, &self.region, self.rounding)?;
        if shadow.is_deflated && self.window.is_none() && Extent::is_bounded(&shadow.path) {
            shadow = Trace::new(shadow.path, true, true, &self.region, self.rounding)?;
            shadow.is_deflated = true;
        }
        Ok(shadow)
    }

    /// Engine lengths in the image for each world length at the space curve, averaged over both.
    pub fn magnification(&self, view: &View) -> f64 {
        /// Places along the space curve: enough for a median.
        const STATIONS: usize = 8;
        let points: Vec<_> =
            self.space_lengths.spread(STATIONS).map(|at| self.space.at(at)).collect();
        self.magnification_at(view, &points)
    }

    /// [`Self::magnification`] at some engine points: their median, since one may pass close to the
    /// eye.
    pub fn magnification_at(&self, view: &View, points: &[Vector4<f64>]) -> f64 {
        let (matrix, weight) = (view.matrix(), self.frame.to_world.row(3));
        let changes = matrix * self.frame.from_world;
        let square = |point: &Vector4<f64>| {
            let shadow = matrix * point / (weight * point).x;
            let moved = |axis: usize| {
                let change = changes.column(axis);
                ((change.xy() - shadow.xy() * (change.w / shadow.w)) / shadow.w).norm_squared()
            };
            (moved(0) + moved(1) + moved(2)) / 2.0
        };
        median(points.iter().map(square)).sqrt()
    }

    /// Drops z, which in a shadow is the inverse depth and not a height.
    pub fn flattened(shadow: &Trace) -> Trace {
        let drop_z = Matrix4::from_diagonal(&[1.0, 1.0, 0.0, 1.0].into());
        Trace { path: shadow.path.transformed(&drop_z), is_flat: false, ..shadow.clone() }
    }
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
