//! What a flag's text can stand for: numbers, a window, an eye, or a curve.

use super::super::messages::misuse;
use clap::Args;
use eyepoint::{Curve, ExactNumber, ReadOptions, Result, Role, Window};
use std::ffi::OsString;
use std::path::Path;

/// A number, a fraction or a decimal.
pub fn number(text: &str) -> Result<f64> {
    Ok(text.parse::<ExactNumber>()?.value())
}

/// Exactly `N` numbers, as typed.
pub fn numbers<const N: usize>(text: &str) -> Result<[ExactNumber; N]> {
    ExactNumber::parse_list(text)?.try_into().map_err(|found: Vec<_>| {
        misuse(format!("found {} numbers", found.len()), format!("give {N}, separated by commas"))
    })
}

pub fn window(text: &str) -> Result<Window> {
    let values: Vec<f64> = ExactNumber::parse_list(text)?.iter().map(ExactNumber::value).collect();
    match values.split_last() {
        Some((&radius, center)) if matches!(center.len(), 2 | 3) => Ok(Window::new(center, radius)),
        _ => Err(misuse(format!("found {} numbers", values.len()), "give x,y,r or x,y,z,r")),
    }
}

/// Whether an argument is a list of numbers, rather than a file's name.
pub fn is_list(text: &str) -> bool {
    text.contains([',', ' ', ';'])
        && !text.ends_with(char::is_alphabetic)
        && !Path::new(text).exists()
}

fn are_formulas(text: &str) -> bool {
    let path = Path::new(text);
    let has_extension = path.extension().and_then(|end| end.to_str()).is_some_and(|end| {
        end.len() >= 3 && end.chars().all(|letter| letter.is_ascii_alphabetic())
    });
    text.contains([',', '=']) && !has_extension && !path.exists()
}

/// Puts a space before formulas that start with a minus sign, which would pass for a flag.
pub fn shield_formulas(argument: OsString) -> OsString {
    let is_negative = |text: &str| text.starts_with('-') && !text.starts_with("--");
    match argument.to_str() {
        Some(text) if is_negative(text) && text.contains(',') && are_formulas(text) => {
            format!(" {text}").into()
        }
        _ => argument,
    }
}

/// A curve from a file or, if there is no such file and the text looks the part, from formulas.
pub fn curve(text: &str, role: Role, options: &ReadOptions) -> Result<Curve> {
    match are_formulas(text) {
        true => Curve::from_formulas(text.trim_start()),
        false => Curve::read_with(text, role, options),
    }
}

/// A point or a direction, exactly as typed.
#[derive(Args)]
#[group(multiple = false)]
pub struct EyeFlags {
    /// The eye point
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = numbers::<3>)]
    eye: Option<[ExactNumber; 3]>,
    /// The direction of a parallel projection
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = numbers::<3>)]
    direction: Option<[ExactNumber; 3]>,
}

impl EyeFlags {
    pub fn homogeneous(self) -> Option<[ExactNumber; 4]> {
        let weight = ExactNumber::from(f64::from(self.eye.is_some()));
        self.eye.or(self.direction).map(|[x, y, z]| [x, y, z, weight])
    }
}
