//! NumPy's `.npy`: an array of points, a stack of such arrays, or records with named fields.

use crate::error::{Error, Result};
use crate::input::choice::{Listed, read_chosen};
use crate::input::grid::{self, TEXT};
use crate::input::options::Request;
use crate::input::reading::Reading;
use crate::input::table::columns::TRANSPOSED_WIDTH;
use crate::input::tree::Node;
use crate::limits;
use npyz::{DType, Endianness, NpyHeader, TypeChar};

pub(in crate::input) const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy itself refuses a longer header unless told otherwise.
const LONGEST_HEADER: usize = 10_000;
/// A header nests a field's shape in a field in a list in a dictionary, and no deeper.
const DEEPEST_HEADER: usize = 4;
/// Items of an array that may be a part of a calibration: K and R together.
const SMALL_ITEMS: usize = 18;

/// One axis of the array: how many items, and how many bytes apart.
#[derive(Clone, Copy)]
struct Axis {
    length: usize,
    stride: usize,
}

/// Where a column's first value lies, and its type.
struct Column<'a> {
    offset: usize,
    dtype: &'a DType,
}

/// An array whose data is known to be all there.
pub(super) struct Array<'a> {
    data: &'a [u8],
    dtype: DType,
    shape: Vec<u64>,
    axes: Vec<Axis>,
}

pub(in crate::input) fn read(bytes: &[u8], request: Request) -> Result<Reading> {
    Array::parse(bytes)?.read(request)
}

/// A matrix's items by rows, or a single number, flag or word.
pub(in crate::input) fn small_array(bytes: &[u8]) -> Result<Node> {
    let array = Array::parse(bytes)?;
    let (DType::Plain(plain), ..=SMALL_ITEMS) = (&array.dtype, array.len()) else {
        return Err(Error::input(
            format_args!("the array has the {}", array.summary()),
            "save K alone",
        ));
    };
    let item = |index| Node::Scalar(array.item(index).to_string());
    Ok(match plain.type_char() {
        TypeChar::Bool => Node::Scalar(array.data[0].to_string()),
        TypeChar::UnicodeStr | TypeChar::ByteStr => Node::Scalar(
            array.data.iter().filter(|&&byte| byte != 0).map(|&b| char::from(b)).collect(),
        ),
        _ if array.axes.is_empty() => item(0),
        _ => Node::List((0..array.len()).map(item).collect()),
    })
}

impl<'a> Array<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        check_header(bytes)?;
        let mut data = bytes;
        let header = NpyHeader::from_reader(&mut data).map_err(damaged)?;
        let dtype = header.dtype();
        let item_size = dtype.num_bytes().filter(|&size| size > 0 && !dtype.uses_pickled_array());
        let item_size = item_size.ok_or_else(|| not_numbers(&dtype))?;
        if header.shape().contains(&0) || header.len() > (data.len() / item_size) as u64 {
            return Err(damaged("it is empty or cut short"));
        }
        Ok(Self { data, dtype, shape: header.shape().into(), axes: axes(&header, item_size) })
    }

    pub fn len(&self) -> usize {
        self.axes.iter().map(|axis| axis.length).product()
    }

    pub fn summary(&self) -> String {
        format!("shape {:?}", self.shape)
    }

    #[cfg(feature = "archives")]
    pub fn is_vector(&self) -> bool {
        self.axes.len() == 1 && matches!(self.dtype, DType::Plain(_))
    }

    /// How many points each of its curves would have, and how many columns.
    #[cfg(feature = "archives")]
    pub fn points(&self) -> Option<[usize; 2]> {
        match (&self.dtype, &self.axes[..]) {
            (DType::Record(fields), [.., rows]) => Some([rows.length, fields.len()]),
            (_, [.., a, b]) if a.length <= 3 && b.length >= TRANSPOSED_WIDTH => {
                Some([b.length, a.length])
            }
            (_, [.., a, b]) => Some([a.length, b.length]),
            _ => None,
        }
    }

    /// An item by its index, with the last axis running fastest.
    pub fn item(&self, mut index: usize) -> f64 {
        let mut offset = 0;
        for axis in self.axes.iter().rev() {
            offset += index % axis.length * axis.stride;
            index /= axis.length;
        }
        self.value(offset, &self.dtype)
    }

    fn value(&self, offset: usize, dtype: &DType) -> f64 {
        self.data.get(offset..).and_then(|bytes| decode(bytes, dtype)).unwrap_or(TEXT)
    }

    pub fn read(&self, request: Request) -> Result<Reading> {
        let (names, fields): (Vec<_>, Vec<_>) = fields(&self.dtype).into_iter().unzip();
        let (outer, across) = match (&self.axes[..], fields.len()) {
            (_, 0) if decode(self.data, &self.dtype).is_none() => {
                return Err(not_numbers(&self.dtype));
            }
            ([outer @ .., across], 0) => (outer, *across),
            (outer, length) => (outer, Axis { length, stride: 0 }),
        };
        let read = |start: usize, rows: Axis| {
            let value = |row: usize, column: usize| match fields.get(column) {
                Some(field) => self.value(start + row * rows.stride + field.offset, field.dtype),
                None => self.value(start + row * rows.stride + column * across.stride, &self.dtype),
            };
            grid::read(names.clone(), [rows.length, across.length], &value, request)
        };
        match *outer {
            [rows] => read(0, rows),
            [stack, rows] if stack.length <= limits::COLUMNS => {
                let count = if rows.length <= 3 && across.length >= TRANSPOSED_WIDTH {
                    across
                } else {
                    rows
                };
                let listed = |index| Listed {
                    name: String::new(),
                    summary: format!("{} points", count.length),
                    curve: index * stack.stride,
                };
                let wanted = request.options.curve.as_deref();
                read_chosen((0..stack.length).map(listed).collect(), wanted, |start| {
                    read(start, rows)
                })
            }
            _ => {
                let cause = format_args!("the array has the {}", self.summary());
                Err(Error::input(cause, "save one of the shape (n, 2) or (n, 3)"))
            }
        }
    }
}

/// The header's parser trusts the sizes that it is given, and is slow on deep brackets.
fn check_header(bytes: &[u8]) -> Result<()> {
    let (length, rest) = match bytes.strip_prefix(MAGIC).unwrap_or_default() {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]) as usize, rest),
        [_, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]) as usize, rest),
        _ => return Err(damaged("it is cut short")),
    };
    let header = rest.get(..length).filter(|_| length <= LONGEST_HEADER);
    let header = String::from_utf8_lossy(header.ok_or_else(|| damaged("its header is too long"))?);
    let mut depth = 0usize;
    let is_shallow = header.chars().all(|c| {
        depth = (depth + usize::from("([{".contains(c))).saturating_sub(")]}".contains(c).into());
        depth <= DEEPEST_HEADER
    });
    let product_fits = |tuple: &str| {
        let inside = tuple.split(')').next().unwrap_or_default();
        let mut sizes = inside.split(',').filter_map(|size| size.trim().parse::<u128>().ok());
        let fits = |product: &u128| *product <= limits::FILE_BYTES as u128;
        sizes
            .try_fold(1u128, |product, size| product.checked_mul(size.max(1)).filter(fits))
            .is_some()
    };
    if is_shallow && header.split('(').all(product_fits) {
        return Ok(());
    }
    Err(damaged("its header describes more than any file holds"))
}

/// The axes that are longer than 1. OpenCV's contours have the shape (n, 1, 2).
fn axes(header: &NpyHeader, item_size: usize) -> Vec<Axis> {
    let axis = |(&length, &stride): (&u64, &u64)| Axis {
        length: length as usize,
        stride: stride as usize * item_size,
    };
    header.shape().iter().zip(header.strides()).map(axis).filter(|axis| axis.length > 1).collect()
}

fn fields(dtype: &DType) -> Vec<(String, Column<'_>)> {
    let DType::Record(fields) = dtype else { return Vec::new() };
    let (mut columns, mut offset) = (Vec::new(), 0);
    for npyz::Field { name, dtype } in fields {
        columns.push((name.clone(), Column { offset, dtype }));
        offset += dtype.num_bytes().unwrap_or_default();
    }
    columns
}

/// The value that `bytes` start with, if its type is a real number's.
fn decode(bytes: &[u8], dtype: &DType) -> Option<f64> {
    let DType::Plain(plain) = dtype else { return None };
    let size = plain.num_bytes().filter(|size| (1..=8).contains(size))?;
    let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    let bits = match plain.endianness() {
        Endianness::Big => bytes.get(..size)?.iter().fold(0, append),
        _ => bytes.get(..size)?.iter().rev().fold(0, append),
    };
    let unused = 64 - 8 * size;
    match (plain.type_char(), size) {
        (TypeChar::Float, 8) => Some(f64::from_bits(bits)),
        (TypeChar::Float, 4) => Some(f32::from_bits(bits as u32).into()),
        (TypeChar::Int, _) => Some(((bits << unused) as i64 >> unused) as f64),
        (TypeChar::Uint, _) => Some(bits as f64),
        _ => None,
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    let cause = cause.to_string();
    let cause = cause.lines().next().unwrap_or_default();
    Error::input(format_args!("this is not a valid .npy file: {cause}"), "save it again")
}

fn not_numbers(dtype: &DType) -> Error {
    let cause = format_args!("the array's type is {}", crate::input::text::quote(&dtype.descr()));
    Error::input(cause, "save real numbers, as with `array.astype(float)`")
}
