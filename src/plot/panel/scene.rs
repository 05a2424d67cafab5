//! The space curve, the image in its plane, the eye, and rays through all three.
//!
//! Curves would shrink to dots beside a far eye or a far plane. So a far eye becomes an arrow, and a
//! far plane is moved along the rays, which changes the image's scale but not its shape.

use crate::distance::{Ball, Extent};
use crate::path::Path;
use crate::plot::bounds::Bounds;
use crate::plot::drawing::Drawing;
use crate::plot::layer::Point;
use crate::plot::lettering::length;
use crate::plot::outline::{self, Corner, Strand, outline, stations};
use crate::plot::page::Cell;
use crate::plot::stage::Stage;
use crate::plot::style::{BLACK, BLUE, CURVE_PENS, ORANGE, Pen, SKY, Symbol, WHITE, faded};
use crate::projection::Eye;
use crate::scene::Scene;
use nalgebra::{Matrix4, Vector3, Vector4};

const RAYS: usize = 14;
/// An eye more than this many radii from the space curve's centre is far.
const FAR_EYE: f64 = 7.0;
/// The same for the image, which needs room of its own.
const FAR_IMAGE: f64 = 4.5;
/// A moved plane is put this many radii from that centre.
const NEAR: f64 = 2.2;
/// A space curve that runs to infinity is shown out to between these many radii of its bends.
const TAILS: [f64; 2] = [2.0, 6.0];
/// The plane reaches past the image by this share of its size.
const BORDER: f64 = 0.08;

const SPACE: Pen = Pen::solid(BLACK, 1.8);
const IMAGE: Pen = Pen::solid(BLUE, 2.0);
const RAY: Pen = Pen::solid(faded(ORANGE, 0.85), 0.8);
const EYE: Symbol = Symbol::Dot(BLACK, 4.0);

/// The scene in the world's coordinates.
pub struct Setting {
    space: Vec<Strand>,
    /// The image, and the projection if it differs visibly.
    flat: Vec<Vec<Strand>>,
    plane: Vec<Vector3<f64>>,
    /// Each a point of the space curve and its projection.
    rays: Vec<[Vector3<f64>; 2]>,
    eye: Option<Eye>,
    ball: Ball,
    /// What is not where it really is.
    pub note: String,
}

impl Setting {
    /// `lift` takes the drawing's coordinates to the world's.
    pub fn new(scene: &Scene, drawing: &Drawing, lift: &Matrix4<f64>, eye: Option<Eye>) -> Self {
        /// A smaller gap than this share of the image is hidden by the image's own line.
        const VISIBLE: f64 = 0.02;
        let path = scene.problem.space.path();
        let positions = ray_positions(drawing);
        let ball = shown_part(path, &scene.space_ball, &positions);
        let (lift, note) = placed(scene.frame.is_camera, lift, eye, &ball);
        let world = |point: &Vector3<f64>| {
            let point = lift * point.push(1.0);
            point.xyz() / point.w
        };
        let patch = drawing.bounds(0.0);
        let is_apart =
            drawing.profiles.iter().any(|profile| profile.distance > VISIBLE * patch.size());
        let patch = drawing.bounds(f64::from(is_apart));
        let patch = patch.grown(BORDER * patch.size());
        let lifted = |strand: Strand| {
            strand.iter().map(|corner| Corner { point: world(&corner.point), ..*corner }).collect()
        };
        let flat = drawing.curves.iter().take(1 + usize::from(is_apart));
        let ray = |&position: &f64| {
            let (point, shadow) =
                (path.point(position), drawing.curves.get(1)?.path.point(position));
            (Bounds::from(ball).holds(&point) && patch.holds(&shadow))
                .then(|| [point, world(&shadow)])
        };
        let rays: Vec<_> = positions.iter().filter_map(ray).collect();
        let stride = rays.len().div_ceil(RAYS).max(1);
        let Bounds { low, high } = patch;
        let corners = [[low.x, low.y], [high.x, low.y], [high.x, high.y], [low.x, high.y]];
        let mut setting = Self {
            space: outline(path, &ball.into()),
            flat: flat
                .map(|curve| curve.within(&patch).into_iter().map(lifted).collect())
                .collect(),
            plane: corners.map(|[x, y]| world(&Vector3::new(x, y, 0.0))).into(),
            rays: rays.into_iter().skip(stride / 2).step_by(stride).collect(),
            eye,
            ball,
            note,
        };
        // A camera's image has no place in space until the camera has one.
        if scene.frame.is_camera && !matches!(eye, Some(Eye::Point(_))) {
            (setting.flat, setting.plane, setting.rays) = Default::default();
        }
        setting
    }

    /// The eye, if it is near enough to be drawn.
    fn near_eye(&self) -> Option<Vector3<f64>> {
        let Some(Eye::Point(point)) = self.eye else { return None };
        // A large image leaves room for an eye further out.
        let curves = Bounds::from(self.ball).with(self.plane.iter().copied());
        let radius = self.ball.radius.max(curves.size() / 4.0);
        Some(point.into())
            .filter(|eye: &Vector3<f64>| (eye - self.ball.center).norm() <= FAR_EYE * radius)
    }

    /// The unit vector from a point towards the eye. A direction points away from the image, if the
    /// curve lies to one side of that.
    fn towards_eye(&self, from: &Vector3<f64>) -> Option<Vector3<f64>> {
        match self.eye? {
            Eye::Point(point) => (Vector3::from(point) - from).try_normalize(0.0),
            Eye::Direction(direction) => {
                let direction = Vector3::from(direction);
                let is_behind =
                    |[point, shadow]: &[Vector3<f64>; 2]| (point - shadow).dot(&direction) < 0.0;
                Some(if self.rays.iter().all(is_behind) { -direction } else { direction })
            }
        }
    }

    pub fn draw(&self, cell: &mut Cell) {
        let eye = self.near_eye();
        let rays: Vec<[Vector3<f64>; 2]> =
            self.rays.iter().map(|ray| self.span(ray, eye)).collect();
        let ends = rays.iter().flatten().chain(&self.plane).copied().chain(eye);
        let bounds = Bounds::around(outline::points(&self.space).chain(ends));
        let bounds = bounds.filter(|bounds| bounds.size() > 0.0).unwrap_or(self.ball.into());
        let shapes = [
            self.rays.iter().map(|ray| ray[0]).collect(),
            // Twice, since a flat image is lost sooner than anything else in a poor view.
            self.plane.clone(),
            self.plane.clone(),
            rays.iter().flatten().copied().collect(),
            self.rays.iter().flatten().copied().collect(),
        ];
        let stage = Stage::spatial(cell, &bounds, &shapes);

        cell.key(Symbol::Stroke(SPACE), "space curve");
        if !self.plane.is_empty() {
            let corners = || self.plane.iter().map(|corner| stage.at(corner));
            cell.layer.fill(corners(), faded(SKY, 0.18));
            cell.layer.line(corners().cycle().take(5), Pen::solid(faded(SKY, 0.9), 0.8));
        }
        for (strands, (pen, name)) in
            self.flat.iter().zip([(IMAGE, "image"), (CURVE_PENS[1], "projection")])
        {
            stage.curve(cell, strands, pen);
            cell.key(Symbol::Stroke(pen), name);
        }
        for (span, [_, shadow]) in rays.iter().zip(&self.rays) {
            stage.segment(cell, *span, RAY);
            stage.symbol(cell, shadow, Symbol::Dot(ORANGE, 1.7));
        }
        stage.curve(cell, &self.space, Pen::solid(faded(WHITE, 0.7), 2.0 * SPACE.width));
        stage.curve(cell, &self.space, SPACE);
        self.rays.iter().for_each(|[point, _]| stage.symbol(cell, point, Symbol::Dot(ORANGE, 1.7)));
        if !rays.is_empty() {
            cell.key(Symbol::Stroke(RAY), "rays");
        }
        match eye {
            Some(eye) => {
                stage.symbol(cell, &eye, EYE);
                cell.key(EYE, "eye");
            }
            None => self.arrow(cell, &stage, &rays),
        }
    }

    /// A ray's ends: it joins its two points and runs on to the eye, or a little way towards it.
    fn span(&self, ray: &[Vector3<f64>; 2], eye: Option<Vector3<f64>>) -> [Vector3<f64>; 2] {
        /// In radii of the space curve.
        const STUB: f64 = 0.4;
        let Some(along) = self.towards_eye(&ray[0]) else { return *ray };
        let height = |point: &Vector3<f64>| (point - ray[0]).dot(&along);
        let highest = self.rays.iter().flatten().map(height).fold(0.0, f64::max);
        let top = eye.map_or(highest + STUB * self.ball.radius, |eye| height(&eye));
        let shadow = height(&ray[1]);
        [shadow.min(0.0), shadow.max(top)].map(|height| ray[0] + along * height)
    }

    /// Points to an eye that is out of the picture, from among the rays' ends.
    fn arrow(&self, cell: &mut Cell, stage: &Stage, rays: &[[Vector3<f64>; 2]]) {
        const SHAFT: f64 = 30.0;
        let middle = rays.iter().map(|ray| ray[1]).sum::<Vector3<f64>>() / rays.len() as f64;
        let Some(along) = self.towards_eye(&middle).filter(|_| !rays.is_empty()) else { return };
        let (end, ahead) = (stage.at(&middle), stage.at(&(middle + along * self.ball.radius)));
        let half = (ahead - end).try_normalize(0.0).unwrap_or(-Point::y()) * SHAFT / 2.0;
        cell.layer.arrow(end - half, end + half, BLACK);
        let text = match self.eye {
            Some(Eye::Point(point)) => {
                format!(
                    "to the eye, {} from the curve",
                    length((Vector3::from(point) - self.ball.center).norm())
                )
            }
            _ => "direction".into(),
        };
        cell.key(Symbol::Arrow(BLACK), &text);
    }
}

/// Positions on the space curve whose projections are spread along what the image shows.
fn ray_positions(drawing: &Drawing) -> Vec<f64> {
    /// Several for each ray, since some will be out of view.
    const CANDIDATES: usize = 20 * RAYS;
    match drawing.profiles.iter().find(|profile| profile.curve == 1) {
        Some(_) => {
            stations(&drawing.curves[1].strands, CANDIDATES).iter().map(|s| s.position).collect()
        }
        None => drawing.profiles.iter().flat_map(|p| &p.gaps).map(|(_, gap)| gap.foot).collect(),
    }
}

/// A ball around the space curve, or around its bends and most of what the image shows.
fn shown_part(path: &Path, ball: &Ball, positions: &[f64]) -> Ball {
    /// The ball comes from samples, which may miss the farthest point.
    const SLACK: f64 = 1.2;
    if Extent::is_bounded(path) {
        return ball.with_radius(SLACK * ball.radius);
    }
    let mut reaches: Vec<f64> =
        positions.iter().map(|&at| (path.point(at) - ball.center).amax()).collect();
    reaches.sort_by(f64::total_cmp);
    let most = reaches.get(reaches.len() * 3 / 4).copied().unwrap_or(0.0);
    ball.with_radius(most.max(TAILS[0] * ball.radius).min(TAILS[1] * ball.radius))
}

/// The map that puts the image where it is drawn, and a note if that is not its true place.
fn placed(
    is_camera: bool,
    lift: &Matrix4<f64>,
    eye: Option<Eye>,
    ball: &Ball,
) -> (Matrix4<f64>, String) {
    /// A camera's image is drawn at least this share of the way to the curve.
    const LEAST_DEPTH: f64 = 0.35;
    let Some(eye) = eye.map(|eye| Vector4::from(eye.homogeneous())) else {
        return (*lift, String::new());
    };
    let origin = lift.column(3).xyz();
    let normal = lift.column(0).xyz().cross(&lift.column(1).xyz()).normalize();
    let (height, note) = if is_camera {
        let depth = normal.dot(&(ball.center - eye.xyz())).abs();
        let before = (depth - NEAR * ball.radius).max(LEAST_DEPTH * depth);
        let height = normal.dot(&(eye.xyz() - ball.center)) + before.copysign(normal.dot(&origin));
        (height, "the camera's image is drawn on a plane in front of it".into())
    } else {
        let height = normal.dot(&(origin - ball.center));
        // Along the central ray, which may meet the plane at a slant.
        let ray = (eye.xyz() - ball.center * eye.w).normalize();
        let away = (height / normal.dot(&ray)).abs();
        let eye_height = normal.dot(&(eye.xyz() - ball.center * eye.w));
        let is_eye_near = eye_height.abs() <= FAR_EYE * ball.radius * eye.w;
        if away <= FAR_IMAGE * ball.radius || is_eye_near {
            return (*lift, String::new());
        }
        let note =
            format!("the image is moved along the rays from its plane, {} away", length(away));
        (height * NEAR * ball.radius / away, note)
    };
    let plane = normal.push(-normal.dot(&ball.center) - height);
    ((eye * plane.transpose() - Matrix4::identity() * eye.dot(&plane)) * lift, note)
}
