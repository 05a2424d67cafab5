use super::*;
use crate::error::ErrorKind;
use crate::input::constant::parse_number;
use crate::input::constant::parse_numbers;
use dashu_base::Abs;
use dashu_ratio::RBig;

/// The coefficients of a polynomial given as x.
#[track_caller]
fn expanded(formula: &str) -> String {
    spelled(&rational(formula::read(&format!("x = {formula}\ny = 0"))).rows[0])
}

#[test]
fn every_system_spells_the_same_curve() {
    let spellings = [
        "(1-t^2)/(1+t^2), 2*t/(1+t^2), t^3/(1+t^2)",
        "x = (1-t^2)/(1+t^2)\r\ny = 2*t/(1+t^2)\r\nz = t^3/(1+t^2)\r\n",
        "z = t^3/(1+t^2), y = 2t/(1+t^2), x = -1 + 2/(1+t^2)",
        // Maple
        "restart;\nx := t -> (-t^2+1)/(t^2+1);\ny := t -> 2*t/(t^2+1):\nz := t^3/(t^2+\\\n1);",
        "Vector[column]([(1-t^2)/(1+t^2), 2*t/(1+t^2), t^3/(1+t^2)])",
        "C := <(1-t^2)/(1+t^2), .2e1*t/(1+t^2), t^3/(1+t^2)>;",
        // Mathematica
        "{(1 - t^2)/(1 + t^2), (2 t)/(1 + t^2), t^3/(\n 1 + t^2)}",
        "(* a curve *)\nx[t_] := (1 - t^2)/(1 + t^2);\ny[t_] := 0.2`20.*^1 t/(1 + t^2)\nz[t_] = t^3/(1 + t^2)",
        "{1 - \\[Theta]^2, 2 \\[Theta], \\[Theta]^3}/(1 + \\[Theta]^2)",
        // SymPy
        "Matrix([[(1 - t**2)/(t**2 + 1)], [2*t/(t**2 + 1)], [t**3/(t**2 + 1)]])",
        "from sympy import *\nt = symbols('t')\nd = 1 + t**2  # shared\nx = (1 - t**2)/d\ny = Rational(4, 2)*t/d\nz = S(1)*t**3/d",
        "c = lambda t: np.array([1 - t**2, 2*t, t**3]) / (1 + t**2)",
        // MATLAB
        "syms t\nx = (1 - t.^2)./(1 + ...\n  t.^2);  % the first\ny = @(t) 2.*t./(1+t.^2);\nz = t.^3./(1+t.^2);",
        "[(1-t^2)/(1+t^2); 2d0*t/(1+t^2); t^3/(1+t^2)]",
        // Papers
        "r(θ) = (1 − θ², 2θ, θ³) / (1 + θ²).",
        "1/(1+t²) (1 − t², 2·t, t×t²)",
        "x₁(s) = (1−s)(1+s)/q(s), y₁(s) = 2s/q(s), z₁(s) = s³/q(s), where q(s) = 1 + s²",
        "X = 1 - u^2\nY = 2u\nZ = u^3\nw = 1 + u^2",
        r"$\left( \frac{1-t^{2}}{1+t^{2}},\, \dfrac{2 \cdot t}{1+t^2}, \frac{t^3}{1+t^2} \right)$",
        "x = (1-t^2)*(1+t^2)^-1\ny = 2*t*(1+t²)⁻¹\nz = t\n  - t/(1+t^2)",
        r#"{"x": "1-t^2", "y": "2t", "z": "t^3", "w": "1+t^2"}"#,
        r#"{"x": "(1-x^2)/(1+x^2)", "y": "2x/(1+x^2)", "z": "x^3/(1+x^2)"}"#,
    ];
    for text in spellings {
        let curve = rational(read(text).map_err(|error| error.at(text)));
        assert_eq!(rows(&curve), ["1 0 -1", "0 2", "0 0 0 1", "1 0 1"], "{text}");
        assert!(!curve.rounded, "{text}");
    }
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (formula, coefficients) in [
        ("-t^2", "0 0 -1"),
        ("2^-1*t", "0 1/2"),
        ("t/2/3", "0 1/6"),
        ("1-t-t", "1 -2"),
        ("t^2t", "0 0 0 1"),
        ("2t^2(1+t)", "0 0 2 2"),
        ("t(t-1)", "0 -1 1"),
        ("2^3^2", "512"),
        ("1/2 t", "0 1/2"),
        ("t - -t", "0 2"),
        ("0.1*t + 1e-20", "1/100000000000000000000 1/10"),
        ("12345678901234567\\\n89012345*t", "0 1234567890123456789012345"),
        ("sqrt(9/4) + 8^(2/3)*t + \\sqrt[3]{27}*t^2", "3/2 4 3"),
        ("cos(pi/3) + cos(pi/2)*t + tan(pi/4)*t^2", "1/2 0 1"),
    ] {
        assert_eq!(expanded(formula), coefficients, "{formula}");
    }
}

#[test]
fn rows_share_the_least_common_denominator() {
    let curve = rational(formula::read("(t^2-1)/(2t^2+2t), 1/(3t^2), 1/(t-1) - 1/(t^2-t)"));
    assert_eq!(rows(&curve), ["0 -3 3", "2", "0 6", "0 0 6"]);
}

#[test]
fn names_that_only_resemble_special_ones_are_ordinary() {
    for (text, expected) in [
        ("z0 = 3\nx = t + z0\ny = t^2", ["3 1", "0 0 1", "", "1"]),
        ("x0 = 1; y0 = 2; r = (x0 + t, y0 t^2, t^3)", ["1 1", "0 0 2", "0 0 0 1", "1"]),
        ("S(1+S), S^3", ["0 1 1", "0 0 0 1", "", "1"]),
        ("w = 2\nx = w*t\ny = t^2", ["0 2", "0 0 1", "", "1"]),
    ] {
        assert_eq!(rows(&rational(read(text))), expected, "{text}");
    }
}

#[test]
fn irrational_constants_are_right_to_forty_digits() {
    // From mpmath at 45 digits.
    for (constant, digits) in [
        ("√2", "1.41421356237309504880168872420969807856967188"),
        ("Sqrt[2]", "1.41421356237309504880168872420969807856967188"),
        ("2^(1/3)", "1.25992104989487316476721060727822835057025146"),
        ("π", "3.14159265358979323846264338327950288419716940"),
        ("4*atan(1)", "3.14159265358979323846264338327950288419716940"),
        ("E", "2.71828182845904523536028747135266249775724709"),
        ("log(10)", "2.30258509299404568401799145468436420760110149"),
    ] {
        let curve = rational(formula::read(&format!("{constant}, t")));
        let error = curve.rows[0][0].ratio() - number::ratio(digits).unwrap();
        assert!(curve.rounded && error.abs() < number::ratio("1e-39").unwrap(), "{constant}");
    }
}

#[test]
fn a_domain_line_makes_an_arc() {
    let curve = rational(read("format = 1\ndomain = [-1/3, 2.5]\nx = t\ny = t^2"));
    assert_eq!((curve.dimension, spelled(&curve.domain.unwrap())), (2, "-1/3 5/2".into()));
}

#[test]
fn doubtful_and_malformed_formulas_are_refused_at_their_place() {
    for (text, message) in [
        ("t, sin(t)", "column 4, at `sin(t)`: `sin` is not rational; sample the curve"),
        ("t, cos 2t", "`cos` is not rational"),
        ("t, sqrt(t)", "not rational"),
        ("t, 2^t", "not rational"),
        ("t, t^2 +* 3", "column 9, at `* 3`: expected a number"),
        ("x = t\ny = (t+1", "line 2, column 5, at `(t+1`: this bracket is never closed"),
        ("t, t+1)", "never opened"),
        ("t, [t)", "expected `]`"),
        ("t, t^", "the formula ends"),
        ("t, 1/2t", "unclear whether this factor is in the denominator"),
        ("t, t/(1+t)(2+t)", "unclear whether"),
        ("t, (1+t)2", "no operator comes before this number"),
        ("t, t2", "two variables, `t` and `t2`"),
        ("t, foo(t)", "`foo` is not a known function"),
        ("0,5*t, t^2", "decimal comma"),
        ("0,5*t; t^2", "decimal comma"),
        ("x = 0,5*t\ny = t", "decimal comma"),
        ("t\nt^2\nt^3", "no operator joins this line"),
        ("[t t^2 t^3]", "only one formula"),
        ("t, t, t, t", "more than three"),
        ("t, 1/(t-t)", "the denominator is zero"),
        ("t, sqrt(-1)", "not a finite real number"),
        ("t, I*t", "imaginary"),
        ("t, NaN", "not a finite number"),
        ("x = t*%pi\n+ 1\ny = t", "`%` has no meaning"),
        ("2d+1, d^2", "a factor or an exponent"),
        ("t, t^2, t ∈ [0, 1]", "domain = [a, b]"),
        ("z0 = 3\nx = t\ny = t^2", "no coordinate uses it"),
        ("t, t % 2", "`%` has no meaning"),
        ("x = 1 + t + ... + t^5\ny = t", "`.` has no meaning"),
        ("x = t\ny = t^2\nx = 1", "defined twice"),
        ("x = t\ny = t^2\ndomian = [0, 1]", "did you mean `domain`?"),
        ("x = a\ny = t\na = b\nb = a", "defined by itself"),
        ("x = t\nz = t^2", "`x` or `y` is missing"),
        ("q(t) = t^2\nx = t\ny = q(2t)", "only the variable"),
        ("x = t\ny = t^2\ndomain = [0, t]", "not two numbers"),
        ("format = 2\nx = t\ny = t^2", "upgrade eyepoint"),
    ] {
        assert_refused(formula::read(text), message);
    }
}

#[test]
fn a_formula_past_a_limit_is_refused_by_name() {
    let deep = |open: &str, close: &str| open.repeat(50_000) + "t" + &close.repeat(50_000);
    let chain: String = (0..900).map(|n| format!("\na{n} = a{} + 1", n + 1)).collect();
    for (formula, limit) in [
        ("t^1000000000".into(), "the degree"),
        ("t^150 * (t+1)^150".into(), "the degree"),
        ("9^9^9^9".into(), "4000 digits"),
        ("7".repeat(5_000), "4000 digits"),
        ("1e999999999999".into(), "the exponent"),
        ("10^400".into(), "a coefficient"),
        ("exp(1000)".into(), "exponent"),
        (deep("(", ")"), "the nesting"),
        (deep("sqrt ", ""), "the nesting"),
        (deep("1^", ""), "the nesting"),
        (format!("a0{chain}"), "the nesting"),
        ("t+".repeat(600_000), "1 MiB"),
        ("(12345678901234567t+7)^200 + ".repeat(100) + "1", "the work"),
    ] {
        let result = formula::read(&format!("x = t\ny = {formula}"));
        assert_eq!(result.as_ref().unwrap_err().kind(), ErrorKind::Limit, "{result:?}");
        assert_refused(result, limit);
    }
}

#[test]
fn horners_form_of_the_highest_degree_is_within_the_limits() {
    let formula = "1+t*(".repeat(200) + "1" + &")".repeat(200);
    assert_eq!(expanded(&formula), ["1"; 201].join(" "));
}

#[test]
fn numbers_in_flags_are_exact() {
    assert_eq!(spelled(&parse_numbers("1,1/3,-2e3").unwrap()), "1 1/3 -2000");
    assert_eq!(spelled(&parse_numbers("(0.1, −2 +.5)").unwrap()), "1/10 -2 1/2");
    let long = parse_number("-0.1234567890123456789012345").unwrap();
    assert_eq!(
        long.ratio(),
        "-1234567890123456789012345/10000000000000000000000000".parse::<RBig>().unwrap()
    );
    assert_refused(parse_numbers("1,,2"), "item 2 of the list is empty");
    assert_refused(parse_numbers("1,nan"), "number 2: `nan` is not a finite number");
    assert_refused(parse_number("sqrt(2)"), "not a rational number");
    assert_refused(parse_number("abc"), "`abc` is not a number");
    assert_refused(parse_number("n/a"), "`n/a` is not a number");
    assert_refused(parse_number("1/0"), "the denominator is zero");
}
