//! A curve's points and derivatives, by the parameter that the user knows.

use super::Curve;
use crate::definition::Definition;
use crate::error::{Error, Result};
use nalgebra::{Vector3, Vector4};
use ndarray::Array2;

/// Torsion needs the third derivative. Far beyond that, differences of doubles are mostly rounding.
const HIGHEST_DERIVATIVE: usize = 8;

impl Curve {
    /// The first and the last parameter. A whole rational curve runs from −∞ to ∞, and a point list
    /// from 0 to its last index. A set of curves has no parameter of its own.
    pub fn domain(&self) -> Option<[f64; 2]> {
        match self.definition() {
            Definition::Several(_) | Definition::Loose(_) => None,
            _ if self.is_whole() => Some([f64::NEG_INFINITY, f64::INFINITY]),
            _ => Some([self.charts.first()?.parameter(0.0), self.charts.last()?.parameter(1.0)]),
        }
    }

    /// Whether the curve ends where it starts.
    pub fn is_closed(&self) -> bool {
        self.parts().iter().all(|part| part.path().is_closed())
    }

    /// A row for each parameter: the point if `derivative` is 0, and else that derivative. At a knot
    /// it is the one from the right, and at a pole it is not finite.
    ///
    /// ```
    /// use eyepoint::{Curve, ndarray::array};
    ///
    /// let cubic = Curve::from_formulas("t, t^2, t^3")?;
    /// let error = cubic.evaluate(&[2.0], 1)? - array![[1.0, 4.0, 12.0]];
    /// assert!(error.iter().all(|error| error.abs() < 1e-12));
    /// # Ok::<(), eyepoint::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A parameter lies outside the [domain](Self::domain), the derivative is past the eighth, or
    /// this is a set of curves, whose [parts](Self::parts) each have their own parameter.
    pub fn evaluate(&self, parameters: &[f64], derivative: usize) -> Result<Array2<f64>> {
        let [first, last] = self.domain().ok_or_else(|| {
            Error::input("a set of curves has no parameter", "evaluate each of its parts")
        })?;
        if derivative > HIGHEST_DERIVATIVE {
            let what = format_args!("derivative {derivative}");
            return Err(Error::limit(what, HIGHEST_DERIVATIVE, "ask for a lower one"));
        }
        let mut values = Array2::zeros((parameters.len(), self.dimension()));
        let factorial = (1..=derivative).product::<usize>() as f64;
        for (mut row, &t) in values.rows_mut().into_iter().zip(parameters) {
            if !(t.is_finite() && (first..=last).contains(&t)) {
                let fix = format_args!("give a finite one from {first} to {last}");
                return Err(Error::input(format_args!("the parameter {t} is out of range"), fix));
            }
            let value = self.taylor_series(t, derivative + 1)[derivative] * factorial;
            row.iter_mut().zip(&value).for_each(|(entry, value)| *entry = *value);
        }
        Ok(values)
    }

    /// The first coefficients of the curve's Taylor series about `t`.
    fn taylor_series(&self, t: f64, terms: usize) -> Vec<Vector3<f64>> {
        let later = &self.charts[1..];
        let piece = later.partition_point(|chart| chart.parameter(0.0) <= t);
        let [(before, before_slope), (after, after_slope)] = self.charts[piece].weights(t);
        // De Casteljau's algorithm on series, in which both weights are linear in t.
        let mut series = vec![Vector4::zeros(); self.path().piece(piece).len() * terms];
        for (series, point) in series.chunks_mut(terms).zip(self.path().piece(piece)) {
            series[0] = *point;
        }
        for end in (terms..series.len()).step_by(terms).rev() {
            for start in (0..end).step_by(terms) {
                for k in (start..start + terms).rev() {
                    series[k] = series[k] * after + series[k + terms] * before;
                    if k > start {
                        let lower =
                            series[k - 1] * after_slope + series[k - 1 + terms] * before_slope;
                        series[k] += lower;
                    }
                }
            }
        }
        let mut quotient: Vec<Vector3<f64>> = Vec::with_capacity(terms);
        for k in 0..terms {
            let known: Vector3<f64> = (0..k).map(|j| quotient[j] * series[k - j].w).sum();
            quotient.push((series[k].xyz() - known) / series[0].w);
        }
        quotient
    }
}
