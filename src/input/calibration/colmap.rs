//! COLMAP's `cameras.txt`: a camera on each line, as ID, MODEL, WIDTH, HEIGHT and parameters.

use super::known::{self, typed, unsupported_lens};
use crate::algebra::number::Number;
use crate::camera::known::Camera;
use crate::error::{Error, Result};
use crate::input::constant::parse_numbers;
use crate::input::text::significant_lines;

/// COLMAP puts the centre of the first pixel here, and OpenCV at 0.
const PIXEL_CENTER: f64 = 0.5;

pub(super) fn recognizes(text: &str) -> bool {
    let mut words = significant_lines(text).next().unwrap_or_default().split_whitespace();
    let is_model = |word: &str| word.bytes().all(|b| b.is_ascii_uppercase() || b == b'_');
    words.next().is_some_and(|id| id.parse::<u64>().is_ok()) && words.next().is_some_and(is_model)
}

/// Each camera's ID, and the rest of its line.
pub(super) fn cameras(text: &str) -> Vec<(String, &str)> {
    let split = |line| str::split_once(line, char::is_whitespace).unwrap_or((line, ""));
    significant_lines(text).map(split).map(|(id, rest)| (id.into(), rest.trim())).collect()
}

pub(super) fn camera(line: &str) -> Result<Camera> {
    let (model, list) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let (focal_lengths, terms) = match model {
        "SIMPLE_PINHOLE" => (1, 0),
        "PINHOLE" => (2, 0),
        "SIMPLE_RADIAL" => (1, 1),
        "RADIAL" => (1, 2),
        "OPENCV" => (2, 4),
        "FULL_OPENCV" => (2, 8),
        _ => return Err(unsupported_lens(model)),
    };
    let (numbers, expected) = (parse_numbers(list)?, 4 + focal_lengths + terms);
    if numbers.len() != expected {
        let cause = format_args!("{} numbers follow {model}", numbers.len());
        return Err(Error::input(cause, format_args!("give {expected}, with the size first")));
    }
    let values: Vec<f64> = numbers[2..].iter().map(Number::value).collect();
    let (focal, rest) = values.split_at(focal_lengths);
    let [fx, fy] = [focal[0], focal[focal_lengths - 1]];
    let [cx, cy] = [rest[0], rest[1]].map(|center| center - PIXEL_CENTER);
    let mut lens = numbers[expected - terms..].to_vec();
    lens.resize(8, 0.0.into());
    Ok(Camera {
        intrinsics: Some(typed([[fx, 0.0, cx], [0.0, fy, cy], [0.0, 0.0, 1.0]])),
        distortion: Some(known::distortion(&lens)?),
        size: Some(known::size(&numbers[..2])?),
        ..Camera::default()
    })
}
