//! The answer follows rigid motions and changes of units, and ignores the parametrisation.

use crate::planted::{Dice, Powers, View, eye_error, problem};
use eyepoint::{Eye, Projection, find};
use nalgebra::{Isometry3, Matrix4, Vector4};
use proptest::prelude::*;

/// A clean scene, bounded or not, or a bounded one with noise.
fn scene(seed: u64, noise: f64) -> (Powers, Powers, View) {
    let mut dice = Dice::new(seed);
    let is_bounded = noise > 0.0 || seed.is_multiple_of(2);
    let space =
        if is_bounded { Powers::closed(&mut dice, 4) } else { Powers::integer(&mut dice, 5) };
    let view = View::random(&mut dice, seed.is_multiple_of(3));
    let mut image = space.mapped(&view.matrix());
    image.0.iter_mut().for_each(|column| *column += view.noise(&mut dice, noise).push(0.0));
    (space, image, view)
}

fn best(space: &Powers, image: &Powers, tolerance: Option<f64>) -> Projection {
    let mut problem = problem(space, image);
    problem.tolerance = tolerance;
    find(&problem).unwrap().projections.swap_remove(0)
}

fn moved_back(eye: Eye, motion: &Matrix4<f64>) -> Eye {
    let eye = motion.try_inverse().unwrap() * Vector4::from(eye.homogeneous());
    if eye.w == 0.0 {
        Eye::Direction(eye.xyz().into())
    } else {
        Eye::Point((eye.xyz() / eye.w).into())
    }
}

fn similarity(seed: u64, scale: f64) -> Matrix4<f64> {
    let mut dice = Dice::new(!seed);
    Matrix4::new_scaling(scale)
        * Isometry3::new(dice.vector() * 30.0, dice.vector()).to_homogeneous()
}

/// A shift and a stretch of up to a million, after a turn of the projective line.
fn mobius() -> impl Strategy<Value = [f64; 4]> {
    (0.0..6.3f64, -6.0..6.0f64, -2.0..2.0f64).prop_map(|(angle, decades, shift)| {
        let ((sine, cosine), stretch) = (angle.sin_cos(), 10f64.powf(decades));
        [sine + shift * cosine, cosine * stretch, cosine - shift * sine, -sine * stretch]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_eye_follows_a_rigid_motion_and_a_change_of_units(seed: u64, decades in -6..=6) {
        let (space, image, view) = scene(seed, 0.0);
        let motion = similarity(seed, 10f64.powi(decades));
        let found = best(&space.mapped(&motion), &image.mapped(&motion), None);
        prop_assert!(eye_error(&moved_back(found.eye, &motion), &view.eye) < 1e-9);
        prop_assert_eq!(found.eye.homogeneous()[3], view.eye.w);
    }

    #[test]
    fn the_eye_ignores_a_mobius_change_of_either_parameter(seed: u64, first in mobius(), second in mobius()) {
        let (space, image, view) = scene(seed, 0.0);
        let found = best(&space.substituted(first), &image.substituted(second), None);
        prop_assert!(eye_error(&found.eye, &view.eye) < 1e-9);
    }

    /// The optimum is reached to a few percent, from a start that does depend on the samples.
    #[test]
    fn under_noise_the_distance_follows_them_all(seed: u64, decades in -6..=6, change in mobius()) {
        let (space, image, _) = scene(seed, 1e-4);
        let scale = 10f64.powi(decades);
        let motion = similarity(seed, scale);
        let before = best(&space, &image, Some(0.01));
        let after = best(&space.mapped(&motion), &image.substituted(change).mapped(&motion), Some(0.01 * scale));
        let is_same_kind = before.eye.homogeneous()[3] == after.eye.homogeneous()[3];
        let ratio = after.distance / scale / before.distance;
        prop_assert!(ratio.ln().abs() < if is_same_kind { 0.08 } else { 0.3 }, "ratio {}", ratio);
    }
}
