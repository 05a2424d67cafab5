//! Each form of input against the clean result, and each refusal by its message.

mod cameras;
mod documents;
#[cfg(feature = "cad")]
mod drawings;
mod exports;
mod foreign;
mod formulas;
mod models;
mod properties;
mod tables;

use super::reading::Reading;
use super::*;
use crate::algebra::number::Number;
use crate::definition::{Definition, Points, Rational, Spline};

fn read_with(name: &str, bytes: &[u8], role: Role, options: &ReadOptions) -> Result<Reading> {
    format::read(bytes, Path::new(name), Request { role, options, chain: 0 })
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/forms").join(name)).unwrap()
}

/// Reads one of the curves in these bytes, with no file name to go by.
fn read_chosen(bytes: impl AsRef<[u8]>, curve: &str) -> Result<Reading> {
    let options = ReadOptions { curve: Some(curve.into()), ..Default::default() };
    read_with("curve", bytes.as_ref(), Role::Any, &options)
}

/// Reads text as if from a file whose name tells nothing.
fn read(text: impl AsRef<[u8]>) -> Result<Reading> {
    read_with("curve", text.as_ref(), Role::Any, &ReadOptions::default())
}

#[track_caller]
fn rational(reading: Result<Reading>) -> Rational {
    match reading.unwrap().definition {
        Definition::Rational(curve) => curve,
        other => panic!("not rational: {other:?}"),
    }
}

#[track_caller]
fn points(reading: Result<Reading>) -> Points {
    match reading.unwrap().definition {
        Definition::Points(curve) => curve,
        other => panic!("not points: {other:?}"),
    }
}

#[track_caller]
fn spline(reading: Result<Reading>) -> Spline {
    match reading.unwrap().definition {
        Definition::Spline(curve) => curve,
        other => panic!("not a spline: {other:?}"),
    }
}

/// Exact values as text, such as `0 1/3 -2`.
fn spelled(numbers: &[Number]) -> String {
    numbers.iter().map(|number| number.ratio().to_string()).collect::<Vec<_>>().join(" ")
}

fn rows(curve: &Rational) -> [String; 4] {
    curve.rows.each_ref().map(|row| spelled(row))
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, expected: &str) {
    let message = result.expect_err(expected).to_string();
    assert!(message.contains(expected), "{expected:?} is not in {message:?}");
}
