//! The form that every curve takes inside the engine: homogeneous Bernstein pieces.

pub(crate) mod closest;
pub(crate) mod length;
pub(crate) mod polyline;

use crate::lanes::{Block, Lanes, WIDTH, block, lane_of, vectorized};
use crate::poly::bernstein;
use macro_rules_attribute::apply;
use nalgebra::{Matrix4, Vector3, Vector4};
use std::sync::Arc;

/// Pieces of one degree, joined end to end. Piece `i` covers the *positions* `i..=i + 1`.
///
/// Control points are (xw, yw, zw, w). A flat curve has z = 0.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    degree: usize,
    control: Vec<Vector4<f64>>,
    /// Each piece's control points times their binomials, backwards and then forwards: its
    /// coefficients for Horner's rule in u / (1 − u), and in the reciprocal.
    powers: Vec<Vector4<f64>>,
    closed: bool,
    /// For several curves that move as one. Its pieces are then joined only within each part.
    parts: Option<Arc<[Part]>>,
}

/// One curve of a path: the pieces `first..end`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    /// Among the parts.
    pub index: usize,
    pub first: usize,
    pub end: usize,
    pub is_closed: bool,
}

/// Eight places on a path.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Places {
    pub piece: [usize; WIDTH],
    /// From 0 to 1 along the piece.
    pub u: Lanes,
}

/// Eight affine points with their first two derivatives.
pub(crate) struct Jets {
    pub point: Block,
    pub velocity: Block,
    pub acceleration: Block,
}

impl Path {
    /// `control` holds `degree + 1` points for each piece, and at least one piece.
    pub fn new(degree: usize, control: Vec<Vector4<f64>>, closed: bool) -> Self {
        let mut powers = Vec::with_capacity(2 * control.len());
        for piece in control.chunks_exact(degree + 1) {
            let scaled =
                piece.iter().zip(bernstein::binomials(degree)).map(|(point, &by)| point * by);
            powers.extend(scaled.clone().rev());
            powers.extend(scaled);
        }
        Self { degree, control, powers, closed, parts: None }
    }

    /// Several paths as the parts of one, raised to the highest of their degrees.
    pub fn of_parts(paths: &[&Self]) -> Self {
        let degree = paths.iter().map(|path| path.degree).max().unwrap_or(1);
        let (mut control, mut parts) = (Vec::new(), Vec::with_capacity(paths.len()));
        for path in paths {
            let first = control.len() / (degree + 1);
            control.extend(path.pieces().flat_map(|piece| raised(piece, degree)));
            parts.push(Part {
                index: parts.len(),
                first,
                end: first + path.piece_count(),
                is_closed: path.closed,
            });
        }
        Self { parts: Some(parts.into()), ..Self::new(degree, control, false) }
    }

    /// A path of this shape with other control points.
    pub fn with_control(&self, control: Vec<Vector4<f64>>) -> Self {
        Self { parts: self.parts.clone(), ..Self::new(self.degree, control, self.closed) }
    }

    /// The separate curves, in order. Most paths have one.
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        let several = self.parts.as_deref();
        several.into_iter().flatten().copied().chain(several.is_none().then(|| self.part_of(0)))
    }

    pub fn part_of(&self, piece: usize) -> Part {
        match &self.parts {
            Some(parts) => parts[parts.partition_point(|part| part.end <= piece)],
            None => Part { index: 0, first: 0, end: self.piece_count(), is_closed: self.closed },
        }
    }

    /// The last position of a piece. Where another part follows, it stops just short of that.
    pub fn end_of(&self, piece: usize) -> f64 {
        let is_break = self.parts.is_some() && self.part_of(piece).end == piece + 1;
        if is_break { (piece as f64 + 1.0).next_down() } else { piece as f64 + 1.0 }
    }

    /// Whether a position is a free end of its curve.
    pub fn is_at_an_end(&self, position: f64) -> bool {
        /// Far more than the rounding of a position, and far less than any step.
        const NEAR: f64 = 1e-9;
        let part = self.part_of(self.locate(position).0);
        !part.is_closed && (position - part.first as f64).min(part.end as f64 - position) <= NEAR
    }

    /// Whether the curve runs on unbroken from one position to a later one.
    pub fn connects(&self, [from, to]: [f64; 2]) -> bool {
        self.parts.is_none() || self.locate(to).0 < self.part_of(self.locate(from).0).end
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }

    pub fn piece_count(&self) -> usize {
        self.control.len() / (self.degree + 1)
    }

    pub fn pieces(&self) -> std::slice::ChunksExact<'_, Vector4<f64>> {
        self.control.chunks_exact(self.degree + 1)
    }

    pub fn piece(&self, index: usize) -> &[Vector4<f64>] {
        &self.control[index * (self.degree + 1)..][..=self.degree]
    }

    /// Every control point, piece after piece.
    pub fn control(&self) -> &[Vector4<f64>] {
        &self.control
    }

    /// The image of this path under a projective map.
    pub fn transformed(&self, map: &Matrix4<f64>) -> Self {
        self.with_control(self.control.iter().map(|point| map * point).collect())
    }

    /// Becomes the image of `source`, which has this path's shape, under a linear map.
    #[inline(always)]
    pub fn assign_mapped(&mut self, source: &Self, map: impl Fn(&Vector4<f64>) -> Vector4<f64>) {
        self.control.iter_mut().zip(&source.control).for_each(|(to, from)| *to = map(from));
        self.powers.iter_mut().zip(&source.powers).for_each(|(to, from)| *to = map(from));
    }

    /// The piece that holds a position, and how far along it the position lies.
    #[inline(always)]
    pub fn locate(&self, position: f64) -> (usize, f64) {
        let piece = position as u32 as usize;
        let is_past_the_end = piece * (self.degree + 1) >= self.control.len();
        let piece = if is_past_the_end { self.piece_count() - 1 } else { piece };
        (piece, position - piece as u32 as f64)
    }

    /// The places of the first eight `items`. A short slice repeats its last item.
    #[inline(always)]
    pub fn places<T>(&self, items: &[T], position: impl Fn(&T) -> f64) -> Places {
        let mut places = Places::default();
        for lane in 0..WIDTH {
            let item = &items[lane.min(items.len() - 1)];
            (places.piece[lane], places.u.0[lane]) = self.locate(position(item));
        }
        places
    }

    /// The homogeneous point at a position.
    pub fn at(&self, position: f64) -> Vector4<f64> {
        let (piece, u) = self.locate(position);
        bernstein::evaluate(self.piece(piece), u)
    }

    /// The affine point at a position. At a pole it is not finite.
    pub fn point(&self, position: f64) -> Vector3<f64> {
        let point = self.at(position);
        point.xyz() / point.w
    }

    /// Two homogeneous points that span the tangent line at a position.
    pub fn tangent_line(&self, position: f64) -> [Vector4<f64>; 2] {
        let (piece, u) = self.locate(position);
        let piece = self.piece(piece);
        [bernstein::evaluate(&piece[..self.degree], u), bernstein::evaluate(&piece[1..], u)]
    }

    /// `per_piece` evenly spaced positions on each piece, and the end of each part.
    pub fn grid(&self, per_piece: usize) -> Vec<f64> {
        let mut grid = Vec::with_capacity(self.piece_count() * per_piece + 1);
        for part in self.parts() {
            let steps = part.first * per_piece..part.end * per_piece;
            grid.extend(steps.map(|step| step as f64 / per_piece as f64));
            grid.push(self.end_of(part.end - 1));
        }
        grid
    }

    /// The affine points at many positions.
    pub fn points(&self, positions: &[f64]) -> Vec<Vector3<f64>> {
        let mut points = Vec::with_capacity(positions.len());
        for chunk in positions.chunks(WIDTH) {
            let block = self.block(chunk);
            points.extend((0..chunk.len()).map(|lane| lane_of(&block, lane)));
        }
        points
    }

    /// The first three Taylor coefficients of each homogeneous coordinate at eight places.
    #[inline(always)]
    fn taylor(&self, places: &Places, ratio: Lanes) -> [[Lanes; 4]; 3] {
        let length = self.degree + 1;
        let mut rows = [&self.powers[..length]; WIDTH];
        for (lane, row) in rows.iter_mut().enumerate() {
            let half = 2 * places.piece[lane] + usize::from(places.u.0[lane] >= 0.5);
            *row = &self.powers[half * length..][..length];
        }
        // Two places share a register, so that coefficients load whole and need no shuffling.
        let [mut value, mut slope, mut half_bend, mut x] = [[Lanes::default(); WIDTH / 2]; 4];
        for (pair, x) in x.iter_mut().enumerate() {
            *x = Lanes::from_fn(|slot| ratio.0[2 * pair + slot / 4]);
        }
        for power in 0..length {
            for (pair, two) in rows.as_chunks::<2>().0.iter().enumerate() {
                let both = [two[0][power], two[1][power]];
                let next = Lanes::from_fn(|slot| both[slot / 4].data.0[0][slot % 4]);
                half_bend[pair] = half_bend[pair] * x[pair] + slope[pair];
                slope[pair] = slope[pair] * x[pair] + value[pair];
                value[pair] = value[pair] * x[pair] + next;
            }
        }
        [by_axis(&value), by_axis(&slope), by_axis(&half_bend)]
    }

    /// The affine points at the first eight positions. A short slice repeats its last one.
    pub fn block(&self, positions: &[f64]) -> Block {
        points_of(self, positions)
    }

    /// Evaluates eight places at once. The compiler drops whatever the caller does not use.
    #[inline(always)]
    pub fn jets(&self, places: &Places) -> Jets {
        // Horner's rule in u / (1 − u), or past the middle in its reciprocal, never leaves [0, 1].
        // The factor (1 − u)ⁿ that it omits cancels in the affine point.
        let (one, half) = (Lanes::splat(1.0), Lanes::splat(0.5));
        let near = places.u.min(one - places.u);
        let stretch = one / (one - near);
        let ratio = near * stretch;
        let [value, slope, half_bend] = self.taylor(places, ratio);
        let inverse = one / value[3];
        let point = block(|axis| value[axis] * inverse);
        let first = block(|axis| (slope[axis] - point[axis] * slope[3]) * inverse);
        let half_second = block(|axis| {
            (half_bend[axis] - first[axis] * slope[3] - point[axis] * half_bend[3]) * inverse
        });
        let rate = stretch * stretch;
        let signed_rate = rate * places.u.if_below(half, one, Lanes::splat(-1.0));
        Jets {
            point,
            velocity: block(|axis| first[axis] * signed_rate),
            acceleration: block(|axis| {
                (half_second[axis] * rate + first[axis] * stretch) * rate * 2.0
            }),
        }
    }
}

#[apply(vectorized!)]
fn points_of(path: &Path, positions: &[f64]) -> Block {
    path.jets(&path.places(positions, |&position| position)).point
}

/// The same piece with a higher degree.
fn raised(piece: &[Vector4<f64>], degree: usize) -> Vec<Vector4<f64>> {
    let mut points = piece.to_vec();
    for n in piece.len()..=degree {
        points.push(points[n - 1]);
        for k in (1..n).rev() {
            points[k] = points[k].lerp(&points[k - 1], k as f64 / n as f64);
        }
    }
    points
}

/// From two whole points a register to one coordinate of all eight.
#[inline(always)]
fn by_axis(pairs: &[Lanes; WIDTH / 2]) -> [Lanes; 4] {
    let mut axes = [Lanes::default(); 4];
    for (axis, lanes) in axes.iter_mut().enumerate() {
        *lanes = Lanes::from_fn(|lane| pairs[lane / 2].0[lane % 2 * 4 + axis]);
    }
    axes
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn jets_match_the_derivatives_of_a_known_curve() {
        // (u, u², 1) / (1 + u)
        let control = [[0.0, 0.0, 1.0, 1.0], [0.5, 0.0, 1.0, 1.5], [1.0, 1.0, 1.0, 2.0]];
        let path = Path::new(2, control.map(Vector4::from).to_vec(), false);
        let positions = [0.0, 0.1, 0.3, 0.5, 0.6, 0.75, 0.9, 1.0];
        let jets = path.jets(&path.places(&positions, |&u| u));
        for (lane, u) in positions.into_iter().enumerate() {
            let r = 1.0 / (1.0 + u);
            let expected = [
                (&jets.point, Vector3::new(1.0 - r, u - 1.0 + r, r)),
                (&jets.velocity, Vector3::new(r * r, 1.0 - r * r, -r * r)),
                (&jets.acceleration, Vector3::new(-2.0, 2.0, 2.0) * r.powi(3)),
            ];
            for (found, expected) in expected {
                assert_relative_eq!(lane_of(found, lane), expected, epsilon = 1e-13);
            }
        }
    }
}
