//! Trial viewpoints, and a route as one of them sees it.

use super::correlation::Sequence;
use crate::lanes::{Block, Lanes, WIDTH, gather, vectorized};
use crate::pairing::by_length::Route;
use crate::path::polyline::lesser;
use macro_rules_attribute::apply;
use nalgebra::{Matrix3, Vector3};

/// Evenly spread rotations whose last row is the line of sight. They cover the sphere from its top
/// down to a depth of `height`: 1 for half of it, and 2 for all.
pub(super) fn directions(count: usize, height: f64) -> impl Iterator<Item = Matrix3<f64>> {
    /// The golden angle, by which each point of Fibonacci's lattice turns from the one before.
    const TURN: f64 = 2.399_963_229_728_653;
    (0..count).map(move |k| {
        let z = 1.0 - height * (k as f64 + 0.5) / count as f64;
        let ((sine, cosine), width) = ((TURN * k as f64).sin_cos(), (1.0 - z * z).sqrt());
        Matrix3::new(
            z * cosine,
            z * sine,
            -width,
            -sine,
            cosine,
            0.0,
            width * cosine,
            width * sine,
            z,
        )
    })
}

/// A route in the plane through its centre that faces a viewpoint.
pub(super) struct Sight<'a> {
    route: &'a Route,
    /// The corners, from the centre.
    corners: Vec<Block>,
    /// The route's second moments about its centre, by length.
    moments: Matrix3<f64>,
    pub radius: f64,
    seen: [Vec<f64>; 2],
    lengths: Vec<f64>,
    /// The step of the last sampling, and the side on which each sample fell.
    step: f64,
    sides: Vec<u32>,
}

impl<'a> Sight<'a> {
    pub fn new(route: &'a Route) -> Self {
        let sides = || {
            route.corners[..route.lap].array_windows().map(|[a, b]| {
                ((a.point + b.point).xyz() / 2.0, (b.station - a.station) / route.length())
            })
        };
        let center: Vector3<f64> = sides().map(|(point, weight)| point * weight).sum();
        let moments = sides()
            .map(|(point, weight)| (point - center) * (point - center).transpose() * weight)
            .sum();
        let offsets = route.corners.iter().map(|corner| (corner.point.xyz() - center).norm());
        let blocks = route.corners.chunks(WIDTH);
        let corners =
            blocks.map(|some| gather(some, |corner| corner.point.xyz() - center)).collect();
        let (seen, lengths, step, sides) = Default::default();
        let radius = offsets.fold(0.0, f64::max);
        Self { route, corners, moments, radius, seen, lengths, step, sides }
    }

    /// The root-mean-square distance of the route from the line of sight.
    pub fn spread(&self, axes: &Matrix3<f64>) -> f64 {
        (self.moments.trace() - (axes.row(2) * self.moments).dot(&axes.row(2))).sqrt()
    }

    /// Looks along the last row of `axes`, from this distance to the centre.
    pub fn look(&mut self, axes: &Matrix3<f64>, distance: f64) {
        project(self, axes, 1.0 / distance);
    }

    pub fn lap_length(&self) -> f64 {
        self.lengths[self.route.lap - 1]
    }

    /// Takes `count` points at even steps of the length that is seen.
    pub fn sample(&mut self, step: f64, count: usize, sequence: &mut Sequence) {
        // Each side marks its first sample. Walking along both would mispredict a branch for each.
        self.step = step;
        self.sides.clear();
        self.sides.resize(count + 1, 0);
        let rate = 1.0 / step;
        for (side, length) in (0..).zip(&self.lengths[..self.lengths.len() - 1]).skip(1) {
            self.sides[((length * rate) as u32 as usize + 1).min(count)] = side;
        }
        let mut side = 0;
        for marked in &mut self.sides {
            side = side.max(*marked);
            *marked = side;
        }
        let [x, y] = &self.seen;
        sequence.assign((0..count).map(|sample| {
            let (k, share) = self.place(sample);
            [x[k] + (x[k + 1] - x[k]) * share, y[k] + (y[k + 1] - y[k]) * share]
        }));
    }

    /// The side on which a sample fell, and how far along it.
    #[inline(always)]
    fn place(&self, sample: usize) -> (usize, f64) {
        let (side, length) = (self.sides[sample] as usize, self.step * f64::from(sample as u32));
        let width = self.lengths[side + 1] - self.lengths[side] + f64::MIN_POSITIVE;
        (side, lesser(1.0, (length - self.lengths[side]) / width))
    }

    /// The stations of sample `start`, and of the one `steps` later.
    pub fn stretch(&self, start: usize, steps: usize) -> [f64; 2] {
        let stations = &self.route.stations;
        [start, start + steps].map(|sample| {
            let (k, share) = self.place(sample);
            stations[k] + (stations[k + 1] - stations[k]) * share
        })
    }
}

#[apply(vectorized!)]
fn project(sight: &mut Sight, axes: &Matrix3<f64>, nearness: f64) {
    let ([x, y], count) = (&mut sight.seen, sight.route.corners.len());
    x.resize(sight.corners.len() * WIDTH, 0.0);
    y.resize(sight.corners.len() * WIDTH, 0.0);
    let seen = x.as_chunks_mut().0.iter_mut().zip(y.as_chunks_mut().0);
    for (block, (x, y)) in sight.corners.iter().zip(seen) {
        let along = |row: usize| {
            block[0] * axes[(row, 0)] + block[1] * axes[(row, 1)] + block[2] * axes[(row, 2)]
        };
        let scale = Lanes::splat(1.0) / (along(2) * nearness + 1.0);
        (*x, *y) = ((along(0) * scale).0, (along(1) * scale).0);
    }
    sight.lengths.clear();
    sight.lengths.push(0.0);
    let steps = (x[1..count].iter().zip(&x[..count])).zip(y[1..count].iter().zip(&y[..count]));
    sight
        .lengths
        .extend(steps.map(|((x, p), (y, q))| ((x - p) * (x - p) + (y - q) * (y - q)).sqrt()));
    let mut total = 0.0;
    for length in &mut sight.lengths {
        total += *length;
        *length = total;
    }
}
