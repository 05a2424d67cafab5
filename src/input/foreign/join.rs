//! Joins curves that meet end to end. A path stops where three or more ends meet.

use super::chain::Composite;
use super::shape::{Figure, Form, ModelPoint, diagonal};
use std::collections::{HashMap, HashSet};
use std::hash::Hash;

/// Ends meet if they are within this share of the drawing's size: files round to a few decimals,
/// and an arc's ends are computed from rounded angles.
const SAME_PLACE: f64 = 1e-5;
/// A curve's ends reach no further than this share of its own size, so that a tiny one keeps two.
const OWN_REACH: f64 = 0.01;
/// Places kept in one cell of the grid. More can only be told apart by their exact coordinates.
const CELL_PLACES: usize = 8;
/// Polylines that leave a point within this many radians of each other are branches of a tree.
const SAME_DIRECTION: f64 = 0.2;

/// A curve's index, and whether the path runs through it backwards.
pub(super) type Leg = (usize, bool);

/// Paths through curves whose first and last ends are these. One with no ends is a path of its
/// own. Paths come in the order, and run in the direction, of their earliest curves.
///
/// `heading` gives the direction in which a curve leaves an end, as the function of that name does.
pub(super) fn paths<K: Hash + Eq>(
    ends: &[Option<[K; 2]>],
    heading: impl Fn(usize, usize) -> Option<ModelPoint>,
) -> Vec<Vec<Leg>> {
    // An end is numbered twice its curve's index, plus 1 for the last.
    let mut meeting: HashMap<&K, (usize, [usize; 2])> = HashMap::new();
    for (index, pair) in ends.iter().enumerate() {
        for (side, place) in pair.iter().flatten().enumerate() {
            let (count, met) = meeting.entry(place).or_default();
            met[(*count).min(1)] = 2 * index + side;
            *count += 1;
        }
    }
    let partner = |end: usize| {
        let &(2, [a, b]) = meeting.get(&ends[end / 2].as_ref()?[end % 2])? else { return None };
        let headings = heading(a / 2, a % 2).zip(heading(b / 2, b % 2));
        let is_fork = headings.is_some_and(|(a, b)| a.angle(&b) < SAME_DIRECTION);
        (!is_fork).then_some(a + b - end)
    };
    let mut is_taken = vec![false; ends.len()];
    let mut paths = Vec::new();
    for first in 0..ends.len() {
        if std::mem::replace(&mut is_taken[first], true) {
            continue;
        }
        let [after, before] = [1, 0].map(|side| {
            let (mut steps, mut end) = (Vec::new(), 2 * first + side);
            while let Some(next) = partner(end).filter(|next| !is_taken[next / 2]) {
                is_taken[next / 2] = true;
                steps.push((next / 2, next % 2 == side));
                end = next ^ 1;
            }
            steps
        });
        paths.push(before.into_iter().rev().chain([(first, false)]).chain(after).collect());
    }
    paths
}

/// The direction in which a polyline leaves its first (0) or last (1) vertex. A single side has
/// none, since the sides of a noisy track may double back.
pub(super) fn heading(
    count: usize,
    side: usize,
    vertex: impl Fn(usize) -> ModelPoint,
) -> Option<ModelPoint> {
    let [end, next] = (count > 2).then(|| [[0, 1], [count - 1, count - 2]][side])?;
    (vertex(next) - vertex(end)).try_normalize(0.0)
}

/// Joins the shapes of each group. Gives the index of each member of a path, and the path's shape
/// if it has several. A straight segment that repeats another is dropped.
pub(super) fn join<G: Hash + Eq + Copy>(
    shapes: &[Option<(G, &Figure)>],
) -> Vec<(Vec<usize>, Option<Figure>)> {
    let points = shapes.iter().flatten().flat_map(|(_, shape)| &shape.points);
    let mut places = Junctions::new(SAME_PLACE * diagonal(points.filter(|p| p.norm().is_finite())));
    let mut segments = HashSet::new();
    let (mut kept, mut ends) = (Vec::new(), Vec::new());
    for (index, entry) in shapes.iter().enumerate() {
        let own = entry.filter(|_| shapes.len() > 1).and_then(|(group, shape)| {
            let reach = OWN_REACH * diagonal(&shape.points);
            Some(open_ends(shape)?.map(|end| places.number(group, end, reach)))
        });
        let is_segment = entry.is_some_and(|(_, shape)| shape.points.len() == 2);
        if own.is_none_or(|[a, b]| !is_segment || segments.insert([a.min(b), a.max(b)])) {
            kept.push(index);
            ends.push(own.filter(|[a, b]| a != b));
        }
    }
    let shape = |member: usize| shapes[kept[member]].map(|(_, shape)| shape);
    let polyline_heading = |member, side| {
        let shape = shape(member).filter(|shape| matches!(shape.form, Form::Polyline { .. }))?;
        heading(shape.points.len(), side, |index| shape.points[index])
    };
    let joined = |path: Vec<Leg>| {
        let end = |(member, is_backward): Leg, side: usize| {
            ends[member].map(|own| own[side ^ usize::from(is_backward)])
        };
        let is_closed = end(path[0], 0) == end(path[path.len() - 1], 1);
        let parts = path.iter().filter_map(|&(member, back)| Some((shape(member)?, back)));
        let whole = (path.len() > 1).then(|| concatenated(parts, is_closed));
        (path.iter().map(|&(member, _)| kept[member]).collect(), whole)
    };
    paths(&ends, polyline_heading).into_iter().map(joined).collect()
}

/// The ends of a valid curve that could be joined to another.
fn open_ends(shape: &Figure) -> Option<[ModelPoint; 2]> {
    shape.check_finite().ok()?;
    match shape.form {
        Form::Polyline { closed: false } => Some([*shape.points.first()?, *shape.points.last()?]),
        Form::Nurbs { .. } => Composite::of(shape).ok().map(|chain| [chain.start(), chain.end()]),
        _ => None,
    }
}

fn concatenated<'a>(parts: impl Iterator<Item = (&'a Figure, bool)>, is_closed: bool) -> Figure {
    let mut whole = Composite::new(ModelPoint::zeros());
    for (shape, is_backward) in parts {
        if let Ok(chain) = Composite::of(shape) {
            whole.append(if is_backward { chain.reversed() } else { chain });
        }
    }
    if is_closed {
        whole.move_end(whole.start());
    }
    whole.into_shape()
}

struct Place {
    point: ModelPoint,
    reach: f64,
    number: usize,
}

/// Numbers points so that those that meet get the same number.
struct Junctions<G> {
    tolerance: f64,
    exact: HashMap<(G, [u64; 3]), usize>,
    /// Cells are twice as wide as the tolerance.
    grid: HashMap<(G, [i64; 3]), Vec<Place>>,
}

impl<G: Hash + Eq + Copy> Junctions<G> {
    fn new(tolerance: f64) -> Self {
        Self { tolerance, exact: HashMap::new(), grid: HashMap::new() }
    }

    fn number(&mut self, group: G, point: ModelPoint, reach: f64) -> usize {
        let bits = [point.x, point.y, point.z].map(|coordinate| (coordinate + 0.0).to_bits());
        if let Some(&number) = self.exact.get(&(group, bits)) {
            return number;
        }
        let (tolerance, reach) = (self.tolerance, reach.min(self.tolerance));
        let cell =
            |point: ModelPoint| (group, point.map(|c| (c / tolerance / 2.0).floor() as i64).into());
        let corner = |bits: usize| ModelPoint::from_fn(|axis, _| [-reach, reach][bits >> axis & 1]);
        let mut near =
            (0..8).filter_map(|bits| self.grid.get(&cell(point + corner(bits)))).flatten();
        let met = near.find(|other| (other.point - point).norm() <= reach.min(other.reach));
        let number = met.map_or(self.exact.len(), |place| place.number);
        let places = self.grid.entry(cell(point)).or_default();
        if places.len() < CELL_PLACES {
            places.push(Place { point, reach, number });
        }
        self.exact.insert((group, bits), number);
        number
    }
}
