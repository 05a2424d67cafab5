//! The bridge between the eyes of floating point and the exact ones.

use crate::algebra::field::Real;
use crate::path::Path;
use crate::projection::Eye;
use dashu_base::Abs;
use dashu_ratio::RBig;
use nalgebra::{Vector3, Vector4};

/// Two eyes this close, as unit 4-vectors about the space curve, are one. Exact data put the
/// engine's eye within 1e-12 or so; the rest is room for badly conditioned scenes.
const SAME_EYE: f64 = 1e-6;
/// Far from the origin, rounding the coordinates moves an eye by this share of their magnitude.
const COORDINATE_ROUNDING: f64 = 64.0 * f64::EPSILON;
/// The errors that are allowed in turn when a fraction is guessed, as shares of the scene's size.
const GUESS_ERRORS: [f64; 3] = [1e-7, 1e-10, 1e-13];
/// Enough points on each piece for a median to ignore those next to a pole.
const POINTS_PER_PIECE: usize = 8;
/// More bits than a double has.
const DOUBLE_BITS: usize = 64;

/// The place and size of the space curve, against which eyes are compared.
pub(super) struct EyeMetric {
    centre: Vector3<f64>,
    size: f64,
}

impl EyeMetric {
    pub fn of(space: &Path) -> Self {
        let points = space.points(&space.grid(POINTS_PER_PIECE));
        let centre = Vector3::from_fn(|axis, _| median(points.iter().map(|point| point[axis])));
        let size = median(points.iter().map(|point| (point - centre).norm()).filter(|&r| r > 0.0));
        Self { centre, size: size.max(f64::MIN_POSITIVE) }
    }

    /// How far apart two eyes are, if they are near enough to be one.
    pub fn separation(&self, a: &Eye, b: &Eye) -> Option<f64> {
        let [a, b] = [a, b].map(|eye| {
            let eye = Vector4::from(eye.homogeneous());
            let centred = (eye.xyz() - self.centre * eye.w).push(self.size * eye.w);
            (centred / centred.amax()).normalize()
        });
        let separation = (a - b).norm().min((a + b).norm());
        (separation <= SAME_EYE + COORDINATE_ROUNDING * self.centre.amax() / self.size)
            .then_some(separation)
    }

    /// Eyes with simple fractions for coordinates, next to this one.
    pub fn guesses(&self, eye: &Eye) -> Vec<[Real; 4]> {
        let (eye, scale) = match *eye {
            Eye::Point(point) => {
                let point = Vector3::from(point);
                (point.push(1.0), self.size + (point - self.centre).norm())
            }
            Eye::Direction(direction) => {
                let direction = Vector3::from(direction);
                ((direction / direction.amax()).push(0.0), 1.0)
            }
        };
        let guess = |error: f64| {
            let simplest = |x: f64| {
                let error = error * scale + COORDINATE_ROUNDING * x.abs();
                Some(RBig::simplest_in((x - error).try_into().ok()?, (x + error).try_into().ok()?))
            };
            Some([simplest(eye.x)?, simplest(eye.y)?, simplest(eye.z)?, eye.w.try_into().ok()?])
        };
        let mut guesses: Vec<[RBig; 4]> = GUESS_ERRORS.into_iter().filter_map(guess).collect();
        guesses.dedup();
        guesses.into_iter().map(|guess| guess.map(Real::from)).collect()
    }
}

/// An exact eye in doubles. A point too far for them becomes a direction.
pub(super) fn rounded(eye: &[Real; 4]) -> Eye {
    let [x, y, z, w] = eye.each_ref().map(Real::to_f64);
    if w == 1.0 && [x, y, z].iter().all(|coordinate| coordinate.is_finite()) {
        return Eye::Point([x, y, z]);
    }
    let near = [0, 1, 2].map(|axis| eye[axis].approximation(DOUBLE_BITS));
    let largest = near.iter().map(|c| c.clone().abs()).max().filter(|largest| !largest.is_zero());
    let largest = largest.unwrap_or(RBig::ONE);
    Eye::Direction(Vector3::from(near.map(|c| (c / &largest).to_f64().value())).normalize().into())
}

/// Whether two [`rounded`] eyes could be the same exact one.
pub(super) fn round_alike(a: &Eye, b: &Eye) -> bool {
    let [a, b] = [a, b].map(Eye::homogeneous);
    approx::relative_eq!(a[..], b[..], max_relative = COORDINATE_ROUNDING)
}

/// The median of the finite values, or zero.
fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}
