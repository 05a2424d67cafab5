//! Evenly spaced points of a curve, with seeded noise.

use crate::curve::Curve;
use crate::curve::data::CurveData;
use crate::definition::{Definition, Points};
use crate::distance::extent::Extent;
use crate::error::{Error, Result};
use crate::limits;
use crate::path::Path;
use crate::path::length::ArcLength;
use nalgebra::Vector3;
use ndarray::Array2;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};

/// Chords from which length is measured. The spacing is then even to about a part in a million.
const CHORDS: usize = 4096;
/// Each of several curves gets this many points however short it is, so that it can be fitted again.
const FEWEST_PER_PART: usize = 5;

impl Curve {
    /// `count` points, one in each row, evenly spaced along the curve from end to end. A loop does
    /// not repeat its first point, and several curves share the points by length.
    ///
    /// # Errors
    ///
    /// The curve runs to infinity, or the points are too few or too many.
    pub fn sample(&self, count: usize) -> Result<Array2<f64>> {
        let points =
            CurveData::new(Sampling { count, noise: 0.0, seed: 0, normal: None }.spaced(self)?);
        let lists = points.point_lists();
        let rows: Vec<_> = lists.iter().flat_map(|list| list.rows()).collect();
        Ok(Array2::from_shape_fn((rows.len(), self.dimension()), |(row, axis)| rows[row][axis]))
    }
}

pub(super) struct Sampling {
    pub count: usize,
    /// The standard deviation on one coordinate.
    pub noise: f64,
    pub seed: u64,
    /// The noise has no component along this.
    pub normal: Option<[f64; 3]>,
}

impl Sampling {
    /// Points with no noise yet. Several curves share them by length.
    pub fn spaced(&self, curve: &Curve) -> Result<Definition> {
        let parts = curve.parts();
        self.check(Extent::is_bounded(curve.path()), parts.len())?;
        let tables: Vec<ArcLength> = parts.iter().map(|part| lengths(part.path())).collect();
        let total: f64 = tables.iter().map(ArcLength::total).sum();
        let least = if parts.len() > 1 { FEWEST_PER_PART } else { 0 };
        let (spare, mut reached, mut given) = (self.count - least * parts.len(), 0.0, 0);
        let list = |(part, table): (&Curve, &ArcLength)| {
            reached += table.total();
            let due = (spare as f64 * reached / total).round() as usize;
            let (count, path) = (least + due - std::mem::replace(&mut given, due), part.path());
            let positions = table.end_to_end(count + usize::from(path.is_closed())).take(count);
            let points = path.points(&positions.collect::<Vec<_>>());
            Definition::Points(Points {
                dimension: curve.dimension(),
                points: points.into_iter().map(Into::into).collect(),
                closed: Some(path.is_closed()),
                sigma: None,
            })
        };
        let mut lists: Vec<Definition> = parts.iter().zip(&tables).map(list).collect();
        Ok(lists.pop_if(|_| parts.len() == 1).unwrap_or(Definition::Several(lists)))
    }

    /// Adds the noise to what [`Self::spaced`] gave.
    pub fn shake(&self, curve: &mut Definition) {
        let normal = self.normal.map(Vector3::from).or((curve.dimension() == 2).then(Vector3::z));
        let normal = normal.map_or(Vector3::zeros(), |normal| normal.normalize());
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let parts = match curve {
            Definition::Several(parts) => &mut parts[..],
            one => std::slice::from_mut(one),
        };
        for part in parts {
            let Definition::Points(list) = part else { continue };
            for point in &mut list.points {
                let noise =
                    Vector3::<f64>::from_fn(|_, _| StandardNormal.sample(&mut random)) * self.noise;
                *point = (Vector3::from(*point) + noise - normal * normal.dot(&noise)).into();
            }
        }
    }

    fn check(&self, is_bounded: bool, parts: usize) -> Result<()> {
        if self.count > limits::POINTS {
            return Err(Error::limit("the number of points", limits::POINTS, "ask for fewer"));
        }
        if self.count < 2 {
            return Err(Error::input("a curve needs at least two points", "ask for more"));
        }
        if parts > 1 && self.count < FEWEST_PER_PART * parts {
            let cause = format!("{parts} curves need at least {} points", FEWEST_PER_PART * parts);
            return Err(Error::input(cause, "ask for more"));
        }
        if !(0.0..=limits::COORDINATE).contains(&self.noise) {
            return Err(Error::input(format!("the noise is {}", self.noise), "give zero or more"));
        }
        let cause = "the curve runs to infinity, so its points cannot be spaced evenly";
        let fix = "give it a domain that holds no pole";
        if is_bounded { Ok(()) } else { Err(Error::geometry(cause, fix)) }
    }
}

fn lengths(path: &Path) -> ArcLength {
    let grid = path.grid(CHORDS.div_ceil(path.piece_count()).max(8));
    let corners = path.points(&grid);
    let chords = corners.array_windows().map(|[from, to]| (to - from).norm());
    ArcLength::new(grid.array_windows().copied().zip(chords))
}
