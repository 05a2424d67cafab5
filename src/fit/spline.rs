//! The fitted spline, as the rest of the crate sees it.

use super::knots::{Smoothed, smooth};
use super::prepared::PreparedList;
use super::samples::Point;
use super::summary::{self, FittedFoot};
use crate::algebra::number::Number;
use crate::definition::{Points, Spline};
use crate::error::{Error, ErrorKind, Result};
use crate::path::Path;

/// A spline fitted to a point list. Lengths are in the list's units.
#[derive(Clone, Debug)]
pub(crate) struct Fit {
    /// One piece for each span, with w = 1.
    pub path: Path,
    /// The index in the list, counted from 0, at which each piece starts, and the last one ends.
    pub breaks: Vec<f64>,
    /// The noise on one coordinate, as given or as estimated.
    pub sigma: f64,
    /// An estimate of the largest distance from the true curve, outside `unsupported`.
    pub accuracy: f64,
    /// The root-mean-square distance of the points from the curve, leaving out the outliers.
    pub rms: f64,
    /// The largest distance of a point from the curve, leaving out the outliers.
    pub largest_residual: f64,
    /// The indices of the points that were left out, in order.
    pub outliers: Vec<usize>,
    /// The stretches that no point supports, as positions on the path, in order: bridges across
    /// gaps, guessed ends, and the step that closes a guessed loop.
    pub unsupported: Vec<[f64; 2]>,
    pub warnings: Vec<String>,
    /// The spline's parameter at each break, and whether the curve has a corner there.
    pub(super) knots: Vec<(f64, bool)>,
}

/// Fits a cubic spline to noisy points, or a quintic one to clean points.
pub(crate) fn fit_spline(list: &Points) -> Result<Fit> {
    fit_prepared(list, &PreparedList::new(list)?, 1, |_| ())
}

/// [`fit_spline`], with `sigma`, `rms` and `largest_residual` from a sample of the points.
pub(crate) fn fit_quickly(list: &Points) -> Result<Fit> {
    /// The residuals of this many points give the noise to within a tenth.
    const FEWEST_MEASURED: usize = 70;
    /// However long the list, one point in this many is measured, so that no stretch is passed
    /// over.
    const LONGEST_STRIDE: usize = 5;
    let stride = (list.points.len() / FEWEST_MEASURED).clamp(1, LONGEST_STRIDE);
    fit_prepared(list, &PreparedList::new(list)?, stride, |_| ())
}

/// Fits a prepared list, and visits the foot of every `stride`th point that is no outlier.
pub(super) fn fit_prepared(
    list: &Points,
    prepared: &PreparedList,
    stride: usize,
    visit: impl FnMut(FittedFoot),
) -> Result<Fit> {
    let quintic = prepared.noise.is_precise.then(|| smooth::<6>(prepared));
    let fit = match quintic.filter(|spline| !summary::swings(spline)) {
        Some(spline) => Fit::new(list, &spline, stride, visit),
        None => Fit::new(list, &smooth::<4>(prepared), stride, visit),
    };
    let is_sound = fit.path.control().iter().flatten().chain([&fit.rms]).all(|x| x.is_finite());
    is_sound.then_some(fit).ok_or_else(|| {
        let fix = "remove points that lie far from the rest, or nearly on top of each other";
        Error::new(ErrorKind::GaveUp, "the points are too unevenly spaced to fit", fix)
    })
}

impl Fit {
    fn new<const N: usize>(
        list: &Points,
        spline: &Smoothed<N>,
        stride: usize,
        mut visit: impl FnMut(FittedFoot),
    ) -> Self {
        let prepared @ PreparedList { samples, normalization, noise, guesses, .. } =
            spline.prepared;
        let starts = spline.spans.iter().map(|span| span.start);
        let knots: Vec<usize> = starts.chain([samples.len() - 1]).collect();
        let (mut total, mut largest, mut count) = (0.0, 0.0_f64, 0.0);
        summary::feet(list, spline, stride, |foot| {
            let square = (foot.point - foot.foot).norm_squared();
            (total, largest, count) = (total + square, largest.max(square), count + 1.0);
            visit(foot);
        });
        // The residuals show the noise only if the spline leaves most of them free.
        let spare = count - spline.unknowns as f64 / stride as f64;
        let measured = (spare > 0.5 * count).then(|| (total / (spare * noise.freedom)).sqrt());
        let measured = measured.filter(|_| list.sigma.is_none());
        let sigma = measured.map_or(noise.sigma, |sigma| sigma.max(noise.rounding));
        let global = |point: Point| (normalization.centre + point * normalization.scale).push(1.0);
        let mut control: Vec<_> =
            spline.spans.iter().flat_map(|span| span.bezier().map(global)).collect();
        // Rounding must not part the pieces.
        for joint in (N..control.len() + usize::from(prepared.closed)).step_by(N) {
            control[joint - 1] = control[joint % control.len()];
        }
        let mut warnings = summary::warnings(prepared);
        if spline.is_capped {
            warnings.push("the points have more detail than a fit can follow; give `sigma`".into());
        }
        let position = |sample: usize| knots.partition_point(|&knot| knot < sample) as f64;
        let (start, end) = (samples[0].t, samples[samples.len() - 1].t);
        let knot = |&k: &usize| ((samples[k].t - start) / (end - start), prepared.is_end(k));
        Self {
            path: Path::new(N - 1, control, prepared.closed),
            breaks: summary::breaks(prepared, &knots, list.points.len()),
            sigma: list.sigma.unwrap_or(sigma * normalization.scale),
            accuracy: summary::accuracy(spline, sigma) * normalization.scale,
            rms: (total / count).sqrt() * normalization.scale,
            largest_residual: largest.sqrt() * normalization.scale,
            outliers: prepared.outliers.clone(),
            unsupported: guesses.iter().map(|&(k, _)| [k, k + 1].map(position)).collect(),
            warnings,
            knots: knots.iter().map(knot).collect(),
        }
    }

    /// The fitted curve as a clamped B-spline on [0, 1].
    pub fn spline(&self, dimension: usize) -> Spline {
        let degree = self.path.degree();
        let pieces: Vec<_> = self.path.pieces().collect();
        let mut knots = Vec::new();
        for (piece, &(value, is_corner)) in self.knots.iter().enumerate() {
            let is_end = piece == 0 || piece == pieces.len();
            let inner = if is_corner { degree } else { 1 };
            let repeats = if is_end { degree + 1 } else { inner };
            knots.extend(std::iter::repeat_n((value, piece), repeats));
        }
        let width = |piece: &usize| self.knots[piece + 1].0 - self.knots[*piece].0;
        // A control point is the blossom, at its knots, of any piece that it bears on. The widest
        // piece has the least far to extrapolate.
        let control_point = |k: usize| {
            let borne = knots[k].1..knots[k + degree + 1].1;
            let piece = borne.max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
            let mut row = pieces[piece].to_vec();
            for level in 1..=degree {
                let u = (knots[k + level].0 - self.knots[piece].0) / width(&piece);
                for j in 0..=degree - level {
                    row[j] = if u == 1.0 { row[j + 1] } else { row[j] + (row[j + 1] - row[j]) * u };
                }
            }
            [row[0].x, row[0].y, row[0].z].map(Number::from)
        };
        Spline {
            dimension,
            degree,
            knots: knots.iter().map(|knot| knot.0.into()).collect(),
            control_points: (0..knots.len() - degree - 1).map(control_point).collect(),
            weights: Vec::new(),
        }
    }
}
