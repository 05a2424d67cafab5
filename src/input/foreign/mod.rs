//! Files that other tools write: OBJ, DXF and SVG.

#[cfg(feature = "cad")]
mod cad;
mod obj;
mod shape;

use super::file::{Source, has_extension};
use super::options::Request;
use super::reading::Reading;
use super::text::significant_lines;
use crate::error::Result;
use std::path::Path;

const BINARY_DXF: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";
/// Lines searched for DXF's first section or OBJ's first vertices.
const SNIFFED_LINES: usize = 10;

/// Reads the file if it is a drawing.
pub(super) fn read(source: &Source, request: Request) -> Option<Result<Reading>> {
    read_binary(source.bytes, request)
        .or_else(|| read_text(source.text().ok()?, source.path, request))
}

/// Reads the bytes if they are of a known binary format.
fn read_binary(bytes: &[u8], request: Request) -> Option<Result<Reading>> {
    bytes.strip_prefix(BINARY_DXF).map(|tags| cad::read(Drawing::BinaryDxf(tags), request))
}

/// Reads the text if it is of another tool's format.
fn read_text(text: &str, path: &Path, request: Request) -> Option<Result<Reading>> {
    let opening: Vec<_> = significant_lines(text).take(SNIFFED_LINES).collect();
    let is_vertex =
        |line: &&str| line.starts_with("v ") && line.ends_with(|c: char| c.is_numeric());
    let is_markup =
        ["<?xml", "<svg", "<!"].iter().any(|start| text.trim_start().starts_with(start));
    if has_extension(path, "dxf") || opening.windows(2).any(|pair| pair == ["0", "SECTION"]) {
        Some(cad::read(Drawing::Dxf(text), request))
    } else if has_extension(path, "svg") || is_markup {
        Some(cad::read(Drawing::Svg(text), request))
    } else if has_extension(path, "obj")
        || opening.iter().filter(|line| is_vertex(line)).count() > 1
    {
        Some(obj::read(text, request))
    } else {
        None
    }
}

/// The formats behind the `cad` feature.
enum Drawing<'a> {
    Dxf(&'a str),
    BinaryDxf(&'a [u8]),
    Svg(&'a str),
}

#[cfg(not(feature = "cad"))]
mod cad {
    use super::{Drawing, Reading, Request, Result};

    pub(super) fn read(drawing: Drawing, _: Request) -> Result<Reading> {
        let cause = format_args!("this build cannot read {}", drawing.describe().0);
        Err(crate::error::Error::input(cause, "build eyepoint with the cargo feature `cad`"))
    }
}

impl Drawing<'_> {
    /// What messages call it, and its size in bytes.
    fn describe(&self) -> (&'static str, usize) {
        match self {
            Self::Dxf(text) => ("a DXF file", text.len()),
            Self::BinaryDxf(bytes) => ("a DXF file", bytes.len()),
            Self::Svg(text) => ("an SVG file", text.len()),
        }
    }
}
