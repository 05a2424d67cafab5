//! Stanford PLY, as text or in binary: its edges, or else its vertices in order.

use super::catalogue::Catalogue;
use super::mesh::{Mesh, check_count};
use super::scanner::{Scalar, Scanner, Storage, count, cut_short, damaged, whole};
use super::shape::ModelPoint;
use crate::error::Result;
use crate::input::file::Source;
use crate::input::text::quote;

struct Element<'a> {
    name: &'a str,
    count: usize,
    properties: Vec<Property<'a>>,
}

struct Property<'a> {
    name: &'a str,
    /// The type of its length, if it is a list.
    length: Option<Scalar>,
    scalar: Scalar,
}

pub(super) fn collect(source: &Source, catalogue: &mut Catalogue) -> Result<()> {
    let mut raw = Scanner::new(source.bytes, Storage::Text);
    let is_binary = header(&mut raw).is_ok() && raw.storage != Storage::Text;
    let bytes =
        if is_binary { source.bytes } else { source.text().map_or(source.bytes, str::as_bytes) };
    let mut scanner = Scanner::new(bytes, Storage::Text);
    let mesh = read(&mut scanner).map_err(|error| scanner.fail(error))?;
    mesh.collect("", catalogue)
}

fn header<'a>(scanner: &mut Scanner<'a>) -> Result<Vec<Element<'a>>> {
    let (mut elements, mut storage) = (Vec::<Element>::new(), Storage::Text);
    scanner.words();
    loop {
        let words = scanner.words().ok_or_else(cut_short)?;
        match (&words[..], elements.last_mut()) {
            (["end_header"], _) => break,
            (["comment" | "obj_info", ..] | ["format", "ascii", _], _) => {}
            (["format", "binary_little_endian", _], _) => storage = Storage::LittleEndian,
            (["format", "binary_big_endian", _], _) => storage = Storage::BigEndian,
            (&["element", name, number], _) => {
                elements.push(Element { name, count: count(number)?, properties: Vec::new() });
            }
            (&["property", "list", length, scalar, name], Some(element)) => {
                let (length, scalar) = (Some(Scalar::named(length)?), Scalar::named(scalar)?);
                element.properties.push(Property { name, length, scalar });
            }
            (&["property", scalar, name], Some(element)) => {
                let scalar = Scalar::named(scalar)?;
                element.properties.push(Property { name, length: None, scalar });
            }
            _ => {
                let line = quote(&words.join(" "));
                return Err(damaged(format_args!("{line} does not belong in a PLY header")));
            }
        }
    }
    scanner.storage = storage;
    Ok(elements)
}

fn read(scanner: &mut Scanner) -> Result<Mesh<'static>> {
    let mut mesh = Mesh::default();
    for element in header(scanner)?.iter().filter(|own| own.count > 0) {
        let column = |names: &[&str]| {
            let is_named = |own: &Property| names.iter().any(|n| own.name.eq_ignore_ascii_case(n));
            element.properties.iter().position(is_named)
        };
        let lacks = |what| damaged(format_args!("the element `{}` has no {what}", element.name));
        match element.name {
            "vertex" => {
                check_count(mesh.vertices.len().saturating_add(element.count))?;
                let [Some(x), Some(y), z] = ["x", "y", "z"].map(|name| column(&[name])) else {
                    return Err(lacks("`x` and `y`"));
                };
                rows(scanner, element, |row| {
                    let cell = |column: usize| row[column].first().copied().unwrap_or(f64::NAN);
                    mesh.vertices.push(ModelPoint::new(cell(x), cell(y), z.map_or(0.0, cell)));
                    Ok(())
                })?;
            }
            "edge" | "line" | "polyline" => {
                let ends = column(&["vertex1", "v1"]).zip(column(&["vertex2", "v2"]));
                let list = column(&["vertex_indices", "vertex_index"]).map(|list| vec![list]);
                let columns = ends.map(|(first, second)| vec![first, second]).or(list);
                let columns = columns.ok_or_else(|| lacks("`vertex1` and `vertex2`"))?;
                rows(scanner, element, |row| {
                    let indices = columns.iter().flat_map(|&column| &row[column]);
                    mesh.add_line("", indices.map(|&index| whole(index)).collect::<Result<_>>()?)
                })?;
            }
            other => {
                mesh.has_faces |= matches!(other, "face" | "tristrips");
                if !element.properties.is_empty() {
                    rows(scanner, element, |_| Ok(()))?;
                }
            }
        }
    }
    if scanner.storage == Storage::Text && scanner.number(Scalar::Double).is_ok() {
        return Err(damaged("there are more numbers than the header announces"));
    }
    Ok(mesh)
}

/// Hands over each row as the values of each of its properties.
fn rows(
    scanner: &mut Scanner,
    element: &Element,
    mut take: impl FnMut(&[Vec<f64>]) -> Result<()>,
) -> Result<()> {
    let mut row = vec![Vec::new(); element.properties.len()];
    for _ in 0..element.count {
        for (property, values) in element.properties.iter().zip(&mut row) {
            values.clear();
            let length = property.length.map_or(Ok(1), |scalar| scanner.whole(scalar))?;
            check_count(length)?;
            for _ in 0..length {
                values.push(scanner.number(property.scalar)?);
            }
        }
        take(&row)?;
    }
    Ok(())
}
