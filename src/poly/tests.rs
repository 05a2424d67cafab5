//! Both solvers against known roots, and against each other.

use super::power::{evaluate, largest_magnitude};
use super::roots::{RootFinder, RootSolver};
use super::*;
use approx::assert_relative_eq;
use proptest::prelude::*;
use std::f64::consts::PI;

fn sturm_roots(polynomial: &[f64]) -> Vec<f64> {
    let leading = polynomial[polynomial.len() - 1].abs();
    let reach = 2.0 * (1.0 + largest_magnitude(polynomial) / leading);
    let mut roots = Vec::new();
    sturm::SturmChain::new(polynomial).isolate([-reach, reach], &mut |ends| {
        roots.push(bracket::root_in(ends, 0.0, |x| evaluate(polynomial, x)).unwrap());
    });
    roots
}

fn assert_roots(found: &[f64], expected: &[f64], accuracy: f64) {
    assert_eq!(found.len(), expected.len(), "{found:?} should be {expected:?}");
    for (found, expected) in found.iter().zip(expected) {
        assert_relative_eq!(found, expected, max_relative = accuracy, epsilon = 1e-25);
    }
}

fn assert_both_solve(highest_first: &[f64], expected: &[f64], accuracy: f64) {
    let polynomial: Vec<f64> = highest_first.iter().rev().copied().collect();
    assert_roots(&sturm_roots(&polynomial), expected, accuracy);
    assert_roots(&companion::real_roots(&polynomial).unwrap(), expected, accuracy);
}

#[test]
fn polynomials_that_defeat_published_solvers() {
    // (x² − 1)(x² − 7x + 1)
    let golden = [-1.0, (7.0 - 45f64.sqrt()) / 2.0, 1.0, (7.0 + 45f64.sqrt()) / 2.0];
    assert_both_solve(&[1.0, -7.0, 0.0, 7.0, -1.0], &golden, 1e-13);
    assert_both_solve(&[1.0, -10.0, 35.0, -50.0, 24.0], &[1.0, 2.0, 3.0, 4.0], 1e-12);
    assert_both_solve(&[1.0, -9.0, 27.0, -27.0], &[3.0], 1e-5);
    assert_both_solve(&[0.05, -5e15, -0.2, 0.5], &[-1.000000002e-8, 0.999999998e-8, 1e17], 1e-13);
    // The roots are from mpmath's `polyroots` at 50 digits.
    let nearly_quadratic = [
        3.0743755847066437e-8,
        3.666731306801131e-9,
        1.0001928389119579,
        1.1499702220469921e-5,
        -0.6976068572771268,
    ];
    assert_both_solve(&nearly_quadratic, &[-0.8351538461969537, 0.8351423461554383], 1e-13);
}

#[test]
fn binomials_of_every_degree() {
    for degree in 2..=proxy::MAX_DEGREE {
        for constant in [1.0, -1.0, -1.7748092111017977f64] {
            let mut polynomial = vec![0.0; degree + 1];
            (polynomial[0], polynomial[degree]) = (1.0, constant);
            let root = constant.abs().powf(1.0 / degree as f64);
            let expected = match (degree % 2 == 0, constant < 0.0) {
                (true, true) => vec![-root, root],
                (true, false) => vec![],
                (false, _) => vec![-constant.signum() * root],
            };
            assert_both_solve(&polynomial, &expected, 1e-13);
        }
    }
}

/// The roots of T_n in ascending order.
fn chebyshev_roots(degree: usize) -> Vec<f64> {
    (0..degree).map(|k| (PI * ((k as f64 + 0.5) / degree as f64 - 0.5)).sin()).collect()
}

#[test]
fn chebyshev_polynomials_in_powers() {
    let (mut older, mut newer) = (vec![1.0], vec![1.0, 0.0]);
    for degree in 2..=proxy::MAX_DEGREE {
        let mut next: Vec<f64> = newer.iter().map(|c| 2.0 * c).chain([0.0]).collect();
        next[2..].iter_mut().zip(&older).for_each(|(c, old)| *c -= old);
        assert_both_solve(&next, &chebyshev_roots(degree), 1e-9);
        (older, newer) = (newer, next);
    }
}

fn roots_of_piece(solver: RootSolver, piece: &[f64]) -> Vec<f64> {
    let (mut finder, mut roots) = (RootFinder::new(solver), Vec::new());
    finder.find(piece, 0.0, &mut roots);
    assert!(!finder.gave_up);
    roots
}

#[test]
fn chebyshev_polynomials_past_the_proxy_degree() {
    for degree in [18, 24, 30] {
        let (long, short) = (bernstein::binomials(2 * degree), bernstein::binomials(degree));
        let piece: Vec<f64> =
            (0..=degree).map(|k| (-1f64).powi(k as i32) * long[2 * k] / short[k]).collect();
        let expected: Vec<f64> = chebyshev_roots(degree).iter().map(|x| (x + 1.0) / 2.0).collect();
        for solver in [RootSolver::Sturm, RootSolver::Companion] {
            assert_roots(&roots_of_piece(solver, &piece), &expected, 1e-6);
        }
    }
}

#[test]
fn a_triple_root_falls_back_to_the_companion_matrix() {
    // (u − 0.3)³, whose Bernstein coefficients are its blossom at zeros and ones.
    let piece = [0, 1, 2, 3].map(|ones| 0.7f64.powi(ones) * (-0.3f64).powi(3 - ones));
    let roots = roots_of_piece(RootSolver::Sturm, &piece);
    assert!(!roots.is_empty() && roots.iter().all(|root| (root - 0.3).abs() < 1e-4), "{roots:?}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_solvers_agree_and_miss_no_sign_change(piece in prop::collection::vec(-1.0..1.0, 2..60)) {
        let by_sturm = roots_of_piece(RootSolver::Sturm, &piece);
        assert_roots(&roots_of_piece(RootSolver::Companion, &piece), &by_sturm, 1e-9);
        let values: Vec<f64> =
            (0..=4000).map(|i| bernstein::evaluate(&piece, f64::from(i) / 4000.0)).collect();
        prop_assert_eq!(by_sturm.len(), bernstein::sign_changes(&values));
    }
}
