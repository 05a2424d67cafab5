//! Follows a path with chords, by halving its pieces until each control polygon is nearly straight.
//!
//! A curve lies in the hull of its control points, so no feature can hide between two samples.

use super::extent::Ball;
use crate::error::{Error, ErrorKind, Result};
use crate::lanes::{Block, WIDTH, vectorized};
use crate::path::Path;
use crate::path::closest::{self, Accuracy, Feet};
use crate::path::polyline::{Chord, Polyline};
use crate::poly::bernstein;
use macro_rules_attribute::apply;
use nalgebra::{Vector3, Vector4};

/// A control polygon may sag by this share of its chord, so that a chord turns by 40° at most.
const FLATNESS: f64 = 0.11;
/// Each leg of the polygon must advance this share of an even leg, so that the parameter runs
/// evenly enough for Newton's method.
const EVENNESS: f64 = 0.35;
/// A cusp is never straight. Halving stops at this many times the rounding error.
const SPECK: f64 = 1e4;
/// Two curves of degree n can weave across each other several times n, however straight they look.
const CHORDS_PER_DEGREE: usize = 3;
/// A stretch of 2⁻³⁰ of a piece that is still neither straight nor a speck is a base point: the
/// curve passes through the eye, and all its homogeneous coordinates vanish.
const MAX_HALVINGS: usize = 30;
/// At a base point the coordinates are below this share of their size elsewhere on the piece.
const VANISHING: f64 = 1e-7;
/// Halvings of one piece, in all: far above the hundred or so that a cusp or a pole needs.
const MAX_HALVINGS_PER_PIECE: usize = 20_000;
/// Each base point takes a pass or two, and so does each widening of the reach.
const MAX_PASSES: usize = 2 * crate::limits::DEGREE;
/// A curve that gets this many times its size away counts as unbounded.
const HORIZON: f64 = 1e9;

/// A path made ready for distance queries.
#[derive(Clone, Debug)]
pub(crate) struct Trace {
    pub path: Path,
    pub polyline: Polyline,
    /// Whether z is ignored.
    pub is_flat: bool,
    /// Whether stretches were left out because they are far away.
    pub is_clipped: bool,
    /// Whether a base point was divided out.
    pub is_deflated: bool,
}

enum Obstacle {
    BasePoint { piece: usize, u: f64 },
    TooManyHalvings,
}

impl Trace {
    /// Traces at least the part of `path` that can be nearest to a point of `region`, and all of it
    /// if `is_bounded`. `rounding` is the error in its points.
    pub fn new(
        path: Path,
        is_flat: bool,
        is_bounded: bool,
        region: &Ball,
        rounding: f64,
    ) -> Result<Self> {
        let polyline = Polyline::default();
        let mut trace = Self { path, polyline, is_flat, is_clipped: false, is_deflated: false };
        let horizon = HORIZON * region.radius;
        let mut reach = region.with_radius(if is_bounded { horizon } else { 3.0 * region.radius });
        for _ in 0..MAX_PASSES {
            match trace.follow(&reach, rounding) {
                Err(Obstacle::TooManyHalvings) => break,
                Err(Obstacle::BasePoint { piece, u }) => {
                    trace.path = without_base_point(&trace.path, piece, u);
                    trace.is_deflated = true;
                }
                Ok(()) => {
                    // With one point in the inner third, nothing beyond the reach can be nearest.
                    let inner = reach.with_radius(reach.radius / 3.0);
                    let is_near = |chord: &Chord| inner.meets(chord);
                    if reach.radius >= horizon || trace.chords().iter().any(is_near) {
                        return Ok(trace);
                    }
                    reach.radius *= 16.0;
                }
            }
        }
        let cause = "gave up following a curve whose shape is lost in rounding";
        Err(Error::new(
            ErrorKind::GaveUp,
            cause,
            "give it more digits, or move it nearer the origin",
        ))
    }

    fn follow(&mut self, reach: &Ball, rounding: f64) -> std::result::Result<(), Obstacle> {
        let seam = self.path.is_closed().then_some(self.path.piece_count() as f64);
        let (path, is_flat) = (&self.path, self.is_flat);
        let fill = |chords: &mut _| subdivide(path, is_flat, reach, SPECK * rounding, chords);
        self.is_clipped = self.polyline.rebuild(seam, fill)?;
        Ok(())
    }

    pub fn chords(&self) -> &[Chord] {
        self.polyline.chords()
    }

    /// The feet of eight points. `hint` is a chord near the first of them.
    pub fn feet(&self, points: &Block, hint: usize, accuracy: Accuracy) -> Feet {
        let search = if self.is_flat { closest::feet::<2> } else { closest::feet::<3> };
        search(&self.path, &self.polyline, points, hint, accuracy)
    }

    /// The feet reached by going downhill from the given chords.
    pub fn feet_from(&self, points: &Block, chords: [usize; WIDTH], accuracy: Accuracy) -> Feet {
        let search = if self.is_flat { closest::feet_from::<2> } else { closest::feet_from::<3> };
        search(&self.path, &self.polyline, points, chords, accuracy)
    }

    /// The point without its z, if that is ignored.
    pub fn flattened(&self, point: Vector3<f64>) -> Vector3<f64> {
        if self.is_flat { point.xy().push(0.0) } else { point }
    }
}

/// Adds the chords within `reach`, and says whether any stretch lay beyond it.
#[apply(vectorized!)]
fn subdivide(
    path: &Path,
    is_flat: bool,
    reach: &Ball,
    speck: f64,
    chords: &mut Vec<Chord>,
) -> std::result::Result<bool, Obstacle> {
    let length = path.degree() + 1;
    let wanted = (CHORDS_PER_DEGREE * path.degree()).div_ceil(path.piece_count());
    let least_depth = wanted.max(2).ilog2() as usize;
    let mut stack = Vec::with_capacity(length * 12);
    let mut pending = Vec::with_capacity(12);
    let mut is_clipped = false;
    chords.reserve((4 * path.piece_count()) << least_depth);
    for (index, piece) in path.pieces().enumerate() {
        let mut halvings = 0;
        stack.extend_from_slice(piece);
        if is_flat {
            stack.iter_mut().for_each(|point: &mut Vector4<f64>| point.z = 0.0);
        }
        pending.push(([index as f64, path.end_of(index)], 0));
        while let Some((span, depth)) = pending.pop() {
            let start = stack.len() - length;
            let top = &stack[start..];
            let chord = if depth < least_depth { None } else { straight_chord(top, span, speck) };
            if let Some(chord) = chord {
                is_clipped |= !reach.meets(&chord);
                chords.push(chord);
            } else if depth >= least_depth && is_beyond(top, reach) {
                is_clipped = true;
            } else if halvings == MAX_HALVINGS_PER_PIECE {
                return Err(Obstacle::TooManyHalvings);
            } else if depth < MAX_HALVINGS {
                halvings += 1;
                bernstein::halve_top(&mut stack, length);
                let middle = (span[0] + span[1]) / 2.0;
                pending.extend([([middle, span[1]], depth + 1), ([span[0], middle], depth + 1)]);
                continue;
            } else if let Some(share) = base_point(top, piece, is_flat) {
                let u = span[0] - index as f64 + share * (span[1] - span[0]);
                return Err(Obstacle::BasePoint { piece: index, u: u.clamp(0.0, 1.0) });
            } else {
                // What is left is a pole, seen from very far out.
                is_clipped = true;
            }
            stack.truncate(start);
        }
    }
    Ok(is_clipped)
}

/// The chord of a stretch that is straight and even, or a mere speck.
#[inline(always)]
fn straight_chord(control: &[Vector4<f64>], span: [f64; 2], speck: f64) -> Option<Chord> {
    let degree = control.len() - 1;
    let affine = |point: &Vector4<f64>| point.xyz() * (1.0 / point.w);
    let sign = control[0].w;
    if !control.iter().all(|point| point.w * sign > 0.0) {
        return None;
    }
    let mut chord = Chord::new(affine(&control[0]), affine(&control[degree]), span);
    let square = chord.along.norm_squared();
    let is_short = square <= speck * speck;
    let most_sag = if is_short { speck * speck } else { FLATNESS * FLATNESS * square };
    let least_advance = if is_short { f64::NEG_INFINITY } else { EVENNESS / degree as f64 };
    let (mut sag, mut reached, mut first_leg) = (0.0, 0.0, None);
    for point in &control[1..degree] {
        let point = affine(point);
        let share = chord.share(&point);
        let square_offset = (point - chord.from - chord.along * share).norm_squared();
        if square_offset > most_sag || share - reached < least_advance {
            return None;
        }
        (sag, reached) = (if square_offset > sag { square_offset } else { sag }, share);
        first_leg.get_or_insert(share);
    }
    chord.sag = sag.sqrt();
    if is_short {
        return Some(chord);
    }
    // The speeds at the ends, which weights can make unequal even along an even polygon.
    let speed = |leg: f64, end: usize, next: usize| leg * control[next].w / control[end].w;
    let ratio = speed(first_leg.unwrap_or(1.0), 0, 1) / speed(1.0 - reached, degree, degree - 1);
    chord.speed_ratio = ratio.sqrt();
    let is_even =
        1.0 - reached >= least_advance && (EVENNESS..=1.0 / EVENNESS).contains(&chord.speed_ratio);
    (is_even && square.is_finite()).then_some(chord)
}

/// Whether a stretch, which may hold a pole, lies wholly outside the ball.
#[inline(always)]
fn is_beyond(control: &[Vector4<f64>], ball: &Ball) -> bool {
    let outward = |point: &Vector4<f64>| point.xyz() - ball.center * point.w;
    let direction: Vector3<f64> = outward(&control[0]) + outward(&control[control.len() - 1]);
    let radius = ball.radius * direction.norm();
    control.iter().all(|point| outward(point).dot(&direction) > radius * point.w.abs())
}

/// Where in a very short stretch all coordinates vanish, if they do.
fn base_point(stretch: &[Vector4<f64>], piece: &[Vector4<f64>], is_flat: bool) -> Option<f64> {
    let (first, last) = (stretch[0], stretch[stretch.len() - 1]);
    let kept = Vector4::new(1.0, 1.0, f64::from(!is_flat), 1.0);
    let size = piece.iter().map(|point| point.component_mul(&kept).amax()).fold(0.0, f64::max);
    let share = first.dot(&(first - last)) / ((first - last).norm_squared() + f64::MIN_POSITIVE);
    (first.amax() <= VANISHING * size).then_some(share)
}

/// Divides one piece by its linear factor and raises its degree again.
fn without_base_point(path: &Path, index: usize, root: f64) -> Path {
    let degree = path.degree();
    let mut control = path.control().to_vec();
    let piece = &mut control[index * (degree + 1)..][..=degree];
    // With p = (u − root) q, coefficient k of p is (1 − root) (k/n) q[k−1] − root (1 − k/n) q[k].
    // Solving that is stable upwards below the root and downwards above it.
    let share = |k: usize| k as f64 / degree as f64;
    let mut quotient = vec![Vector4::zeros(); degree + 2];
    let meeting = (root * degree as f64).round() as usize;
    for k in 0..meeting {
        quotient[k + 1] =
            (quotient[k] * (1.0 - root) * share(k) - piece[k]) / (root * (1.0 - share(k)));
    }
    for k in (meeting + 1..=degree).rev() {
        quotient[k] =
            (piece[k] + quotient[k + 1] * root * (1.0 - share(k))) / ((1.0 - root) * share(k));
    }
    for (k, point) in piece.iter_mut().enumerate() {
        *point = quotient[k] * share(k) + quotient[k + 1] * (1.0 - share(k));
    }
    path.with_control(control)
}
