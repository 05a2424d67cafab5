//! Entry points for the targets in `fuzz/`.

use crate::curve::Curve;
use crate::definition::Definition;
use crate::error::{ErrorKind, Result};
use crate::input::options::Role;
use crate::input::unchecked;
use crate::output::curve::{Syntax, write_curve};
use crate::output::format::CurveFormat;
use crate::output::stroke::parts;

pub use crate::input::unchecked::exports;

/// Reads formulas.
pub fn formulas(text: &str) {
    check_round_trip(unchecked::formulas(text));
}

/// Reads a table in every role.
pub fn table(bytes: &[u8]) {
    for role in [Role::Space, Role::Image, Role::Any] {
        check_round_trip(unchecked::table(bytes, role));
    }
}

/// Reads the first curve of a file in any format.
pub fn any_file(bytes: &[u8]) {
    check_round_trip(unchecked::first_curve(bytes));
}

/// Reads every curve of a drawing or a model, and writes them in each format that they fit.
pub fn drawings(bytes: &[u8]) {
    let Some(curves) = unchecked::drawing(bytes) else { return };
    // The commands write only curves that have been checked.
    let is_valid = |part: &Definition| {
        !matches!(part, Definition::Spline(_)) || Curve::new(part.clone()).is_ok()
    };
    if parts(&curves).iter().all(is_valid) {
        for format in [CurveFormat::Dxf, CurveFormat::Npy, CurveFormat::Obj, CurveFormat::Svg] {
            drop(format.encode(&curves));
        }
    }
}

/// What was read must survive being written and read again.
fn check_round_trip(read: Result<Definition>) {
    let Ok(curve) = read else { return };
    let written = write_curve(&curve, Syntax::Json);
    match unchecked::first_curve(written.as_bytes()) {
        Ok(again) => assert_eq!(write_curve(&again, Syntax::Json), written),
        Err(error) => assert_eq!(error.kind(), ErrorKind::Limit, "{error}\n{written}"),
    }
}
