//! Tables of points: CSV, TSV and numbers between spaces.
//!
//! The layout is judged from the first lines. Every later row must then fit it, or is an error.

mod cell;
mod columns;
mod layout;
mod names;
mod split;

pub(super) use cell::is_number;
pub(super) use columns::Survey;

use super::options::{DecimalMark, Request, checked_sigma};
use super::reading::Reading;
use super::text::quote;
use crate::definition::{Definition, Points};
use crate::error::{Error, Result};
use crate::limits;
use layout::Layout;
use split::{Content, Separator, content};

/// Starts a comment that sets `closed` or `sigma`, and that other programs skip.
pub(crate) const SETTING_PREFIX: &str = "# eyepoint:";
/// A table of two or three rows that is this wide has a point in each column.
pub(super) const TRANSPOSED_WIDTH: usize = 6;

pub(super) fn read(text: &str, request: Request) -> Result<Reading> {
    let line_count = memchr::memchr_iter(b'\n', text.as_bytes()).count() + 1;
    let mut layout = layout::detect(text, request.options.decimal)?;
    if line_count > limits::POINTS {
        check_point_count(rows(text, &layout).take(limits::POINTS + 1).count())?;
    }
    let mut notes = std::mem::take(&mut layout.notes);
    let mut reader = RowReader::new(&layout, request.options.decimal);
    let mut curve = Points { dimension: 0, points: Vec::new(), closed: None, sigma: None };
    let row_count = rows(text, &layout).take(4).count();
    let may_be_transposed = request.options.columns.is_none() && layout.survey.names.is_empty();
    if may_be_transposed && matches!(row_count, 2 | 3) && layout.width >= TRANSPOSED_WIDTH {
        notes.push(transposed_note());
        (curve.dimension, curve.points) = (row_count, vec![[0.0; 3]; layout.width]);
        for (axis, (number, line)) in rows(text, &layout).enumerate() {
            reader.split(number, line)?;
            for (column, point) in curve.points.iter_mut().enumerate() {
                point[axis] = reader.value(number, column)?;
            }
        }
    } else {
        let columns = layout.survey.choose(request, &mut notes)?;
        curve.dimension = columns.len();
        curve.points.reserve(line_count.min(limits::POINTS));
        for (number, line) in rows(text, &layout) {
            curve.points.push(reader.point(number, line, &columns)?);
        }
    }
    notes.extend(reader.check_decimal_mark()?);
    check_declared_count(&layout, curve.points.len())?;
    for (index, line) in text.lines().enumerate().take(layout.first_row) {
        let setting = line.strip_prefix(SETTING_PREFIX).map(|text| apply(text, &mut curve));
        setting.transpose().map_err(|error| at_line(index + 1, error))?;
    }
    Ok(Reading::new(Definition::Points(curve), notes))
}

pub(super) fn transposed_note() -> String {
    "each row was read as one coordinate, and each column as a point".into()
}

pub(super) fn check_point_count(count: usize) -> Result<()> {
    if count <= limits::POINTS {
        return Ok(());
    }
    Err(Error::limit("the number of points", limits::POINTS, "thin them out"))
}

/// The lines that should hold points, numbered from 1.
fn rows<'a>(text: &'a str, layout: &Layout) -> impl Iterator<Item = (usize, &'a str)> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    let lines = ends.map(move |end| &text[std::mem::replace(&mut start, end + 1)..end]);
    let lines = (1..).zip(lines).skip(layout.first_row);
    lines.filter(|(_, line)| matches!(content(line), Content::Cells))
}

fn at_line(number: usize, error: Error) -> Error {
    error.at(format_args!("line {number}"))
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

fn apply(setting: &str, curve: &mut Points) -> Result<()> {
    let (key, value) = setting.split_once('=').unwrap_or_default();
    match (key.trim(), value.trim().parse(), value.trim().parse()) {
        ("closed", Ok(closed), _) => curve.closed = Some(closed),
        ("sigma", _, Ok(sigma)) => curve.sigma = Some(checked_sigma(sigma)?),
        _ => {
            let cause = format_args!("{} is not a setting", quote(setting.trim()));
            return Err(Error::input(cause, "write `closed = true` or `sigma = 0.01`"));
        }
    }
    Ok(())
}

/// A cell that shows a decimal mark, and its line.
type Witness<'a> = Option<(usize, &'a str)>;

/// Reads the cells of one row after another, and keeps the evidence on the decimal mark.
struct RowReader<'l, 'a> {
    layout: &'l Layout,
    decimal: Option<DecimalMark>,
    cells: Vec<&'a str>,
    values: Vec<f64>,
    /// The row with its decimal commas turned into points.
    respelled: Vec<u8>,
    point: Witness<'a>,
    comma: Witness<'a>,
    /// Some comma could not have grouped thousands.
    comma_is_certain: bool,
}

impl<'l, 'a> RowReader<'l, 'a> {
    fn new(layout: &'l Layout, decimal: Option<DecimalMark>) -> Self {
        let (cells, values, respelled) = Default::default();
        Self {
            layout,
            decimal,
            cells,
            values,
            respelled,
            point: None,
            comma: None,
            comma_is_certain: false,
        }
    }

    fn point(&mut self, number: usize, line: &'a str, columns: &[usize]) -> Result<[f64; 3]> {
        let is_plain = self.split_plain(line) && self.values.len() == self.layout.width;
        if !is_plain {
            self.split(number, line)?;
        }
        let mut point = [0.0; 3];
        for (coordinate, &column) in point.iter_mut().zip(columns) {
            *coordinate = if is_plain { self.values[column] } else { self.value(number, column)? };
        }
        Ok(point)
    }

    /// Most rows are plain numbers that tell nothing new about the decimal mark.
    fn split_plain(&mut self, line: &str) -> bool {
        let (separator, has_point) = (self.layout.separator, || line.contains('.'));
        let is_comma =
            self.decimal.map_or(self.comma_is_certain, |mark| mark == DecimalMark::Comma);
        if !is_comma {
            return (self.point.is_some() || !has_point())
                && separator.split_plain(line.as_bytes(), &mut self.values);
        }
        self.respelled.clear();
        self.respelled.extend(line.bytes().map(|byte| if byte == b',' { b'.' } else { byte }));
        separator != Separator::Byte(b',')
            && !has_point()
            && separator.split_plain(&self.respelled, &mut self.values)
    }

    fn split(&mut self, number: usize, line: &'a str) -> Result<()> {
        let width = self.layout.width;
        self.layout.separator.split(line, &mut self.cells);
        let (shared, extra) = self.cells.split_at(width.min(self.cells.len()));
        let lacks_numbers =
            || self.layout.survey.samples[shared.len()..].iter().any(|s| !s.is_empty());
        // Between spaces, a cell that is left out moves the ones after it.
        let may_be_short = || self.layout.separator != Separator::Space && !lacks_numbers();
        if extra.iter().all(|cell| cell.is_empty()) && (shared.len() == width || may_be_short()) {
            self.cells.resize(width, "");
            return Ok(());
        }
        let cause =
            format_args!("{} does not have {width} cells like the other rows", quote(line.trim()));
        Err(at_line(number, Error::input(cause, "correct the row, or start it with # to skip it")))
    }

    #[inline]
    fn value(&mut self, number: usize, column: usize) -> Result<f64> {
        let text = self.cells[column];
        let cell =
            cell::parse(text, self.decimal).ok_or_else(|| self.not_a_number(number, column))?;
        match cell.mark {
            Some(DecimalMark::Point) => self.point = self.point.or(Some((number, text))),
            Some(DecimalMark::Comma) => {
                self.comma = self.comma.or(Some((number, text)));
                self.comma_is_certain |= !cell.is_doubtful;
            }
            None => {}
        }
        Ok(cell.value)
    }

    #[cold]
    fn not_a_number(&self, number: usize, column: usize) -> Error {
        let text = self.cells[column];
        let error = if text.is_empty() {
            Error::input("the cell is empty", "fill it in, or remove the row")
        } else if cell::is_number(text) {
            let cause = format_args!("{} does not have the decimal mark given", quote(text));
            Error::input(cause, "correct it, or change --decimal")
        } else {
            let cause = format_args!("{} is not a finite number", quote(text));
            Error::input(cause, "write it like -1.5 or 2e-3, or start the row with # to skip it")
        };
        error.at(format_args!("line {number}, column {}", self.layout.survey.label(column)))
    }

    /// Refuses a table whose decimal mark is in doubt, or returns a note if it is only likely.
    fn check_decimal_mark(&self) -> Result<Option<String>> {
        let (Some((number, comma)), None) = (self.comma, self.decimal) else { return Ok(None) };
        let comma = quote(comma);
        let cause = match self.point {
            Some((line, point)) => {
                format!("{comma} has a comma where {} on line {line} has a point", quote(point))
            }
            None if self.comma_is_certain => return Ok(None),
            // Semicolons separate cells just where commas mark decimals.
            None if self.layout.separator == Separator::Byte(b';') => {
                let fix = "--decimal point makes it group thousands";
                return Ok(Some(format!("the comma in {comma} was read as a decimal mark; {fix}")));
            }
            None => format!("the comma in {comma} may mark decimals or thousands"),
        };
        let fix = "say which mark is the decimal one with --decimal point or --decimal comma";
        Err(at_line(number, Error::input(cause, fix)))
    }
}
