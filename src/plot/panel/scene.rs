//! The space curve, the image in its plane, the eye, and rays through all three.
//!
//! Curves would shrink to dots beside a far eye or a far plane. So a far eye becomes an arrow, and a
//! far plane is moved along the rays, which changes the image's scale but not its shape.

use super::screen::Screen;
use crate::distance::extent::{Ball, Extent};
use crate::path::Path;
use crate::plot::bounds::BoundingBox;
use crate::plot::cloud::Class;
use crate::plot::drawing::Drawing;
use crate::plot::layer::PagePoint;
use crate::plot::lettering::length;
use crate::plot::outline::{self, OutlinePoint, OutlineRun, outline, stations};
use crate::plot::page::PanelArea;
use crate::plot::stage::Stage;
use crate::plot::style::{BLACK, BLUE, CURVE_PENS, GREY, ORANGE, Pen, SKY, Symbol, WHITE, faded};
use crate::projection::Eye;
use crate::projection::photograph::photograph_size;
use crate::register::candidate::Candidate;
use crate::scene::Scene;
use nalgebra::{Matrix4, Vector3, Vector4};

const RAYS: usize = 14;
/// An eye more than this many radii from the space curve's centre is far.
const FAR_EYE: f64 = 7.0;
/// An image more than this many radii from the space curve's centre is moved nearer.
const FAR_IMAGE: f64 = 4.5;
/// A moved plane is put this many radii from the space curve's centre.
const NEAR: f64 = 2.2;
/// A space curve that runs to infinity is shown out to between these many radii of its bends.
const TAILS: [f64; 2] = [2.0, 6.0];
/// A ray runs on towards a far eye by this many radii of the space curve.
const STUB: f64 = 0.4;
/// The plane reaches past the image by this share of its size.
const BORDER: f64 = 0.08;

const SPACE: Pen = Pen::solid(BLACK, 1.8);
const IMAGE: Pen = Pen::solid(BLUE, 2.0);
const RAY: Pen = Pen::solid(faded(ORANGE, 0.85), 0.8);
const FRUSTUM: Pen = Pen::solid(GREY, 1.1);
const EYE: Symbol = Symbol::Dot(BLACK, 4.0);

/// The scene in the world's coordinates.
pub struct Setting {
    space: Vec<OutlineRun>,
    /// The image, and the projection if it differs visibly.
    flat: Vec<Vec<OutlineRun>>,
    plane: Vec<Vector3<f64>>,
    /// Whether the plane is the base of a camera's frustum.
    is_frustum: bool,
    /// Each a point of the space curve and its projection.
    rays: Vec<[Vector3<f64>; 2]>,
    eye: Option<Eye>,
    /// The eye, if it is near enough to be drawn.
    near_eye: Option<Vector3<f64>>,
    ball: Ball,
    /// A note on anything that is drawn away from its true place.
    pub note: String,
}

impl Setting {
    /// `lift` takes the drawing's coordinates to the world's.
    pub fn new(
        scene: &Scene,
        drawing: &Drawing,
        lift: &Matrix4<f64>,
        candidate: Option<&Candidate>,
    ) -> Self {
        /// A smaller residual than this share of the image is hidden by the image's own line.
        const VISIBLE: f64 = 0.02;
        let path = scene.problem.space.path();
        let positions = ray_positions(drawing);
        let ball = shown_part(path, &scene.space_ball, &positions);
        let eye = candidate.map(|found| found.projection.eye);
        let seen: Vec<_> = positions.iter().map(|&position| path.point(position)).collect();
        let pose = candidate.and_then(|found| scene.pose(&found.view));
        let screen = pose.and_then(|pose| Screen::new(&pose, eye?, &ball, &seen));
        let (lift, note) = match &screen {
            Some(screen) => (screen.lift, screen.note.into()),
            None if scene.frame.is_camera => (*lift, String::new()),
            None => placed(lift, eye, &ball),
        };
        let world = |point: &Vector3<f64>| {
            let point = lift * point.push(1.0);
            point.xyz() / point.w
        };
        let patch = drawing.bounds(0.0);
        let distances = drawing.profiles.iter().map(|profile| profile.distance);
        let mut distances = distances.chain(drawing.worst.map(|worst| worst.residual.length));
        let is_apart = distances.any(|distance| distance > VISIBLE * patch.size());
        let patch = drawing.bounds(f64::from(is_apart));
        let mut patch = patch.grown(BORDER * patch.size());
        let near_camera = screen.as_ref().and_then(|screen| screen.apex);
        if let Some([width, height]) = near_camera.and(photograph_size(scene.problem)) {
            patch = patch.with([Vector3::zeros(), Vector3::new(width, height, 0.0)]);
        }
        let lifted = |strand: OutlineRun| {
            strand
                .iter()
                .map(|corner| OutlinePoint { point: world(&corner.point), ..*corner })
                .collect()
        };
        let flat = drawing.curves.iter().take(1 + usize::from(is_apart));
        let ray = |&position: &f64| {
            let (point, shadow) =
                (path.point(position), drawing.curves.get(1)?.path.point(position));
            (BoundingBox::from(ball).holds(&point) && patch.holds(&shadow))
                .then(|| [point, world(&shadow)])
        };
        let rays: Vec<_> = positions.iter().filter_map(ray).collect();
        let stride = rays.len().div_ceil(RAYS).max(1);
        let BoundingBox { low, high } = patch;
        let corners = [[low.x, low.y], [high.x, low.y], [high.x, high.y], [low.x, high.y]];
        let mut setting = Self {
            space: outline(path, &ball.into()),
            flat: flat
                .map(|curve| curve.within(&patch).into_iter().map(lifted).collect())
                .collect(),
            plane: corners.map(|[x, y]| world(&Vector3::new(x, y, 0.0))).into(),
            rays: rays.into_iter().skip(stride / 2).step_by(stride).collect(),
            is_frustum: screen.is_some() && matches!(eye, Some(Eye::Point(_))),
            eye,
            near_eye: near_camera,
            ball,
            note,
        };
        // A camera's image has no place in space until the camera has one.
        if !scene.frame.is_camera {
            setting.near_eye = setting.eye_if_near();
        } else if screen.is_none() {
            (setting.flat, setting.plane, setting.rays) = Default::default();
        }
        setting
    }

    fn eye_if_near(&self) -> Option<Vector3<f64>> {
        let Some(Eye::Point(point)) = self.eye else { return None };
        // A large image leaves room for an eye further out.
        let curves = BoundingBox::from(self.ball).with(self.plane.iter().copied());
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

    pub fn draw(&self, cell: &mut PanelArea) {
        let eye = self.near_eye;
        let rays: Vec<[Vector3<f64>; 2]> =
            self.rays.iter().map(|ray| self.span(ray, eye)).collect();
        let edges = self.frustum();
        let ends = rays.iter().chain(&edges).flatten().chain(&self.plane).copied().chain(eye);
        let bounds = BoundingBox::around(outline::points(&self.space).chain(ends));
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
        if !edges.is_empty() {
            edges.iter().for_each(|edge| stage.segment(cell, *edge, FRUSTUM));
            cell.layer
                .line(self.plane.iter().cycle().take(5).map(|corner| stage.at(corner)), FRUSTUM);
            cell.key(Symbol::Stroke(FRUSTUM), "frustum");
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

    /// The edges from the corners of a camera's image to its eye, or a little way towards it.
    fn frustum(&self) -> Vec<[Vector3<f64>; 2]> {
        let edge = |corner: &Vector3<f64>| {
            let stub = corner + self.towards_eye(corner)? * STUB * self.ball.radius;
            Some([*corner, self.near_eye.unwrap_or(stub)])
        };
        self.plane.iter().filter(|_| self.is_frustum).filter_map(edge).collect()
    }

    /// A ray's ends: it joins its two points and runs on to the eye, or a little way towards it.
    fn span(&self, ray: &[Vector3<f64>; 2], eye: Option<Vector3<f64>>) -> [Vector3<f64>; 2] {
        let Some(along) = self.towards_eye(&ray[0]) else { return *ray };
        let height = |point: &Vector3<f64>| (point - ray[0]).dot(&along);
        let highest = self.rays.iter().flatten().map(height).fold(0.0, f64::max);
        let top = eye.map_or(highest + STUB * self.ball.radius, |eye| height(&eye));
        let shadow = height(&ray[1]);
        [shadow.min(0.0), shadow.max(top)].map(|height| ray[0] + along * height)
    }

    /// Points to an eye that is out of the picture, from among the rays' ends.
    fn arrow(&self, cell: &mut PanelArea, stage: &Stage, rays: &[[Vector3<f64>; 2]]) {
        const SHAFT: f64 = 30.0;
        let middle = rays.iter().map(|ray| ray[1]).sum::<Vector3<f64>>() / rays.len() as f64;
        let Some(along) = self.towards_eye(&middle).filter(|_| !rays.is_empty()) else { return };
        let (end, ahead) = (stage.at(&middle), stage.at(&(middle + along * self.ball.radius)));
        let half = (ahead - end).try_normalize(0.0).unwrap_or(-PagePoint::y()) * SHAFT / 2.0;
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
    /// Places tried for the rays: several for each, since some will be out of view.
    const CANDIDATES: usize = 20 * RAYS;
    let Some(projection) = drawing.curves.get(1) else { return Vec::new() };
    let kept = drawing.curves[0].cloud.iter().flat_map(|cloud| cloud.of_class(Class::Kept));
    let profiles = drawing.profiles.iter().flat_map(|profile| &profile.residuals);
    let residuals = profiles.map(|pair| &pair.1).chain(kept.map(|dot| &dot.residual));
    let feet: Vec<f64> = residuals.map(|residual| residual.foot).collect();
    match projection.counts || feet.is_empty() {
        true => stations(&projection.strands, CANDIDATES).iter().map(|s| s.position).collect(),
        false => feet,
    }
}

/// A ball around the space curve, or around its bends and most of what the image shows.
fn shown_part(path: &Path, ball: &Ball, positions: &[f64]) -> Ball {
    /// The ball is widened by this factor, since its samples may miss the farthest point.
    const MARGIN: f64 = 1.2;
    if Extent::is_bounded(path) {
        return ball.with_radius(MARGIN * ball.radius);
    }
    let mut reaches: Vec<f64> =
        positions.iter().map(|&at| (path.point(at) - ball.center).amax()).collect();
    reaches.sort_by(f64::total_cmp);
    let most = reaches.get(reaches.len() * 3 / 4).copied().unwrap_or(0.0);
    ball.with_radius(most.max(TAILS[0] * ball.radius).min(TAILS[1] * ball.radius))
}

/// The map that puts the image where it is drawn, and a note if that is not its true place.
fn placed(lift: &Matrix4<f64>, eye: Option<Eye>, ball: &Ball) -> (Matrix4<f64>, String) {
    let Some(eye) = eye.map(|eye| Vector4::from(eye.homogeneous())) else {
        return (*lift, String::new());
    };
    let normal = lift.column(0).xyz().cross(&lift.column(1).xyz()).normalize();
    let height = normal.dot(&(lift.column(3).xyz() - ball.center));
    // Along the central ray, which may meet the plane at a slant.
    let ray = eye.xyz() - ball.center * eye.w;
    let away = (height / normal.dot(&ray.normalize())).abs();
    let is_eye_near = normal.dot(&ray).abs() <= FAR_EYE * ball.radius * eye.w;
    if away <= FAR_IMAGE * ball.radius || is_eye_near {
        return (*lift, String::new());
    }
    let note = format!("the image is moved along the rays from its plane, {} away", length(away));
    let plane = normal.push(-normal.dot(&ball.center) - height * NEAR * ball.radius / away);
    ((eye * plane.transpose() - Matrix4::identity() * eye.dot(&plane)) * lift, note)
}
