//! Step 2: candidate eyes, where two rays of different fibres nearly meet.

use super::rays::{Ray, Rays};
use crate::scene::Scene;
use nalgebra::Vector3;

/// Two rays meet by accident often enough that the true partner is not always the nearest.
const PARTNERS: usize = 2;
/// Rays that miss each other by more than this angle, seen in the image, are not worth a vote.
const MOST_SKEW: f64 = 0.1;
/// The work on a pair of fibres grows with the square of their rays. Past this many rays, which a
/// spline of a few hundred spans has, fewer pairs are met, but never fewer than the second number.
const CROWDED: usize = 150;
const LEAST_PAIRS: usize = 3;

/// A candidate eye.
#[derive(Clone, Copy)]
pub(crate) struct Meet {
    pub eye: Vector3<f64>,
    /// The sine of the angle between its two image points.
    pub spread: f64,
}

/// Meets each ray with its best partners in the fibre a third of the curve away, where the angle
/// between true rays is wide. The ends of open curves give two more candidates.
pub(crate) fn candidates(scene: &Scene, rays: &Rays) -> Vec<Meet> {
    let count = rays.fibre_count();
    let mut meets = Vec::with_capacity(8 * PARTNERS * count);
    let rays_per_fibre =
        (0..count).map(|index| rays.fibre(index).len()).sum::<usize>() / count.max(1);
    let stride = rays_per_fibre.div_ceil(CROWDED).clamp(1, count.div_ceil(LEAST_PAIRS).max(1));
    for index in (0..count).step_by(stride) {
        let partners = rays.fibre((index + count.div_ceil(3)) % count);
        for ray in rays.fibre(index) {
            let mut best = [(MOST_SKEW * MOST_SKEW, None); PARTNERS];
            for partner in partners {
                let mut entry = (skew(ray, partner), Some(partner));
                if entry.0 >= best[PARTNERS - 1].0 {
                    continue;
                }
                for place in &mut best {
                    if entry.0 < place.0 {
                        std::mem::swap(place, &mut entry);
                    }
                }
            }
            meets.extend(best.iter().filter_map(|place| meet(ray, place.1?)));
        }
    }
    if !scene.space.is_closed() && !scene.image.path.is_closed() {
        let [space_end, image_end] =
            [&scene.space, &scene.image.path].map(|path| path.end_of(path.piece_count() - 1));
        meets.extend([[0.0, image_end], [image_end, 0.0]].iter().filter_map(|&[first, last]| {
            meet(&Ray::through(scene, 0.0, first)?, &Ray::through(scene, space_end, last)?)
        }));
    }
    meets
}

/// The squared distance between two rays, and how far along each it occurs. All lengths are
/// multiplied by the last number, the squared sine of their angle.
#[inline(always)]
fn approach(a: &Ray, b: &Ray) -> (f64, [f64; 2], f64) {
    let (between, normal) = (b.origin - a.origin, a.direction.cross(&b.direction));
    let cosine = a.direction.dot(&b.direction);
    let (on_a, on_b) = (between.dot(&a.direction), between.dot(&b.direction));
    let factor = normal.norm_squared();
    (between.dot(&normal).powi(2) * factor, [on_a - cosine * on_b, cosine * on_a - on_b], factor)
}

/// The square of the least angle by which both image points must move for the rays to meet.
#[inline(always)]
fn skew(a: &Ray, b: &Ray) -> f64 {
    let (gap, along, _) = approach(a, b);
    gap / (along[0].abs() + along[1].abs()).powi(2)
}

/// The least-squares meet, with each ray's miss weighed as the image would see it. It has a closed
/// form, and holds for points of the image at infinity too.
fn meet(a: &Ray, b: &Ray) -> Option<Meet> {
    let (_, along, factor) = approach(a, b);
    let [on_a, on_b] = along.map(|length| length / factor);
    let (near_a, near_b) = (a.origin + a.direction * on_a, b.origin + b.direction * on_b);
    let eye = near_a + (near_b - near_a) * (on_a * on_a / (on_a * on_a + on_b * on_b));
    eye.norm_squared().is_finite().then(|| Meet { eye, spread: factor.sqrt() })
}
