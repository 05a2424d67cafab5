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
    /// For each way of matching, the score of each run.
    scores: [Vec<f64>; 4],
}

impl Sequence {
    pub fn assign(&mut self, points: impl Iterator<Item = [f64; 2]>) {
        self.x.clear();
        self.y.clear();
        for [x, y] in points.chain([[0.0; 2]; WIDTH]) {
            self.x.push(x);
            self.y.push(y);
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
        correlate(self, sequence, starts);
        for (way, scores) in sequence.scores.iter().enumerate() {
            let (is_reversed, is_mirrored) = (way >= 2, way % 2 == 1);
            let (scores, least) = (&scores[..starts], least[way % 2]);
            for (start, &score) in scores.iter().enumerate().filter(|(_, score)| **score > least) {
                let around = &scores[start.saturating_sub(1)..(start + 2).min(starts)];
                if around.iter().all(|&other| other <= score) {
                    let turn = self.turn(sequence, start, is_reversed, is_mirrored);
                    visit(Peak { score, start, is_reversed, is_mirrored, turn });
                }
            }
        }
    }

    fn turn(
        &self,
        sequence: &Sequence,
        start: usize,
        is_reversed: bool,
        is_mirrored: bool,
    ) -> Complex<f64> {
        let template = &self.ways[usize::from(is_reversed)];
        let sign = if is_mirrored { 1.0 } else { -1.0 };
        let conjugate =
            |k: usize| Complex::new(sequence.x[start + k], sign * sequence.y[start + k]);
        let product: Complex<f64> =
            template.iter().enumerate().map(|(k, w)| conjugate(k) * w).sum();
        let mean = (0..template.len()).map(conjugate).sum::<Complex<f64>>() / template.len() as f64;
        let variance: f64 = (0..template.len()).map(|k| (conjugate(k) - mean).norm_sqr()).sum();
        // The ratio of the sizes, which a poor match does not shrink as it does the best scale.
        product * (self.spread * (template.len() as f64 / (variance * product.norm_sqr())).sqrt())
    }
}

#[apply(vectorized!)]
fn correlate(template: &Template, sequence: &mut Sequence, starts: usize) {
    let [forwards, backwards] = &template.ways;
    sequence.scores.iter_mut().for_each(Vec::clear);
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
        for ([xu, yv, xv, yu], scores) in products.into_iter().zip(sequence.scores.chunks_mut(2)) {
            for ((re, im), scores) in
                [(xu + yv, xv - yu), (xu - yv, xv + yu)].into_iter().zip(scores)
            {
                scores.extend(((re * re + im * im) * scale).0);
            }
        }
    }
}
