//! Numbers for people: no more digits than mean something.

/// A clean result is good to about this many digits of its largest coordinate.
const CLEAN_DIGITS: i32 = 10;

/// The exponent of the leading digit.
fn order(value: f64) -> i32 {
    if value.is_normal() { value.abs().log10().floor() as i32 } else { 0 }
}

/// `value` rounded to a multiple of 10^`place`, without trailing zeros.
fn at_place(value: f64, place: i32) -> String {
    if !value.is_finite() {
        return if value < 0.0 { "-infinity" } else { "infinity" }.into();
    }
    let Ok(decimals) = usize::try_from(order(value) - place) else { return "0".into() };
    let rounded: f64 = format!("{value:.*e}", decimals.min(16)).parse().unwrap_or(value);
    match order(rounded) {
        -3..=6 => format!("{}", rounded + 0.0),
        _ => format!("{rounded:e}"),
    }
}

/// To this many significant digits.
pub(crate) fn significant(value: f64, digits: i32) -> String {
    at_place(value, order(value) + 1 - digits)
}

/// A distance or a tolerance, to three digits.
pub(crate) fn length(value: f64) -> String {
    significant(value, 3)
}

/// The same, rounded up, so that typing it as a tolerance accepts `value`.
pub(crate) fn length_above(value: f64) -> String {
    let nearest = length(value);
    match nearest.parse::<f64>() {
        Ok(rounded) if rounded < value => length(rounded + 10f64.powi(order(value) - 2)),
        _ => nearest,
    }
}

/// The same, rounded down.
pub(crate) fn length_below(value: f64) -> String {
    length_above(-value).trim_start_matches('-').into()
}

fn bracketed(parts: impl Iterator<Item = String>) -> String {
    format!("({})", parts.collect::<Vec<_>>().join(", "))
}

fn clean_place(values: &[f64], scale: f64) -> i32 {
    order(values.iter().fold(scale, |most, value| value.abs().max(most))) + 1 - CLEAN_DIGITS
}

/// Coordinates, with rounding noise below `scale` or below the largest of them shown as zero.
pub(crate) fn point(values: &[f64], scale: f64) -> String {
    let place = clean_place(values, scale);
    bracketed(values.iter().map(|&value| at_place(value, place)))
}

/// Coordinates to the same few digits, for a place that is only pointed at.
pub(crate) fn rough_point(values: &[f64], scale: f64) -> String {
    bracketed(values.iter().map(|&value| at_place(value, order(scale) - 3)))
}

/// Coordinates with their standard errors, each to the error's second digit.
pub(crate) fn point_with_errors(values: &[f64; 3], errors: [f64; 3]) -> String {
    bracketed(values.iter().zip(errors).map(|(&value, error)| {
        let place =
            if error > 0.0 { order(error) - 1 } else { i32::MIN }.max(clean_place(values, 0.0));
        format!("{} ± {}", at_place(value, place), significant(error, 2))
    }))
}

/// A plane as an equation, scaled so that its largest coefficient is 1.
pub(crate) fn plane(plane: &crate::projection::Plane, scale: f64) -> String {
    /// A fitted plane is good to about this many decimals.
    const DECIMALS: i32 = 7;
    let largest = plane[..3].iter().fold(0.0, |most, value| value.abs().max(most));
    let mut equation = String::new();
    for (coefficient, name) in plane.iter().zip(["x", "y", "z"]) {
        let sign = match (equation.is_empty(), *coefficient < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        match at_place(coefficient.abs() / largest, -DECIMALS).as_str() {
            "0" => {}
            "1" => equation += &format!("{sign}{name}"),
            factor => equation += &format!("{sign}{factor} {name}"),
        }
    }
    let constant = -plane[3] / largest;
    format!("{equation} = {}", at_place(constant, order(constant.abs().max(scale)) - DECIMALS))
}

/// Whole percents, which read 0 or 100 only when that is exact.
pub(crate) fn percent(share: f64) -> String {
    match (100.0 * share).round() {
        0.0 if share > 0.0 => "<1%".into(),
        100.0 if share < 1.0 => ">99%".into(),
        rounded => format!("{rounded}%"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_noise_is_hidden_and_errors_set_the_digits() {
        assert_eq!(point(&[0.999_999_999_999_9, -3e-15, 501_000.0], 1.0), "(1, 0, 501000)");
        let shown = point_with_errors(&[1.234_567, -20.049, 3e-7], [0.0123, 1.51, 4.2e-9]);
        assert_eq!(shown, "(1.235 ± 0.012, -20 ± 1.5, 3e-7 ± 4.2e-9)");
        assert_eq!(plane(&[0.6, -0.6, 0.3, 1.2], 1.0), "x - y + 0.5 z = -2");
    }

    #[test]
    fn a_suggested_tolerance_is_never_too_small() {
        assert_eq!(length_above(4.1201e-4), "4.13e-4");
        assert_eq!(length_above(0.9991), "1");
        assert_eq!(length_above(0.25), "0.25");
        assert_eq!(length_below(0.012_39), "0.0123");
        assert_eq!(length_above(f64::INFINITY), "infinity");
    }
}
