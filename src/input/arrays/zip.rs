//! Zip archives, which hold `.npz` and `.xlsx` files.

use crate::error::{Error, Result};
use crate::input::text::check_size;
use crate::limits;
use std::io::{self, Cursor, Read};
use zip::ZipArchive;

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// Each member's name and the size that it claims, in the archive's order.
    pub members: Vec<(String, u64)>,
    /// Bytes unpacked so far.
    unpacked: usize,
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let count = zip.len();
        if count > limits::MEMBERS {
            let what = "the number of files in the archive";
            return Err(Error::limit(what, limits::MEMBERS, "save only the curve"));
        }
        let member = |index| {
            let member = zip.by_index_raw(index).map_err(damaged)?;
            Ok((String::from_utf8_lossy(member.name_raw()).into_owned(), member.size()))
        };
        let members = (0..count).map(member).collect::<Result<_>>()?;
        Ok(Self { zip, members, unpacked: 0 })
    }

    /// Copies a member out. All members together are held to the limit on a file, whatever sizes
    /// they claim.
    pub fn unpack(&mut self, index: usize, into: &mut impl io::Write) -> Result<()> {
        let room = limits::FILE_BYTES.saturating_sub(self.unpacked) as u64;
        let member = self.zip.by_index(index).map_err(damaged)?;
        self.unpacked += io::copy(&mut member.take(room + 1), into).map_err(damaged)? as usize;
        check_size("the unpacked archive", self.unpacked, limits::FILE_BYTES, "save only the curve")
    }

    pub fn bytes(&mut self, index: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.unpack(index, &mut bytes).map(|()| bytes)
    }
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    let cause = format!("the archive cannot be read: {cause}").replace(char::is_control, " ");
    Error::input(cause, "save it again, with no password")
}
