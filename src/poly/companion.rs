//! Roots as the eigenvalues of a balanced companion matrix.

use super::power::evaluate;
use nalgebra::{Complex, DMatrix, DVector, Schur};

/// QR sweeps allowed for each eigenvalue; two or three are usual.
const SWEEPS_PER_ROOT: usize = 60;
/// An eigenvalue with more than this relative imaginary part is complex. A root of multiplicity m
/// is scattered by about ε^(1/m), so this admits m up to 5.
const SCATTER: f64 = 3e-3;
/// An eigenvalue below this share of the largest has lost half its digits or more.
const DWARFED: f64 = 1e-8;
/// A value within this many roundings of Horner's rule cannot be told from zero.
const ROUNDINGS: f64 = 16.0;
/// Newton's method starts within rounding of a simple root, but only halves the error at a double one.
const NEWTON_STEPS: usize = 40;

/// Every root of a polynomial with a nonzero leading coefficient, or `None` if QR gives up.
pub(crate) fn complex_roots(polynomial: &[f64]) -> Option<Vec<Complex<f64>>> {
    let at_zero = polynomial.iter().take_while(|&&coefficient| coefficient == 0.0).count();
    let (&leading, rest) = polynomial[at_zero..].split_last()?;
    let mut roots = vec![Complex::default(); at_zero];
    let degree = rest.len();
    if degree == 0 {
        return Some(roots);
    }
    let mut matrix = DMatrix::from_fn(degree, degree, |row, column| match row {
        0 => -rest[degree - 1 - column] / leading,
        _ => f64::from(row == column + 1),
    });
    // Balancing never returns on a matrix whose norm overflows.
    if !matrix.norm_squared().is_finite() {
        return None;
    }
    nalgebra::linalg::balancing::balance_parlett_reinsch(&mut matrix);
    let schur = |matrix| Schur::try_new(matrix, f64::EPSILON, SWEEPS_PER_ROOT * degree);
    let triangular = schur(matrix.clone()).or_else(|| schur(reflected(&matrix)))?;
    roots.extend(triangular.complex_eigenvalues().iter());
    Some(roots)
}

/// A similar matrix without the symmetry that stalls QR on even polynomials.
fn reflected(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    let size = matrix.nrows();
    let normal = DVector::from_fn(size, |row, _| (row as f64 + 1.0).sqrt()).normalize();
    let mirror = DMatrix::identity(size, size) - 2.0 * &normal * normal.transpose();
    &mirror * matrix * &mirror
}

/// The distinct real roots in ascending order, or `None` if QR gives up.
pub(super) fn real_roots(polynomial: &[f64]) -> Option<Vec<f64>> {
    let magnitudes: Vec<f64> = polynomial.iter().map(|coefficient| coefficient.abs()).collect();
    let vanishes = |x: f64| {
        let noise = ROUNDINGS * f64::EPSILON * evaluate(&magnitudes, x.abs());
        evaluate(polynomial, x).abs() <= noise
    };
    let nearly_real = |root: &&Complex<f64>| root.im.abs() <= SCATTER * root.re.abs();
    let mut estimates = complex_roots(polynomial)?;
    let sizes = || estimates.iter().map(Complex::norm_sqr);
    let largest = sizes().fold(0.0, f64::max);
    if polynomial[0] != 0.0 && sizes().any(|size| size < DWARFED * DWARFED * largest) {
        // The small roots are the large ones of the reversed polynomial.
        let reversed: Vec<f64> = polynomial.iter().rev().copied().collect();
        estimates.extend(complex_roots(&reversed)?.iter().map(Complex::inv));
    }
    let mut roots: Vec<f64> = (estimates.iter().filter(nearly_real))
        .filter_map(|root| polished(polynomial, root.re, vanishes))
        .collect();
    roots.sort_by(f64::total_cmp);
    // The mean of a scattered multiple root is far better than any one of its copies.
    let coincide = |a: &f64, b: &f64| b - a <= SCATTER * a.abs() && vanishes((a + b) / 2.0);
    let mean = |copies: &[f64]| copies.iter().sum::<f64>() / copies.len() as f64;
    Some(roots.chunk_by(coincide).map(mean).collect())
}

fn polished(polynomial: &[f64], mut x: f64, vanishes: impl Fn(f64) -> bool) -> Option<f64> {
    for _ in 0..NEWTON_STEPS {
        if x.is_finite() && vanishes(x) {
            return Some(x);
        }
        let horner = |(value, slope), next| (value * x + next, slope * x + value);
        let (value, slope): (f64, f64) = polynomial.iter().rev().copied().fold((0.0, 0.0), horner);
        x -= value / slope;
    }
    None
}
