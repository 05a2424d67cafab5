//! Test data: evenly spaced points of a curve, with seeded noise.

use crate::curve::Curve;
use crate::definition::Points;
use crate::distance::Extent;
use crate::error::{Error, Result};
use crate::limits;
use nalgebra::Vector3;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};

/// Chords from which length is measured. The spacing is then even to about a part in a million.
const CHORDS: usize = 4096;

pub(crate) struct Sampling {
    pub count: usize,
    /// The standard deviation on one coordinate.
    pub noise: f64,
    pub seed: u64,
    /// The noise has no component along this.
    pub normal: Option<[f64; 3]>,
}

impl Sampling {
    pub fn of(&self, curve: &Curve) -> Result<Points> {
        let path = curve.path();
        self.check(Extent::is_bounded(path))?;
        let grid = path.grid(CHORDS.div_ceil(path.piece_count()).max(8));
        let corners = path.points(&grid);
        let mut lengths = vec![0.0];
        for pair in corners.windows(2) {
            lengths.push(lengths[lengths.len() - 1] + (pair[1] - pair[0]).norm());
        }
        let steps = self.count - usize::from(!path.is_closed());
        let position = |step: usize| {
            let length = lengths[lengths.len() - 1] * step as f64 / steps as f64;
            let after = lengths.partition_point(|&mark| mark < length).clamp(1, lengths.len() - 1);
            let share = (length - lengths[after - 1])
                / (lengths[after] - lengths[after - 1] + f64::MIN_POSITIVE);
            grid[after - 1] + share * (grid[after] - grid[after - 1])
        };
        let clean = path.points(&(0..self.count).map(position).collect::<Vec<_>>());

        let dimension = curve.dimension();
        let normal = self.normal.map(Vector3::from).or((dimension == 2).then(Vector3::z));
        let normal = normal.map_or(Vector3::zeros(), |normal| normal.normalize());
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let shake = |point: Vector3<f64>| {
            let noise =
                Vector3::<f64>::from_fn(|_, _| StandardNormal.sample(&mut random)) * self.noise;
            (point + noise - normal * normal.dot(&noise)).into()
        };
        let points = clean.into_iter().map(shake).collect();
        Ok(Points { dimension, points, closed: Some(path.is_closed()), sigma: None })
    }

    fn check(&self, is_bounded: bool) -> Result<()> {
        if self.count > limits::POINTS {
            return Err(Error::limit("the number of points", limits::POINTS, "ask for fewer"));
        }
        if self.count < 2 {
            return Err(Error::input("a curve needs at least two points", "ask for more"));
        }
        if !(0.0..=limits::COORDINATE).contains(&self.noise) {
            return Err(Error::input(format!("the noise is {}", self.noise), "give zero or more"));
        }
        let cause = "the curve runs to infinity, so its points cannot be spaced evenly";
        let fix = "give it a domain that holds no pole";
        if is_bounded { Ok(()) } else { Err(Error::geometry(cause, fix)) }
    }
}
