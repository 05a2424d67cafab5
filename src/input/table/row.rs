//! The numbers in one row after another.

use super::cell::{self, is_vacant};
use super::layout::Layout;
use super::split::Separator;
use crate::error::{Error, Result};
use crate::input::options::DecimalMark;
use crate::input::rows::MISSED;
use crate::input::text::quote;

pub(super) fn at_line(number: usize, error: Error) -> Error {
    error.at(format_args!("line {number}"))
}

/// A cell that shows a decimal mark, and its line.
type DecimalWitness<'a> = Option<(usize, &'a str)>;

/// Reads the cells of one row after another, and keeps the evidence on the decimal mark.
pub(super) struct RowReader<'l, 'a> {
    layout: &'l Layout,
    decimal: Option<DecimalMark>,
    cells: Vec<&'a str>,
    values: Vec<f64>,
    /// The row with its decimal commas turned into points.
    respelled: Vec<u8>,
    point: DecimalWitness<'a>,
    comma: DecimalWitness<'a>,
    /// Some comma could not have grouped thousands.
    comma_is_certain: bool,
    /// The first unit that followed a number.
    unit: Option<&'static str>,
}

impl<'l, 'a> RowReader<'l, 'a> {
    pub fn new(layout: &'l Layout, decimal: Option<DecimalMark>) -> Self {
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
            unit: None,
        }
    }

    pub fn point(&mut self, number: usize, line: &'a str, columns: &[usize]) -> Result<[f64; 3]> {
        let is_plain = self.split_plain(line) && self.values.len() == self.layout.width;
        if !is_plain {
            self.layout.separator.split(line, &mut self.cells);
            if self.is_missed(columns) {
                return Ok(MISSED);
            }
            self.fit(number, line)?;
        }
        let mut point = [0.0; 3];
        for (coordinate, &column) in point.iter_mut().zip(columns) {
            *coordinate = if is_plain { self.values[column] } else { self.value(number, column)? };
        }
        Ok(point)
    }

    /// Whether the row has neither x nor y. It may stop short, after a frame's number.
    fn is_missed(&self, columns: &[usize]) -> bool {
        let is_value = |cell: &&str| is_vacant(cell) || cell::is_number(cell);
        let is_short = self.cells.len() < self.layout.width;
        columns[..2].iter().all(|&column| self.cells.get(column).is_none_or(|cell| is_vacant(cell)))
            && (!is_short || self.cells.iter().all(is_value))
    }

    /// The points of a table that has a row for each coordinate.
    pub fn transposed(
        &mut self,
        rows: impl Iterator<Item = (usize, &'a str)>,
    ) -> Result<Vec<[f64; 3]>> {
        let mut points = vec![[0.0f64; 3]; self.layout.width];
        for (axis, (number, line)) in rows.enumerate() {
            self.layout.separator.split(line, &mut self.cells);
            self.fit(number, line)?;
            for (column, point) in points.iter_mut().enumerate() {
                let is_vacant = is_vacant(self.cells[column]);
                match (axis, point[0].is_nan(), is_vacant) {
                    (0, _, true) => *point = MISSED,
                    (1, true, true) | (2, true, _) => {}
                    (1, true, false) => {
                        let error =
                            Error::input("this point has no x", "fill it in, or remove the column");
                        return Err(error.at(format_args!("line {number}, column {}", column + 1)));
                    }
                    _ => point[axis] = self.value(number, column)?,
                }
            }
        }
        Ok(points)
    }

    /// Some of a row's cells, as text.
    pub fn cells(
        &mut self,
        number: usize,
        line: &'a str,
        columns: [usize; 2],
    ) -> Result<[&'a str; 2]> {
        self.layout.separator.split(line, &mut self.cells);
        self.fit(number, line)?;
        Ok(columns.map(|column| self.cells[column]))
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

    /// Brings the cells of the line to the table's width, if that moves no number.
    fn fit(&mut self, number: usize, line: &'a str) -> Result<()> {
        let width = self.layout.width;
        let (shared, extra) = self.cells.split_at(width.min(self.cells.len()));
        let lacks_numbers =
            || self.layout.sampled.samples[shared.len()..].iter().any(|s| !s.is_empty());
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
        self.unit = self.unit.or(cell.unit);
        if let Some(first) = self.unit.filter(|&first| cell.unit.is_some_and(|own| own != first)) {
            let cause =
                format_args!("{} is not in {first} like the numbers before it", quote(text));
            return Err(at_line(number, Error::input(cause, "use one unit throughout")));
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
            Error::input(cause, "correct it, or change `decimal`")
        } else {
            let cause = format_args!("{} is not a finite number", quote(text));
            Error::input(cause, "write it like -1.5 or 2e-3, or start the row with # to skip it")
        };
        error.at(format_args!("line {number}, column {}", self.layout.sampled.label(column)))
    }

    /// Refuses a table whose decimal mark is in doubt, or returns a note if it is only likely.
    pub fn check_decimal_mark(&self) -> Result<Option<String>> {
        let (Some((number, comma)), None) = (self.comma, self.decimal) else { return Ok(None) };
        let comma = quote(comma);
        let cause = match self.point {
            Some((line, point)) => {
                format!("{comma} has a comma where {} on line {line} has a point", quote(point))
            }
            None if self.comma_is_certain => return Ok(None),
            // Semicolons separate cells just where commas mark decimals.
            None if self.layout.separator == Separator::Byte(b';') => {
                let fix = "`decimal` set to `point` makes it group thousands";
                return Ok(Some(format!("the comma in {comma} was read as a decimal mark; {fix}")));
            }
            None => format!("the comma in {comma} may mark decimals or thousands"),
        };
        let fix = "say which mark is the decimal one by setting `decimal` to `point` or `comma`";
        Err(at_line(number, Error::input(cause, fix)))
    }
}
