//! From rows of numbers to a point list: a tracker's missed frames and confidences are left out.

use super::options::{Request, Role};
use super::reading::Reading;
use crate::definition::{Definition, Points};
use crate::error::{Error, Result};
use crate::limits;
use nalgebra::{Matrix3, Vector3};

/// Stands for a row that holds no point.
pub(super) const MISSED: [f64; 3] = [f64::NAN; 3];
/// A curve reaches a point of its own by a usual step. A placeholder is this many steps away.
const JUMP_IN_STEPS: f64 = 3.0;
/// Confidences lie between 0 and 1, beside pixels that spread over far more than this.
const PIXEL_SPREAD: f64 = 10.0;
/// A third column whose deviation is less than this may as well be the noise of a level plane.
const CONFIDENCE_DEVIATION: f64 = 0.01;
/// A plane accounts for all but this share of the variance of a true third coordinate.
const OFF_PLANE_SHARE: f64 = 0.1;

/// The chosen columns of every row, in order.
pub(super) struct ChosenRows {
    /// Finite, or [`MISSED`].
    pub points: Vec<[f64; 3]>,
    pub dimension: usize,
    /// What to call the third column, if nothing says that it is a coordinate.
    pub unnamed_third: Option<String>,
    pub notes: Vec<String>,
}

pub(super) fn check_point_count(count: usize) -> Result<()> {
    if count <= limits::POINTS {
        return Ok(());
    }
    Err(Error::limit("the number of points", limits::POINTS, "thin them out"))
}

fn is_missed(point: &[f64; 3]) -> bool {
    point[0].is_nan()
}

impl ChosenRows {
    /// Leaves out whatever is no part of the curve, and says so.
    pub fn into_reading(mut self, request: Request) -> Result<Reading> {
        if let (Some(label), Role::Image) = (self.unnamed_third.take(), request.role) {
            self.settle_third(&label, request.options.is_placed);
        }
        let mut kinds = Vec::new();
        kinds.extend(self.points.iter().any(is_missed).then(|| "are empty or NaN".to_owned()));
        for value in [0.0, -1.0] {
            let placeholder = [value, value, if self.dimension == 3 { value } else { 0.0 }];
            if self.is_placeholder(placeholder) {
                self.points.iter_mut().filter(|p| **p == placeholder).for_each(|p| *p = MISSED);
                kinds.push(format!("read {}", vec![value.to_string(); self.dimension].join(" ")));
            }
        }
        self.without_missed(&kinds.join(", or "))
    }

    /// Leaves out the rows that are [`MISSED`]. `kind` says what such rows are, after "that".
    pub fn without_missed(self, kind: &str) -> Result<Reading> {
        let Self { mut points, dimension, mut notes, .. } = self;
        let total = points.len();
        let skipped_rows: Vec<_> = (0..total).filter(|&row| is_missed(&points[row])).collect();
        if skipped_rows.len() == total {
            return Err(Error::input("no row holds a point", "check the tracker, and `columns`"));
        }
        if !skipped_rows.is_empty() {
            points.retain(|point| !is_missed(point));
            let count = skipped_rows.len();
            notes.push(format!(
                "rows that {kind} were skipped as missed frames: {count} of {total}"
            ));
        }
        let definition =
            Definition::Points(Points { dimension, points, closed: None, sigma: None });
        Ok(Reading { definition, notes, skipped_rows, picture: None })
    }

    /// Whether this repeated point stands for missed frames. A curve may well start at the origin,
    /// close there or cross itself there, but it does not jump there, nor wait there on its way.
    fn is_placeholder(&self, placeholder: [f64; 3]) -> bool {
        let [first, inner @ .., last] = &self.points[..] else { return false };
        let inside = inner.iter().filter(|point| **point == placeholder).count();
        if inside == 0 || (inside == 1 && *first != placeholder && *last != placeholder) {
            return false;
        }
        let found: Vec<_> = self.points.iter().filter(|point| !is_missed(point)).collect();
        let (mut steps, mut jumps) = (Vec::new(), Vec::new());
        for pair in found.windows(2) {
            let length = (Vector3::from(*pair[0]) - Vector3::from(*pair[1])).norm();
            match pair.iter().filter(|point| ***point == placeholder).count() {
                0 if length > 0.0 => steps.push(length),
                1 => jumps.push(length),
                _ => {}
            }
        }
        let waits =
            |run: &[&[f64; 3]]| *run[0] != placeholder && [*run[1], *run[2]] == [placeholder; 2];
        let is_pixel = self.dimension == 2 && placeholder == [0.0; 3];
        (is_pixel && jumps.len() > 1 && found.windows(3).any(waits))
            || median(jumps).zip(median(steps)).is_some_and(|(j, s)| j > JUMP_IN_STEPS * s)
    }

    /// An image may lie in any plane of space, so a third column is left out only if it cannot be
    /// a coordinate: a camera or a frame places the image, or the points lie in no plane.
    fn settle_third(&mut self, label: &str, is_placed: bool) {
        let found = || self.points.iter().filter(|point| !is_missed(point));
        let most = if is_placed { 100.0 } else { 1.0 };
        if !found().all(|p| (0.0..=most).contains(&p[2])) || found().all(|p| p[2] == 0.0) {
            return;
        }
        let are_ones = found().all(|point| point[2] == 1.0);
        let count = found().count() as f64;
        let mean = found().map(|&p| Vector3::from(p)).sum::<Vector3<f64>>() / count;
        let offsets = found().map(|&p| Vector3::from(p) - mean);
        let spread = offsets.map(|d| d * d.transpose()).sum::<Matrix3<f64>>() / count;
        // The variance of z that is left after the best plane z = a x + b y + c.
        let off_plane =
            spread.determinant() / spread.fixed_view::<2, 2>(0, 0).into_owned().determinant();
        let is_scattered = off_plane > OFF_PLANE_SHARE * spread.m33
            && found().any(|point| found().next().is_some_and(|first| first[2] != point[2]));
        let is_in_pixels = spread.m11 + spread.m22 > PIXEL_SPREAD.powi(2);
        let is_confidence =
            is_scattered && is_in_pixels && spread.m33.sqrt() > CONFIDENCE_DEVIATION;
        let holds = if are_ones { "holds only ones" } else { "looks like a confidence" };
        if (is_placed && (is_scattered || found().all(|p| p[2] <= 1.0))) || is_confidence {
            self.dimension = 2;
            self.points.iter_mut().for_each(|point| point[2] = 0.0);
            self.notes
                .push(format!("column {label} {holds}, and was left out; `columns` can keep it"));
        } else if are_ones || (is_scattered && is_in_pixels) {
            self.notes.push(format!(
                "column {label} {holds}, but was read as z; `columns` can leave it out"
            ));
        }
    }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
