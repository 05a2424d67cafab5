//! A first estimate of the noise, made before there is a curve to measure it from.

use super::track::Point;

/// Enough samples for a median within a sixth or so; the fit then measures the noise properly.
const SAMPLES: usize = 96;

/// In how many directions noise can move a point off the curve.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Freedom {
    Plane,
    Space,
}

impl Freedom {
    pub fn count(self) -> f64 {
        match self {
            Self::Plane => 1.0,
            Self::Space => 2.0,
        }
    }

    /// The median distance of a point from the curve, in standard deviations.
    pub fn median_distance(self) -> f64 {
        match self {
            Self::Plane => 0.6745,
            Self::Space => 1.1774,
        }
    }

    /// The distance, in standard deviations, that noise passes at one point in 20,000.
    pub fn outlier_distance(self) -> f64 {
        match self {
            Self::Plane => 4.06,
            Self::Space => 4.45,
        }
    }
}

/// The median distance of a point from the cubic through its four neighbours, allowing for the
/// noise on those. Only the part across the curve counts, since uneven spacing is not noise.
pub(super) fn median_offset(points: &[Point]) -> f64 {
    let stride = points.len().div_ceil(SAMPLES);
    let mut squares: Vec<f64> =
        points.array_windows().step_by(stride).filter_map(squared_offset).collect();
    median(&mut squares).sqrt()
}

fn squared_offset([a, b, point, c, d]: &[Point; 5]) -> Option<f64> {
    let (before, after) = ((point - b).norm(), (c - point).norm());
    let nodes = [-before - (b - a).norm(), -before, after, after + (d - c).norm()];
    let weights: [f64; 4] = std::array::from_fn(|k| {
        let others = [1, 2, 3].map(|shift| nodes[(k + shift) % 4]);
        others.iter().product::<f64>() / others.iter().map(|x| x - nodes[k]).product::<f64>()
    });
    let miss: Point = [a, b, c, d].iter().zip(weights).map(|(&p, w)| (p - point) * w).sum();
    let gain = 1.0 + weights.iter().map(|w| w * w).sum::<f64>();
    let chord = c - b;
    let square = miss.cross(&chord).norm_squared() / (chord.norm_squared() * gain);
    square.is_finite().then_some(square)
}

/// The middle value, or zero if there is none. The values are reordered.
pub(super) fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}
