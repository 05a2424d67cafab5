//! NumPy's `.npy`: an array of points, a stack of such arrays, or records with named fields.

use crate::definition::{Definition, Points};
use crate::error::{Error, Result};
use crate::input::choice::{Listed, choose};
use crate::input::options::Request;
use crate::input::reading::Reading;
use crate::input::table::{Survey, TRANSPOSED_WIDTH, check_point_count, transposed_note};
use crate::limits;
use npyz::{DType, Endianness, NpyHeader, TypeChar};

pub(in crate::input) const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy itself refuses a longer header unless told otherwise.
const LONGEST_HEADER: usize = 10_000;
/// A header nests a field's shape in a field in a list in a dictionary, and no deeper.
const DEEPEST_HEADER: usize = 4;
/// Rows that show whether a column is an index.
const SAMPLED_ROWS: usize = 50;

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

pub(in crate::input) fn read(bytes: &[u8], request: Request) -> Result<Reading> {
    check_header(bytes)?;
    let mut data = bytes;
    let header = NpyHeader::from_reader(&mut data).map_err(damaged)?;
    let dtype = header.dtype();
    let item_size = dtype.num_bytes().filter(|&size| size > 0 && !dtype.uses_pickled_array());
    let item_size = item_size.ok_or_else(|| not_numbers(&dtype))?;
    if header.shape().contains(&0) || header.len() > (data.len() / item_size) as u64 {
        return Err(damaged("it is empty or cut short"));
    }
    let mut axes = axes(&header, item_size);
    let mut notes = Vec::new();
    let (names, mut columns): (Vec<_>, Vec<_>) = fields(&dtype).into_iter().unzip();
    if columns.is_empty() {
        let [.., rows, across] = &mut axes[..] else { return Err(wrong_shape(&header)) };
        if rows.length <= 3 && across.length >= TRANSPOSED_WIDTH {
            std::mem::swap(rows, across);
            notes.push(transposed_note());
        }
        if across.length > limits::COLUMNS {
            return Err(wrong_shape(&header));
        }
        let column = |index| Column { offset: index * across.stride, dtype: &dtype };
        columns = (0..across.length).map(column).collect();
        axes.pop();
    }
    let (start, rows) = match axes[..] {
        [rows] => (0, rows),
        [stack, rows] if stack.length <= limits::COLUMNS => {
            let listed = |index| Listed {
                name: String::new(),
                summary: format!("{} points", rows.length),
                curve: index * stack.stride,
            };
            (
                choose((0..stack.length).map(listed).collect(), request.options.curve.as_deref())?,
                rows,
            )
        }
        _ => return Err(wrong_shape(&header)),
    };
    check_point_count(rows.length)?;
    let value = |row: usize, column: &Column| {
        decode(data.get(start + row * rows.stride + column.offset..)?, column.dtype)
    };
    let sample =
        |column| (0..rows.length.min(SAMPLED_ROWS)).map_while(|row| value(row, column)).collect();
    let survey =
        Survey { names, samples: columns.iter().map(sample).collect(), ..Survey::default() };
    if survey.samples.iter().all(Vec::is_empty) {
        return Err(not_numbers(&dtype));
    }
    let chosen = survey.choose(request, &mut notes)?;
    let mut points = vec![[0.0; 3]; rows.length];
    for (row, point) in points.iter_mut().enumerate() {
        for (coordinate, &column) in point.iter_mut().zip(&chosen) {
            *coordinate =
                value(row, &columns[column]).filter(|v| v.is_finite()).ok_or_else(|| {
                    Error::input("this is not a finite number", "remove the point")
                        .at(format_args!("point {}, column {}", row + 1, survey.label(column)))
                })?;
        }
    }
    let curve = Points { dimension: chosen.len(), points, closed: None, sigma: None };
    Ok(Reading::new(Definition::Points(curve), notes))
}

/// The header's parser trusts the sizes that it is given, and is slow on deep brackets.
fn check_header(bytes: &[u8]) -> Result<()> {
    let (length, rest) = match &bytes[MAGIC.len()..] {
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

fn wrong_shape(header: &NpyHeader) -> Error {
    let cause = format_args!("the array has the shape {:?}", header.shape());
    Error::input(cause, "save one of the shape (n, 2) or (n, 3)")
}
