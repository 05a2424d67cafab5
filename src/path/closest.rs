//! True closest points, eight at a time: the nearest chord gives a start, Newton's method the foot.
//!
//! The foot found is a local minimum beside the nearest *chord*. Where two strands pass within a
//! chord's sag of each other it may lie on the wrong one, so its distance is an upper bound.

use super::polyline::Polyline;
use super::{Path, Places};
use crate::lanes::{Block, Lanes, WIDTH, block, dot, vectorized};
use macro_rules_attribute::apply;

/// Two or three steps are usual. Beside a cusp each only shortens the way by a third.
const MAX_STEPS: usize = 40;
/// On the hollow side of a bend the distance is nearly flat or concave in the parameter. Keeping
/// this share of the tangential term keeps the step downhill.
const LEAST_CURVATURE: f64 = 0.2;

/// A distance is good enough within `relative` × itself + `absolute`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy {
    pub relative: f64,
    pub absolute: f64,
}

/// The points of a path nearest to eight query points.
pub(crate) struct Feet {
    pub places: Places,
    /// The chord from which each search began.
    pub chords: [usize; WIDTH],
    /// From the foot to the query.
    pub offset: Block,
    /// Not of unit length.
    pub tangent: Block,
    /// The foot's z, which a search in two dimensions carries along without looking at it.
    pub height: Lanes,
}

impl Feet {
    #[inline(always)]
    pub fn position(&self, lane: usize) -> f64 {
        // Short of the next piece, which may belong to another curve.
        let piece = self.places.piece[lane] as u32 as f64;
        (piece + self.places.u.0[lane]).min((piece + 1.0) * (1.0 - f64::EPSILON))
    }
}

/// The feet of `points` on `path`, in `D` dimensions. `hint` is a chord near the first point.
pub(crate) fn feet<const D: usize>(
    path: &Path,
    polyline: &Polyline,
    points: &Block,
    hint: usize,
    accuracy: Accuracy,
) -> Feet {
    feet_from::<D>(path, polyline, points, nearest_chords::<D>(polyline, points, hint), accuracy)
}

#[apply(vectorized!)]
fn nearest_chords<const D: usize>(
    polyline: &Polyline,
    points: &Block,
    hint: usize,
) -> [usize; WIDTH] {
    polyline.nearest::<D>(points, hint)
}

/// The feet reached by going downhill from the given chords, however near other strands are.
#[apply(vectorized!)]
pub(crate) fn feet_from<const D: usize>(
    path: &Path,
    polyline: &Polyline,
    points: &Block,
    chords: [usize; WIDTH],
    accuracy: Accuracy,
) -> Feet {
    let (places, width) = start::<D>(polyline, points, &chords);
    Feet { chords, ..downhill::<D>(path, points, places, width, accuracy) }
}

/// The feet in two dimensions that are reached by going downhill from the given positions.
#[apply(vectorized!)]
pub(crate) fn feet_near(
    path: &Path,
    points: &Block,
    positions: &[f64],
    accuracy: Accuracy,
) -> Feet {
    /// A first step of this share of a piece seldom passes a bend.
    const STRIDE: f64 = 0.25;
    downhill::<2>(path, points, path.places(positions, |&at| at), Lanes::splat(STRIDE), accuracy)
}

/// Newton's method. `width` is a stretch of the parameter over which the path is nearly straight.
#[inline(always)]
fn downhill<const D: usize>(
    path: &Path,
    points: &Block,
    mut places: Places,
    width: Lanes,
    accuracy: Accuracy,
) -> Feet {
    let (zero, one) = (Lanes::default(), Lanes::splat(1.0));
    let (mut stride, mut last_square) = (width, Lanes::splat(f64::INFINITY));
    let mut last_hop = [0i8; WIDTH];
    let mut steps_left = MAX_STEPS;
    loop {
        let jets = path.jets(&places);
        let (velocity, acceleration) = (jets.velocity, jets.acceleration);
        let offset = block(|axis| points[axis] - jets.point[axis]);
        let square = dot::<D>(&offset, &offset);
        stride = if steps_left == 0 {
            zero
        } else {
            last_square.if_below(square, stride * 0.25, stride)
        };
        last_square = square;

        let speed_square = dot::<D>(&velocity, &velocity);
        let pull = dot::<D>(&offset, &velocity);
        // Halley's correction: an uneven parameter then costs no more steps than an even one.
        let unevenness = dot::<D>(&velocity, &acceleration) / (speed_square + f64::MIN_POSITIVE);
        let bend = dot::<D>(&offset, &acceleration) - pull * unevenness * 1.5;
        let wanted = newton(pull, speed_square, bend, stride);
        let step = (places.u + wanted).max(zero).min(one) - places.u;

        // Take that step and a second on the osculating parabola, which saves an evaluation.
        let tangent = block(|axis| velocity[axis] + acceleration[axis] * step);
        let offset = block(|axis| offset[axis] - (velocity[axis] + tangent[axis]) * step * 0.5);
        let reach = step.max(zero - step);
        let (pull, bend) = (dot::<D>(&offset, &tangent), dot::<D>(&offset, &acceleration));
        let second = newton(pull, dot::<D>(&tangent, &tangent), bend, reach * 0.5);
        let u = (places.u + step + second).max(zero).min(one);
        let second = u - places.u - step;
        let offset = block(|axis| offset[axis] - tangent[axis] * second);
        places.u = u;

        // The parabola is off by about the cube of the step, measured in chords.
        let allowed =
            dot::<D>(&offset, &offset) * accuracy.relative.powi(2) + accuracy.absolute.powi(2);
        let share = step / width;
        let error = step * share * share;
        let mut is_moving = allowed.any_below(speed_square * error * error);
        let blocked = wanted - step;
        let loss = speed_square * blocked * blocked;
        if allowed.any_below(loss) && steps_left > 0 {
            // A step that only overshoots the end must first be judged from there.
            is_moving |= allowed.any_below(zero.if_below(reach, loss, zero));
            let pushes = zero.if_below(reach, zero, allowed.if_below(loss, blocked, zero));
            is_moving |= hop(path, &mut places, &pushes, &mut last_hop);
        }
        if !is_moving || steps_left == 0 {
            let height = points[2] - offset[2];
            return Feet { places, chords: [0; WIDTH], offset, tangent, height };
        }
        stride = (reach * 2.0).max(stride);
        steps_left -= 1;
    }
}

/// A downhill step of at most `limit`, from the offset's products with the velocity and acceleration.
#[inline(always)]
fn newton(pull: Lanes, speed_square: Lanes, bend: Lanes, limit: Lanes) -> Lanes {
    let curvature = (speed_square - bend).max(speed_square * LEAST_CURVATURE);
    (pull / (curvature + f64::MIN_POSITIVE)).max(Lanes::default() - limit).min(limit)
}

/// The place opposite the nearest point of each chord, and the chord's width in the parameter.
#[inline(always)]
fn start<const D: usize>(
    polyline: &Polyline,
    points: &Block,
    chords: &[usize; WIDTH],
) -> (Places, Lanes) {
    let chords = chords.map(|index| &polyline.chords()[index]);
    let offset = block(|axis| points[axis] - Lanes::from_fn(|lane| chords[lane].from[axis]));
    let along = block(|axis| Lanes::from_fn(|lane| chords[lane].along[axis]));
    let square = dot::<D>(&along, &along) + f64::MIN_POSITIVE;
    let ahead = dot::<D>(&offset, &along).max(Lanes::default()).min(square);
    // `Chord::position`, eight at a time.
    let share =
        ahead / (Lanes::from_fn(|lane| chords[lane].speed_ratio) * (square - ahead) + ahead);
    let width = Lanes::from_fn(|lane| chords[lane].width());
    let piece = chords.map(|chord| chord.span[0] as u32);
    let u = Lanes::from_fn(|lane| chords[lane].span[0] - f64::from(piece[lane])) + width * share;
    (Places { piece: piece.map(|piece| piece as usize), u }, width)
}

/// Moves each place that pushes against the end of its piece onto the next piece. A place that
/// would hop straight back sits on a corner, and stays.
#[inline(always)]
fn hop(path: &Path, places: &mut Places, pushes: &Lanes, last_hop: &mut [i8; WIDTH]) -> bool {
    let mut has_hopped = false;
    for (lane, last_hop) in last_hop.iter_mut().enumerate() {
        let (piece, u, push) = (places.piece[lane], places.u.0[lane], pushes.0[lane]);
        let (direction, next) = if push > 0.0 && u == 1.0 {
            let part = path.part_of(piece);
            (
                1,
                if piece + 1 < part.end {
                    Some(piece + 1)
                } else {
                    part.is_closed.then_some(part.first)
                },
            )
        } else if push < 0.0 && u == 0.0 {
            let part = path.part_of(piece);
            (
                -1,
                if piece > part.first {
                    Some(piece - 1)
                } else {
                    part.is_closed.then_some(part.end - 1)
                },
            )
        } else {
            continue;
        };
        if let Some(next) = next.filter(|_| *last_hop != -direction) {
            (places.piece[lane], places.u.0[lane], *last_hop) = (next, 1.0 - u, direction);
            has_hopped = true;
        }
    }
    has_hopped
}
