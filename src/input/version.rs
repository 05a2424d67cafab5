//! The version of the format of problem and curve files.

use crate::error::{Error, Result};

/// The newest version of the file format that this release reads, and the one that it writes.
pub(crate) const FORMAT: u32 = 1;

/// Refuses a `format` that this release cannot read.
pub(crate) fn check_format(version: f64) -> Result<()> {
    if version == f64::from(FORMAT) {
        Ok(())
    } else if version > f64::from(FORMAT) {
        let cause = format_args!("the file has format {version}, and this release reads {FORMAT}");
        Err(Error::input(cause, "upgrade eyepoint"))
    } else {
        let cause = format_args!("there is no format {version}");
        Err(Error::input(cause, format_args!("write {FORMAT}, or leave the key out")))
    }
}
