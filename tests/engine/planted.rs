//! Problems with a known answer, built without the crate's own projection or distance.

use eyepoint::{Curve, Eye, Problem};
use nalgebra::{Matrix4, Vector3, Vector4};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::f64::consts::PI;

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    pub fn whole(&mut self, low: i32, high: i32) -> i32 {
        self.0.random_range(low..=high)
    }

    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    pub fn vector(&mut self) -> Vector3<f64> {
        Vector3::from_fn(|_, _| self.normal())
    }
}

/// A homogeneous polynomial curve, in ascending powers.
#[derive(Clone)]
pub struct Powers(pub Vec<Vector4<f64>>);

fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; a.len() + b.len() - 1];
    for (i, a) in a.iter().enumerate() {
        b.iter().enumerate().for_each(|(j, b)| sums[i + j] += a * b);
    }
    sums
}

fn power(base: &[f64], exponent: usize) -> Vec<f64> {
    (0..exponent).fold(vec![1.0], |so_far, _| product(&so_far, base))
}

impl Powers {
    /// One-digit coefficients. Most such curves are unbounded.
    pub fn integer(dice: &mut Dice, degree: usize) -> Self {
        Self((0..=degree).map(|_| Vector4::from_fn(|_, _| dice.whole(-9, 9).into())).collect())
    }

    /// A closed curve of even degree and about unit size, over the denominator (1 + t²)^(n/2).
    pub fn closed(dice: &mut Dice, degree: usize) -> Self {
        let terms = power(&[1.0, 0.0, 1.0], degree / 2).into_iter().zip(power(&[1.0, 1.0], degree));
        Self(terms.map(|(w, binomial)| (dice.vector() * 0.35 * binomial.sqrt()).push(w)).collect())
    }

    pub fn mapped(&self, map: &Matrix4<f64>) -> Self {
        Self(self.0.iter().map(|column| map * column).collect())
    }

    /// Substitutes t = (a + b s) / (c + d s).
    pub fn substituted(&self, [a, b, c, d]: [f64; 4]) -> Self {
        let degree = self.0.len() - 1;
        let mut result = vec![Vector4::zeros(); degree + 1];
        for (k, column) in self.0.iter().enumerate() {
            let basis = product(&power(&[a, b], k), &power(&[c, d], degree - k));
            result.iter_mut().zip(basis).for_each(|(sum, factor)| *sum += column * factor);
        }
        Self(result)
    }

    /// The point at t = tan(π u).
    pub fn point(&self, u: f64) -> Vector3<f64> {
        let ((sine, cosine), degree) = ((PI * u).sin_cos(), self.0.len() as i32 - 1);
        let term =
            |(k, column): (i32, &Vector4<f64>)| column * sine.powi(k) * cosine.powi(degree - k);
        let sum: Vector4<f64> = (0..).zip(&self.0).map(term).sum();
        sum.xyz() / sum.w
    }

    pub fn curve(&self) -> eyepoint::Result<Curve> {
        let [x, y, z, w] =
            [0, 1, 2, 3].map(|axis| self.0.iter().map(|c| c[axis]).collect::<Vec<_>>());
        Curve::rational([&x, &y, &z], &w, None)
    }
}

pub fn problem(space: &Powers, image: &Powers) -> Problem {
    Problem::new(space.curve().unwrap(), image.curve().unwrap())
}

pub struct View {
    pub eye: Vector4<f64>,
    pub plane: Vector4<f64>,
}

impl View {
    /// From three to six units away, or from infinity, onto a tilted plane behind the origin.
    pub fn random(dice: &mut Dice, is_parallel: bool) -> Self {
        let sight = dice.vector().normalize();
        let plane = (sight + dice.vector().normalize() * 0.4).normalize().push(1.5);
        let eye =
            if is_parallel { sight.push(0.0) } else { (sight * dice.between(3.0, 6.0)).push(1.0) };
        Self { eye, plane }
    }

    pub fn matrix(&self) -> Matrix4<f64> {
        self.eye * self.plane.transpose() - Matrix4::identity() * self.eye.dot(&self.plane)
    }

    pub fn cast(&self, point: Vector3<f64>) -> Vector3<f64> {
        let image = self.matrix() * point.push(1.0);
        image.xyz() / image.w
    }

    /// Gaussian noise within the plane.
    pub fn noise(&self, dice: &mut Dice, sigma: f64) -> Vector3<f64> {
        let (noise, normal) = (dice.vector() * sigma, self.plane.xyz());
        noise - normal * normal.dot(&noise)
    }
}

/// The sine of the angle between two homogeneous eyes.
pub fn eye_error(found: &Eye, truth: &Vector4<f64>) -> f64 {
    let (found, truth) = (Vector4::from(found.homogeneous()).normalize(), truth.normalize());
    (found - truth * found.dot(&truth)).norm()
}

/// A smooth open wire inside the unit ball, for u from 0 to 1.
pub fn wire(dice: &mut Dice) -> impl Fn(f64) -> Vector3<f64> + use<> {
    let waves = [1.0, 2.0, 3.0, 4.0, 5.0].map(|k: f64| (k, dice.vector() * 0.25 / k));
    move |u| waves.iter().map(|(k, amplitude)| amplitude * (k * (2.8 * u + 0.15)).cos()).sum()
}

/// The directed Hausdorff distance between two curves on [0, 1], by brute force.
pub fn brute_force(from: impl Fn(f64) -> Vector3<f64>, to: impl Fn(f64) -> Vector3<f64>) -> f64 {
    const STEPS: u32 = 600;
    let grid: Vec<_> = (0..=STEPS).map(|step| to(f64::from(step) / f64::from(STEPS))).collect();
    let gap = |point: Vector3<f64>| {
        let near: Vec<f64> = grid.iter().map(|other| (other - point).norm_squared()).collect();
        let is_dip = |&k: &usize| {
            near[k] <= near[k.saturating_sub(1)] && near[k] <= near[(k + 1).min(near.len() - 1)]
        };
        let narrowed = |k: usize| {
            let [mut low, mut high] =
                [-1.0, 1.0].map(|side| ((k as f64 + side) / f64::from(STEPS)).clamp(0.0, 1.0));
            for _ in 0..50 {
                let (a, b) = ((2.0 * low + high) / 3.0, (low + 2.0 * high) / 3.0);
                if (to(a) - point).norm() < (to(b) - point).norm() { high = b } else { low = a }
            }
            (to(low) - point).norm()
        };
        (0..near.len()).filter(is_dip).map(narrowed).fold(f64::INFINITY, f64::min)
    };
    let at = |u: f64| (gap(from(u.clamp(0.0, 1.0))), u);
    let coarse: Vec<_> = (0..=400).map(|step| at(f64::from(step) / 400.0)).collect();
    let is_peak = |three: &&[(f64, f64)]| three[1].0 >= three[0].0.max(three[2].0);
    let around = |three: &[(f64, f64)]| {
        (-20..=20).map(|step| at(three[1].1 + f64::from(step) / 8e3).0).fold(0.0, f64::max)
    };
    coarse.windows(3).filter(is_peak).map(around).fold(coarse[0].0.max(coarse[400].0), f64::max)
}
