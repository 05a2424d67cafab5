//! Problem and curve files in JSON and TOML.
//!
//! TOML is transcribed to JSON, so that one set of functions gives the keys their meaning.

pub(super) mod camera;
pub(super) mod cursor;
pub(super) mod curve;
mod geomdl;
mod lists;
pub(super) mod problem;
mod records;
mod transcript;

use super::file::has_extension;
use super::text::significant_lines;
use crate::error::Result;
use cursor::Cursor;
use std::path::Path;
use transcript::Transcript;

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
        (Some('['), Some('{')) => marks.next() == Some('"'),
        (Some('['), Some('n')) => marks.take(3).eq("ull".chars()),
        (Some('['), Some('[')) => {
            let row: String = marks.take_while(|&c| c != ']').collect();
            row.contains(',')
                && row.split(',').all(|cell| cell == "null" || cell.parse::<f64>().is_ok())
        }
        _ => false,
    }
}

fn is_toml_line(line: &str) -> bool {
    let Some((key, value)) = line.split_once('=') else {
        return matches!(line, "[coefficients]" | "[[curves]]" | "[space]" | "[image]");
    };
    match key.trim() {
        "x" | "y" | "z" | "file" => value.trim_start().starts_with(['"', '\'']),
        // MATLAB's matrix of this name has a number after its one bracket.
        "points" => value.trim_start().strip_prefix('[').is_some_and(|rest| {
            !rest.trim_start().starts_with(|c: char| c.is_ascii_digit() || "-.".contains(c))
        }),
        "control_points" | "curves" | "coefficients" | "coefficients.x" => {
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
