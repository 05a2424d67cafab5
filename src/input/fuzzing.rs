//! Entry points for the targets in `fuzz/`. They stop short of fitting, which would hide the
//! readers behind its running time.

use super::options::{ReadOptions, Request, Role};
use super::reading::Reading;
use super::{format, formula, table, text};
use crate::definition::Definition;
use crate::error::Result;
use crate::limits;
use crate::output::curve::{CurveFormat, write_curve};
use crate::output::format::FileFormat;
use std::path::Path;

/// Reads formulas.
pub fn formulas(text: &str) {
    check_round_trip(formula::read(text));
}

/// Reads a table in every role.
pub fn table(bytes: &[u8]) {
    let Ok(text) = text::decode(bytes, None) else { return };
    for role in [Role::Space, Role::Image, Role::Any] {
        check_round_trip(table::read(&text, Request { role, ..request(&ReadOptions::default()) }));
    }
}

/// Reads the first curve of a file in any format.
pub fn any_file(bytes: &[u8]) {
    check_round_trip(read(bytes));
}

/// Reads every curve of a drawing or a model, and writes them in each format that they fit.
pub fn drawings(bytes: &[u8]) {
    let options = ReadOptions { curve: Some("all".into()), ..ReadOptions::default() };
    let source = super::file::Source::new(bytes, Path::new("input"), None);
    let Some(Ok(reading)) = super::foreign::read(&source, request(&options)) else { return };
    // The commands write only curves that have been checked.
    let is_valid = |part: &Definition| {
        !matches!(part, Definition::Spline(_)) || crate::curve::Curve::new(part.clone()).is_ok()
    };
    if crate::output::stroke::parts(&reading.definition).iter().all(is_valid) {
        for format in [FileFormat::Dxf, FileFormat::Npy, FileFormat::Obj, FileFormat::Svg] {
            drop(format.encode(&reading.definition));
        }
    }
}

/// The chain of files starts out exhausted, so that no input can open one.
fn request(options: &ReadOptions) -> Request<'_> {
    Request { role: Role::Any, options, chain: limits::FILE_CHAIN }
}

fn read(bytes: &[u8]) -> Result<Reading> {
    let options = ReadOptions { curve: Some("1".into()), ..ReadOptions::default() };
    format::read(bytes, Path::new("input"), request(&options))
}

/// What was read must survive being written and read again.
fn check_round_trip(reading: Result<Reading>) {
    let Ok(reading) = reading else { return };
    let written = write_curve(&reading.definition, CurveFormat::Json);
    match read(written.as_bytes()) {
        Ok(again) => assert_eq!(write_curve(&again.definition, CurveFormat::Json), written),
        Err(error) => {
            assert_eq!(error.kind(), crate::error::ErrorKind::Limit, "{error}\n{written}")
        }
    }
}
