//! Where knots may go, and a first set of them read from the points alone.

use super::noise::divided_difference;
use super::smoother::Smoother;
use super::track::Point;
use crate::limits;
use std::array::from_fn;

/// Points to a span before any is halved.
const FIRST_SPAN_POINTS: usize = 24;
/// Most spans before any is halved, so that the shape and not the list's length sets their number.
const MOST_FIRST_SPANS: usize = 16;
/// A span is halved when a difference over it stands this many standard errors clear of the noise.
/// That is about where the spline's error would reach half the noise.
const PLAIN_SHAPE: f64 = 2.5;
/// A span with fewer points is left to the fit, which can tell a corner from an outlier.
const FEWEST_TO_HALVE: usize = 5;
/// Room for the points of one difference, for a spline of degree 5.
const WIDEST: usize = 7;

impl<const N: usize> Smoother<'_, N> {
    /// Spreads knots evenly, puts one at each corner and on each side of a gap, and halves the
    /// spans that plainly need it. That costs far less than finding out by a fit.
    pub fn seed_knots(&mut self, gaps: &[usize], sigma: f64) {
        let last = self.parameters.len() - 1;
        let spans = (self.points.len() / FIRST_SPAN_POINTS).min(MOST_FIRST_SPANS);
        let spans = spans.max(if self.closed { N } else { 1 }).min(last);
        let even = (1..spans).map(|k| (k * last + spans / 2) / spans);
        let sides = gaps.iter().flat_map(|&gap| [gap, gap + 1]).take(limits::SPANS / 4);
        self.knots = even.chain(sides).filter(|&knot| self.allows_knot(knot)).collect();
        self.knots.extend(self.corners.iter().map(|corner| corner.point).chain([0, last]));
        self.tidy_knots();
        let mut pending: Vec<[usize; 2]> = self.knots.array_windows().copied().collect();
        let mut next = 0;
        while let Some(&[start, end]) =
            pending.get(next).filter(|_| self.knots.len() < limits::SPANS)
        {
            next += 1;
            if end - start >= FEWEST_TO_HALVE
                && self.roughness(start, end) > PLAIN_SHAPE * sigma
                && let Some(middle) = self.middle_knot(start, end)
            {
                self.knots.push(middle);
                pending.extend([[start, middle], [middle, end]]);
            }
        }
        self.tidy_knots();
    }

    pub fn tidy_knots(&mut self) {
        self.knots.sort_unstable();
        self.knots.dedup();
    }

    /// The allowed knot nearest to the middle between two others.
    pub fn middle_knot(&self, start: usize, end: usize) -> Option<usize> {
        let middle = start.midpoint(end);
        let outward =
            (0..N / 2).flat_map(|shift| [middle.saturating_sub(shift), middle + shift + 1]);
        outward.filter(|&knot| start < knot && knot < end).find(|&knot| self.allows_knot(knot))
    }

    /// Inner knots keep clear of ends, corners and outliers, so that the points outnumber the
    /// unknowns everywhere.
    fn allows_knot(&self, knot: usize) -> bool {
        let margin = if self.closed { 1 } else { N / 2 };
        let count = self.points.len();
        let near_corner =
            |k: usize| self.corner_at((knot + count + k + 1 - N / 2) % count).is_some();
        (margin..self.parameters.len().saturating_sub(margin)).contains(&knot)
            && !self.trusted[knot.saturating_sub(N / 2)..count.min(knot + N / 2 + 1)]
                .contains(&false)
            && (self.corners.is_empty() || !(0..N).any(near_corner))
    }

    /// How far `N + 1` points spread over twice the span are from lying on one polynomial piece,
    /// scaled to the noise on one of them.
    fn roughness(&self, start: usize, end: usize) -> f64 {
        let next = self.corners.partition_point(|corner| corner.point <= start);
        let low = next.checked_sub(1).map_or(0, |previous| self.corners[previous].point);
        let high = self.corners.get(next).map_or(self.points.len(), |corner| corner.point) - 1;
        let margin = (end - start) / 2;
        let (first, last) = (start.saturating_sub(margin).max(low), high.min(end + margin));
        if last < first + N {
            return 0.0;
        }
        let chosen: [usize; WIDEST] = from_fn(|k| first + (k.min(N) * (last - first) + N / 2) / N);
        let (origin, extent) = (self.points[first], self.parameters[last] - self.parameters[first]);
        let points: [Point; WIDEST] = chosen.map(|k| self.points[k] - origin);
        let nodes = chosen.map(|k| (self.parameters[k] - self.parameters[first]) / extent);
        let (difference, gain) = divided_difference(&points[..=N], &nodes[..=N]);
        let chord = points[N / 2 + 1] - points[N / 2 - 1];
        (difference.cross(&chord).norm_squared() / (chord.norm_squared() * gain)).sqrt()
    }
}
