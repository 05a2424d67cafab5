//! OpenCV's lens model: radial and tangential distortion.
//!
//! The engine works on *ideal* pixels, those of a pinhole with the same intrinsics. It undoes the
//! lens on the image once, since far outside the picture the model folds back on itself, and
//! would bring unseen parts of a long curve into view.

use nalgebra::{Matrix2, Matrix3, Vector2};

/// Newton's method takes four or five steps, and more only where the model is about to fold.
const MAX_STEPS: usize = 30;
/// A miss of this many focal lengths is a millionth of a pixel or less.
const SETTLED: f64 = 1e-13;

/// The shortest of OpenCV's lists that holds every term that is not zero: none, five or eight.
pub(crate) fn used_terms(terms: &[f64; 8]) -> &[f64] {
    match terms.iter().rposition(|&term| term != 0.0) {
        None => &[],
        Some(..5) => &terms[..5],
        Some(_) => terms,
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lens {
    focal: Matrix2<f64>,
    inverse_focal: Matrix2<f64>,
    principal: Vector2<f64>,
    /// k1, k2, p1, p2, k3, k4, k5, k6.
    terms: [f64; 8],
}

impl Lens {
    /// `None` if the lens distorts nothing. The last row of `intrinsics` is (0, 0, 1).
    pub fn new(intrinsics: &Matrix3<f64>, terms: [f64; 8]) -> Option<Self> {
        let focal = intrinsics.fixed_view::<2, 2>(0, 0).into_owned();
        let (inverse_focal, principal) = (focal.try_inverse()?, intrinsics.column(2).xy());
        (terms != [0.0; 8]).then_some(Self { focal, inverse_focal, principal, terms })
    }

    /// The photograph's pixel for an ideal one, and its derivative.
    pub fn distort(&self, ideal: Vector2<f64>) -> (Vector2<f64>, Matrix2<f64>) {
        let (point, slope) = self.bend(self.inverse_focal * (ideal - self.principal));
        (self.focal * point + self.principal, self.focal * slope * self.inverse_focal)
    }

    /// The ideal pixel, or `None` beyond the circle where the model folds back.
    pub fn undistort(&self, pixel: Vector2<f64>) -> Option<Vector2<f64>> {
        let target = self.inverse_focal * (pixel - self.principal);
        let (mut point, mut step) = (Vector2::zeros(), target);
        let mut miss = f64::INFINITY;
        for _ in 0..MAX_STEPS {
            let (bent, slope) = self.bend(point + step);
            let is_unfolded = slope.determinant() > 0.0 && slope.trace() > 0.0;
            if !(is_unfolded && (bent - target).norm() < miss) {
                step /= 2.0;
                continue;
            }
            (point, miss) = (point + step, (bent - target).norm());
            if miss <= SETTLED {
                return Some(self.focal * point + self.principal);
            }
            step = slope.try_inverse()? * (target - bent);
        }
        None
    }

    /// The distortion and its derivative, in focal lengths from the principal point.
    fn bend(&self, point: Vector2<f64>) -> (Vector2<f64>, Matrix2<f64>) {
        let [k1, k2, p1, p2, k3, k4, k5, k6] = self.terms;
        let square = point.norm_squared();
        let cubic = |a: f64, b: f64, c: f64| {
            (
                1.0 + square * (a + square * (b + square * c)),
                a + square * (2.0 * b + 3.0 * c * square),
            )
        };
        let ((top, top_slope), (bottom, bottom_slope)) = (cubic(k1, k2, k3), cubic(k4, k5, k6));
        let tilt = Vector2::new(p2, p1);
        let factor = top / bottom + 2.0 * tilt.dot(&point);
        let growth =
            point * (2.0 * (top_slope - top / bottom * bottom_slope) / bottom) + tilt * 2.0;
        let slope = Matrix2::identity() * factor
            + point * growth.transpose()
            + tilt * point.transpose() * 2.0;
        (point * factor + tilt * square, slope)
    }
}
