use super::*;
use crate::curve::Curve;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const FLOOR: f64 = 1e-10;

fn bounds(from: &Curve, to: &Curve, window: Option<&Ball>) -> Bounds {
    let [from, to] =
        [from, to].map(|curve| Enclosure::new(curve.path().clone(), curve.errors().unwrap()));
    directed_bounds(&from, &to, window, FLOOR)
}

#[track_caller]
fn assert_tight(bounds: Bounds, distance: f64) {
    assert!(bounds.lower <= distance && distance <= bounds.upper, "{bounds:?} miss {distance}");
    assert!(
        bounds.limit == BoundsLimit::Tight && bounds.upper <= 1.01 * bounds.lower,
        "{bounds:?}"
    );
}

fn formulas(text: &str) -> Curve {
    crate::curve::Curve::from_formulas(text).unwrap()
}

#[test]
fn concentric_circles_are_their_gap_apart_however_small_it_is() {
    // Traced twice and unevenly, so that no Möbius map pairs the two.
    let unit = formulas(&"(1-t^2)/(1+t^2), 2*t/(1+t^2)".replace('t', "(t-3/t)"));
    for gap in [10.0, 1e-3, 1e-6, 1e-9] {
        let wider = formulas(&format!("(1+{gap})*(1-t^2)/(1+t^2), (1+{gap})*2*t/(1+t^2)"));
        assert_tight(bounds(&unit, &wider, None), gap);
        assert_tight(bounds(&wider, &unit, None), gap);
    }
}

#[test]
fn one_curve_in_two_parametrisations_reaches_the_floor() {
    let lemniscate = "(t+t^3)/(1+t^4), (t-t^3)/(1+t^4), 1/(2+t^2)";
    let found =
        bounds(&formulas(lemniscate), &formulas(&lemniscate.replace('t', "((t+2)/(3-t))")), None);
    assert!(
        found.lower == 0.0 && found.upper <= FLOOR && found.limit == BoundsLimit::Floor,
        "{found:?}"
    );
}

#[test]
fn an_unbounded_source_is_measured_inside_the_window() {
    // The parabola leaves the ball of radius √20 at (±2, 4), which is 4 above the axis.
    let (parabola, axis) = (formulas("t, t^2"), formulas("t^3+t, 0"));
    assert_tight(bounds(&parabola, &axis, Some(&Ball::UNIT.with_radius(20f64.sqrt()))), 4.0);
    assert_eq!(bounds(&parabola, &axis, None).upper, f64::INFINITY);
    let empty = Ball { center: Vector3::new(0.0, -5.0, 0.0), radius: 1.0 };
    assert_eq!(bounds(&parabola, &axis, Some(&empty)).upper, 0.0);
}

#[test]
fn a_spike_between_any_samples_is_found() {
    let spike = formulas("t, 1/(1+10^12*(t-1/3)^2)");
    assert_tight(bounds(&spike, &formulas("t, 0"), Some(&Ball::UNIT.with_radius(5.0))), 1.0);
}

#[test]
fn far_from_the_origin_rounding_widens_the_bounds() {
    let circle =
        |radius: &str| formulas(&format!("10^9+{radius}*(1-t^2)/(1+t^2), {radius}*2*t/(1+t^2)"));
    let found = bounds(&circle("1"), &circle("1.00000001"), None);
    assert!(
        found.lower <= 1e-8 && 1e-8 <= found.upper && found.limit == BoundsLimit::Rounding,
        "{found:?}"
    );
}

/// A rational Bézier curve by its definition, apart from the code under test.
fn samples(control: &[([f64; 3], f64)], count: usize) -> Vec<Vector3<f64>> {
    let at = |u: f64| {
        let mut points: Vec<_> =
            control.iter().map(|&(p, w)| Vector3::from(p).push(1.0) * w).collect();
        while points.len() > 1 {
            points = points.windows(2).map(|pair| pair[0].lerp(&pair[1], u)).collect();
        }
        points[0].xyz() / points[0].w
    };
    (0..=count).map(|step| at(step as f64 / count as f64)).collect()
}

fn bezier() -> impl Strategy<Value = Vec<([f64; 3], f64)>> {
    prop::collection::vec((prop::array::uniform3(-1.0..1.0), 0.5..2.0), 2..8)
}

fn farthest_sample(from: &[Vector3<f64>], to: &[Vector3<f64>]) -> f64 {
    let nearest = |p: &Vector3<f64>| to.iter().map(|q| (p - q).norm()).fold(f64::MAX, f64::min);
    from.iter().map(nearest).fold(0.0, f64::max)
}

fn half_step(points: &[Vector3<f64>]) -> f64 {
    points.windows(2).map(|pair| (pair[0] - pair[1]).norm() / 2.0).fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(24)
    })]

    #[test]
    fn bounds_enclose_a_dense_reference(from in bezier(), to in bezier()) {
        let [dense_from, dense_to] = [&from, &to].map(|control| samples(control, 1000));
        let reference = farthest_sample(&dense_from, &dense_to);

        let [from, to] = [from, to].map(|control| {
            let (points, weights): (Vec<_>, Vec<_>) = control.into_iter().unzip();
            Curve::nurbs(points.len() - 1, &[], &points, &weights).unwrap()
        });
        let found = bounds(&from, &to, None);
        prop_assert_eq!(found.limit, BoundsLimit::Tight);
        prop_assert!(found.lower <= reference + half_step(&dense_from));
        prop_assert!(found.upper >= reference - half_step(&dense_to));
    }
}
