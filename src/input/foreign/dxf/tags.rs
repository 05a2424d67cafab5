//! A DXF file, text or binary, as records of numbered values.
//!
//! The `dxf` crate is not used: it drops a polyline's vertices from a damaged one on and still
//! reports success, and pairs a spline's coordinates wrongly when a z is left out.

use crate::error::{Error, Result};
use crate::input::text::{check_size, quote};
use crate::limits;
use nalgebra::Vector3;
use std::borrow::Cow;

/// An entity, or the marker of a section or block: all from one group code 0 to the next.
pub(in crate::input::foreign) struct Record<'a> {
    pub kind: Cow<'a, str>,
    /// Its line, in a text file.
    line: Option<usize>,
    /// The value of group code 2.
    pub name: Cow<'a, str>,
    pub layer: Cow<'a, str>,
    /// The numeric values, each after its group code.
    pub numbers: Vec<(u16, f64)>,
    /// What follows is another class's data, whose group codes mean other things.
    is_complete: bool,
}

impl Record<'_> {
    pub fn all(&self, code: u16) -> impl Iterator<Item = f64> {
        self.numbers.iter().filter(move |tag| tag.0 == code).map(|tag| tag.1)
    }

    pub fn number(&self, code: u16, default: f64) -> f64 {
        self.all(code).next().unwrap_or(default)
    }

    /// Whether any of these bits is set in group code 70.
    pub fn has_flag(&self, bits: u32) -> bool {
        self.number(70, 0.0) as u32 & bits != 0
    }

    /// The points whose x has this code. Their y and z have the codes 10 and 20 above it.
    pub fn points(&self, code: u16) -> Vec<Vector3<f64>> {
        let mut points: Vec<Vector3<f64>> = Vec::new();
        for &(own, value) in &self.numbers {
            match (own.wrapping_sub(code), points.last_mut()) {
                (0, _) => points.push(Vector3::new(value, f64::NAN, 0.0)),
                (10, Some(point)) => point.y = value,
                (20, Some(point)) => point.z = value,
                _ => {}
            }
        }
        points
    }

    pub fn point(&self, code: u16) -> Option<Vector3<f64>> {
        self.points(code).first().copied()
    }

    pub fn fail(&self, error: Error) -> Error {
        match self.line {
            Some(line) => error.at(format_args!("line {line}")),
            None => error.at(quote(&self.kind)),
        }
    }
}

/// How a group code's value is stored in a binary file.
#[derive(PartialEq)]
enum TagStorage {
    Text,
    Double,
    /// Of this many bytes.
    Integer(usize),
    Chunk,
}

fn storage(code: u16) -> TagStorage {
    match code {
        10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => TagStorage::Double,
        60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
            TagStorage::Integer(2)
        }
        90..=99 | 420..=429 | 440..=459 | 1071 => TagStorage::Integer(4),
        160..=169 => TagStorage::Integer(8),
        290..=299 => TagStorage::Integer(1),
        310..=319 | 1004 => TagStorage::Chunk,
        _ => TagStorage::Text,
    }
}

/// Whether geometry is ever given under this code.
fn is_geometric(code: u16) -> bool {
    matches!(code, 10..=79 | 210..=239)
}

struct Records<'a>(Vec<Record<'a>>);

impl<'a> Records<'a> {
    fn for_size(bytes: usize) -> Result<Self> {
        check_size("a DXF file", bytes, limits::TREE_FILE_BYTES, "export only the curve")?;
        Ok(Self(Vec::new()))
    }

    fn push_text(&mut self, code: u16, text: Cow<'a, str>, line: Option<usize>) {
        match (code, self.0.last_mut()) {
            (0, _) => {
                let (name, layer, numbers) = Default::default();
                self.0.push(Record { kind: text, line, name, layer, numbers, is_complete: false });
            }
            (2, Some(record)) if record.name.is_empty() => record.name = text,
            (8, Some(record)) => record.layer = text,
            (100, Some(record)) => record.is_complete |= text == "AcDbHelix",
            _ => {}
        }
    }

    fn push_number(&mut self, code: u16, value: f64) {
        if let Some(record) = self.0.last_mut().filter(|record| !record.is_complete) {
            record.numbers.push((code, value));
        }
    }

    fn has_ended(&self) -> bool {
        self.0.last().is_some_and(|record| record.kind == "EOF")
    }

    /// Some writers leave out EOF, but none leaves a section open.
    fn finish(self) -> Result<Vec<Record<'a>>> {
        match self.0.iter().rfind(|record| matches!(&*record.kind, "SECTION" | "ENDSEC")) {
            Some(record) if record.kind == "ENDSEC" => Ok(self.0),
            _ => Err(cut_short()),
        }
    }
}

fn cut_short() -> Error {
    Error::input("the DXF file ends in the middle of a section", "export it again")
}

pub(in crate::input::foreign) fn from_text(text: &str) -> Result<Vec<Record<'_>>> {
    let mut records = Records::for_size(text.len())?;
    let mut lines = (1..).zip(text.trim_end().lines().map(str::trim));
    let wrong = |line: usize, text, what| {
        let cause = format_args!("{} is not a {what}", quote(text));
        Error::input(cause, "export the DXF file again").at(format_args!("line {line}"))
    };
    while !records.has_ended()
        && let Some((line, code)) = lines.find(|(_, code)| !code.is_empty())
    {
        let code: u16 = code.parse().map_err(|_| wrong(line, code, "group code"))?;
        let (line, value) = lines.next().ok_or_else(cut_short)?;
        if is_geometric(code) {
            records.push_number(code, value.parse().map_err(|_| wrong(line, value, "number"))?);
        } else {
            records.push_text(code, value.into(), Some(line));
        }
    }
    records.finish()
}

pub(in crate::input::foreign) fn from_binary(mut bytes: &[u8]) -> Result<Vec<Record<'_>>> {
    let mut records = Records::for_size(bytes.len())?;
    // Up to release 12 a group code is one byte, and the file opens with a code of 0.
    let has_short_codes = bytes.get(1) != Some(&0);
    while !records.has_ended() && !bytes.is_empty() {
        let mut code = integer(&mut bytes, if has_short_codes { 1 } else { 2 })? as u16;
        if has_short_codes && code == u16::from(u8::MAX) {
            code = integer(&mut bytes, 2)? as u16;
        }
        match storage(code) {
            TagStorage::Text => {
                let length = memchr::memchr(0, bytes).ok_or_else(cut_short)?;
                records.push_text(code, String::from_utf8_lossy(&bytes[..length]), None);
                bytes = &bytes[length + 1..];
            }
            TagStorage::Double => {
                records.push_number(code, f64::from_bits(integer(&mut bytes, 8)?))
            }
            TagStorage::Integer(size) => {
                records.push_number(code, integer(&mut bytes, size)? as f64)
            }
            TagStorage::Chunk => {
                let length = integer(&mut bytes, 1)? as usize;
                bytes = bytes.get(length..).ok_or_else(cut_short)?;
            }
        }
    }
    records.finish()
}

/// Takes a little-endian integer from the front.
fn integer(bytes: &mut &[u8], size: usize) -> Result<u64> {
    let own = bytes.split_off(..size).ok_or_else(cut_short)?;
    Ok(own.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
}
