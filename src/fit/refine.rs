//! Chooses the knots: a span is halved for as long as its residuals look like shape, not noise.

use super::feet::Offset;
use super::noise::{Noise, median};
use super::smoother::Smoother;
use crate::limits;
use multiversion::multiversion;
use nalgebra::Vector3;

/// Enough passes to halve a span of the longest list down to single points, and to settle.
const MOST_PASSES: usize = 40;
/// A span's residuals are averaged over this many parts: a spline's error has four lobes.
const PARTS: usize = 4;
/// A part counts for no more points than this, so a list of any length is fitted to a small share
/// of its noise and no closer.
const FINEST_PART: f32 = 200.0;
/// The score past which a span is halved. Noise alone passes it in one span in forty.
const SIGNIFICANCE: f64 = 2.5;
/// When the scores together pass this, the fit is too stiff all over and a slight score is enough.
const WIDESPREAD: f64 = 4.0;
const SLIGHT_SIGNIFICANCE: f64 = 0.5;
/// The peak, in variances, past which a span is halved. Noise gives one in about five lists.
const PEAK: f64 = 13.0;
/// After the first pass the two bars rise by this much. Each split then costs another pass, which
/// gives noise another chance, and one that barely clears the bar does not improve the fit.
const REPEAT_MARGINS: (f64, f64) = (2.0, 4.0);
/// The size of list for which those bars are set.
const USUAL_SPANS: f64 = 32.0;
const USUAL_POINTS: f64 = 300.0;
/// A span's own scatter often overstates the variance by this factor.
const SCATTER_DOUBT: f64 = 1.3;
/// A span under this many standard deviations long is not halved: the object stood still there.
const SHORTEST_SPAN: f64 = 3.0;
/// Spans with fewer points cannot tell noise from shape.
const FEWEST_FOR_SCATTER: usize = 6;
/// One stretch may be this many times noisier than the list as a whole.
const LOCAL_NOISE_RATIO: f64 = 3.0;
/// An outlier stands this many times farther from the curve than the points around it.
const OUTLIER_CONTRAST: f32 = 4.0;
/// Points on each side that an outlier is compared with.
const OUTLIER_NEIGHBOURS: usize = 3;

/// Between two points a curve stays within this share of their distance, plus this many standard
/// deviations, of the middle of their chord. A half circle just does.
const SWING: (f64, f64) = (0.5, 8.0);
/// A span of this many points or more is held down by them.
const SWINGING_SPAN: usize = 8;

/// What one span's residuals say.
struct Evidence {
    /// The squared means of the parts, each weighted by its points: large when shape is left over.
    shape: f64,
    /// The largest such term for three points in a row, across the curve or along it: large at a
    /// feature too small to show in a part, such as the tip of a hairpin.
    peak: f64,
    parts: usize,
    /// The variance of the noise, judged from differences between neighbours.
    scatter: Option<f64>,
}

impl Evidence {
    /// The variance of the noise here. It is the list's, unless the span is plainly noisier.
    fn variance(&self, noise: &Noise) -> f64 {
        let (overall, local) = (noise.sigma * noise.sigma, self.scatter.unwrap_or(0.0));
        (local / SCATTER_DOUBT).min(LOCAL_NOISE_RATIO.powi(2) * overall).max(overall)
    }

    /// By how many standard deviations `shape` exceeds what noise gives on average.
    fn score(&self, noise: &Noise) -> f64 {
        let expected = noise.freedom.count() * (self.parts as f64 - 1.0).max(1.0);
        (self.shape / self.variance(noise) - expected) / (2.0 * expected).sqrt()
    }
}

impl<const N: usize> Smoother<'_, N> {
    /// Fits, slides and adds knots until the residuals look like noise.
    pub fn refine(&mut self, noise: &mut Noise, may_slide: bool) {
        let mut evidence = Vec::new();
        for pass in 1..=MOST_PASSES {
            let distrust_changed = examine(self, noise, may_slide, &mut evidence);
            if let Some(sigma) = self.pooled_scatter(&evidence) {
                noise.sigma = sigma.clamp(noise.bounds.0, noise.bounds.1);
            }
            let split = self.split(&evidence, noise, pass > 1);
            if !split && !distrust_changed && (pass > 1 || !may_slide) {
                return;
            }
        }
        examine(self, noise, false, &mut evidence);
    }

    /// Whether the curve swings far out between two points, as an interpolant can where a long step
    /// follows short ones or the path doubles back. No residual shows that.
    pub fn swings(&self, sigma: f64) -> bool {
        (0..self.span_count()).any(|index| {
            let (span, steps) = (&self.spans[index], self.knots[index]..self.knots[index + 1]);
            let is_tame = |k: usize| {
                let (from, to) = (self.points[k], self.points[(k + 1) % self.points.len()]);
                let middle = span.at(self.parameters[k].midpoint(self.parameters[k + 1]));
                (middle - 0.5 * (from + to)).norm() < SWING.0 * (to - from).norm() + SWING.1 * sigma
                    || self.corner_at((k + 1) % self.points.len()).is_some()
            };
            steps.len() < SWINGING_SPAN && !steps.into_iter().all(is_tame)
        })
    }

    #[inline(always)]
    fn evidence(&self, span: usize, noise: &Noise) -> Evidence {
        let members = self.members(span);
        let (offsets, trusted) = (&self.offsets[members.clone()], &self.trusted[members.clone()]);
        let memory = noise.memory as f32;
        let (mut shape, mut parts) = (0.0, 0);
        let bound = |part: usize| (part * offsets.len() + PARTS / 2) / PARTS;
        for part in (0..PARTS).map(|part| bound(part)..bound(part + 1)) {
            let (mut across, mut count) = (Vector3::zeros(), 0.0_f32);
            for (offset, _) in offsets[part.clone()].iter().zip(&trusted[part]).filter(|p| *p.1) {
                across += offset.across;
                count += 1.0;
            }
            if count > 0.0 {
                shape +=
                    across.norm_squared() / (count * count.min(memory).max(count / FINEST_PART));
                parts += 1;
            }
        }
        let around = members.start.saturating_sub(1)..self.points.len().min(members.end + 1);
        let (offsets, trusted) = (&self.offsets[around.clone()], &self.trusted[around]);
        let (mut peak, mut roughness, mut differences) = (0.0_f32, 0.0, 0);
        for ([a, b, c], trusted) in offsets.array_windows().zip(trusted.array_windows()) {
            if *trusted == [true; 3] {
                let (sides, along) = (a.across + c.across, a.along + b.along + c.along);
                peak = peak.max((sides + b.across).norm_squared()).max(along * along);
                roughness += (sides - 2.0 * b.across).norm_squared();
                differences += 1;
            }
        }
        let scatter = (differences >= FEWEST_FOR_SCATTER)
            .then(|| f64::from(roughness) / (6.0 * noise.freedom.count() * differences as f64));
        let peak = f64::from(peak / (3.0 * memory.min(3.0)));
        Evidence { shape: shape.into(), peak, parts, scatter }
    }

    /// The noise in the spans that are long enough to tell, leaving out those with shape in them.
    fn pooled_scatter(&self, evidence: &[Evidence]) -> Option<f64> {
        let mut scatters: Vec<f64> = evidence.iter().filter_map(|span| span.scatter).collect();
        let ceiling = LOCAL_NOISE_RATIO * median(&mut scatters);
        let (mut total, mut count) = (0.0, 0);
        for (span, evidence) in evidence.iter().enumerate() {
            if let Some(scatter) = evidence.scatter.filter(|&scatter| scatter <= ceiling) {
                total += scatter * self.members(span).len() as f64;
                count += self.members(span).len();
            }
        }
        (3 * count > self.points.len()).then(|| (total / count as f64).sqrt())
    }

    /// Halves the spans that leave shape unexplained, and says whether there were any.
    fn split(&mut self, evidence: &[Evidence], noise: &Noise, is_repeat: bool) -> bool {
        let before = self.knots.len();
        // More spans and more points pass any fixed bar by chance more often.
        let margins = if is_repeat { REPEAT_MARGINS } else { (0.0, 0.0) };
        let chance = (self.span_count() as f64 / USUAL_SPANS).ln().max(0.0) + margins.0;
        let peak_chance = (self.points.len() as f64 / USUAL_POINTS).ln().max(0.0);
        let peak_bar = PEAK + 2.0 * (noise.freedom.count() - 1.0) + 4.0 * peak_chance + margins.1;
        let capped = evidence.iter().map(|span| span.score(noise).min(0.5 * SIGNIFICANCE));
        let is_widespread = capped.sum::<f64>() > WIDESPREAD * (before as f64).sqrt();
        let bar = if is_widespread { SLIGHT_SIGNIFICANCE } else { SIGNIFICANCE + chance };
        for (span, evidence) in evidence.iter().enumerate() {
            let has_shape =
                evidence.score(noise) > bar || evidence.peak > peak_bar * evidence.variance(noise);
            let has_room = self.spans[span].extent() > SHORTEST_SPAN * noise.sigma;
            if has_shape && has_room && self.knots.len() < limits::SPANS {
                let middle = |span: usize| self.middle_knot(self.knots[span], self.knots[span + 1]);
                // A span that cannot be halved is held back by its neighbours.
                let added = match middle(span) {
                    Some(knot) => [Some(knot), None],
                    None => [span.checked_sub(1), (span + 2 < before).then_some(span + 1)]
                        .map(|neighbour| middle(neighbour?)),
                };
                self.knots.extend(added.into_iter().flatten());
            }
        }
        self.tidy_knots();
        self.knots.len() > before
    }

    /// Distrusts points that stand alone far from the curve, and trusts again those that the curve
    /// has come back to. Says whether that will move the curve.
    #[inline(always)]
    fn review_trust(&mut self, noise: &Noise) -> bool {
        let limit = (noise.freedom.outlier_distance() * noise.sigma).powi(2) as f32;
        let mut changed = false;
        for span in 0..self.span_count() {
            let members = self.members(span);
            // Where the curve is free to pass through the other points, any one stands alone.
            let inner = N..self.points.len().saturating_sub(N);
            let can_tell = |k: usize| members.len() >= N + 2 && inner.contains(&k);
            let matters = (members.len() as f32) < FINEST_PART;
            for k in members.clone() {
                let far = self.offsets[k].across.norm_squared() > limit;
                let trusted = !(far && (can_tell(k) || !self.trusted[k]) && self.stands_alone(k));
                changed |= matters && trusted != self.trusted[k];
                self.trusted[k] = trusted;
            }
        }
        changed
    }

    fn stands_alone(&self, k: usize) -> bool {
        let window = k.checked_sub(OUTLIER_NEIGHBOURS).and_then(|first| {
            self.offsets[first..].first_chunk::<{ 2 * OUTLIER_NEIGHBOURS + 1 }>()
        });
        window.is_some_and(|window| {
            let size = |offset: &Offset| offset.across.norm_squared();
            let bar = size(&self.offsets[k]) / (OUTLIER_CONTRAST * OUTLIER_CONTRAST);
            let across = |k: usize| self.offsets[k].across;
            // At a corner the offsets on both sides rise towards it in straight lines.
            let rise = across(k - 1) + across(k + 1) - 0.5 * (across(k - 2) + across(k + 2));
            window.iter().filter(|offset| size(offset) > bar).count() <= OUTLIER_NEIGHBOURS + 1
                && rise.dot(&across(k)) < 0.5 * size(&self.offsets[k])
        })
    }
}

/// Fits once and gathers the evidence of each span. Says whether the outliers have changed.
///
/// Nearly all the work on points is inlined here, to be compiled for each set of instructions.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx2+fma", "x86_64+avx2+fma"))]
fn examine<const N: usize>(
    smoother: &mut Smoother<N>,
    noise: &Noise,
    may_slide: bool,
    evidence: &mut Vec<Evidence>,
) -> bool {
    smoother.solve(noise.sigma);
    smoother.measure();
    let distrust_changed = smoother.review_trust(noise);
    if may_slide {
        smoother.slide(noise.sigma);
    }
    evidence.clear();
    for span in 0..smoother.span_count() {
        evidence.push(smoother.evidence(span, noise));
    }
    distrust_changed
}
