//! What is left after the fit: how far the curves are apart, how noisy, and how much of each matches.
//!
//! Every distance here is one that the data show. It runs from a kept point to the nearest place on
//! the other curve, or to a list from a place that the pairing passed by.

use super::beyond::{Farthest, hidden_by_outliers, off_the_fit, passed_by};
use super::fitter::{Fitted, Fitter, Offset, Standing};
use super::matcher::Matcher;
use crate::lanes::gather;
use crate::optimize::loss::robust_deviation;
use crate::pairing::outline::Link;
use crate::pairing::signature::{POINTS, Signature};
use crate::path::polyline::{greater, lesser};
use crate::problem::Match;
use crate::scene::Side;

/// A long list is thinned to this many points where only its course matters.
const THINNED: usize = 4096;
/// A point is reached by the projection within this many times the residuals' deviation.
const REACHED: f64 = 5.0;
/// Noise aside, no point is reached from further than this share of the image's diagonal.
const MOST_REACH: f64 = 0.04;
/// A foot that slips by less than this share of the image's diagonal has kept its order.
const SLIP: f64 = 0.03;
/// A local difference of shape takes up no more than this share of the points.
const LOCAL: f64 = 0.2;
/// The means of this many runs of residuals follow any smooth misfit, and average out the noise.
const RUNS: usize = 20;

/// In engine units.
#[derive(Clone, Debug, Default)]
pub(crate) struct Agreement {
    /// Whether the space curve's points were judged, and not the image's.
    pub is_of_space: bool,
    /// The worst kept point that lies beside the other curve.
    pub beside: Farthest,
    /// The worst one outside the stretch around that.
    pub elsewhere: f64,
    /// The worst place where the image runs on past the projection, and the other way round.
    pub image_beyond: Farthest,
    pub projection_beyond: Farthest,
    /// The worst point that was set aside as another object's.
    pub unmatched: f64,
    /// Of the kept points: their number, and the size of their residuals in two ways.
    pub count: usize,
    pub kept_share: f64,
    pub rms: f64,
    pub deviation: f64,
    /// The deviation that neighbouring points do not share.
    pub scatter: f64,
    /// The size of the part that they do share, or of what the noise could hide.
    pub bias: f64,
    pub outliers: Vec<usize>,
    /// The share of the image's length that is paired out of order.
    pub disorder: f64,
    /// The share of the image that the projection reaches, and of the space curve that is seen.
    pub coverage: f64,
    pub seen_share: f64,
    /// For each part of the space curve: the share that is seen, and its worst kept point.
    pub parts: Vec<[f64; 2]>,
    /// The positions on the space curve where the part that is seen begins and ends.
    pub seen: [f64; 2],
    /// How far the matched image departs from a parabola, and from a curve of several bends.
    pub departures: [f64; 2],
}

impl Agreement {
    /// `None` if too few points match to fix a view.
    pub(super) fn new(fitter: &Fitter, fitted: &Fitted) -> Option<Self> {
        let (matcher, feet) = (fitter.matcher, &fitted.feet);
        let (mut kept, mut outliers, mut unmatched) =
            (Vec::with_capacity(feet.len()), Vec::new(), 0.0_f64);
        for (k, standing) in fitter.standings.iter().enumerate() {
            match standing {
                Standing::Kept => kept.push(k),
                Standing::Outlier => outliers.push(k),
                Standing::Unmatched => unmatched = unmatched.max(feet[k].size()),
            }
        }
        let count = kept.len();
        if count < fitted.view.unknowns().min(feet.len()) {
            return None;
        }
        let index = |k: usize| match fitter.side() {
            Side::Image => matcher.outline.marks[k].index as usize,
            Side::Space => k,
        };
        let squares: Vec<f64> = kept.iter().map(|&k| square(fitter, k, &feet[k])).collect();
        let across: Vec<f64> = kept.iter().map(|&k| feet[k].across).collect();
        // A repeated point says nothing about the noise.
        let changes = across.array_windows().map(|[a, b]| a - b).filter(|&change| change != 0.0);
        let disorder: f64 = fitter
            .pairs
            .iter()
            .map(|pair| pair.disorder)
            .filter(|&length| length > SLIP * matcher.outline.diagonal)
            .fold(0.0, |sum, length| sum + length);
        let mut agreement = Self {
            is_of_space: fitter.side() == Side::Space,
            count,
            kept_share: count as f64 / feet.len() as f64,
            rms: (squares.iter().sum::<f64>() / count as f64).sqrt(),
            deviation: fitter.deviation,
            scatter: robust_deviation(changes) / 2f64.sqrt(),
            outliers: outliers.into_iter().map(index).collect(),
            disorder: if matcher.has_clutter { 0.0 } else { disorder / matcher.outline.length },
            unmatched,
            parts: vec![[0.0; 2]; matcher.scene.problem.space.parts().len()],
            ..Self::default()
        };
        agreement.measure_points(fitter, fitted, &kept, &squares, index);
        let (peak, half_width) =
            (agreement.beside.index, (LOCAL * feet.len() as f64 / 2.0) as usize);
        let others =
            kept.iter().zip(&across).filter(|&(&k, _)| index(k).abs_diff(peak) > half_width);
        agreement.elsewhere =
            f64::from_bits(others.map(|(_, it)| it.abs().to_bits()).max().unwrap_or(0));
        let means = across
            .chunks(count.div_ceil(RUNS))
            .map(|run| run.iter().sum::<f64>().powi(2) / run.len() as f64);
        agreement.bias = (means.sum::<f64>() / count as f64).sqrt();
        agreement.measure_cover(fitter, fitted);
        Some(agreement)
    }

    /// The farthest that the kept points lie from the other curve, whichever strand is nearest.
    fn measure_points(
        &mut self,
        fitter: &Fitter,
        fitted: &Fitted,
        kept: &[usize],
        squares: &[f64],
        index: impl Fn(usize) -> usize,
    ) {
        let (Matcher { scene, outline, track, .. }, feet) = (fitter.matcher, &fitted.feet);
        let target = if fitter.side() == Side::Image { &fitter.shadow } else { &scene.image.path };
        let part_of = |foot: &Offset| match fitter.side() {
            Side::Image => target.part_of(target.locate(foot.position).0).index,
            Side::Space => 0,
        };
        let mut beyond = Farthest::default();
        let all = || kept.iter().copied().zip(squares.iter().copied());
        // The worst goes first, so that few others need a second look.
        for (k, paired) in all().max_by_key(|(_, square)| square.to_bits()).into_iter().chain(all())
        {
            if self.parts.len() == 1
                && feet[k].along == 0.0
                && paired <= self.beside.distance.powi(2)
            {
                continue;
            }
            let is_beyond =
                feet[k].along.abs() > feet[k].across.abs() && target.is_at_an_end(feet[k].position);
            let (worst, part) =
                (if is_beyond { &mut beyond } else { &mut self.beside }, part_of(&feet[k]));
            let length = |foot: &Offset| square(fitter, k, foot).sqrt();
            if paired.sqrt() <= worst.distance.min(self.parts[part][1]) {
                continue;
            }
            let mut nearest = [feet[k]];
            let point = match fitter.space_points {
                Some(points) => fitted.view.project(&points[k]),
                None => {
                    let (projected, points) =
                        (&fitter.projected, gather(&outline.marks[k..=k], |mark| mark.point));
                    let foot = projected.feet_on(
                        projected.polyline.nearest::<2>(&points, fitter.pairs[k].foot.chord),
                        &points,
                    )[0];
                    nearest[0].position = track.lengths.position_at(projected.station(&foot));
                    fitter.residuals(&fitted.view, k, &mut nearest);
                    outline.marks[k].point
                }
            };
            let foot = if nearest[0].size() < feet[k].size() { nearest[0] } else { feet[k] };
            let between = [point, target.point(foot.position)].map(|point| point.xy().push(0.0));
            *worst = worst.max(Farthest { distance: length(&foot), between, index: index(k) });
            self.parts[part][1] = self.parts[part][1].max(length(&foot));
        }
        match fitter.side() {
            Side::Image => self.image_beyond = beyond,
            Side::Space => self.projection_beyond = beyond,
        }
    }

    /// Which stretches of each curve the pairing covers, and how far the others are from it.
    fn measure_cover(&mut self, fitter: &Fitter, fitted: &Fitted) {
        let (matcher, projected, pairs) = (fitter.matcher, &fitter.projected, &fitter.pairs);
        let Matcher { scene, outline, track, .. } = matcher;
        let (marks, is_image) = (&outline.marks, fitter.side() == Side::Image);
        let standing = |k: usize| if is_image { fitter.standings[k] } else { Standing::Kept };
        let is_matched = |k: usize| standing(k) != Standing::Unmatched || !matcher.has_clutter;
        // A distant miss has a large deviation, which must not make it reach everything.
        let most = MOST_REACH * outline.diagonal + outline.resolution;
        let reach = (REACHED * self.deviation).min(most) + outline.resolution;

        // Projected lengths that lie between the feet of two neighbours, and stations that are seen.
        let (mut swept, mut seen, mut reached) =
            (Vec::<[f64; 2]>::new(), vec![false; projected.sides.len()], 0.0);
        for k in (1..marks.len())
            .filter(|&k| marks[k].link != Link::Start && is_matched(k) && is_matched(k - 1))
        {
            let [from, to] = [k - 1, k].map(|k| projected.length_at(&pairs[k].foot));
            let is_near = standing(k) == Standing::Outlier || pairs[k].foot.distance <= reach;
            reached += if is_near { marks[k].along - marks[k - 1].along } else { 0.0 };
            let length = pairs[k].swept;
            if marks[k].link == Link::Step && length != 0.0 {
                let [a, b] = [k - 1, k].map(|k| pairs[k].foot.chord);
                if (to - from) * length > 0.0 {
                    seen[a.min(b)..=a.max(b)].fill(true);
                }
            }
            // Across the seam of a loop these two differ, and each covers its own side.
            let sides = [[from, from + length], [to - length, to]];
            for &[a, b] in
                &sides[..1 + usize::from((to - from - length).abs() > outline.resolution)]
            {
                let (low, high) = if a < b { (a, b) } else { (b, a) };
                match swept.last_mut() {
                    Some(last)
                        if low <= last[1] + outline.resolution
                            && last[0] <= high + outline.resolution =>
                    {
                        *last = [lesser(last[0], low), greater(last[1], high)];
                    }
                    _ => swept.push([low, high]),
                }
            }
        }
        if is_image && !projected.is_network() {
            swept.extend(hidden_by_outliers(fitter));
        }
        self.coverage = (reached / outline.length).clamp(0.0, 1.0);
        let chords = projected.polyline.chords();
        let mut lengths = vec![0.0; self.parts.len()];
        track.strands.iter().for_each(|strand| lengths[strand.part] += strand.length());
        for (chord, side) in chords
            .iter()
            .zip(&projected.sides)
            .zip(&seen)
            .filter(|(_, seen)| **seen)
            .map(|(pair, _)| pair)
        {
            let part = track.strands[side.strand].part;
            self.parts[part][0] = (self.parts[part][0] + chord.width() / lengths[part]).min(1.0);
            self.seen_share = (self.seen_share + chord.width() / track.lengths.total()).min(1.0);
        }
        let kept = || (0..marks.len()).filter(|&k| standing(k) == Standing::Kept);
        let position = |k: usize| match is_image {
            true => fitted.feet[k].position,
            false => track.lengths.position_at(projected.station(&pairs[k].foot)),
        };
        let period = scene.space.is_closed().then_some(scene.space.piece_count() as f64);
        let stride = marks.len().div_ceil(THINNED);
        let thinned: Vec<usize> = kept().step_by(stride).chain(kept().next_back()).collect();
        if !matcher.shows_all {
            self.seen =
                span_of(thinned.iter().map(|&k| position(k)).collect(), period).unwrap_or_default();
        }

        let vertices = matcher.marks.iter().filter(|vertex| {
            is_matched(marks.partition_point(|mark| mark.index < vertex.index).min(marks.len() - 1))
        });
        let course = match outline.chains.len() == 1 && !matcher.has_clutter {
            true => Signature::of_vertices(&outline.chains[0].vertices),
            false => Signature::of_polygon(
                &vertices
                    .map(|vertex| vertex.point)
                    .chain([marks[thinned[thinned.len() - 1]].point])
                    .collect::<Vec<_>>(),
                POINTS,
                false,
            ),
        };
        self.departures =
            [2, 5].map(|degree| course.as_ref().map_or(0.0, |course| course.departure(degree)));

        if is_image {
            self.projection_beyond = passed_by(fitter, &course_of(fitter, stride), swept);
        } else {
            self.image_beyond = off_the_fit(fitter, fitted);
        }
        // The closing step of a loop that the user vouches for is a part of the image.
        let open = track
            .single()
            .filter(|strand| !strand.is_closed && scene.image_curve.is_declared_closed());
        if let Some(strand) = open.filter(|_| scene.problem.matching == Match::Both) {
            let between = strand.ends().map(|end| fitted.view.project(&end.point).xy().push(0.0));
            let distance = (between[0] - between[1]).norm() / 2.0;
            self.image_beyond = self.image_beyond.max(Farthest { distance, between, index: 0 });
        }
    }

    /// From the projection to the image, and back.
    pub fn directed(&self) -> [Farthest; 2] {
        [self.projection_beyond, self.image_beyond].map(|beyond| self.beside.max(beyond))
    }

    /// The one that is compared with the tolerance.
    pub fn judged(&self, matching: Match) -> Farthest {
        let [forward, backward] = self.directed();
        match matching {
            Match::Both => backward.max(forward),
            Match::ImageInProjection => backward,
            Match::ProjectionInImage => forward,
            Match::Overlap => self.beside,
        }
    }
}

/// Every `stride`th point of the image that is no outlier, and the last.
fn course_of(fitter: &Fitter, stride: usize) -> Vec<usize> {
    let all = || (0..fitter.standings.len()).filter(|&k| fitter.standings[k] != Standing::Outlier);
    all().step_by(stride).chain(all().next_back()).collect()
}

/// The square of a point's residual, with its offset from the image's plane.
#[inline]
fn square(fitter: &Fitter, k: usize, foot: &Offset) -> f64 {
    let warp =
        if fitter.side() == Side::Image { fitter.matcher.outline.marks[k].point.z } else { 0.0 };
    foot.across * foot.across + foot.along * foot.along + warp * warp
}

/// The first and last of some positions. Round a loop they bound all but the widest gap.
pub(crate) fn span_of(mut positions: Vec<f64>, period: Option<f64>) -> Option<[f64; 2]> {
    let (first, last) =
        positions.iter().map(|&at| (at, at)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    let Some(period) = period else { return Some([first, last]) };
    positions.sort_by(f64::total_cmp);
    let widest = positions.array_windows().max_by(|[a, b], [c, d]| (b - a).total_cmp(&(d - c)));
    Some(
        widest
            .filter(|[a, b]| b - a > first + period - last)
            .map_or([first, last], |&[a, b]| [b, a]),
    )
}
