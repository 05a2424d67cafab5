//! How far one curve runs on beyond the other, where the pairing has passed it by.

use super::fitter::{Fitted, Fitter, Standing};
use super::matcher::Matcher;
use crate::lanes::{WIDTH, gather};
use crate::pairing::viterbi::Pair;
use crate::path::polyline::{Chord, Polyline};
use crate::scene::Scene;
use nalgebra::{Vector2, Vector3};

/// The largest of some distances, and the two points between which it lies.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Farthest {
    pub distance: f64,
    pub between: [Vector3<f64>; 2],
    /// The index of the list's point there.
    pub index: usize,
}

impl Farthest {
    pub fn max(self, other: Self) -> Self {
        if other.distance > self.distance { other } else { self }
    }
}

/// The projected lengths that outliers stand in for. Like a gap, they say nothing of that stretch.
pub(super) fn hidden_by_outliers(fitter: &Fitter) -> Vec<[f64; 2]> {
    /// A step that was lost at an end is at most this many times the longest of those beside it: the
    /// ratio of the first two steps from rest.
    const LOST_STEP: f64 = 3.0;
    let length = |k: usize| fitter.projected.length_at(&fitter.pairs[k].foot);
    let count = fitter.standings.len();
    let inliers = || (0..count).filter(|&k| fitter.standings[k] != Standing::Outlier);
    let between = inliers().zip(inliers().skip(1)).filter(|&(a, b)| b > a + 1);
    let mut hidden: Vec<_> =
        between.map(|(a, b)| [length(a).min(length(b)), length(a).max(length(b))]).collect();
    let ends: [(usize, Vec<usize>); 2] =
        [(0, inliers().take(WIDTH).collect()), (count - 1, inliers().rev().take(WIDTH).collect())];
    for (end, nearest) in ends {
        let Some(&first) = nearest.first().filter(|&&first| first != end) else { continue };
        let step = |&[a, b]: &[usize; 2]| (length(a) - length(b)).abs() / a.abs_diff(b) as f64;
        let longest = nearest.array_windows().map(step).fold(0.0, f64::max);
        let reach = LOST_STEP * longest * first.abs_diff(end) as f64;
        hidden.push([length(first) - reach, length(first) + reach]);
    }
    hidden
}

/// The farthest that the projection gets from the image's polygon outside the `swept` lengths.
pub(super) fn passed_by(fitter: &Fitter, kept: &[usize], mut swept: Vec<[f64; 2]>) -> Farthest {
    let (Matcher { scene, outline, track, .. }, projected) = (fitter.matcher, &fitter.projected);
    if projected.is_clipped && scene.window.is_none() {
        return Farthest { distance: f64::INFINITY, ..Farthest::default() };
    }
    swept.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let (mut next, mut covered, mut corners) = (0, f64::NEG_INFINITY, Vec::new());
    for (index, (chord, side)) in
        projected.polyline.chords().iter().zip(&projected.sides).enumerate()
    {
        let is_last = projected.sides.get(index + 1).is_none_or(|after| !after.is_joined);
        let end = is_last.then(|| (chord.to(), side.start + side.length, chord.span[1]));
        for (point, length, station) in
            [(chord.from, side.start, chord.span[0])].into_iter().chain(end)
        {
            while let Some(stretch) = swept.get(next).filter(|stretch| stretch[0] < length) {
                (covered, next) = (covered.max(stretch[1]), next + 1);
            }
            let is_judged = || {
                scene.window.is_none_or(|ball| ball.holds(&point))
                    && scene.problem.space.supports(track.lengths.position_at(station))
            };
            corners.extend((length >= covered && is_judged()).then_some(point));
        }
    }
    let (marks, mut polygon) = (&outline.marks, Polyline::default());
    let chain_of =
        |k: usize| &outline.chains[outline.chains.partition_point(|chain| chain.marks.end <= k)];
    let flat = |k: usize| marks[k].point.xy().push(0.0);
    polygon.rebuild(None, |chords| {
        chords.reserve(kept.len());
        for (rank, &k) in kept.iter().enumerate() {
            let chain = chain_of(k);
            let first = || kept[kept.partition_point(|&other| other < chain.marks.start)];
            let next = kept.get(rank + 1).copied().filter(|&next| next < chain.marks.end);
            let next = next.unwrap_or_else(|| if chain.is_closed { first() } else { k });
            chords.push(Chord::new(flat(k), flat(next), [k as f64, next as f64]));
        }
    });
    let mut farthest = Farthest::default();
    for corners in corners.chunks(WIDTH) {
        let nearest = polygon.nearest::<2>(&gather(corners, |&point| point), 0);
        for (point, chord) in corners.iter().zip(nearest.map(|index| &polygon.chords()[index])) {
            let (foot, k) = (chord.from + chord.along * chord.share(point), chord.span[0] as usize);
            // A list says nothing between its points, nor where outliers have taken their place.
            let chain = &chain_of(k).marks;
            let around = k.saturating_sub(WIDTH).max(chain.start)..(k + WIDTH).min(chain.end);
            let step =
                (marks[around.end - 1].along - marks[around.start].along) / around.len() as f64;
            let lost = around.filter(|&k| fitter.standings[k] == Standing::Outlier).count();
            let is_end = chord.along == Vector3::zeros() || k == kept[0] && foot == chord.from;
            let unknown = (2 * lost + usize::from(!is_end)) as f64 * step;
            let index = marks[k].index as usize;
            let mut distance = (point - foot).norm() - unknown;
            if distance > farthest.distance {
                distance = distance.min(distance_to_ink(scene, point));
            }
            farthest = farthest.max(Farthest { distance, between: [*point, foot], index });
        }
    }
    farthest
}

/// The distance from a point to the nearest pixel that the image was traced in, if it was traced.
fn distance_to_ink(scene: &Scene, point: &Vector3<f64>) -> f64 {
    let ideal = (scene.frame.to_image * point.push(1.0)).xy();
    let pixel = scene.lens.map_or(ideal, |lens| lens.distort(ideal).0);
    let squares =
        scene.image_curve.ink().iter().map(|&ink| (Vector2::from(ink) - pixel).norm_squared());
    squares.fold(f64::INFINITY, f64::min).sqrt() / scene.frame.unit
}

/// The farthest that the image gets from the projection of a list's fit, beyond that fit's own error.
pub(super) fn off_the_fit(fitter: &Fitter, fitted: &Fitted) -> Farthest {
    let (Matcher { scene, outline, track, .. }, projected) = (fitter.matcher, &fitter.projected);
    let space = &scene.problem.space;
    let error =
        space.measured().map_or(0.0, |(_, fit)| fit.accuracy) * scene.magnification(&fitted.view);
    let is_judged =
        |pair: &&Pair| space.supports(track.lengths.position_at(projected.station(&pair.foot)));
    let suspects = scene.image_curve.measured().map_or(&[][..], |(_, fit)| &fit.outliers);
    let judged = outline.marks.iter().zip(&fitter.pairs).filter(|(_, pair)| is_judged(pair));
    let judged = judged.filter(|(mark, _)| suspects.binary_search(&(mark.index as usize)).is_err());
    judged.fold(Farthest::default(), |farthest, (mark, pair)| {
        farthest.max(Farthest {
            distance: pair.foot.distance - error - outline.resolution,
            between: [mark.point, projected.point(&pair.foot)].map(|point| point.xy().push(0.0)),
            index: mark.index as usize,
        })
    })
}
