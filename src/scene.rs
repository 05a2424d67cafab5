//! A problem in the engine's coordinates, checked to have a finite answer.

use crate::algebra::Number;
use crate::camera::calibration::{Camera, Pose};
use crate::camera::frame::{Frame, by_rows, principal_axes};
use crate::camera::lens::Lens;
use crate::camera::view::{Model, View};
use crate::curve::{Curve, single_point};
use crate::definition::{Definition, Points};
use crate::distance::{Ball, Extent, Trace, default_window};
use crate::error::{Error, Result};
use crate::path::Path;
use crate::path::length::ArcLength;
use crate::problem::Problem;
use crate::problem::{Match, Placing};
use nalgebra::{Matrix3, Matrix4, Rotation3, Vector2, Vector3, Vector4};
use std::borrow::Cow;

/// An image further from its best plane than this share of its size is not flat.
const MOST_OFFSET: f64 = 0.05;
/// A width or a height within this many times the rounding error is zero.
const NEGLIGIBLE: f64 = 1e3;
/// A fitted curve within this many times its noise of a line or a plane cannot be told from one.
const NOISE_BAND: f64 = 2.0;
/// That band narrows once the fit has more than this many points to average.
const AVERAGED: f64 = 40.0;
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
    /// The image, pressed flat.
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
                .and_then(|intrinsics| Lens::new(&by_rows(intrinsics), camera.distortion));
            let size = camera
                .size
                .or(problem.image.picture().map(|picture| picture.size().map(f64::from)));
            placing = Some(Cow::Owned(Placing::Photograph(Box::new(Camera {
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
        let space = bent_extent(&problem.space, Side::Space).map_err(|error| error.at("space"))?;
        let image = bent_extent(&image_curve, Side::Image).map_err(|error| error.at("image"))?;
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

    /// The camera of a view, in the user's coordinates.
    pub fn pose(&self, view: &View) -> Option<Pose> {
        let frame = &self.frame;
        let rows = |rows: &[[Number; 3]; 3]| {
            by_rows(rows.each_ref().map(|row| row.each_ref().map(Number::value)))
        };
        let (mut distortion, mut is_orthographic) = (Vec::new(), false);
        let given = match &self.problem.placement.as_ref()?.0 {
            Placing::Frame { .. } => return None,
            Placing::Camera { intrinsics, rotation } => {
                [Some(rows(intrinsics)), Some(rows(rotation))]
            }
            Placing::Photograph(camera) => {
                let terms = if camera.distortion[5..] == [0.0; 3] { 5 } else { 8 };
                distortion
                    .extend(camera.distortion[..terms].iter().filter(|_| self.lens.is_some()));
                is_orthographic = camera.is_orthographic;
                [camera.intrinsics.map(by_rows), camera.rotation.map(by_rows)]
            }
        };
        let eye = Vector4::from(frame.world_eye(view).homogeneous()).xyz();
        let (intrinsics, rotation, tvec) = match view {
            View::Eye { .. } => (given[0]?, given[1]?, -given[1]? * eye),
            View::Posed(posed) if posed.optics.model == Model::Orthographic => {
                let scale = frame.unit / posed.position.z / self.space_ball.radius;
                let origin = frame
                    .to_image
                    .transform_point(&view.project(&frame.from_world.column(3).into()).into());
                (
                    Matrix3::from_diagonal(&Vector3::new(scale, scale, 1.0)),
                    posed.rotation,
                    (origin.coords.xy() / scale).push(0.0),
                )
            }
            View::Posed(posed) => {
                let principal = posed.optics.principal * frame.unit + frame.to_image.column(3).xy();
                let found = (posed.optics.focal * frame.unit)
                    .to_homogeneous()
                    .append_translation(&principal);
                (given[0].unwrap_or(found), posed.rotation, -posed.rotation * eye)
            }
        };
        let unit = nalgebra::UnitQuaternion::from_rotation_matrix(
            &Rotation3::from_matrix_unchecked(rotation),
        );
        Some(Pose {
            intrinsics: intrinsics.transpose().into(),
            rotation: rotation.transpose().into(),
            rvec: unit.scaled_axis().into(),
            tvec: tvec.into(),
            distortion,
            orthographic: is_orthographic,
        })
    }

    /// How much longer an offset along `normal`, at an engine point, is in the photograph than it is
    /// without the lens.
    pub fn lens_scale(&self, point: Vector2<f64>, normal: Vector2<f64>) -> f64 {
        let Some(lens) = self.lens.as_ref().filter(|_| normal != Vector2::zeros()) else {
            return 1.0;
        };
        let slope = lens.distort(point * self.frame.unit + self.frame.to_image.column(3).xy()).1;
        let scale = slope.determinant().abs() / (slope * Vector2::new(-normal.y, normal.x)).norm();
        if scale.is_finite() { scale } else { 1.0 }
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
        const STATIONS: usize = 8;
        let points: Vec<_> =
            self.space_lengths.spread(STATIONS).map(|at| self.space.at(at)).collect();
        self.magnification_at(view, &points)
    }

    /// The same at some engine points: their median, since one may pass close to the eye.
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
        crate::optimize::loss::median(points.iter().map(square)).sqrt()
    }

    /// Drops z, which in a shadow is the inverse depth and not a height.
    pub fn pressed(shadow: &Trace) -> Trace {
        let press = Matrix4::from_diagonal(&[1.0, 1.0, 0.0, 1.0].into());
        Trace { path: shadow.path.transformed(&press), is_flat: false, ..shadow.clone() }
    }
}

/// The curve's extent, unless it is a point or a straight line.
fn bent_extent(curve: &Curve, side: Side) -> Result<Extent> {
    let extent = Extent::of(curve.path());
    if extent.is_point() {
        return Err(single_point());
    }
    // Seen along its length, a steep formula shows its bends in full.
    let is_steep = || side == Side::Space && curve.is_rational() && extent.bends_on_some_scale();
    if width(&extent, 1)? <= blur(curve, &extent) && !is_steep() {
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
    (NOISE_BAND * curve.noise() * (AVERAGED / curve.point_count() as f64).min(1.0).sqrt())
        .max(NEGLIGIBLE * extent.rounding())
        .min(extent.ball.radius / 2.0)
}

/// The centre line of an image that runs out and back, unless the space curve may do so too.
fn center_line(problem: &Problem) -> Option<Curve> {
    let line =
        problem.image.center_line().filter(|_| problem.matching != Match::ImageInProjection)?;
    let path = problem.space.path();
    let apart = (path.point(0.0) - path.point(path.end_of(path.piece_count() - 1))).norm();
    let is_open = problem.space.parts().len() > 1 || apart > Extent::of(path).ball.radius / 4.0;
    is_open.then_some(line)
}

/// The image that a pinhole would have taken. A formula or a spline becomes points.
fn undistorted(image: &Curve, lens: &Lens) -> Result<Curve> {
    /// Their fit is then about as good as the doubles that hold them.
    const SAMPLES: usize = 1024;
    /// A few outliers may lie where the lens's model has no inverse.
    const MOST_LOST: f64 = 0.1;
    if image.dimension() == 3 {
        return Ok(image.clone());
    }
    let (mut lost, mut count) = (0, 0);
    let mut ideal = |part: &Curve| {
        let (path, mut list) =
            (part.path(), Points { dimension: 2, points: Vec::new(), closed: None, sigma: None });
        match part.definition() {
            Definition::Points(given) => list.clone_from(given),
            _ => {
                let grid = path.grid(SAMPLES.div_ceil(path.piece_count()).max(4));
                (list.points, list.closed) = (
                    path.points(&grid).into_iter().map(Into::into).collect(),
                    Some(path.is_closed()),
                );
            }
        }
        for [x, y, _] in &mut list.points {
            let point = lens.undistort(Vector2::new(*x, *y));
            (lost, count) = (lost + usize::from(point.is_none()), count + 1);
            [*x, *y] = point.map_or([*x, *y], Into::into);
        }
        Definition::Points(list)
    };
    let parts: Vec<Definition> = image.parts().iter().map(&mut ideal).collect();
    if lost as f64 > MOST_LOST * count as f64 {
        let cause =
            format!("{lost} of its {count} points lie where the lens's model folds back on itself");
        return Err(Error::input(
            cause,
            "check that the distortion and the intrinsics belong to this picture",
        ));
    }
    image.with_parts(parts)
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
