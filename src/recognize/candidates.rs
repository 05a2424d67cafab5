//! Step 2: candidate eyes, where two rays of different fibres nearly meet.

use super::rays::{Ray, Rays};
use crate::lanes::{Block, Lanes, WIDTH, block, cross, dot, gather, vectorized};
use crate::scene::Scene;
use macro_rules_attribute::apply;
use nalgebra::Vector3;

/// Two rays meet by accident often enough that the true partner is not always the nearest.
const PARTNERS: usize = 2;
/// Rays that miss each other by more than this angle, seen in the image, are not worth a vote.
const MOST_SKEW: f64 = 0.1;
/// The work on a pair of fibres grows with the square of their rays. Past this many rays, which a
/// spline of a few hundred spans has, fewer pairs are met.
const CROWDED: usize = 150;
/// At least this many pairs of fibres are met, since noise may rob one of its true ray.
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
        meet_fibres(rays.fibre(index), rays.fibre((index + count.div_ceil(3)) % count), &mut meets);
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

/// Adds the meets of each ray with the partners that it misses least.
#[apply(vectorized!)]
fn meet_fibres(rays: &[Ray], partners: &[Ray], meets: &mut Vec<Meet>) {
    for rays in rays.chunks(WIDTH) {
        let (origins, directions) =
            (gather(rays, |ray| ray.origin), gather(rays, |ray| ray.direction));
        // The two least skews, and the partners that have them. There are none at first.
        let mut skews = [Lanes::splat(MOST_SKEW * MOST_SKEW); PARTNERS];
        let mut best = [Lanes::splat(partners.len() as f64); PARTNERS];
        for (index, partner) in partners.iter().enumerate() {
            let (skew, index) = (skew(&origins, &directions, partner), Lanes::splat(index as f64));
            let second = skew.if_below(skews[0], best[0], skew.if_below(skews[1], index, best[1]));
            best = [skew.if_below(skews[0], index, best[0]), second];
            skews = [skew.min(skews[0]), skew.if_below(skews[0], skews[0], skew.min(skews[1]))];
        }
        for (lane, ray) in rays.iter().enumerate() {
            let chosen = best.iter().filter_map(|best| partners.get(best.0[lane] as usize));
            meets.extend(chosen.filter_map(|partner| meet(ray, partner)));
        }
    }
}

/// For each of eight rays, the square of the least angle by which both image points must move for it
/// to meet `partner`.
#[inline(always)]
fn skew(origins: &Block, directions: &Block, partner: &Ray) -> Lanes {
    let between = block(|axis| Lanes::splat(partner.origin[axis]) - origins[axis]);
    let other = block(|axis| Lanes::splat(partner.direction[axis]));
    let normal = cross(directions, &other);
    let (gap, cosine) = (dot::<3>(&between, &normal), dot::<3>(directions, &other));
    let (on_ray, on_partner) = (dot::<3>(&between, directions), dot::<3>(&between, &other));
    let along = (on_ray - cosine * on_partner).abs() + (cosine * on_ray - on_partner).abs();
    gap * gap * dot::<3>(&normal, &normal) / (along * along)
}

/// The least-squares meet, with each ray's miss weighed as the image would see it. It has a closed
/// form, and holds for points of the image at infinity too.
fn meet(a: &Ray, b: &Ray) -> Option<Meet> {
    let (between, cosine) = (b.origin - a.origin, a.direction.dot(&b.direction));
    let (on_a, on_b) = (between.dot(&a.direction), between.dot(&b.direction));
    let square_sine = a.direction.cross(&b.direction).norm_squared();
    let [on_a, on_b] = [on_a - cosine * on_b, cosine * on_a - on_b].map(|it| it / square_sine);
    let (near_a, near_b) = (a.origin + a.direction * on_a, b.origin + b.direction * on_b);
    let eye = near_a + (near_b - near_a) * (on_a * on_a / (on_a * on_a + on_b * on_b));
    eye.norm_squared().is_finite().then(|| Meet { eye, spread: square_sine.sqrt() })
}
