//! Lines of text with runs of numbers between them, as text or in binary: PLY and VTK.

use crate::error::{Error, Result};
use crate::input::text::quote;

/// How one number is stored in binary, with its size in bytes.
#[derive(Clone, Copy)]
pub(super) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float,
    Double,
}

impl Scalar {
    /// By any of the names that PLY and VTK have for it.
    pub fn named(name: &str) -> Result<Self> {
        let lower = name.to_ascii_lowercase();
        Ok(match lower.trim_start_matches("vtktype") {
            "char" | "signed_char" | "int8" => Self::Signed(1),
            "uchar" | "unsigned_char" | "uint8" => Self::Unsigned(1),
            "short" | "int16" => Self::Signed(2),
            "ushort" | "unsigned_short" | "uint16" => Self::Unsigned(2),
            "int" | "int32" | "vtkidtype" => Self::Signed(4),
            "uint" | "unsigned_int" | "uint32" => Self::Unsigned(4),
            "long" | "int64" => Self::Signed(8),
            "unsigned_long" | "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Float,
            "double" | "float64" => Self::Double,
            _ => return Err(damaged(format_args!("{} is not a type of number", quote(name)))),
        })
    }

    pub fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::Float => 4,
            Self::Double => 8,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Storage {
    Text,
    LittleEndian,
    BigEndian,
}

pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    offset: usize,
    /// Where the last line or number began.
    last: usize,
    pub storage: Storage,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], storage: Storage) -> Self {
        Self { bytes, offset: 0, last: 0, storage }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.offset..]
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let taken = self.rest().get(..count).ok_or_else(cut_short)?;
        (self.last, self.offset) = (self.offset, self.offset + count);
        Ok(taken)
    }

    /// The rest of the line, trimmed. One that is not UTF-8 is cut where it stops being so.
    pub fn line(&mut self) -> Option<&'a str> {
        let rest = Some(self.rest()).filter(|rest| !rest.is_empty())?;
        let line = self.take(memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1)).ok()?;
        Some(line.utf8_chunks().next().map_or("", |chunk| chunk.valid().trim()))
    }

    /// The words of the next line that has any.
    pub fn words(&mut self) -> Option<Vec<&'a str>> {
        let line = std::iter::from_fn(|| self.line()).find(|line| !line.is_empty())?;
        Some(line.split_whitespace().collect())
    }

    pub fn number(&mut self, scalar: Scalar) -> Result<f64> {
        if self.storage == Storage::Text {
            let rest = self.rest().trim_ascii_start();
            self.offset = self.bytes.len() - rest.len();
            let length = rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len());
            let word = self.take(length.max(1))?;
            return fast_float2::parse(word).map_err(|_| {
                damaged(format_args!("{} is not a number", quote(&String::from_utf8_lossy(word))))
            });
        }
        let bytes = self.take(scalar.size())?.iter();
        let shifted = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match self.storage {
            Storage::BigEndian => bytes.fold(0, shifted),
            _ => bytes.rev().fold(0, shifted),
        };
        Ok(match scalar {
            Scalar::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Scalar::Unsigned(_) => bits as f64,
            Scalar::Float => f32::from_bits(bits as u32).into(),
            Scalar::Double => f64::from_bits(bits),
        })
    }

    /// A count or an index.
    pub fn whole(&mut self, scalar: Scalar) -> Result<usize> {
        whole(self.number(scalar)?)
    }

    /// Names the place of what was read last.
    pub fn fail(&self, error: Error) -> Error {
        if self.storage != Storage::Text {
            return error.at(format_args!("byte {}", self.last + 1));
        }
        let line = memchr::memchr_iter(b'\n', &self.bytes[..self.last]).count() + 1;
        error.at(format_args!("line {line}"))
    }
}

pub(super) fn whole(value: f64) -> Result<usize> {
    if value >= 0.0 && value.fract() == 0.0 {
        return Ok(value as usize);
    }
    Err(damaged(format_args!("{value} is not a count or an index")))
}

pub(super) fn count(word: &str) -> Result<usize> {
    word.trim().parse().map_err(|_| damaged(format_args!("{} is not a count", quote(word))))
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(cause, "export the file again")
}

pub(super) fn cut_short() -> Error {
    damaged("the file is cut short")
}
