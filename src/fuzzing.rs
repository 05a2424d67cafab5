//! Entry points for the targets in `fuzz/`. They stop short of fitting, which would hide the
//! readers behind its running time.

use crate::definition::Definition;
use crate::error::Result;
use crate::input::options::{ReadOptions, Request, Role};
use crate::input::reading::Reading;
use crate::input::{calibration, file, foreign, format, formula, table, text};
use crate::limits;
use crate::output::curve::{Syntax, write_curve};
use crate::output::format::CurveFormat;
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
    let source = file::Source::new(bytes, Path::new("input"), None);
    let Some(Ok(reading)) = foreign::read(&source, request(&options)) else { return };
    // The commands write only curves that have been checked.
    let is_valid = |part: &Definition| {
        !matches!(part, Definition::Spline(_)) || crate::curve::Curve::new(part.clone()).is_ok()
    };
    if crate::output::stroke::parts(&reading.definition).iter().all(is_valid) {
        for format in [CurveFormat::Dxf, CurveFormat::Npy, CurveFormat::Obj, CurveFormat::Svg] {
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
    let written = write_curve(&reading.definition, Syntax::Json);
    match read(written.as_bytes()) {
        Ok(again) => assert_eq!(write_curve(&again.definition, Syntax::Json), written),
        Err(error) => {
            assert_eq!(error.kind(), crate::error::ErrorKind::Limit, "{error}\n{written}")
        }
    }
}

/// Reads a file in every role and as a calibration, alone and inside archives.
pub fn exports(bytes: &[u8]) {
    #[cfg(feature = "archives")]
    let archives = archives_around(bytes);
    #[cfg(not(feature = "archives"))]
    let archives: [Vec<u8>; 0] = [];
    for file in archives.iter().map(Vec::as_slice).chain([bytes]) {
        drop(calibration::read(file, Path::new("input"), None).and_then(|c| c.check()));
        for (role, curve) in [(Role::Space, None), (Role::Image, Some("all".into()))] {
            let is_placed = role == Role::Image && bytes.len().is_multiple_of(2);
            let options = ReadOptions { curve, is_placed, ..ReadOptions::default() };
            let request = Request { role, ..request(&options) };
            let Ok(reading) = format::read(file, Path::new("input"), request) else { continue };
            assert!(reading.skipped_rows.is_sorted());
            if let crate::definition::Definition::Points(list) = reading.definition {
                assert!(list.points.as_flattened().iter().all(|value| value.is_finite()));
            }
        }
    }
}

/// A mutated archive fails its checksums, so its readers are reached by packing the bytes anew.
#[cfg(feature = "archives")]
fn archives_around(bytes: &[u8]) -> Vec<Vec<u8>> {
    use std::io::Write;
    let book = br#"<workbook xmlns:r="r"><sheets><sheet name="a" r:id="a"/></sheets></workbook>"#;
    let links = br#"<Relationships><Relationship Id="a" Target="worksheets/a.xml"
        Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/>
        </Relationships>"#;
    let root = br#"<Relationships><Relationship Id="a" Target="xl/workbook.xml"
        Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/>
        </Relationships>"#;
    let members: &[(&str, &[u8])] = match bytes {
        [0x93, ..] => &[("x.npy", bytes), ("y.npy", bytes), ("K.npy", bytes)],
        [b'<', b'w', ..] => &[
            ("_rels/.rels", root),
            ("xl/workbook.xml", book),
            ("xl/_rels/workbook.xml.rels", links),
            ("xl/worksheets/a.xml", bytes),
        ],
        _ => return Vec::new(),
    };
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default();
    for (name, content) in members {
        zip.start_file(name, stored.compression_method(zip::CompressionMethod::Stored)).unwrap();
        zip.write_all(content).unwrap();
    }
    vec![zip.finish().unwrap().into_inner()]
}
