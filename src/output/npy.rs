//! NumPy's `.npy`, version 1: points as rows of doubles, and several lists as a stack.

use super::stroke::{parts, unordered};
use crate::definition::Definition;
use crate::error::{Error, Result};

const SIGNATURE: &[u8] = b"\x93NUMPY\x01\x00";
/// The numbers start at a multiple of this many bytes.
const ALIGNMENT: usize = 64;

pub(super) fn write(curve: &Definition) -> Result<Vec<u8>> {
    let lists = parts(curve).iter().map(|part| match part {
        Definition::Points(list) => Ok(&list.points),
        Definition::Loose(_) => Err(unordered()),
        _ => Err(Error::input(
            "an array holds points, not a smooth curve",
            "sample the curve as points, or write .json",
        )),
    });
    let lists = lists.collect::<Result<Vec<_>>>()?;
    let (rows, columns) = (lists[0].len(), curve.dimension());
    if lists.iter().any(|list| list.len() != rows) {
        return Err(Error::input(
            "one array cannot hold lists of different lengths",
            "write .json",
        ));
    }
    let stack = if lists.len() > 1 { format!("{}, ", lists.len()) } else { String::new() };
    let header = format!(
        "{{'descr': '<f8', 'fortran_order': False, 'shape': ({stack}{rows}, {columns}), }}"
    );
    let before = SIGNATURE.len() + size_of::<u16>();
    let width = (before + header.len() + 1).next_multiple_of(ALIGNMENT) - before - 1;
    let header = format!("{header:width$}\n");
    let mut bytes = [SIGNATURE, &(header.len() as u16).to_le_bytes(), header.as_bytes()].concat();
    let numbers = lists.into_iter().flatten().flat_map(|point| &point[..columns]);
    bytes.extend(numbers.flat_map(|number| number.to_le_bytes()));
    Ok(bytes)
}
