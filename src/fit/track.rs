//! A point list in the form that fitting works on: centred, scaled, and without repeats.

use super::sieve::Columns;
use crate::definition::Points;
use crate::error::{Error, Result};
use crate::limits;
use nalgebra::{Matrix3, Vector3};

pub(super) type Point = Vector3<f64>;

/// One more than a cubic can pass through, so that something is left to judge the noise by.
const FEWEST_POINTS: usize = 5;
/// In a shorter list no point is called a stray.
pub(super) const FEWEST_TO_SCREEN: usize = 12;
/// The longest run of outliers. More points in a row are taken to be part of the curve.
pub(super) const LONGEST_RUN: usize = 5;
/// A point is remote when it is this many times as far out as most.
const REMOTE: f64 = 1000.0;

/// Distinct points in order, with their mean at the origin and a size of 1.
///
/// The direction of travel is chosen by the shape, so a list and its reverse give the same track.
pub(super) struct Track {
    pub points: Vec<Point>,
    /// The same points, for vector instructions.
    pub columns: Columns,
    /// Where each point stands in the user's list, counted in the track's direction.
    pub places: Vec<u32>,
    /// The places of the points that were dropped as outliers, in order.
    pub strays: Vec<usize>,
    pub frame: Frame,
}

/// The way back from a track to the user's list.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub centre: Point,
    /// The root-mean-square distance from the centre, which is the track's unit of length.
    pub scale: f64,
    pub reversed: bool,
    /// The length of the user's list.
    pub count: usize,
}

impl Track {
    pub fn new(list: &Points) -> Result<Self> {
        check(list)?;
        let remote = remote(&list.points);
        let frame = Frame::of(&list.points, &remote);
        let mut points = Vec::with_capacity(frame.count);
        let mut places = Vec::with_capacity(frame.count);
        let mut strays = Vec::new();
        for place in 0..frame.count {
            let index = frame.index(place);
            let point = frame.local(list.points[index]);
            if !remote.is_empty() && remote.binary_search(&index).is_ok() {
                strays.push(place);
            } else if points.last() != Some(&point) {
                points.push(point);
                places.push(place as u32);
            }
        }
        if points.len() < FEWEST_POINTS {
            return Err(too_few(points.len(), "distinct points"));
        }
        Ok(Self { columns: Columns::new(&points), points, places, strays, frame })
    }

    /// Drops the points at the given sorted positions as outliers, and says whether it did.
    pub fn drop_strays(&mut self, positions: &[usize]) -> bool {
        let count = self.points.len();
        if positions.is_empty()
            || count < FEWEST_TO_SCREEN
            || count - positions.len() <= FEWEST_POINTS
        {
            return false;
        }
        self.strays.extend(positions.iter().map(|&k| self.places[k] as usize));
        self.strays.sort_unstable();
        self.remove(positions);
        true
    }

    /// How many strays came before the point at `first`, and how many after the one at `last`.
    pub fn strays_outside(&self, first: usize, last: usize) -> [usize; 2] {
        let before =
            |k: usize| self.strays.partition_point(|&place| place < self.places[k] as usize);
        [before(first), self.strays.len() - before(last)]
    }

    /// How many strays came between the point at `k` and the next, which after the last is the
    /// first.
    pub fn strays_after(&self, k: usize) -> usize {
        let next = (k + 1) % self.points.len();
        let [before_next, after] = self.strays_outside(next, k);
        before_next + after - if next == 0 { 0 } else { self.strays.len() }
    }

    /// Removes the points at the given sorted positions.
    pub fn remove(&mut self, positions: &[usize]) {
        remove_from(&mut self.points, positions);
        remove_from(&mut self.places, positions);
        self.columns = Columns::new(&self.points);
    }

    /// The root-mean-square distance of the points from their best plane.
    pub fn thickness(&self) -> f64 {
        /// Enough to measure it within a tenth.
        const SAMPLES: usize = 64;
        let samples = self.points.iter().step_by((self.points.len() / SAMPLES).max(1));
        let count = samples.len() as f64;
        let mean = samples.clone().sum::<Point>() / count;
        let offsets = || samples.clone().map(|point| point - mean);
        let scatter: Matrix3<f64> = offsets().map(|offset| offset * offset.transpose()).sum();
        // The scatter of flat points has rank two, so any two of its columns span their plane.
        let normals = [0, 1, 2].map(|k| scatter.column(k).cross(&scatter.column((k + 1) % 3)));
        let best = normals.iter().max_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()));
        best.and_then(|normal| normal.try_normalize(0.0)).map_or(0.0, |normal| {
            (offsets().map(|offset| offset.dot(&normal).powi(2)).sum::<f64>() / count).sqrt()
        })
    }
}

impl Frame {
    /// The frame of all the points but those with the given sorted indices.
    fn of(points: &[[f64; 3]], left_out: &[usize]) -> Self {
        let count = points.len();
        let is_kept = |k: &usize| left_out.is_empty() || left_out.binary_search(k).is_err();
        let kept = || points.iter().enumerate().filter(|(k, _)| is_kept(k));
        let first = kept().next().map_or(Point::zeros(), |(_, &point)| point.into());
        let offsets = || kept().map(|(index, &point)| (index, Point::from(point) - first));
        let (mut sum, mut largest) = (Point::zeros(), f64::MIN_POSITIVE);
        for (_, offset) in offsets() {
            sum += offset;
            largest = largest.max(offset.abs().sum());
        }
        let size = (count - left_out.len()) as f64;
        // Dividing by the largest offset first keeps the squares of tiny units from vanishing.
        let (mean, shrink) = (sum / size, 1.0 / largest);
        let (mut spread, mut lean) = (0.0, 0.0);
        for (index, offset) in offsets() {
            let square = ((offset - mean) * shrink).norm_squared();
            spread += square;
            lean += square * (index as f64 - 0.5 * (count - 1) as f64);
        }
        let scale = ((spread / size).sqrt() * largest).max(f64::MIN_POSITIVE);
        Self { centre: first + mean, scale, reversed: lean < 0.0, count }
    }

    /// The index in the user's list of a place on the track, and the other way round.
    pub fn index(&self, place: usize) -> usize {
        if self.reversed { self.count - 1 - place } else { place }
    }

    pub fn local(&self, point: [f64; 3]) -> Point {
        (Point::from(point) - self.centre) * (1.0 / self.scale)
    }

    pub fn global(&self, point: Point) -> Point {
        self.centre + point * self.scale
    }

    /// The noise that floating point alone leaves on a track's coordinates.
    pub fn rounding(&self) -> f64 {
        f64::EPSILON * (1.0 + self.centre.norm() / self.scale)
    }
}

/// The indices of points so far from the rest that they would swamp the frame, as a marker for a
/// missing value does.
fn remote(points: &[[f64; 3]]) -> Vec<usize> {
    if points.len() < FEWEST_TO_SCREEN {
        return Vec::new();
    }
    let samples: [[f64; 3]; 9] = std::array::from_fn(|k| points[k * (points.len() - 1) / 8]);
    let ranked =
        |rank: usize, mut values: [f64; 9]| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
    let centre = Point::from_fn(|axis, _| ranked(4, samples.map(|sample| sample[axis])));
    let distance = |point: [f64; 3]| (Point::from(point) - centre).abs().sum();
    let limit = REMOTE * ranked(6, samples.map(distance));
    let found: Vec<usize> = (0..points.len()).filter(|&k| distance(points[k]) > limit).collect();
    // Many of them, or a long run, are the part of the curve where the object was moving.
    let has_long_run =
        found.windows(LONGEST_RUN + 1).any(|run| run[LONGEST_RUN] - run[0] == LONGEST_RUN);
    if has_long_run || 5 * found.len() > points.len() { Vec::new() } else { found }
}

fn check(list: &Points) -> Result<()> {
    let points = &list.points;
    if points.len() < FEWEST_POINTS {
        return Err(too_few(points.len(), "points"));
    }
    if points.len() > limits::POINTS {
        return Err(Error::limit("the number of points", limits::POINTS, "thin the list"));
    }
    let usable = |point: &[f64; 3]| point.iter().all(|x| x.abs() <= limits::COORDINATE);
    if let Some(index) = points.iter().position(|point| !usable(point)) {
        let number = index + 1;
        return Err(if points[index].iter().all(|x| x.is_finite()) {
            let what = format!("a coordinate of point {number}");
            Error::limit(what, format_args!("{:e}", limits::COORDINATE), "use larger units")
        } else {
            Error::input(format_args!("point {number} is not finite"), "remove or correct it")
        });
    }
    if points.iter().all(|point| *point == points[0]) {
        return Err(Error::input("all the points are equal", "give points along a curve"));
    }
    if list.sigma.is_some_and(|sigma| !(0.0..=limits::COORDINATE).contains(&sigma)) {
        return Err(Error::input(
            "sigma is negative or not finite",
            "give the standard deviation of one coordinate, or leave it out to have it estimated",
        ));
    }
    Ok(())
}

fn too_few(count: usize, what: &str) -> Error {
    Error::input(
        format_args!("too few {what} to fit a curve: {count}"),
        format_args!("give at least {FEWEST_POINTS}, in order along the curve"),
    )
}

fn remove_from<T: Copy>(items: &mut Vec<T>, positions: &[usize]) {
    for (rank, &position) in positions.iter().enumerate() {
        let end = positions.get(rank + 1).copied().unwrap_or(items.len());
        items.copy_within(position + 1..end, position - rank);
    }
    items.truncate(items.len() - positions.len());
}
