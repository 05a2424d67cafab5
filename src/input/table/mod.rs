//! Tables of points: CSV, TSV and numbers between spaces.
//!
//! The layout is judged from the first lines. Every later row must then fit it, or is an error.

pub(super) mod cell;
pub(super) mod columns;
mod header;
mod layout;
pub(super) mod names;
mod patterns;
mod row;
mod shapes;
mod split;

use super::options::{ReadOptions, Request};
use super::reading::Reading;
use super::rows::{ChosenRows, MISSED, check_point_count};
use super::text::quote;
use crate::definition::Definition;
use crate::definition::checked_sigma;
use crate::error::{Error, Result};
use crate::limits;
use columns::{TRANSPOSED_WIDTH, transposed_note};
use layout::Layout;
use row::{RowReader, at_line};
use split::{Content, Separator, content};

/// Starts a comment that sets `closed`, `sigma` or `ordered`, and that other programs skip.
pub(crate) const SETTING_PREFIX: &str = "# eyepoint:";

pub(super) fn read(text: &str, request: Request) -> Result<Reading> {
    let line_count = memchr::memchr_iter(b'\n', text.as_bytes()).count() + 1;
    let mut layout = layout::detect(text, request.options)?;
    if line_count > limits::POINTS {
        check_point_count(lines(text, &layout).take(limits::POINTS + 1).count())?;
    }
    let mut notes = std::mem::take(&mut layout.notes);
    let mut reader = RowReader::new(&layout, request.options.decimal);
    let filled = || lines(text, &layout).filter(|line| line.is_filled);
    let height = filled().take(4).count();
    let may_be_transposed = request.options.columns.is_none() && layout.sampled.names.is_empty();
    let (mut points, mut labels) = (Vec::with_capacity(line_count.min(limits::POINTS)), Vec::new());
    let (dimension, unnamed_third);
    if may_be_transposed && matches!(height, 2 | 3) && layout.width >= TRANSPOSED_WIDTH {
        notes.push(transposed_note());
        points = reader.transposed(filled().map(|line| (line.number, line.text)))?;
        (dimension, unnamed_third) = (height, (height == 3).then(|| "3".into()));
        check_declared_count(&layout, points.len())?;
    } else {
        let columns = layout.sampled.choose(request, &mut notes)?;
        let (label_columns, mut end, mut count) = (shapes::columns(&layout.sampled.names), 0, 0);
        for RowText { number, text, is_filled } in lines(text, &layout) {
            points.push(if is_filled { reader.point(number, text, &columns)? } else { MISSED });
            if is_filled {
                (end, count) = (points.len(), count + 1);
            }
            if let (Some(columns), false) = (label_columns, points[points.len() - 1][0].is_nan()) {
                labels.push(reader.cells(number, text, columns)?);
            }
        }
        // A spreadsheet pads its table with empty rows.
        points.truncate(end);
        (dimension, unnamed_third) =
            (columns.len(), layout.sampled.unnamed_third(&columns, request));
        check_declared_count(&layout, count)?;
    }
    notes.extend(reader.check_decimal_mark()?);
    let rows = ChosenRows { points, dimension, unnamed_third, notes };
    let mut reading = if labels.is_empty() {
        rows.into_reading(request)
    } else {
        rows.without_missed("are empty")
    }?;
    if let (Definition::Points(all), false) = (&reading.definition, labels.is_empty()) {
        reading = Reading { notes: reading.notes, ..shapes::read(all, &labels, request)? };
    }
    let mut settings = ReadOptions::default();
    for (index, line) in text.lines().enumerate().take(layout.first_row) {
        let setting = line.strip_prefix(SETTING_PREFIX).map(|text| set(text, &mut settings));
        setting.transpose().map_err(|error| at_line(index + 1, error))?;
    }
    reading.apply(&settings)?;
    Ok(reading)
}

/// A line that is a row of the table.
struct RowText<'a> {
    /// From 1.
    number: usize,
    text: &'a str,
    /// Whether the row holds more than separators.
    is_filled: bool,
}

/// Blank lines and comments are no rows.
fn lines<'a>(text: &'a str, layout: &Layout) -> impl Iterator<Item = RowText<'a>> {
    let (mut start, separator) = (0, layout.separator);
    let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    let lines = ends.map(move |end| &text[std::mem::replace(&mut start, end + 1)..end]);
    (1..).zip(lines).skip(layout.first_row).filter_map(move |(number, text)| {
        let is_filled = match (content(text), separator) {
            (Content::Cells, _) => true,
            (Content::Blank, Separator::Byte(byte))
                if text.contains(char::from(byte)) && !text.contains([']', '}']) =>
            {
                false
            }
            _ => return None,
        };
        Some(RowText { number, text, is_filled })
    })
}

fn check_declared_count(layout: &Layout, count: usize) -> Result<()> {
    match layout.declared_rows {
        Some((declared, index)) if declared != count => {
            let cause = format_args!("this line announces {declared} points, but {count} follow");
            Err(at_line(
                index + 1,
                Error::input(cause, "check that no row is missing or cut short"),
            ))
        }
        _ => Ok(()),
    }
}

fn set(setting: &str, options: &mut ReadOptions) -> Result<()> {
    let (key, value) = setting.split_once('=').unwrap_or_default();
    match (key.trim(), value.trim().parse(), value.trim().parse()) {
        ("closed", Ok(closed), _) => options.closed = Some(closed),
        ("ordered", Ok(ordered), _) => options.ordered = Some(ordered),
        ("sigma", _, Ok(sigma)) => options.sigma = Some(checked_sigma(sigma)?),
        _ => {
            let cause = format_args!("{} is not a setting", quote(setting.trim()));
            return Err(Error::input(cause, "write `closed = true` or `sigma = 0.01`"));
        }
    }
    Ok(())
}
