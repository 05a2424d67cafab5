//! A path that is known only to within an error, and hulls that are sure to hold it.

use crate::path::Path;
use crate::poly::bernstein;
use nalgebra::{Matrix4, Vector3, Vector4};

/// A stretch this narrow has only a hundred parameters left in it.
pub(super) const NARROWEST: f64 = 64.0 * f64::EPSILON;

/// In machine epsilons: making an entry of a map and applying it are each a sum of four products.
const ROUNDINGS_IN_MAPPING: f64 = 8.0;
/// Each level of de Casteljau's algorithm rounds three times. A stretch takes two runs of it, and
/// its ends move by a rounding. The same allowance covers the sums that are made of its points.
const ROUNDINGS_PER_DEGREE: f64 = 8.0;
/// Gauss–Newton doubles the digits of a foot that is on the curve. Others need few digits.
const MAX_FOOT_STEPS: usize = 12;

/// The part of one piece between two parameters, which may be in either order or equal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub piece: usize,
    pub ends: [f64; 2],
}

/// The true curve is within `blur` of the rational Bézier curve of these points and weights.
pub(super) struct Hull {
    pub points: Vec<Vector3<f64>>,
    /// Positive, and at most 1.
    pub weights: Vec<f64>,
    pub blur: f64,
}

/// A path, with a bound on the error in each coordinate of each piece.
pub(crate) struct Enclosure {
    path: Path,
    /// The errors in the control points of the pieces.
    given_errors: Vec<Vector4<f64>>,
    /// The errors in the control points of any stretch that is cut from a piece.
    errors: Vec<Vector4<f64>>,
}

impl Stretch {
    pub fn whole(piece: usize) -> Self {
        Self { piece, ends: [0.0, 1.0] }
    }

    pub fn at(&self, share: f64) -> f64 {
        self.ends[0] + share * self.width()
    }

    pub fn width(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    pub fn split_at(&self, u: f64) -> [Self; 2] {
        [[self.ends[0], u], [u, self.ends[1]]].map(|ends| Self { ends, ..*self })
    }
}

impl Enclosure {
    /// The image under a projective map.
    pub fn mapped(&self, map: &Matrix4<f64>) -> Self {
        self.mapped_roughly(map, &map.abs())
    }

    /// The image under a map whose entries are rounded sums of terms with these total magnitudes.
    pub fn mapped_roughly(&self, map: &Matrix4<f64>, magnitudes: &Matrix4<f64>) -> Self {
        let error = |(piece, error): (_, &Vector4<f64>)| {
            map.abs() * error + magnitudes * largest(piece) * (ROUNDINGS_IN_MAPPING * f64::EPSILON)
        };
        let errors = self.path.pieces().zip(&self.given_errors).map(error).collect();
        Self::new(self.path.transformed(map), errors)
    }

    /// `given_errors` bound those of each piece's control points.
    pub fn new(path: Path, given_errors: Vec<Vector4<f64>>) -> Self {
        let with_work = |(piece, error)| largest(piece) * working_error(path.degree()) + error;
        Self {
            errors: path.pieces().zip(&given_errors).map(with_work).collect(),
            given_errors,
            path,
        }
    }

    pub(super) fn piece_count(&self) -> usize {
        self.path.piece_count()
    }

    /// The work of cutting out one stretch, in steps of de Casteljau's algorithm.
    pub(super) fn cost(&self) -> usize {
        /// Allocating and searching cost about this many steps.
        const OVERHEAD: usize = 200;
        (self.path.degree() + 1).pow(2) + OVERHEAD
    }

    fn control(&self, stretch: Stretch) -> Vec<Vector4<f64>> {
        let [first, last] = stretch.ends;
        let (low, high) = (first.min(last), first.max(last));
        let mut head = self.path.piece(stretch.piece).to_vec();
        let mut tail = head.clone();
        bernstein::split(&mut head, &mut tail, high);
        bernstein::split(&mut head, &mut tail, if high > 0.0 { low / high } else { 0.0 });
        if first > last {
            tail.reverse();
        }
        tail
    }

    /// `None` if the stretch may hold a pole.
    pub(super) fn hull(&self, stretch: Stretch) -> Option<Hull> {
        self.hull_of(&self.control(stretch), stretch.piece)
    }

    /// A point, and how far from it the true one may be. `None` at a pole.
    pub(super) fn point(&self, piece: usize, u: f64) -> Option<(Vector3<f64>, f64)> {
        let hull = self.hull_of(&[bernstein::evaluate(self.path.piece(piece), u)], piece)?;
        Some((hull.points[0], hull.blur))
    }

    fn hull_of(&self, control: &[Vector4<f64>], piece: usize) -> Option<Hull> {
        let (error, sign) = (self.errors[piece], control[0].w.signum());
        let weights = || control.iter().map(|point| point.w * sign);
        let least = weights().fold(f64::INFINITY, f64::min) - error.w;
        let most = weights().fold(0.0, f64::max);
        let points: Vec<_> = control.iter().map(|point| point.xyz() / point.w).collect();
        let reach = points.iter().map(Vector3::norm).fold(0.0, f64::max);
        let blur = (error.xyz().norm() + reach * error.w) / least
            + reach * working_error(self.path.degree());
        let weights = weights().map(|weight| weight / most).collect();
        (least > 0.0 && blur.is_finite()).then_some(Hull { points, weights, blur })
    }

    /// A lower bound on the distance from a point to a stretch that may hold a pole. Seen from the
    /// point, the numerators all lie to one side, and the denominator is bounded.
    pub(super) fn clearance(&self, stretch: Stretch, point: &Vector3<f64>) -> f64 {
        let (control, error) = (self.control(stretch), self.errors[stretch.piece]);
        let numerators = || control.iter().map(|c| c.xyz() - point * c.w);
        let side = numerators().sum::<Vector3<f64>>().normalize();
        let least = numerators().map(|numerator| numerator.dot(&side)).reduce(f64::min);
        let least = least.unwrap_or(0.0) - 2.0 * (error.xyz().norm() + point.norm() * error.w);
        let denominator = control.iter().map(|c| c.w.abs()).fold(0.0, f64::max) + error.w;
        (least / denominator).max(0.0)
    }

    /// A parameter of the piece that is locally nearest to a point, and its distance. Both are
    /// estimates: a poor foot costs tightness, not truth.
    pub(super) fn foot(&self, piece: usize, start: f64, point: &Vector3<f64>) -> (f64, f64) {
        let (control, degree) = (self.path.piece(piece), self.path.degree());
        let distance_and_step = |u: f64| {
            let [a, b] =
                [&control[..degree], &control[1..]].map(|part| bernstein::evaluate(part, u));
            let (here, slope) = (a.lerp(&b, u), (b - a) * degree as f64);
            let affine = here.xyz() / here.w;
            let velocity = (slope.xyz() - affine * slope.w) / here.w;
            let offset = point - affine;
            (offset.norm().min(f64::INFINITY), offset.dot(&velocity) / velocity.norm_squared())
        };
        let (mut u, (mut distance, mut step)) = (start, distance_and_step(start));
        for _ in 0..MAX_FOOT_STEPS {
            let next = (u + step).clamp(0.0, 1.0);
            if next.is_nan() || (next - u).abs() <= f64::EPSILON {
                break;
            }
            match distance_and_step(next) {
                nearer if nearer.0 < distance => (u, (distance, step)) = (next, nearer),
                _ => step = (next - u) / 4.0,
            }
        }
        (u, distance)
    }
}

impl Hull {
    /// How far along the chord the point nearest to `point` is, and the distance to it.
    pub fn to_chord(&self, point: &Vector3<f64>) -> (f64, f64) {
        let (from, along) = (self.points[0], self.points[self.points.len() - 1] - self.points[0]);
        let share = (point - from).dot(&along) / along.norm_squared();
        let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
        (share, (point - from - along * share).norm())
    }

    /// How far the control points lie from the chord.
    pub fn sag(&self) -> f64 {
        self.points.iter().map(|point| self.to_chord(point).1).fold(0.0, f64::max)
    }

    /// A lower bound on the distance from a point.
    pub fn clearance(&self, point: &Vector3<f64>) -> f64 {
        (self.to_chord(point).1 - self.sag() - self.blur).max(0.0)
    }

    /// An upper bound on |A(u) − B(φ(u))|, where φ is the Möbius map of [0, 1] with slope `skew`
    /// at 0. That difference is a rational Bézier curve too, so its control points bound it.
    pub fn separation(&self, other: &Self, skew: f64) -> f64 {
        let [own, others] = [self.in_powers(1.0), other.in_powers(skew)];
        let mut difference = vec![Vector4::zeros(); own.len() + others.len() - 1];
        for (shift, (a, p)) in own.iter().zip(&self.points).enumerate() {
            for (sum, (b, q)) in
                difference[shift..].iter_mut().zip(others.iter().zip(&other.points))
            {
                *sum += (p - q).push(1.0) * (a * b);
            }
        }
        let lengths = difference.iter().map(|sum| (sum.xyz() / sum.w).norm().min(f64::INFINITY));
        // Each blur covers sums over its own degree, and these sums run over the lesser degree.
        lengths.fold(0.0, f64::max) + self.blur + other.blur
    }

    /// The weights as coefficients of powers of u / (1 − u), after that ratio is scaled by `skew`.
    fn in_powers(&self, skew: f64) -> Vec<f64> {
        let powers = std::iter::successors(Some(1.0), |power| Some(power * skew));
        let weights = self.weights.iter().zip(bernstein::binomials(self.weights.len() - 1));
        weights.zip(powers).map(|((weight, binomial), power)| weight * binomial * power).collect()
    }
}

/// The largest magnitude of each coordinate.
fn largest(piece: &[Vector4<f64>]) -> Vector4<f64> {
    piece.iter().fold(Vector4::zeros(), |most, point| most.sup(&point.abs()))
}

fn working_error(degree: usize) -> f64 {
    ROUNDINGS_PER_DEGREE * (degree + 1) as f64 * f64::EPSILON
}
