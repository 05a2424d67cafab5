use super::*;
use crate::input::constant::parse_number;
use crate::output::curve::{Syntax, write_curve};
use dashu_ratio::RBig;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const FORMATS: [Syntax; 4] = [Syntax::Json, Syntax::Toml, Syntax::Text, Syntax::Csv];

fn double() -> impl Strategy<Value = f64> + Clone {
    use proptest::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    prop_oneof![POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO, -10.0..10.0]
}

/// Small and huge integers, decimals and fractions.
fn exact_number() -> impl Strategy<Value = Number> + Clone {
    let above = prop_oneof![-3..4i128, any::<i128>()];
    let below = prop_oneof![Just(1u64), Just(1000), 1..u64::MAX];
    (above, below).prop_map(|(above, below)| RBig::from_parts(above.into(), below.into()).into())
}

/// A formula in t, and its value at t = 7/3 unless it divides by zero there.
fn formula_and_value() -> impl Strategy<Value = (String, Option<RBig>)> {
    let leaf = prop_oneof![
        Just(("t".to_owned(), Some(RBig::from(7) / RBig::from(3)))),
        (0..30u8).prop_map(|n| (format!("{n}.5"), Some(RBig::from(2 * n + 1) / RBig::from(2)))),
    ];
    leaf.prop_recursive(4, 16, 2, |inner| {
        (inner.clone(), 0..5usize, inner).prop_map(|((a, x), operator, (b, y))| {
            let value = x.zip(y).and_then(|(x, y)| match operator {
                0 => Some(x + y),
                1 => Some(x - y),
                2 => Some(x * y),
                3 => (!y.is_zero()).then(|| x / y),
                _ => Some(&x * &x * y),
            });
            (format!("({a}){}({b})", ["+", "-", "*", "/", "^2 "][operator]), value)
        })
    })
}

/// One coordinate of a rational curve at t = 7/3.
fn coordinate(curve: &Rational, axis: usize) -> RBig {
    let step = |sum: RBig, c: &Number| sum * RBig::from(7) / RBig::from(3) + c.ratio();
    let [above, below] = [axis, 3].map(|row| curve.rows[row].iter().rev().fold(RBig::ZERO, step));
    above / below
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn expansion_keeps_a_formulas_value(x in formula_and_value(), y in formula_and_value()) {
        if let (Some(x_value), Some(y_value)) = (x.1, y.1) {
            let curve = rational(formula::read(&format!("{}, {}", x.0, y.0)));
            prop_assert_eq!([coordinate(&curve, 0), coordinate(&curve, 1)], [x_value, y_value]);
        }
    }

    #[test]
    fn points_read_back_bit_for_bit(
        list in vec([double(), double(), double()], 1..9),
        closed: Option<bool>,
        sigma in proptest::option::of(0.0..1.0),
    ) {
        let curve = Points { dimension: 3, points: list, closed, sigma };
        for format in FORMATS {
            let again = points(read(write_curve(&Definition::Points(curve.clone()), format)));
            prop_assert_eq!(format!("{again:?}"), format!("{curve:?}"));
        }
    }

    #[test]
    fn rational_curves_read_back_exactly(
        rows in [(); 4].map(|()| vec(exact_number(), 1..5)),
        domain in proptest::option::of([exact_number(), exact_number()]),
        rounded: bool,
    ) {
        prop_assume!(rows[3].iter().any(|number| number.value() != 0.0));
        let curve = Rational { dimension: 3, rows, domain, rounded };
        let ends = |curve: &Rational| curve.domain.as_ref().map(|ends| spelled(ends));
        for format in FORMATS {
            let again = rational(read(write_curve(&Definition::Rational(curve.clone()), format)));
            prop_assert_eq!((ends(&again), again.rounded), (ends(&curve), rounded));
            if matches!(format, Syntax::Json | Syntax::Toml) {
                prop_assert_eq!(super::rows(&again), super::rows(&curve));
            }
            for axis in 0..3 {
                prop_assert_eq!(coordinate(&again, axis), coordinate(&curve, axis));
            }
        }
    }

    #[test]
    fn splines_read_back_exactly(
        control_points in vec([exact_number(), exact_number(), exact_number()], 3),
        knots in vec(exact_number(), 6),
        weights in vec(double(), 3),
    ) {
        let weights = weights.into_iter().map(Number::from).collect();
        let curve = Spline { dimension: 3, degree: 2, knots, control_points, weights };
        let content = |curve: &Spline| {
            let weights: Vec<_> = curve.weights.iter().map(Number::value).collect();
            (curve.degree, spelled(&curve.knots), spelled(&curve.control_points.concat()), weights)
        };
        for format in FORMATS {
            let again = spline(read(write_curve(&Definition::Spline(curve.clone()), format)));
            prop_assert_eq!(content(&again), content(&curve));
        }
    }

    #[test]
    fn a_decimal_is_the_fraction_that_it_spells(
        whole in "-?[0-9]{1,22}",
        fraction in "[0-9]{1,22}",
        exponent in 0..40usize,
    ) {
        let text = format!("{whole}.{fraction}e-{exponent}");
        let expected = format!("{whole}{fraction}/1{}", "0".repeat(fraction.len() + exponent));
        let number = parse_number(&text).unwrap();
        prop_assert_eq!(number.ratio(), expected.parse::<RBig>().unwrap());
        prop_assert_eq!(number.value(), text.parse::<f64>().unwrap());
    }
}
