//! Chains of loose points, against the curves that the points were taken from.

use super::chain::{Chain, PixelPoint};
use super::loose::chains_of_points;
use super::mask::{Mask, Pixel, STEPS, steps};
use proptest::prelude::*;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::collections::BTreeSet;
use std::f64::consts::TAU;

fn sampled(curve: impl Fn(f64) -> [f64; 2]) -> Vec<PixelPoint> {
    (0..=4_000).map(|step| curve(f64::from(step) / 4_000.0).into()).collect()
}

fn eight() -> Vec<PixelPoint> {
    sampled(|t| [120.3 * (TAU * t).sin(), 70.6 * (2.0 * TAU * t).sin()])
}

fn wave() -> Vec<PixelPoint> {
    sampled(|t| [300.0 * t, 40.0 * (9.0 * t).sin()])
}

fn segment(from: [f64; 2], to: [f64; 2]) -> Vec<PixelPoint> {
    sampled(|t| PixelPoint::from(from).lerp(&to.into(), t).into())
}

/// The pixels that a curve passes through, and those within `radius` of it.
fn covered(curve: &[PixelPoint], radius: f64) -> BTreeSet<Pixel> {
    let (mut pixels, reach) = (BTreeSet::new(), radius as i64 + 1);
    for &point in curve {
        let middle = Pixel::at(point);
        let square =
            (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| middle.moved(x, y)));
        pixels.extend(
            square.filter(|pixel| *pixel == middle || (pixel.centre() - point).norm() <= radius),
        );
    }
    pixels
}

fn shuffled(pixels: impl IntoIterator<Item = Pixel>) -> Vec<[f64; 2]> {
    let mut points: Vec<[f64; 2]> = pixels.into_iter().map(|pixel| pixel.centre().into()).collect();
    points.shuffle(&mut ChaCha8Rng::seed_from_u64(1));
    points
}

fn distance(point: [f64; 2], curve: &[PixelPoint]) -> f64 {
    curve.iter().map(|other| (other - PixelPoint::from(point)).norm()).fold(f64::MAX, f64::min)
}

fn worst(chain: &Chain, curve: &[PixelPoint]) -> f64 {
    chain.points.iter().map(|&point| distance(point, curve)).fold(0.0, f64::max)
}

/// How far the chain's ends are from the curve's.
fn end_error(chain: &Chain, curve: &[PixelPoint]) -> f64 {
    let ends = [chain.points[0], chain.points[chain.points.len() - 1]].map(PixelPoint::from);
    distance(curve[0].into(), &ends).max(distance(curve[curve.len() - 1].into(), &ends))
}

fn only(points: &[[f64; 2]]) -> Chain {
    let mut chains = chains_of_points(points).unwrap();
    assert_eq!(chains.len(), 1);
    chains.remove(0)
}

#[test]
fn thin_and_thick_masks_give_the_centre_line_from_end_to_end() {
    for radius in [0.0, 1.0, 2.5, 6.0, 10.0] {
        let chain = only(&shuffled(covered(&wave(), radius)));
        assert!(!chain.is_closed && worst(&chain, &wave()) < 0.7, "radius {radius}");
        assert!(end_error(&chain, &wave()) < 1.0 + radius / 10.0, "radius {radius}");
        let sign = (chain.points[1][0] - chain.points[0][0]).signum();
        assert!(chain.points.is_sorted_by(|a, b| sign * a[0] < sign * b[0]), "radius {radius}");
    }
}

#[test]
fn a_figure_of_eight_is_one_loop_that_crosses_itself() {
    for radius in [0.0, 4.0] {
        let chain = only(&shuffled(covered(&eight(), radius)));
        assert!(chain.is_closed && worst(&chain, &eight()) < 0.7);
        // Its lobes turn opposite ways, so their areas cancel. Each is 4/3 × 120.3 × 70.6.
        let points: Vec<PixelPoint> = chain.points.iter().map(|&point| point.into()).collect();
        let area: f64 =
            points.iter().zip(points.iter().cycle().skip(1)).map(|(a, b)| a.perp(b) / 2.0).sum();
        assert!(area.abs() < 200.0, "{area}");
    }
}

#[test]
fn a_thick_bend_has_no_bias() {
    let circle = sampled(|t| [0.3 + 20.0 * (TAU * t).cos(), 20.0 * (TAU * t).sin()]);
    let chain = only(&shuffled(covered(&circle, 8.0)));
    let radii = chain.points.iter().map(|&[x, y]| (x - 0.3).hypot(y));
    // The centroid of the ink is 8² / (3 × 20) = 1.07 further out.
    assert!((radii.sum::<f64>() / chain.points.len() as f64 - 20.0).abs() < 0.1);
}

#[test]
fn strokes_go_straight_through_shallow_crossings() {
    for (degrees, radius) in [(4.0, 0.0), (6.0, 2.0), (15.0, 4.0), (40.0, 1.0), (90.0, 6.0)] {
        let lines = [10.0, 10.0 + degrees].map(|angle: f64| {
            let (y, x) = angle.to_radians().sin_cos();
            segment([-200.0 * x, -200.0 * y], [200.0 * x, 200.0 * y])
        });
        let chains = chains_of_points(&shuffled(covered(&lines.concat(), radius))).unwrap();
        assert_eq!(chains.len(), 2, "{degrees} degrees");
        for line in &lines {
            let is_along = |chain: &Chain| worst(chain, line) < 0.8 && end_error(chain, line) < 1.5;
            assert!(chains.iter().any(is_along), "{degrees} degrees");
        }
    }
}

#[test]
fn a_hairpin_is_one_chain_without_its_merged_tip() {
    for (opening, radius) in [(15.0, 0.0), (30.0, 2.0), (60.0, 4.5), (200.0, 4.5)] {
        let curve =
            [segment([0.0, 0.0], [200.0, 13.0]), segment([200.0, 13.0], [0.0, opening])].concat();
        let chain = only(&shuffled(covered(&curve, radius)));
        assert!(
            worst(&chain, &curve) < 0.8 && end_error(&chain, &curve) < 1.5,
            "opening {opening}"
        );
    }
}

#[test]
fn three_edges_end_at_their_vertex() {
    let edges = [[100.0, 5.0], [-70.0, 60.0], [-30.0, -90.0]].map(|end| segment([0.0, 0.0], end));
    let chains = chains_of_points(&shuffled(covered(&edges.concat(), 1.0))).unwrap();
    assert_eq!(chains.len(), 3);
    assert!(edges.iter().all(|edge| chains.iter().any(|chain| end_error(chain, edge) < 7.0)));
}

#[test]
fn a_contour_out_and_back_gives_one_centre_line() {
    for radius in [1.0, 1.5, 2.5, 4.0] {
        let stroke = covered(&wave(), radius);
        let is_edge = |pixel: &&Pixel| {
            STEPS.iter().step_by(2).any(|&[x, y]| !stroke.contains(&pixel.moved(x, y)))
        };
        let chain = only(&shuffled(stroke.iter().filter(is_edge).copied()));
        assert!(!chain.is_closed && worst(&chain, &wave()) < 0.8, "radius {radius}");
        assert!(end_error(&chain, &wave()) < 2.0, "radius {radius}");
    }
    let ellipse = sampled(|t| [150.0 * (TAU * t).cos(), 12.0 * (TAU * t).sin()]);
    assert!(only(&shuffled(covered(&ellipse, 0.0))).is_closed);
}

#[test]
fn units_and_distance_do_not_matter() {
    let pixels = shuffled(covered(&wave(), 0.0));
    let scaled: Vec<_> = pixels.iter().map(|&[x, y]| [5.0 + x * 0.003, y * 0.003]).collect();
    let points =
        only(&scaled).points.iter().map(|&[x, y]| [(x - 5.0) / 0.003, y / 0.003]).collect();
    assert!(worst(&Chain { points, is_closed: false, noise: None }, &wave()) < 0.7);

    let far = pixels.iter().map(|&[x, y]| [x + 1e12, y - 1e12]);
    let both: Vec<_> = pixels.iter().copied().chain(far).chain([[1e40, 0.0]]).collect();
    assert_eq!(chains_of_points(&both).unwrap().len(), 2);
}

#[test]
fn noisy_samples_of_uneven_density_are_put_in_order() {
    let (curve, mut rng) = (wave(), ChaCha8Rng::seed_from_u64(2));
    for (count, sigma) in [(150, 0.0), (400, 0.3), (1_500, 1.0), (30_000, 2.0)] {
        let sample = |_| {
            let share: f64 = rng.random();
            let noise = PixelPoint::from_fn(|_, _| sigma * rng.sample::<f64, _>(StandardNormal));
            // Five times as dense at one end as at the other.
            (curve[(4_000.0 * (share + 2.0 * share * share) / 3.0) as usize] + noise).into()
        };
        let chain = only(&(0..count).map(sample).collect::<Vec<_>>());
        assert!(worst(&chain, &curve) < 0.2 + 3.0 * sigma, "{count} points");
        assert!(end_error(&chain, &curve) < 20.0, "{count} points");
    }
}

#[test]
fn points_that_are_no_curve_are_refused() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let cloud: Vec<[f64; 2]> = (0..2_000).map(|_| rng.random()).collect();
    let message = |points: &[[f64; 2]]| chains_of_points(points).unwrap_err().to_string();
    assert!(message(&cloud).contains("do not lie along curves"));
    assert!(message(&[[1.0, 2.0]; 50]).contains("too few"));
    assert!(message(&[[f64::NAN, 2.0]; 50]).contains("NaN"));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_pixels_know_their_neighbours_and_give_sound_chains(
        cells in prop::collection::vec((0..24i64, 0..24i64), 0..700),
        step in prop::sample::select(vec![1.0, 1e-200, 1e50]),
    ) {
        let mask = Mask::new(cells.iter().map(|&(x, y)| Pixel { x, y }).collect());
        for (index, pixel) in mask.pixels.iter().enumerate() {
            let found: Vec<_> = steps(mask.links[index]).map(|step| mask.pixels[mask.neighbour(index, step)]).collect();
            let around = STEPS.iter().map(|&[x, y]| pixel.moved(x, y));
            prop_assert_eq!(found, around.filter(|other| mask.pixels.contains(other)).collect::<Vec<_>>());
        }
        let points: Vec<_> = cells.iter().map(|&(x, y)| [x as f64 * step, y as f64 * step]).collect();
        for chain in chains_of_points(&points).unwrap_or_default() {
            prop_assert!(chain.points.len() >= 5);
            prop_assert!(chain.points.iter().flatten().all(|value| (-5.0..29.0).contains(&(value / step))));
        }
    }
}
