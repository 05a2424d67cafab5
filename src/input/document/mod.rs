//! Problem and curve files in JSON and TOML.
//!
//! TOML is transcribed to JSON, so that one set of functions gives the keys their meaning.

mod cursor;
mod curve;
mod geomdl;
mod problem;
mod transcript;

pub(super) use cursor::Cursor;
pub(super) use curve::curve;
pub(super) use problem::{placement, placement_from_list, problem};

use super::file::has_extension;
use super::text::significant_lines;
use crate::error::{Error, Result};
use std::path::Path;
use transcript::Transcript;

/// The newest version of the file format that this release reads, and the one that it writes.
pub(super) const FORMAT: u32 = 1;
/// Lines searched for a sign of TOML.
const SNIFFED_LINES: usize = 100;

/// Whether a curve file is JSON or TOML.
pub(super) fn recognizes(text: &str, path: &Path) -> bool {
    has_extension(path, "json")
        || has_extension(path, "toml")
        || opens_as_json(text)
        || significant_lines(text).take(SNIFFED_LINES).any(is_toml_line)
}

/// Formulas and rows of a table may open with a bracket too, but not with these.
fn opens_as_json(text: &str) -> bool {
    let mut marks = significant_lines(text).flat_map(str::chars).filter(|c| !c.is_whitespace());
    match (marks.next(), marks.next()) {
        (Some('{'), Some('"' | '}' | '\'')) => true,
        (Some('['), Some('[')) => {
            let row: String = marks.take_while(|&c| c != ']').collect();
            row.contains(',') && row.split(',').all(|cell| cell.parse::<f64>().is_ok())
        }
        _ => false,
    }
}

fn is_toml_line(line: &str) -> bool {
    let Some((key, value)) = line.split_once('=') else {
        return matches!(line, "[coefficients]" | "[space]" | "[image]");
    };
    match key.trim() {
        "x" | "y" | "z" | "file" => value.trim_start().starts_with(['"', '\'']),
        "control_points" | "points" | "coefficients" | "coefficients.x" => {
            value.trim_start().starts_with(['[', '{'])
        }
        _ => false,
    }
}

/// Runs `read` on the whole of a JSON or TOML text.
pub(super) fn read<T>(
    text: &str,
    path: &Path,
    read: impl FnOnce(&mut Cursor) -> Result<T>,
) -> Result<T> {
    let opening = significant_lines(text).next().unwrap_or_default();
    let is_toml = significant_lines(text).take(SNIFFED_LINES).any(|line| line.contains('='));
    let is_json = opening.starts_with('{') || opening.starts_with("/*") || opens_as_json(text);
    if is_json || !(is_toml || has_extension(path, "toml")) {
        return Cursor::new(text).whole(read);
    }
    Cursor::over(&Transcript::of(text)?).whole(read)
}

/// Refuses a `format` that this release cannot read.
pub(super) fn check_format(version: f64) -> Result<()> {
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
