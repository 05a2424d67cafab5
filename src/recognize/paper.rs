//! Algorithm 3 as printed: two fibres, their roots paired in order, one least-squares meet a pair.

use super::rays::Fibres;
use crate::error::{Error, ErrorKind, Result};
use crate::poly::roots::RootFinder;
use crate::projection::Eye;
use crate::report::Fibre;
use crate::scene::frame::flat;
use crate::scene::{Scene, Side};
use nalgebra::{Vector3, Vector4};

/// The shares of the curve's length between the two fibres, tried from the widest: a wider angle
/// between the rays magnifies noise less.
const SEPARATIONS: [f64; 5] = [0.1, 0.03, 0.01, 0.003, 0.0003];
/// Places along the curve at which each separation is tried.
const ATTEMPTS: usize = 8;
/// Fibres checked between the two, for roots that meet or pass through infinity.
const CHECKS: usize = 6;
/// Rays at a smaller angle are parallel, and two points nearer than this are one.
const COINCIDENT: f64 = 1e-9;

/// A lucky fibre: its position on the space curve, and its roots' positions on the image, in the
/// order of their parameters.
struct Solved {
    position: f64,
    roots: Vec<f64>,
}

/// The eyes in the engine's coordinates, and the two fibres that gave them.
pub(crate) fn as_printed(
    scene: &Scene,
    at: Option<[f64; 2]>,
    finder: &mut RootFinder,
) -> Result<(Vec<Vector3<f64>>, Vec<Fibre>)> {
    let mut solver = Solver { scene, fibres: Fibres::new(scene, Side::Space), finder };
    let pair = match at {
        Some(parameters) => solver.given_pair(parameters)?,
        None => solver.compatible_pair()?,
    };
    let eyes = (pair[0].roots.iter().zip(&pair[1].roots))
        .filter_map(|(&first, &second)| {
            meet(ray(scene, pair[0].position, first), ray(scene, pair[1].position, second))
        })
        .filter_map(|eye| scene.frame.engine_eye(&eye))
        .collect();
    let (space, image) = (&scene.problem.space, &scene.image_curve);
    let fibre = |(index, solved): (usize, &Solved)| Fibre {
        t: at.map_or_else(|| space.parameter_at(solved.position), |at| at[index]),
        roots: solved.roots.iter().map(|&root| image.parameter_at(root)).collect(),
    };
    Ok((eyes, pair.iter().enumerate().map(fibre).collect()))
}

struct Solver<'a> {
    scene: &'a Scene<'a>,
    fibres: Fibres<'a>,
    finder: &'a mut RootFinder,
}

impl Solver<'_> {
    /// The roots of a fibre, unless it or one of its pairs is unlucky.
    fn solve(&mut self, position: f64) -> Option<Solved> {
        let image = &self.scene.image.path;
        let mut roots = self.fibres.roots(position, self.finder)?.to_vec();
        // A cusp of the image is a root of every fibre; the paper's N has no such factor in s alone.
        roots.retain(|&root| {
            let [a, b] = image.tangent_line(root).map(|point| flat(&point).normalize());
            a.cross(&b).norm() > COINCIDENT.sqrt() && image.point(root).norm() < 1.0 / COINCIDENT
        });
        let parameter = |root: &f64| self.scene.image_curve.parameter_at(*root);
        roots.sort_by(|a, b| parameter(a).total_cmp(&parameter(b)));
        Some(Solved { position, roots })
    }

    fn given_pair(&mut self, parameters: [f64; 2]) -> Result<[Solved; 2]> {
        let fix = "choose other values for `at`, or leave it out";
        if parameters[0] == parameters[1] {
            return Err(Error::input("the two fibres are the same", fix));
        }
        let [first, second] = parameters.map(|t| {
            let outside = || Error::input(format!("t = {t} is not on the space curve"), fix);
            let position = self.scene.problem.space.position_of(t).ok_or_else(outside)?;
            let cause = format!(
                "t = {t} is unlucky: the curve has a cusp there or meets the image's plane"
            );
            self.solve(position).ok_or_else(|| Error::geometry(cause, fix))
        });
        let pair = [first?, second?];
        let [first, second] = [0, 1].map(|index| pair[index].roots.len());
        if first != second {
            let cause = format!(
                "the fibres have {first} and {second} real roots, which cannot be paired in order"
            );
            return Err(Error::geometry(cause, fix));
        }
        Ok(pair)
    }

    /// Two fibres between which no roots meet or pass through infinity, as far as a few more show.
    fn compatible_pair(&mut self) -> Result<[Solved; 2]> {
        for separation in SEPARATIONS {
            for attempt in 0..ATTEMPTS {
                // The golden ratio spreads the attempts without ever repeating one.
                let start = (0.31 + attempt as f64 * 0.618_034).fract() * (1.0 - separation);
                if let Some(pair) = self.pair_at(start, separation) {
                    return Ok(pair);
                }
            }
        }
        let cause = "gave up looking for two fibres whose roots can be paired in order";
        Err(Error::new(
            ErrorKind::GaveUp,
            cause,
            "choose them with `at`, or use the default method",
        ))
    }

    fn pair_at(&mut self, start: f64, separation: f64) -> Option<[Solved; 2]> {
        let lengths = &self.scene.space_lengths;
        let first = self.solve(lengths.position(start))?;
        let mut last = None::<Solved>;
        for step in 1..=CHECKS {
            let next =
                self.solve(lengths.position(start + separation * step as f64 / CHECKS as f64))?;
            if !continues(&last.as_ref().unwrap_or(&first).roots, &next.roots) {
                return None;
            }
            last = Some(next);
        }
        Some([first, last?])
    }
}

/// Whether each root's nearest successor is the one of the same rank.
fn continues(before: &[f64], after: &[f64]) -> bool {
    let stays = |(old, new): (&f64, &f64)| {
        after.iter().all(|other| (new - old).abs() <= (other - old).abs())
    };
    before.len() == after.len() && before.iter().zip(after).all(stays)
}

/// A point of the world's line through X(t) and Y(s), and its unit direction.
fn ray(scene: &Scene, on_space: f64, on_image: f64) -> [Vector3<f64>; 2] {
    let point = scene.problem.space.path().point(on_space);
    let image = scene.image.path.at(on_image);
    let image = scene.frame.to_world * Vector4::new(image.x, image.y, 0.0, image.w);
    [point, (image.xyz() - point * image.w).normalize()]
}

/// The point of least squared distance from both lines: the middle of their common perpendicular.
/// The paper measures in the world, and its printed eyes depend on that.
fn meet([p, u]: [Vector3<f64>; 2], [q, v]: [Vector3<f64>; 2]) -> Option<Eye> {
    let normal = u.cross(&v);
    if normal.norm() <= COINCIDENT {
        return Some(Eye::Direction(u.into()));
    }
    let [on_first, on_second] =
        [v, u].map(|other| (q - p).cross(&other).dot(&normal) / normal.norm_squared());
    let point = (p + u * on_first + q + v * on_second) / 2.0;
    point.norm_squared().is_finite().then(|| Eye::Point(point.into()))
}
