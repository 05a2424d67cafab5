//! VTK's XML formats (`.vtp`, `.vtu`): arrays as text, in base64 or appended, with or without zlib.

use super::cells::{Cells, MOST_INDICES, indices, no_lines, points};
use crate::error::{Error, Result};
use crate::input::file::Source;
use crate::input::foreign::base64;
use crate::input::foreign::catalogue::Catalogue;
use crate::input::foreign::mesh::{Mesh, check_count};
use crate::input::foreign::scanner::{Scalar, Scanner, Storage, count, cut_short, damaged};
use crate::input::text::quote;
use crate::limits;
use memchr::memmem::find;
use roxmltree::{Document, Node, ParsingOptions};
use std::borrow::Cow;
use std::io::Read;

/// XML nodes in one file. Its numbers are few long texts, so this is thousands of pieces.
const MOST_NODES: u32 = 1_000_000;

/// How the file stores its arrays.
struct Arrays<'a> {
    storage: Storage,
    /// The type of the sizes before each array.
    size_type: Scalar,
    compressor: Option<&'a str>,
    appended: &'a [u8],
    is_appended_raw: bool,
    /// Where each appended array starts, in order.
    offsets: Vec<usize>,
    /// Bytes decoded so far. Arrays may share their data, and so multiply it.
    decoded: usize,
}

pub(in crate::input::foreign) fn collect(source: &Source, catalogue: &mut Catalogue) -> Result<()> {
    let is_raw = find(source.bytes, b"<AppendedData").is_some();
    let (markup, appended) = split(if is_raw { source.bytes } else { source.text()?.as_bytes() })?;
    let options = ParsingOptions { nodes_limit: MOST_NODES, ..ParsingOptions::default() };
    let document = Document::parse_with_options(markup.trim_start(), options)
        .map_err(|error| damaged(format_args!("this is not valid XML: {error}")))?;
    let root = document.root_element();
    let kind = root.attribute("type").unwrap_or_default();
    let data = child(root, kind).filter(|_| matches!(kind, "PolyData" | "UnstructuredGrid"));
    let pieces = data.ok_or_else(|| no_lines(kind))?.children();
    let (mut arrays, mut mesh) = (Arrays::new(root, appended)?, Mesh::default());
    for piece in pieces.filter(|node| node.has_tag_name("Piece")) {
        add_piece(piece, &mut arrays, &mut mesh)?;
    }
    mesh.collect("", catalogue)
}

/// Takes the appended data, which is no XML, out of the file.
fn split(bytes: &[u8]) -> Result<(Cow<'_, str>, &[u8])> {
    let Some(tag) = find(bytes, b"<AppendedData") else {
        return Ok((String::from_utf8_lossy(bytes), &[]));
    };
    let start = tag + memchr::memchr(b'_', &bytes[tag..]).ok_or_else(cut_short)?;
    let length =
        memchr::memmem::rfind(&bytes[start + 1..], b"</AppendedData").ok_or_else(cut_short)?;
    let markup = String::from_utf8_lossy(&bytes[..start]) + "</AppendedData></VTKFile>";
    Ok((markup, &bytes[start + 1..][..length]))
}

fn child<'a>(node: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.has_tag_name(name))
}

fn add_piece<'a>(piece: Node<'a, 'a>, arrays: &mut Arrays<'a>, mesh: &mut Mesh) -> Result<()> {
    let number = |name: &str| piece.attribute(&*format!("NumberOf{name}")).map_or(Ok(0), count);
    let array = |parent: &str, name: Option<&str>| {
        let is_it = |node: &Node| {
            node.has_tag_name("DataArray") && name.is_none_or(|n| node.attribute("Name") == Some(n))
        };
        let found = child(piece, parent).and_then(|parent| parent.children().find(is_it));
        found.ok_or_else(|| {
            damaged(format_args!("<{parent}> lacks its {}", name.unwrap_or("array")))
        })
    };
    let (first, own) = (mesh.vertices.len(), number("Points")?);
    if own == 0 {
        return Ok(());
    }
    check_count(first.saturating_add(own))?;
    let coordinates = array("Points", None)?;
    if coordinates.attribute("NumberOfComponents").map(str::trim) != Some("3") {
        return Err(damaged("the points do not have three components"));
    }
    mesh.vertices.extend(arrays.read(coordinates, own, points)?);
    mesh.has_faces |= number("Polys")? > 0 || number("Strips")? > 0;
    for parent in ["Lines", "Cells"] {
        let cells @ 1.. = number(parent)? else { continue };
        let mut read = |name, count| arrays.read(array(parent, Some(name))?, count, indices);
        let ends = read("offsets", cells)?;
        let indices = read("connectivity", ends[cells - 1])?;
        let types = (parent == "Cells").then(|| read("types", cells)).transpose()?;
        Cells { ends, indices }.add_to(mesh, first, types.as_deref())?;
    }
    Ok(())
}

impl<'a> Arrays<'a> {
    fn new(root: Node<'a, 'a>, appended: &'a [u8]) -> Result<Self> {
        let is_big = root.attribute("byte_order") == Some("BigEndian");
        let encoding = child(root, "AppendedData").and_then(|data| data.attribute("encoding"));
        let offsets = root.descendants().filter_map(|node| node.attribute("offset"));
        let mut offsets = offsets.map(count).collect::<Result<Vec<_>>>()?;
        offsets.sort_unstable();
        Ok(Self {
            storage: if is_big { Storage::BigEndian } else { Storage::LittleEndian },
            size_type: Scalar::named(root.attribute("header_type").unwrap_or("UInt32"))?,
            compressor: root.attribute("compressor").filter(|name| !name.is_empty()),
            appended,
            is_appended_raw: encoding == Some("raw"),
            offsets,
            decoded: 0,
        })
    }

    /// The `count` items that `parse` finds in an array, which must hold no more.
    fn read<T>(
        &mut self,
        array: Node,
        count: usize,
        parse: fn(&mut Scanner, Scalar, usize) -> Result<Vec<T>>,
    ) -> Result<Vec<T>> {
        let mut read = || {
            let scalar = Scalar::named(array.attribute("type").unwrap_or_default())?;
            let texts = array.children().filter(Node::is_text).filter_map(|node| node.text());
            let text: String = texts.collect();
            let (bytes, storage) = match array.attribute("format").unwrap_or("ascii") {
                "ascii" => (text.into_bytes(), Storage::Text),
                "binary" => (self.unpack(&from_base64(text.as_bytes())?)?, self.storage),
                _ => (self.unpack(&self.appended(array)?)?, self.storage),
            };
            let mut scanner = Scanner::new(&bytes, storage);
            let items = parse(&mut scanner, scalar, count)?;
            match scanner.number(scalar) {
                Ok(_) => Err(damaged("it has more numbers than announced")),
                Err(_) => Ok(items),
            }
        };
        let name = quote(array.attribute("Name").unwrap_or("Points"));
        read().map_err(|error| error.at(format_args!("the array {name}")))
    }

    fn appended(&self, array: Node) -> Result<Cow<'a, [u8]>> {
        let start = count(array.attribute("offset").unwrap_or_default())?;
        let next = self.offsets.get(self.offsets.partition_point(|&offset| offset <= start));
        let end = next.map_or(self.appended.len(), |&next| next.min(self.appended.len()));
        let own = self.appended.get(start..end).ok_or_else(cut_short)?;
        if self.is_appended_raw { Ok(own.into()) } else { from_base64(own).map(Cow::Owned) }
    }

    /// Plain data follows its size. Compressed blocks follow their number, two sizes that they had
    /// before, and the size of each.
    fn unpack(&mut self, packed: &[u8]) -> Result<Vec<u8>> {
        let mut scanner = Scanner::new(packed, self.storage);
        let first = scanner.whole(self.size_type)?;
        let mut bytes = Vec::new();
        match self.compressor {
            None => bytes.extend(scanner.take(first)?),
            Some("vtkZLibDataCompressor") => {
                let sizes = indices(&mut scanner, self.size_type, first.min(MOST_INDICES) + 2)?;
                for &size in &sizes[2..] {
                    let room = limits::FILE_BYTES.saturating_sub(self.decoded + bytes.len());
                    let block = flate2::bufread::ZlibDecoder::new(scanner.take(size)?);
                    (block.take(room as u64).read_to_end(&mut bytes))
                        .map_err(|_| damaged("the compressed data is damaged"))?;
                }
            }
            Some(other) => {
                let cause = format_args!("the compressor {} is not read", quote(other));
                return Err(Error::input(cause, "save the file with ZLib, or with no compression"));
            }
        }
        self.decoded += packed.len() + bytes.len();
        let fix = "export only the lines";
        crate::input::text::check_size("the unpacked data", self.decoded, limits::FILE_BYTES, fix)?;
        Ok(bytes)
    }
}

fn from_base64(text: &[u8]) -> Result<Vec<u8>> {
    base64::decode(text).ok_or_else(|| damaged("this is not base64"))
}
