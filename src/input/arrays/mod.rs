//! Binary containers of numbers.

pub(super) mod npy;
#[cfg(feature = "archives")]
mod npz;
#[cfg(feature = "archives")]
mod xlsx;
#[cfg(feature = "archives")]
mod zip;

use super::options::Request;
use super::reading::Reading;
use super::tree::Node;
use crate::error::{Error, Result};

pub(super) const ZIP_MAGIC: &[u8] = b"PK\x03\x04";

/// Reads a workbook or a set of NumPy arrays.
#[cfg(feature = "archives")]
pub(super) fn read_archive(bytes: &[u8], request: Request) -> Result<Reading> {
    let archive = zip::Archive::open(bytes)?;
    if archive.members.iter().any(|(name, _)| name == "xl/workbook.xml") {
        xlsx::read(archive, bytes, request)
    } else if archive.members.iter().any(|(name, _)| name.ends_with(".npy")) {
        npz::read(archive, request)
    } else {
        Err(Error::input("this is a zip archive, but not .npz or .xlsx", "unpack it first"))
    }
}

/// The small arrays of a `.npz` file, under their names.
#[cfg(feature = "archives")]
pub(super) fn small_arrays(bytes: &[u8]) -> Result<Node> {
    npz::small_arrays(zip::Archive::open(bytes)?)
}

#[cfg(not(feature = "archives"))]
pub(super) fn read_archive(_: &[u8], _: Request) -> Result<Reading> {
    Err(not_built())
}

#[cfg(not(feature = "archives"))]
pub(super) fn small_arrays(_: &[u8]) -> Result<Node> {
    Err(not_built())
}

#[cfg(not(feature = "archives"))]
fn not_built() -> Error {
    let fix = "build eyepoint with the cargo feature `archives`";
    Error::input("this build cannot read .npz or .xlsx files", fix)
}
