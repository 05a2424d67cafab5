//! Step 1: the rays that may pass through an eye.
//!
//! If X(t) projects to Y(s), their tangent lines lie in one plane, so the point T(t) where X's
//! tangent pierces the image plane lies on Y's tangent L(s). That is the paper's N(t, s) = T·L = 0.
//! Fixing one parameter leaves a *fibre*: a combination of three polynomials in the other.

use crate::lanes::vectorized;
use crate::path::Path;
use crate::poly::bernstein;
use crate::poly::roots::RootFinder;
use crate::scene::frame::flat;
use crate::scene::{Scene, Side};
use macro_rules_attribute::apply;
use nalgebra::{Vector3, Vector4};

/// A point this near the plane, or a tangent this short, relative to the terms that make it, is
/// unlucky: rounding would decide its ray.
const UNLUCKY: f64 = 1e-8;

impl Side {
    fn path<'a>(self, scene: &'a Scene) -> &'a Path {
        match self {
            Self::Space => &scene.space,
            Self::Image => &scene.image.path,
        }
    }

    /// T or L, from two points that span the tangent. It is linear in each.
    #[inline(always)]
    fn tangent(self, a: &Vector4<f64>, b: &Vector4<f64>) -> Vector3<f64> {
        match self {
            Self::Space => flat(a) * b.z - flat(b) * a.z,
            Self::Image => flat(a).cross(&flat(b)),
        }
    }
}

/// The eyes `origin + λ direction`, which all project one point of space onto one of the image.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ray {
    /// The point of the space curve.
    pub origin: Vector3<f64>,
    /// The homogeneous image point, of unit length.
    pub direction: Vector3<f64>,
    /// The image's tangent line there, of unit length.
    pub tangent: Vector3<f64>,
}

impl Ray {
    /// The ray through two positions, unless either is unlucky.
    pub fn through(scene: &Scene, on_space: f64, on_image: f64) -> Option<Self> {
        Self::new(&scene.space.at(on_space), &image_station(scene, on_image))
    }

    fn new(space: &Vector4<f64>, [point, tangent]: &[Vector3<f64>; 2]) -> Option<Self> {
        let origin = flat(space) / space.z;
        let is_finite = (origin.norm_squared() + point.x + tangent.x).is_finite();
        is_finite.then_some(Self { origin, direction: *point, tangent: *tangent })
    }
}

/// The image's unit point and unit tangent line at a position.
fn image_station(scene: &Scene, position: f64) -> [Vector3<f64>; 2] {
    let (_, u) = scene.image.path.locate(position);
    let [a, b] = scene.image.path.tangent_line(position).map(|point| flat(&point));
    [(a * (1.0 - u) + b * u).normalize(), a.cross(&b).normalize()]
}

/// The rays of several fibres.
pub(crate) struct Rays {
    fixed: Side,
    rays: Vec<Ray>,
    /// Where each fibre's rays end.
    ends: Vec<usize>,
}

impl Rays {
    /// Solves `count` fibres spread along the `fixed` curve, skipping the unlucky ones.
    pub fn solve(scene: &Scene, fixed: Side, count: usize, finder: &mut RootFinder) -> Self {
        let lengths =
            if fixed == Side::Space { &scene.space_lengths } else { &scene.image_lengths };
        let mut fibres = Fibres::new(scene, fixed);
        let (mut rays, mut ends) = (Vec::with_capacity(8 * count), Vec::with_capacity(count));
        for position in lengths.spread(count) {
            let Some(roots) = fibres.roots(position, finder) else { continue };
            if fixed == Side::Space {
                let point = scene.space.at(position);
                rays.extend(
                    roots.iter().filter_map(|&s| Ray::new(&point, &image_station(scene, s))),
                );
            } else {
                let station = image_station(scene, position);
                rays.extend(roots.iter().filter_map(|&t| Ray::new(&scene.space.at(t), &station)));
            }
            ends.push(rays.len());
        }
        Self { fixed, rays, ends }
    }

    /// A number that is the same all along each ray of the fibre that holds `ray`. Its rays share
    /// their origin or their direction, so they lie in a pencil of planes, and this counts through it.
    #[inline(always)]
    pub fn place(&self, ray: &Ray, point: &Vector3<f64>) -> f64 {
        match self.fixed {
            Side::Space => (point.y - ray.origin.y) / (point.z - ray.origin.z),
            Side::Image => point.dot(&ray.tangent),
        }
    }

    pub fn fibre_count(&self) -> usize {
        self.ends.len()
    }

    #[inline(always)]
    pub fn fibre(&self, index: usize) -> &[Ray] {
        &self.rays[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }
}

/// The fibres over one curve's parameter.
pub(crate) struct Fibres<'a> {
    fixed: Side,
    path: &'a Path,
    /// The three coordinates of the other curve's T or L, in Bernstein form, piece after piece.
    pencil: [Vec<f64>; 3],
    length: usize,
    combination: Vec<f64>,
    roots: Vec<f64>,
}

impl<'a> Fibres<'a> {
    pub fn new(scene: &'a Scene, fixed: Side) -> Self {
        let other = fixed.other().path(scene);
        let (pencil, length) = (pencil(other, fixed.other()), 2 * other.degree() - 1);
        let combination = vec![0.0; pencil[0].len()];
        Self { fixed, path: fixed.path(scene), pencil, length, combination, roots: Vec::new() }
    }

    /// The positions on the other curve where N vanishes, or `None` for an unlucky fibre.
    pub fn roots(&mut self, position: f64, finder: &mut RootFinder) -> Option<&[f64]> {
        let [a, b] = self.path.tangent_line(position);
        let tangent = self.fixed.tangent(&a, &b);
        let (terms, height) = match self.fixed {
            Side::Space => {
                let heights = a.z.abs() + b.z.abs();
                (
                    heights * (flat(&a).norm() + flat(&b).norm()),
                    self.path.at(position).z.abs() / heights,
                )
            }
            Side::Image => (flat(&a).norm() * flat(&b).norm(), 1.0),
        };
        if !(tangent.norm() > UNLUCKY * terms && height > UNLUCKY) {
            return None;
        }
        self.roots.clear();
        solve_fibre(self, &tangent.normalize(), finder);
        Some(&self.roots)
    }
}

#[apply(vectorized!)]
fn solve_fibre(fibres: &mut Fibres, weights: &Vector3<f64>, finder: &mut RootFinder) {
    let [x, y, w] = &fibres.pencil;
    for (sum, ((x, y), w)) in fibres.combination.iter_mut().zip(x.iter().zip(y).zip(w)) {
        *sum = x * weights.x + y * weights.y + w * weights.z;
    }
    for (index, piece) in fibres.combination.chunks_exact(fibres.length).enumerate() {
        finder.find(piece, index as f64, &mut fibres.roots);
    }
}

/// A piece's tangent is spanned by the curves of its first n and its last n control points, so T and
/// L are products of two polynomials of degree n − 1.
#[apply(vectorized!)]
fn pencil(path: &Path, side: Side) -> [Vec<f64>; 3] {
    let degree = path.degree();
    let (short, long) = (bernstein::binomials(degree - 1), bernstein::binomials(2 * degree - 2));
    let mut rows = [(); 3].map(|()| Vec::with_capacity(long.len() * path.piece_count()));
    let mut later = Vec::with_capacity(degree);
    let mut sums = vec![Vector3::zeros(); long.len()];
    for piece in path.pieces() {
        later.clear();
        later.extend(piece[1..].iter().zip(short).map(|(point, &binomial)| point * binomial));
        sums.fill(Vector3::zeros());
        for (i, (point, &binomial)) in piece.iter().zip(short).enumerate() {
            let earlier = point * binomial;
            for (sum, later) in sums[i..].iter_mut().zip(&later) {
                *sum += side.tangent(&earlier, later);
            }
        }
        for (axis, row) in rows.iter_mut().enumerate() {
            row.extend(sums.iter().zip(long).map(|(sum, binomial)| sum[axis] / binomial));
        }
    }
    rows
}
