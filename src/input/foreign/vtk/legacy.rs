//! VTK's legacy format (`.vtk`), as text or in binary, up to version 5.1.

use super::cells::{Cells, indices, no_lines, points};
use crate::error::Result;
use crate::input::file::Source;
use crate::input::foreign::catalogue::Catalogue;
use crate::input::foreign::mesh::Mesh;
use crate::input::foreign::scanner::{Scalar, Scanner, Storage, count, cut_short, damaged};
use crate::input::text::quote;

const INT: Scalar = Scalar::Signed(4);

pub(in crate::input::foreign) fn collect(source: &Source, catalogue: &mut Catalogue) -> Result<()> {
    let is_binary =
        header(&mut Scanner::new(source.bytes, Storage::Text)) == Ok(Storage::BigEndian);
    let bytes = if is_binary { source.bytes } else { source.text()?.as_bytes() };
    let mut scanner = Scanner::new(bytes, Storage::Text);
    let mesh = read(&mut scanner).map_err(|error| scanner.fail(error))?;
    mesh.collect("", catalogue)
}

/// The version, a title that may be empty, and the storage.
fn header(scanner: &mut Scanner) -> Result<Storage> {
    scanner.words();
    scanner.line();
    match scanner.words().ok_or_else(cut_short)?[0].to_ascii_uppercase().as_str() {
        "ASCII" => Ok(Storage::Text),
        "BINARY" => Ok(Storage::BigEndian),
        other => Err(damaged(format_args!("{} is neither ASCII nor BINARY", quote(other)))),
    }
}

fn read(scanner: &mut Scanner) -> Result<Mesh<'static>> {
    scanner.storage = header(scanner)?;
    let (mut mesh, mut untyped) = (Mesh::default(), None);
    while let Some(words) = scanner.words() {
        match (words[0].to_ascii_uppercase().as_str(), &words[1..]) {
            ("DATASET", [kind]) => {
                if !["POLYDATA", "UNSTRUCTURED_GRID"].iter().any(|k| k.eq_ignore_ascii_case(kind)) {
                    return Err(no_lines(kind));
                }
            }
            ("POINTS", [number, scalar]) => {
                mesh.vertices = points(scanner, Scalar::named(scalar)?, count(number)?)?;
            }
            ("LINES", [number, size]) => {
                cells(scanner, number, size)?.add_to(&mut mesh, 0, None)?
            }
            ("VERTICES", [number, size]) => drop(cells(scanner, number, size)?),
            ("POLYGONS" | "TRIANGLE_STRIPS", [number, size]) => {
                mesh.has_faces |= !cells(scanner, number, size)?.ends.is_empty();
            }
            ("CELLS", [number, size]) => untyped = Some(cells(scanner, number, size)?),
            ("CELL_TYPES", [number]) => {
                let types = indices(scanner, INT, count(number)?)?;
                untyped.take().unwrap_or_default().add_to(&mut mesh, 0, Some(&types))?;
            }
            ("FIELD", [_, arrays]) => (0..count(arrays)?).try_for_each(|_| skip_array(scanner))?,
            ("METADATA", []) => skip_metadata(scanner),
            ("POINT_DATA" | "CELL_DATA", _) => break,
            _ => return Err(damaged(format_args!("{} is not expected", quote(&words.join(" "))))),
        }
    }
    if untyped.is_some() { Err(cut_short()) } else { Ok(mesh) }
}

/// Version 5 gives offsets and then indices. Earlier ones give each cell after its length.
fn cells(scanner: &mut Scanner, number: &str, size: &str) -> Result<Cells> {
    let (number, size) = (count(number)?, count(size)?);
    if scanner.rest().trim_ascii_start().starts_with(b"OFFSETS") {
        let mut array = |length| match words_after_metadata(scanner)?[..] {
            ["OFFSETS" | "CONNECTIVITY", scalar] => {
                indices(scanner, Scalar::named(scalar)?, length)
            }
            _ => Err(damaged("the cells lack their CONNECTIVITY")),
        };
        let ends = array(number)?.into_iter().skip(1).collect();
        return Ok(Cells { ends, indices: array(size)? });
    }
    let (all, mut cells) = (indices(scanner, INT, size)?, Cells::default());
    let mut rest = &all[..];
    while let Some((&length, after)) = rest.split_first()
        && let Some((own, later)) = after.split_at_checked(length)
    {
        cells.indices.extend(own);
        cells.ends.push(cells.indices.len());
        rest = later;
    }
    if !rest.is_empty() || cells.ends.len() != number {
        return Err(damaged(format_args!("these are not {number} cells in {size} numbers")));
    }
    Ok(cells)
}

/// Skips a METADATA block, which ends with an empty line.
fn skip_metadata(scanner: &mut Scanner) {
    while scanner.line().is_some_and(|line| !line.is_empty()) {}
}

fn words_after_metadata<'a>(scanner: &mut Scanner<'a>) -> Result<Vec<&'a str>> {
    let words = scanner.words().ok_or_else(cut_short)?;
    if words != ["METADATA"] {
        return Ok(words);
    }
    skip_metadata(scanner);
    scanner.words().ok_or_else(cut_short)
}

fn skip_array(scanner: &mut Scanner) -> Result<()> {
    let [_, components, tuples, kind] = words_after_metadata(scanner)?[..] else { return Ok(()) };
    for _ in 0..count(components)?.saturating_mul(count(tuples)?) {
        match (kind, scanner.storage) {
            ("string" | "utf8_string", Storage::Text) => {
                scanner.line().ok_or_else(cut_short)?;
            }
            ("string" | "utf8_string", _) => {
                // The top two bits of a length say how many more bytes it has.
                let first = scanner.take(1)?[0];
                let more = scanner.take([7, 3, 1, 0][usize::from(first >> 6)])?.iter();
                let length = more.fold(u64::from(first & 63), |n, &byte| n << 8 | u64::from(byte));
                scanner.take(usize::try_from(length).unwrap_or(usize::MAX))?;
            }
            _ => drop(scanner.number(Scalar::named(kind)?)?),
        }
    }
    Ok(())
}
