//! The space curve as polygons that are quick to project.
//!
//! A place on the track is a *station*: the length in space up to it, in radii of the curve. That
//! runs evenly where the curve's own parameter does not, as it doesn't while a drone hovers.

use crate::path::length::ArcLength;
use crate::scene::Scene;
use nalgebra::{Vector3, Vector4};

/// The curve is first sampled at this many places or more, which shows the bends of a formula.
const SAMPLES: usize = 192;
/// Each piece gets at least this many samples, so that a long spline loses none of its bends.
const SAMPLES_PER_PIECE: usize = 3;
/// A side of a polygon stays within this many radii of the curve, or else within its noise.
const SAG: f64 = 1.5e-3;
/// Even a straight curve gets this many sides, since its projected length is not in proportion.
const LEAST_SIDES: f64 = 32.0;
/// An unbounded curve is followed this many radii out from its bends.
const REACH: f64 = 10.0;
/// Ends nearer than this share of the length may be the seam of a loop that was not recognised.
const SEAM: f64 = 0.02;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Corner {
    /// In the engine's space.
    pub point: Vector4<f64>,
    pub station: f64,
}

/// An unbroken run of the curve.
#[derive(Clone, Debug)]
pub(crate) struct Strand {
    /// Two or more.
    pub corners: Vec<Corner>,
    /// Which of the curve's parts it belongs to.
    pub part: usize,
    pub is_closed: bool,
    /// Whether a pairing may pass from one end on to the other.
    pub wraps: bool,
}

impl Strand {
    pub fn ends(&self) -> [Corner; 2] {
        [self.corners[0], self.corners[self.corners.len() - 1]]
    }

    pub fn length(&self) -> f64 {
        self.ends()[1].station - self.ends()[0].station
    }
}

pub(crate) struct Track {
    pub strands: Vec<Strand>,
    /// From stations to positions on the curve's path.
    pub lengths: ArcLength,
    /// Whether a tail was cut off.
    pub is_clipped: bool,
}

impl Track {
    pub fn new(scene: &Scene) -> Self {
        let (path, ball) = (scene.problem.space.path(), &scene.space_ball);
        let grid = path.grid(SAMPLES.div_ceil(path.piece_count()).max(SAMPLES_PER_PIECE));
        let points = path.points(&grid);
        let reach = ball.with_radius(REACH * ball.radius);
        let is_side = |k: usize| {
            path.connects([grid[k], grid[k + 1]])
                && reach.holds(&points[k])
                && reach.holds(&points[k + 1])
        };
        let sides: Vec<usize> = (0..grid.len() - 1).filter(|&k| is_side(k)).collect();
        let length = |k: usize| (points[k + 1] - points[k]).norm() / ball.radius;
        let steps: Vec<f64> = sides.iter().map(|&k| length(k)).collect();
        let spans = sides.iter().map(|&k| [grid[k], grid[k + 1]]);
        let lengths = ArcLength::new(spans.zip(steps.iter().copied()));

        let sag = SAG.max(scene.problem.space.noise() / ball.radius);
        let longest = lengths.total() / LEAST_SIDES;
        let (mut strands, mut steps, mut station) = (Vec::new(), steps.iter(), 0.0_f64);
        for run in sides.chunk_by(|a, b| a + 1 == *b) {
            let corner = |k: usize, station: f64| Corner {
                point: scene.frame.from_world * points[k].push(1.0),
                station,
            };
            let square =
                |a: usize, b: usize| ((points[a] - points[b]) / ball.radius).norm_squared();
            let (first, last, start) = (run[0], run[run.len() - 1] + 1, station);
            // Just past the start, since the station there also ends the strand before.
            let (mut corners, mut kept) =
                (vec![corner(first, station.next_up())], (first, station));
            for (&k, step) in run.iter().zip(&mut steps) {
                // An arc lies within the ellipse whose foci are its ends.
                let arc = station + step - kept.1;
                if k > kept.0
                    && (arc > longest || arc * arc - square(kept.0, k + 1) > 4.0 * sag * sag)
                {
                    kept = (k, station);
                    corners.push(corner(k, station));
                }
                station += step;
            }
            corners.push(corner(last, station));
            let piece = path.locate(grid[first]).0;
            let wraps = square(first, last).sqrt() <= SEAM * (station - start);
            let part = path.part_of(piece);
            strands.push(Strand {
                corners,
                part: part.index,
                is_closed: part.is_closed && wraps,
                wraps,
            });
        }
        Self { strands, lengths, is_clipped: !points.iter().all(|point| reach.holds(point)) }
    }

    /// The track's one strand, unless it has several.
    pub fn single(&self) -> Option<&Strand> {
        self.strands.first().filter(|_| self.strands.len() == 1 && !self.is_clipped)
    }
}

/// Walks along a polygon and gives `count` places at even steps of a length, each as a corner's
/// index plus the share of the next side. `lengths` run up to each corner.
#[inline(always)]
pub(crate) fn even_steps(
    lengths: &[f64],
    [start, step]: [f64; 2],
    count: usize,
) -> impl Iterator<Item = (usize, f64)> {
    let mut side =
        lengths.partition_point(|&length| length < start).clamp(1, lengths.len() - 1) - 1;
    (0..count).map(move |k| {
        let length = start + step * k as f64;
        while side + 2 < lengths.len() && lengths[side + 1] < length {
            side += 1;
        }
        let width = lengths[side + 1] - lengths[side] + f64::MIN_POSITIVE;
        (side, ((length - lengths[side]) / width).min(1.0))
    })
}

/// The length up to each corner of a polygon in the image.
pub(crate) fn lengths_along(points: &[Vector3<f64>], lengths: &mut Vec<f64>) {
    let mut total = 0.0;
    lengths.clear();
    lengths.push(0.0);
    lengths.extend(points.array_windows().map(|[a, b]| {
        total += (b - a).xy().norm();
        total
    }));
}
