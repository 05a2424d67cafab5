//! Fits the views that may be true to all the points, and describes each once.

use super::agreement::Agreement;
use super::coarse::Aligned;
use super::fitter::Fitter;
use super::matcher::Matcher;
use super::verdict::{self, SIGMAS, finding, overlaps, weakness};
use crate::limits;
use crate::problem::Match;
use crate::register::candidate::{Basis, Candidate, Findings, Judgement};
use crate::register::uncertainty::Scatter;
use crate::report::{Misfit, PartSeen, Projection, Support};
use nalgebra::Vector4;

/// A view whose coarse misfit is within this factor of the best one's is fitted, since it may win.
const RIVAL: f64 = 2.5;
/// Coarse misfits that differ by this share of a pool's radius cannot be told apart.
const COARSE_ERROR: f64 = 0.3;
/// Of the views that cannot be true, this many are fitted, for the nearest miss to be a fair one.
const FITTED_MISSES: usize = 2;
/// Another view fits as well if its residuals are within this factor of the best one's.
pub(crate) const AS_GOOD: f64 = 2.0;
/// A smooth misfit is up to this many times what the means of its runs show.
const HIDDEN: f64 = 1.5;
/// A twin by symmetry has residuals within this factor of the best view's.
const TWIN: f64 = 1.25;
/// A twin is no accident if the image departs from even a curve of several bends by this many times
/// the residuals.
const TWIN_SHAPE: f64 = 8.0;
/// Views that move the matched stretch by more than this share of the image's radius see different
/// places of the space curve.
const ANOTHER_PLACE: f64 = 0.15;
/// A space list of up to this many points may be too sparse for its fit to stand in for it.
const SPARSE: usize = 48;
/// A view ranks worse by this many times its share of disorder.
const DISORDER: f64 = 2.0;
/// A view that shows only this many points of a space list ranks twice as badly.
const FEW_POINTS: f64 = 8.0;
/// First-order theory leaves out that the feet and the weights move with the noise. Simulation shows
/// that they add about this factor to the variance.
const SECOND_ORDER: f64 = 1.1;
/// A partial view absorbs much of a smooth error. Simulation gives this factor on the long-run
/// variance.
const SMOOTH_IF_PARTIAL: f64 = 1.3;
/// A whole view is held in place by its ends. Simulation gives this factor on the long-run
/// variance.
const SMOOTH_IF_WHOLE: f64 = 0.65;

/// `aligned` is sorted by misfit.
pub(crate) fn fit_and_merge(matcher: &Matcher, aligned: &[Aligned]) -> Findings {
    let mut fitted: Vec<(Aligned, Candidate)> = Vec::new();
    let mut findings = Findings::default();
    let monitor = &matcher.scene.problem.monitor;
    for (rank, start) in aligned.iter().take_while(|_| !monitor.is_cancelled()).enumerate() {
        // Among clutter every view pays for the same strokes, so only what it matches tells them apart.
        let allowed = match matcher.has_clutter {
            true => aligned[0].misfit + COARSE_ERROR * matcher.outline.resolution,
            false => RIVAL * aligned[0].misfit + COARSE_ERROR * matcher.outline.resolution,
        };
        let is_credible = |(_, found): &(Aligned, Candidate)| {
            found.judgement().is_some_and(|it| it.finding.is_match())
        };
        if start.misfit > allowed
            || rank >= FITTED_MISSES
                && start.median > matcher.outline.diagonal / 100.0
                && !fitted.iter().any(is_credible)
        {
            break;
        }
        if fitted.len() == limits::EYES {
            findings.is_cut_short = true;
            break;
        }
        let Some(candidate) = fit(matcher, start, true) else { continue };
        let aligned = Aligned { view: candidate.view, ..start.clone() };
        match fitted.iter_mut().find(|(other, _)| other.is_same(&candidate.view)) {
            Some(same) if candidate.rank < same.1.rank => *same = (aligned, candidate),
            Some(_) => {}
            None => fitted.push((aligned, candidate)),
        }
    }
    fitted.sort_by(|a, b| a.1.rank.total_cmp(&b.1.rank));
    weigh_rivals(&mut fitted);
    findings.candidates = fitted.into_iter().map(|(_, candidate)| candidate).collect();
    findings
}

/// A view is weak if another place fits about as well by accident, or if another fits far better.
fn weigh_rivals(fitted: &mut [(Aligned, Candidate)]) {
    let Some(((best, leader), others)) = fitted.split_first_mut() else { return };
    let Basis::Points(judgement) = &leader.basis else { return };
    let Agreement { rms, bias, departures, .. } = judgement.agreement;
    let is_twin =
        |other: &Candidate| other.rank <= TWIN * leader.rank && departures[1] >= TWIN_SHAPE * rms;
    // Noise is the same for every view, so only the rest of the residuals can be as good or not.
    let allowed = leader.rank
        * (1.0 + (AS_GOOD * AS_GOOD - 1.0) * (HIDDEN * bias / rms).min(1.0).powi(2)).sqrt();
    let is_contested = others.iter().any(|(_, other)| {
        other.rank <= allowed && !is_twin(other) && best.displacement(&other.view) > ANOTHER_PLACE
    });
    const CONTESTED: &str = "another place on the space curve fits about as well";
    for (_, other) in others.iter_mut() {
        if is_contested || !is_twin(other) {
            other.weaken(if other.rank <= AS_GOOD * leader.rank && is_contested {
                CONTESTED
            } else {
                "another view fits better"
            });
        }
    }
    if is_contested {
        leader.weaken(CONTESTED);
    }
}

/// The space curve's points, if they are better evidence than the image's.
fn space_points(matcher: &Matcher, start: &Aligned) -> Option<Vec<Vector4<f64>>> {
    let (scene, image) = (matcher.scene, &matcher.scene.image_curve);
    let (points, fit) = scene.problem.space.measured()?;
    let blur = fit.accuracy * scene.magnification_at(&start.view, &start.landmarks);
    let is_sparse = points.len() <= SPARSE
        && 2 * points.len() <= matcher.outline.marks.len()
        && blur > SIGMAS * image.noise() / scene.frame.unit;
    let is_better = !image.is_measured() || is_sparse && matcher.is_one_to_one();
    let placed =
        |&point: &[f64; 3]| scene.frame.from_world * nalgebra::Vector3::from(point).push(1.0);
    (is_better && !matcher.has_clutter).then(|| points.iter().map(placed).collect())
}

/// Describes the view of `start`, after fitting it to the points if `may_move`.
pub(crate) fn fit(matcher: &Matcher, start: &Aligned, may_move: bool) -> Option<Candidate> {
    let (scene, points) = (matcher.scene, space_points(matcher, start));
    let (space, image, unit) = (&scene.problem.space, &scene.image_curve, scene.frame.unit);
    let mut fitter = Fitter::new(matcher, points.as_deref());
    let fitted = fitter.fit(start, may_move)?;
    let (agreement, view) = (Agreement::new(&fitter, &fitted)?, fitted.view);
    let magnification = scene.magnification_at(&view, &start.landmarks);

    // The other list's fit smooths its noise but does not remove it: that shifts the view as much as
    // the same noise would on as many points of this list.
    let [space_noise, image_noise] = [space.noise() * magnification, image.noise() / unit];
    let (own, other_noise, other_count) = match points {
        None => (
            image.given_sigma().map(|_| image_noise),
            space_noise,
            space.point_count() as f64 * agreement.seen_share,
        ),
        Some(_) => {
            (space.given_sigma().map(|_| space_noise), image_noise, image.point_count() as f64)
        }
    };
    let borrowed = other_noise.powi(2) * agreement.count as f64 / other_count.max(1.0);
    // A variance that is estimated from few points gives Student's errors, not Gauss's.
    let spare = agreement.count.saturating_sub(view.unknowns()).max(3) as f64;
    let estimated = fitter.variance * spare / (spare - 2.0);
    let variance = match fitter.has_smooth_errors() {
        true if matcher.shows_all => fitter.variance * SMOOTH_IF_WHOLE,
        true => fitter.variance * SMOOTH_IF_PARTIAL,
        false => SECOND_ORDER * (estimated.max(own.unwrap_or(0.0).powi(2)) + borrowed),
    };
    let scatter = Scatter { quadratic: fitted.quadratic, variance };
    // A false eye can magnify without limit, and must not raise the noise that judges it.
    let noise = own
        .unwrap_or(agreement.scatter.max(matcher.pixel() / 12f64.sqrt()))
        .hypot(other_noise.min(SIGMAS * agreement.deviation));

    let matching = scene.problem.matching;
    let finding = finding(matcher, &agreement, noise);
    let [forward, backward] = agreement.directed().map(|farthest| farthest.distance * unit);
    let listed = if points.is_some() && !image.is_measured() { space } else { &**image };
    let outliers = match image.measured() {
        Some((_, fit)) if points.is_some() => &fit.outliers,
        _ => &agreement.outliers,
    };
    let is_whole = matching != Match::Overlap || overlaps(&agreement);
    let part = |&[seen, distance]: &[f64; 2]| PartSeen {
        seen,
        distance: (seen > 0.0).then_some(distance * unit),
    };
    let projection = Projection {
        distance: if is_whole { agreement.judged(matching).distance * unit } else { f64::INFINITY },
        projection_to_image: forward,
        image_to_projection: backward.max(if matcher.has_clutter {
            agreement.unmatched * unit
        } else {
            0.0
        }),
        coverage: agreement.coverage,
        seen: (!matcher.shows_all && space.parts().len() == 1)
            .then(|| agreement.seen.map(|end| space.row_at(end))),
        seen_share: (matching != Match::Both).then_some(agreement.seen_share),
        parts: agreement.parts.iter().map(part).filter(|_| agreement.parts.len() > 1).collect(),
        rms: Some(agreement.rms * unit),
        outliers: listed
            .is_listed()
            .then(|| outliers.iter().map(|&index| listed.row_of(index)).collect()),
        misfit: Some(if finding == verdict::Finding::WithinNoise {
            Misfit::WithinNoise
        } else {
            Misfit::Systematic
        }),
        support: Support::Strong,
        ..scatter.projection(scene, &view)
    };
    let warning = scatter.warning(scene, &view).or_else(|| {
        (!fitter.has_settled)
            .then(|| "the refinement reached its cap before the eye had settled".into())
    });
    let weakness = weakness(matcher, &agreement, view.unknowns());
    let rank = rank(matcher, &agreement, space_noise);
    let basis = Basis::Points(Box::new(Judgement { agreement, finding, noise }));
    let mut candidate = Candidate { projection, view, basis, rank, warning };
    weakness.into_iter().for_each(|reason| candidate.weaken(reason));
    Some(candidate)
}

/// The residuals' size, raised by all that a view leaves unexplained. The least is the best view.
fn rank(matcher: &Matcher, agreement: &Agreement, space_noise: f64) -> f64 {
    let outline = &matcher.outline;
    let loose =
        |beyond: f64, counts: bool| if counts { beyond.min(outline.diagonal) / 10.0 } else { 0.0 };
    let ends = loose(agreement.projection_beyond.distance, matcher.shows_all);
    let size = agreement.rms.hypot(space_noise / 2.0).hypot(ends).max(matcher.scene.rounding);
    let kept = match matcher.has_clutter {
        true => agreement.coverage.max(f64::MIN_POSITIVE),
        false if matcher.scene.image_curve.is_measured() => agreement.kept_share,
        false => 1.0,
    };
    // The fit through a few points of a list, magnified, can take any shape.
    let space = &matcher.scene.problem.space;
    let points = match space.measured() {
        Some((points, _)) if !matcher.shows_all => {
            let [first, last] = agreement.seen.map(|end| space.parameter_at(end));
            (last - first).rem_euclid(points.len() as f64) + 1.0
        }
        _ => f64::INFINITY,
    };
    size * (1.0 + DISORDER * agreement.disorder) * (1.0 + FEW_POINTS / points) / kept.powi(3)
}
