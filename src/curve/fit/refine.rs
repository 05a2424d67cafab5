//! Chooses the knots: a span is halved for as long as its residuals look like shape, not noise.

use super::noise::{Freedom, median};
use super::smoother::{Offset, Smoother};
use crate::limits;
use nalgebra::Vector3;

/// Points to a span at the start. Fewer spans would only cost more passes.
const FIRST_SPAN_POINTS: usize = 24;
/// Most spans at the start, so that the shape and not the list's length sets their number.
const MOST_FIRST_SPANS: usize = 16;
/// Enough passes to halve a span of the longest list down to single points, and to settle.
const MOST_PASSES: usize = 40;
/// A span's residuals are averaged over this many parts: a spline's error has four lobes.
const PARTS: usize = 4;
/// Standard deviations by which a span's statistic must exceed what noise gives on average.
const SIGNIFICANCE: f64 = 2.0;
/// Spans with fewer points cannot tell noise from shape.
const FEWEST_FOR_SCATTER: usize = 6;
/// One stretch may be this many times noisier than the list as a whole.
const LOCAL_NOISE_RATIO: f64 = 3.0;
/// An outlier stands this many times farther from the curve than the points around it.
const OUTLIER_CONTRAST: f32 = 4.0;
/// Points on each side that an outlier is compared with.
const OUTLIER_NEIGHBOURS: usize = 3;

/// What is known of the noise.
#[derive(Clone, Copy)]
pub(super) struct Noise {
    pub sigma: f64,
    /// The range within which the residuals may move `sigma`.
    pub bounds: (f64, f64),
    pub freedom: Freedom,
}

/// What one span's residuals say.
struct Evidence {
    /// The squared means of the parts, each weighted by its points: large when shape is left over.
    shape: f64,
    parts: usize,
    /// The variance of the noise, judged from differences between neighbours.
    scatter: Option<f64>,
}

impl<const N: usize> Smoother<'_, N> {
    /// Spreads knots evenly over the points, with one on each side of each gap.
    pub fn seed_knots(&mut self, gaps: &[usize]) {
        let spans = (self.points.len() / FIRST_SPAN_POINTS).min(MOST_FIRST_SPANS);
        self.spread_knots(spans);
        let last = self.parameters.len() - 1;
        let sides = gaps.iter().flat_map(|&gap| [gap, gap + 1]).take(limits::SPANS / 2);
        let allowed = self.knot_range();
        self.knots.extend(sides.filter(|knot| allowed.contains(knot) || *knot == last));
        self.knots.sort_unstable();
        self.knots.dedup();
    }

    pub fn spread_knots(&mut self, spans: usize) {
        let last = self.parameters.len() - 1;
        let spans = spans.max(if self.closed { N } else { 1 }).min(last);
        let allowed = self.knot_range();
        let inner = (1..spans).map(|k| (k * last + spans / 2) / spans);
        self.knots.clear();
        self.knots.push(0);
        self.knots.extend(inner.filter(|knot| allowed.contains(knot)));
        self.knots.push(last);
    }

    /// Where inner knots may go. With one on each of these points the spline interpolates.
    fn knot_range(&self) -> std::ops::Range<usize> {
        let margin = if self.closed { 1 } else { N / 2 };
        margin..self.parameters.len().saturating_sub(margin)
    }

    /// Fits, slides and adds knots until the residuals look like noise.
    pub fn refine(&mut self, noise: &mut Noise) {
        let mut evidence = Vec::new();
        for pass in 1..=MOST_PASSES {
            self.solve(noise.sigma);
            self.measure();
            let distrust_changed = self.review_trust(noise);
            self.slide(noise.sigma);
            evidence.clear();
            evidence.extend((0..self.span_count()).map(|span| self.evidence(span, noise.freedom)));
            if let Some(sigma) = self.pooled_scatter(&evidence) {
                noise.sigma = sigma.clamp(noise.bounds.0, noise.bounds.1);
            }
            let split = self.split(&evidence, noise);
            if !split && !distrust_changed && pass > 1 {
                return;
            }
        }
        self.solve(noise.sigma);
        self.measure();
    }

    fn evidence(&self, span: usize, freedom: Freedom) -> Evidence {
        let members = self.members(span);
        let (offsets, trusted) = (&self.offsets[members.clone()], &self.trusted[members]);
        let (mut shape, mut parts) = (0.0, 0);
        let (mut roughness, mut differences) = (0.0, 0);
        let mut previous: Option<Vector3<f32>> = None;
        let bound = |part: usize| (part * offsets.len() + PARTS / 2) / PARTS;
        for part in (0..PARTS).map(|part| bound(part)..bound(part + 1)) {
            let (mut across, mut along, mut count) = (Vector3::zeros(), 0.0, 0);
            for (offset, _) in offsets[part.clone()].iter().zip(&trusted[part]).filter(|p| *p.1) {
                across += offset.across;
                along += offset.along;
                count += 1;
                if let Some(previous) = previous.replace(offset.across) {
                    roughness += (offset.across - previous).norm_squared();
                    differences += 1;
                }
            }
            if count > 0 {
                shape += (across.norm_squared() + along * along) / count as f32;
                parts += 1;
            }
        }
        let scatter = (differences + 1 >= FEWEST_FOR_SCATTER)
            .then(|| f64::from(roughness) / (2.0 * freedom.count() * differences as f64));
        Evidence { shape: shape.into(), parts, scatter }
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
    fn split(&mut self, evidence: &[Evidence], noise: &Noise) -> bool {
        let (before, allowed) = (self.knots.len(), self.knot_range());
        let variance = noise.sigma * noise.sigma;
        // With more spans, more of them pass any fixed bar by chance.
        let significance = SIGNIFICANCE + (before as f64 / 32.0).ln().max(0.0);
        for (span, evidence) in evidence.iter().enumerate() {
            let local = evidence.scatter.unwrap_or(0.0).min(LOCAL_NOISE_RATIO.powi(2) * variance);
            let expected = noise.freedom.count() * (evidence.parts as f64 - 1.0).max(1.0);
            let bar = (expected + significance * (2.0 * expected).sqrt()) * variance.max(local);
            if evidence.shape > bar && self.knots.len() <= limits::SPANS {
                let middle = |span: usize| {
                    let (start, end) = (self.knots[span], self.knots[span + 1]);
                    let knot = start.midpoint(end).min(allowed.end - 1).max(allowed.start);
                    (start < knot && knot < end && allowed.contains(&knot)).then_some(knot)
                };
                // A span that cannot be halved is held back by its neighbours.
                let added = match middle(span) {
                    Some(knot) => [Some(knot), None],
                    None => [span.checked_sub(1), (span + 2 < before).then_some(span + 1)]
                        .map(|neighbour| neighbour.and_then(middle)),
                };
                self.knots.extend(added.into_iter().flatten());
            }
        }
        self.knots.sort_unstable();
        self.knots.dedup();
        self.knots.len() > before
    }

    /// Distrusts points that stand alone far from the curve, and trusts again those that the curve
    /// has come back to. Says whether anything changed.
    fn review_trust(&mut self, noise: &Noise) -> bool {
        let limit = (noise.freedom.outlier_distance() * noise.sigma).powi(2) as f32;
        let mut changed = false;
        for span in 0..self.span_count() {
            let members = self.members(span);
            let can_tell = members.len() >= FEWEST_FOR_SCATTER;
            for k in members {
                let far = self.offsets[k].across.norm_squared() > limit;
                let trusted = !far || (self.trusted[k] && !(can_tell && self.stands_alone(k)));
                changed |= trusted != self.trusted[k];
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
            let mean = 0.5 * (self.offsets[k - 1].across + self.offsets[k + 1].across);
            window.iter().filter(|offset| size(offset) > bar).count() <= OUTLIER_NEIGHBOURS + 1
                && mean.dot(&self.offsets[k].across) < 0.5 * size(&self.offsets[k])
        })
    }
}
