//! Drawings and models that other tools write. Each reader fills a catalogue with what the file
//! draws, and the catalogue joins the pieces and gives the curve that the user wants.

#![cfg_attr(not(feature = "cad"), allow(dead_code))]

mod backdrop;
#[cfg(feature = "cad")]
mod base64;
mod catalogue;
mod chain;
mod density;
#[cfg(feature = "cad")]
mod dxf;
mod join;
mod mesh;
mod obj;
mod ply;
mod scanner;
mod shape;
mod slicer;
#[cfg(feature = "cad")]
mod step;
#[cfg(feature = "cad")]
mod svg;
#[cfg(feature = "cad")]
mod vtk;

use super::file::{Source, has_extension};
use super::options::Request;
use super::reading::Reading;
use super::text::significant_lines;
use crate::error::Result;
use catalogue::Catalogue;

const BINARY_DXF: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";
/// Lines searched for DXF's first section or OBJ's first vertices.
const SNIFFED_LINES: usize = 10;
/// Bytes searched for the word that gives a format away.
const SNIFFED_BYTES: usize = 4096;

#[derive(Clone, Copy)]
enum Kind {
    BinaryDxf,
    Dxf,
    Obj,
    Ply,
    Slicer,
    Step,
    Svg,
    Vtk,
    VtkXml,
}

/// Reads the file if it is a drawing or a model.
pub(super) fn read(source: &Source, request: Request) -> Option<Result<Reading>> {
    let kind = by_signature(source.bytes).or_else(|| of_text(source.text().ok()?, source))?;
    let mut catalogue = Catalogue::default();
    Some(collect(kind, source, request, &mut catalogue).and_then(|()| catalogue.read(request)))
}

fn by_signature(bytes: &[u8]) -> Option<Kind> {
    let opening = bytes[..bytes.len().min(SNIFFED_BYTES)].trim_ascii_start();
    let has = |word: &str| memchr::memmem::find(opening, word.as_bytes()).is_some();
    let starts = |word: &str| {
        opening.get(..word.len()).is_some_and(|own| own.eq_ignore_ascii_case(word.as_bytes()))
    };
    let signs = [
        (Kind::BinaryDxf, bytes.starts_with(BINARY_DXF)),
        (Kind::Ply, starts("ply") && has("format ")),
        (Kind::Step, starts("ISO-10303-21") || starts("/*") && has("ISO-10303-21;")),
        (Kind::Vtk, starts("# vtk DataFile")),
        (Kind::VtkXml, starts("<") && has("<VTKFile")),
        (
            Kind::Slicer,
            starts("{") && has("\"markups\"") && (has("@schema") || has("controlPoints")),
        ),
    ];
    signs.into_iter().find(|&(_, is_shown)| is_shown).map(|(kind, _)| kind)
}

fn of_text(text: &str, source: &Source) -> Option<Kind> {
    let opening: Vec<_> = significant_lines(text).take(SNIFFED_LINES).collect();
    let is_vertex = |line: &&&str| {
        (line.starts_with("v ") || line.starts_with("v\t")) && line.ends_with(char::is_numeric)
    };
    let is_markup =
        ["<?xml", "<svg", "<!"].iter().any(|start| text.trim_start().starts_with(start));
    let is_named = |extension| has_extension(source.path, extension);
    if let Some(kind) = by_signature(text.as_bytes()) {
        Some(kind)
    } else if is_named("dxf") || opening.windows(2).any(|pair| pair == ["0", "SECTION"]) {
        Some(Kind::Dxf)
    } else if is_named("svg") || is_markup {
        Some(Kind::Svg)
    } else {
        (is_named("obj") || opening.iter().filter(is_vertex).count() > 1).then_some(Kind::Obj)
    }
}

#[cfg_attr(not(feature = "cad"), allow(unused_variables))]
fn collect(kind: Kind, source: &Source, request: Request, catalogue: &mut Catalogue) -> Result<()> {
    match kind {
        Kind::Obj => obj::collect(source.text()?, catalogue),
        Kind::Ply => ply::collect(source, catalogue),
        Kind::Slicer => slicer::collect(source.text()?, catalogue),
        #[cfg(feature = "cad")]
        Kind::BinaryDxf => {
            let tags = source.bytes.get(BINARY_DXF.len()..).unwrap_or_default();
            dxf::collect(&dxf::tags::from_binary(tags)?, catalogue)
        }
        #[cfg(feature = "cad")]
        Kind::Dxf => dxf::collect(&dxf::tags::from_text(source.text()?)?, catalogue),
        #[cfg(feature = "cad")]
        Kind::Step => step::collect(source.text()?, catalogue),
        #[cfg(feature = "cad")]
        Kind::Svg => {
            let may_open_files = request.chain < crate::limits::FILE_CHAIN;
            let folder = may_open_files.then(|| super::file::folder(source.path));
            svg::collect(source.text()?, folder, catalogue)
        }
        #[cfg(feature = "cad")]
        Kind::Vtk => vtk::legacy::collect(source, catalogue),
        #[cfg(feature = "cad")]
        Kind::VtkXml => vtk::xml::collect(source, catalogue),
        #[cfg(not(feature = "cad"))]
        _ => Err(crate::error::Error::input(
            "this build cannot read DXF, STEP, SVG or VTK",
            "build eyepoint with the cargo feature `cad`",
        )),
    }
}
