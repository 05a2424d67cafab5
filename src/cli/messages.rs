//! The library's messages in the command's words: where one names an option, this names its flag.

use eyepoint::{Error, ErrorKind, WarningCode};
use std::fmt::Display;

/// The options that the library names, in backticks, and whose flag has the same name.
#[rustfmt::skip]
const OPTIONS: [&str; 16] = [
    "at", "bound", "camera", "direction", "distortion", "eye", "intrinsics", "match",
    "orthographic", "plane", "points", "roots", "rotation", "sigma", "size", "window",
];

pub fn misuse(cause: impl Display, fix: impl Display) -> Error {
    Error::new(ErrorKind::Input, cause, fix)
}

/// Turns `` `window` `` into `--window`, and `` `match: overlap` `` into `--match overlap`.
pub fn with_flags(text: &str) -> String {
    let flag = |span: &str| {
        let (name, value) = span.split_once(':').unwrap_or((span, ""));
        if OPTIONS.contains(&name) { format!("--{name}{value}") } else { format!("`{span}`") }
    };
    let (mut flagged, mut rest) = (String::new(), text);
    while let Some((before, span, after)) = next_span(rest) {
        flagged.extend([before, &flag(span)]);
        rest = after;
    }
    flagged + rest
}

fn next_span(text: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = text.split_once('`')?;
    rest.split_once('`').map(|(span, after)| (before, span, after))
}

/// For an error of the work itself. A reader's errors are left alone, since they name a file's keys.
pub fn error_with_flags(error: Error) -> Error {
    let message = with_flags(&error.to_string());
    message
        .rsplit_once("; ")
        .map_or(error.clone(), |(cause, fix)| Error::new(error.kind(), cause, fix))
}

/// The same for warnings, and again not for a reader's.
pub fn warnings_with_flags(warnings: &[String], codes: &[WarningCode]) -> Vec<String> {
    let flagged = |(warning, code): (&String, &WarningCode)| match code {
        WarningCode::Reading => warning.clone(),
        _ => with_flags(warning),
    };
    warnings.iter().zip(codes).map(flagged).collect()
}
