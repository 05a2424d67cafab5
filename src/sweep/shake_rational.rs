//! Smooth noise on a rational curve, of a known size however the curve is written.
//!
//! Only the numerators change, so the degree and the poles stay. The displacement is a random sum of
//! the *modes* τᵏ / w(t), where τ is t centred and scaled to the curve. Each mode is scaled to the
//! same peak, and all together to a mean square of 1 along the curve.

use crate::algebra::double_double::DoubleDouble;
use crate::algebra::number::Number;
use crate::curve::Curve;
use crate::definition::{Definition, Rational};
use dashu_ratio::RBig;
use nalgebra::Vector3;
use ndarray::{Array1, Array2, Axis};

pub(super) struct Modes {
    /// The t at which τ = 0.
    center: RBig,
    /// The change in τ for a unit change in t.
    rate: RBig,
    /// One for each power of τ.
    weights: Array1<f64>,
}

impl Modes {
    /// Calibrated at these positions on the curve's path. `None` if the curve is not rational.
    pub fn new(curve: &Curve, positions: impl Iterator<Item = f64>) -> Option<Self> {
        let Definition::Rational(rational) = curve.definition() else { return None };
        let parameters = positions.map(|position| curve.parameter_at(position));
        let mut parameters: Vec<f64> = parameters.filter(|t| t.is_finite()).collect();
        parameters.sort_by(f64::total_cmp);
        let quartile = |rank: usize| parameters.get(parameters.len() * rank / 4);
        // A power of two and a multiple of it keep the exact arithmetic short.
        let scale = ((quartile(3)? - quartile(1)?) / 2.0).log2().round().exp2();
        let center = (quartile(2)? / scale).round() * scale;

        let last_used = |row: &Vec<Number>| row.iter().rposition(|number| number.value() != 0.0);
        let degree = rational.rows.iter().filter_map(last_used).max()?;
        let shape = (parameters.len(), degree + 1);
        let denominators: Vec<f64> = parameters.iter().map(|&t| denominator(rational, t)).collect();
        let modes = Array2::from_shape_fn(shape, |(station, power)| {
            let tau = (parameters[station] - center) / scale;
            let value = tau.powi(power as i32) / denominators[station];
            if value.is_finite() { value.abs() } else { 0.0 }
        });
        let peaks = modes.fold_axis(Axis(0), f64::MIN_POSITIVE, |peak, value| peak.max(*value));
        let mean_square = (&modes / &peaks).mapv(|value| value * value).sum() / shape.0 as f64;
        let weights = peaks.mapv(|peak| 1.0 / (peak * mean_square.sqrt()));
        Some(Self { center: exact(center), rate: exact(1.0 / scale), weights })
    }

    /// The sum is exact, since the powers of t in an expanded curve may cancel by many digits.
    pub fn shaken(&self, curve: &Rational, mut draw: impl FnMut() -> Vector3<f64>) -> Rational {
        let steps: Vec<Vector3<f64>> = self.weights.iter().map(|&weight| draw() * weight).collect();
        let mut shaken = curve.clone();
        for (axis, row) in shaken.rows[..curve.dimension].iter_mut().enumerate() {
            let change = self.in_powers_of_t(steps.iter().map(|step| exact(step[axis])).collect());
            row.resize(row.len().max(change.len()), Number::from(0.0));
            for (number, change) in row.iter_mut().zip(change) {
                *number = Number::from(number.ratio() + change);
            }
        }
        shaken
    }

    /// Rescales the variable and then shifts it by Horner's rule.
    fn in_powers_of_t(&self, mut powers: Vec<RBig>) -> Vec<RBig> {
        for (power, coefficient) in powers.iter_mut().enumerate() {
            *coefficient *= self.rate.pow(power as _);
        }
        if !self.center.is_zero() {
            for done in 1..powers.len() {
                for power in (done..powers.len()).rev() {
                    let carried = &powers[power] * &self.center;
                    powers[power - 1] -= carried;
                }
            }
        }
        powers
    }
}

fn exact(value: f64) -> RBig {
    Number::from(value).ratio()
}

fn denominator(curve: &Rational, t: f64) -> f64 {
    let step = |sum: DoubleDouble, number: &Number| sum * t + number.double_double();
    curve.rows[3].iter().rev().fold(DoubleDouble::default(), step).high
}
