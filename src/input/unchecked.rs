//! The readers alone, for the fuzzers. Checking and fitting a curve would hide them behind its
//! running time.

use super::options::{ReadOptions, Request, Role};
use super::{calibration, file, foreign, format, formula, table, text};
use crate::definition::Definition;
use crate::error::Result;
use crate::limits;
use std::path::Path;

pub(crate) fn formulas(text: &str) -> Result<Definition> {
    Ok(formula::read(text)?.definition)
}

pub(crate) fn table(bytes: &[u8], role: Role) -> Result<Definition> {
    let text = text::decode(bytes, None)?;
    Ok(table::read(&text, Request { role, ..request(&ReadOptions::default()) })?.definition)
}

/// The first curve of a file in any format.
pub(crate) fn first_curve(bytes: &[u8]) -> Result<Definition> {
    let options = ReadOptions { curve: Some("1".into()), ..ReadOptions::default() };
    Ok(format::read(bytes, Path::new("input"), request(&options))?.definition)
}

/// Every curve of a drawing or a model.
pub(crate) fn drawing(bytes: &[u8]) -> Option<Definition> {
    let options = ReadOptions { curve: Some("all".into()), ..ReadOptions::default() };
    let source = file::Source::new(bytes, Path::new("input"), None);
    Some(foreign::read(&source, request(&options))?.ok()?.definition)
}

/// The chain of files starts out exhausted, so that no input can open one.
fn request(options: &ReadOptions) -> Request<'_> {
    Request { role: Role::Any, options, chain: limits::FILE_CHAIN }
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
