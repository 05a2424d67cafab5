//! How well a signature matches each run of a longer sequence, up to a shift, a turn and a scale.
//!
//! With points as complex numbers, the best turn and scale of a run z onto the centred signature w
//! is Σ z̄ w over Σ |z − mean|². The score is the share of w's variance that this explains.

use crate::lanes::{Lanes, WIDTH, vectorized};
use macro_rules_attribute::apply;
use nalgebra::{Complex, Vector3};

/// Points of the plane, padded so that eight runs can be read at once.
#[derive(Default)]
pub(super) struct Sequence {
    x: Vec<f64>,
    y: Vec<f64>,
    /// For each way of matching, the runs that score well enough, in order.
    good: [Vec<Peak>; 4],
}

impl Sequence {
    #[inline(always)]
    pub fn assign(&mut self, points: impl ExactSizeIterator<Item = [f64; 2]>) {
        self.x.resize(points.len() + WIDTH, 0.0);
        self.y.resize(points.len() + WIDTH, 0.0);
        for ((x, y), point) in self.x.iter_mut().zip(&mut self.y).zip(points) {
            [*x, *y] = point;
        }
    }
}

/// A run that matches better than those that start just before and after it.
#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub score: f64,
    pub start: usize,
    pub is_reversed: bool,
    /// Whether it is the run's mirror image that matches.
    pub is_mirrored: bool,
    /// The factor that takes the run onto the signature.
    pub turn: Complex<f64>,
}

pub(super) struct Template {
    /// The centred signature at unit norm, forwards and backwards.
    ways: [Vec<Complex<f64>>; 2],
    /// Its root-mean-square distance from its centre.
    pub spread: f64,
}

impl Template {
    pub fn new(points: &[Vector3<f64>], is_closed: bool) -> Self {
        let mean = points.iter().sum::<Vector3<f64>>() / points.len() as f64;
        let norm = points.iter().map(|point| (point - mean).norm_squared()).sum::<f64>().sqrt();
        let scaled = points.iter().map(|point| (point - mean) / norm);
        let forwards: Vec<_> = scaled.map(|point| Complex::new(point.x, point.y)).collect();
        let mut backwards = forwards.clone();
        // A loop keeps its first point.
        backwards[usize::from(is_closed)..].reverse();
        Self { ways: [forwards, backwards], spread: norm / (points.len() as f64).sqrt() }
    }

    /// Visits the peaks among the first `starts` runs that score above `least`: its first entry for
    /// a run as it is, and its second for the mirror image.
    pub fn peaks(
        &self,
        sequence: &mut Sequence,
        starts: usize,
        least: [f64; 2],
        mut visit: impl FnMut(Peak),
    ) {
        correlate(self, sequence, starts, least);
        for good in &sequence.good {
            for (index, run) in good.iter().enumerate() {
                let around = &good[index.saturating_sub(1)..(index + 2).min(good.len())];
                let is_better =
                    |it: &Peak| it.start.abs_diff(run.start) == 1 && it.score > run.score;
                if !around.iter().any(is_better) {
                    // The ratio of the sizes, which a poor match does not shrink as it does the best scale.
                    let size = self.spread * (self.ways[0].len() as f64 / run.score).sqrt();
                    visit(Peak { turn: run.turn * size, ..*run });
                }
            }
        }
    }
}

/// Lists the good runs, each with the best turn and scale onto the signature at unit norm.
#[apply(vectorized!)]
fn correlate(template: &Template, sequence: &mut Sequence, starts: usize, least: [f64; 2]) {
    let [forwards, backwards] = &template.ways;
    sequence.good.iter_mut().for_each(Vec::clear);
    for first in (0..starts).step_by(WIDTH) {
        let run = first..first + forwards.len() + WIDTH - 1;
        let (xs, ys) = (&sequence.x[run.clone()], &sequence.y[run]);
        let (mut sums, mut products) = ([Lanes::default(); 3], [[Lanes::default(); 4]; 2]);
        let points = xs.array_windows().zip(ys.array_windows());
        for ((&x, &y), (ahead, back)) in points.zip(forwards.iter().zip(backwards)) {
            // From the first point, so that a short run far from the origin keeps its digits.
            let (x, y) = (Lanes(x) - xs[0], Lanes(y) - ys[0]);
            sums = [sums[0] + x, sums[1] + y, sums[2] + x * x + y * y];
            for ([xu, yv, xv, yu], w) in products.iter_mut().zip([ahead, back]) {
                (*xu, *yv, *xv, *yu) =
                    (*xu + x * w.re, *yv + y * w.im, *xv + x * w.im, *yu + y * w.re);
            }
        }
        let variance = sums[2] - (sums[0] * sums[0] + sums[1] * sums[1]) / forwards.len() as f64;
        let scale = Lanes::splat(1.0) / variance;
        for (way, good) in sequence.good.iter_mut().enumerate() {
            let (is_reversed, is_mirrored) = (way >= 2, way % 2 == 1);
            let ([xu, yv, xv, yu], least) = (products[way / 2], least[way % 2]);
            let (re, im) = if is_mirrored { (xu - yv, xv + yu) } else { (xu + yv, xv - yu) };
            let scores = (re * re + im * im) * scale;
            if !Lanes::splat(least).any_below(scores) {
                continue;
            }
            for lane in (0..WIDTH.min(starts - first)).filter(|&lane| scores.0[lane] > least) {
                let turn = Complex::new(re.0[lane], im.0[lane]) * scale.0[lane];
                let (score, start) = (scores.0[lane], first + lane);
                good.push(Peak { score, start, is_reversed, is_mirrored, turn });
            }
        }
    }
}
