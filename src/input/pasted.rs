//! Arrays as NumPy, PyTorch and MATLAB print them, or as they are typed in those languages.

use super::grid::{self, check_cell_count};
use super::options::Request;
use super::reading::Reading;
use super::text::{point_at, significant_lines};
use crate::error::{Error, Result};

/// Lines searched for the start of the array, below prompts and imports.
const OPENING_LINES: usize = 10;

/// Rows of equal length.
#[derive(Default)]
pub(super) struct PastedArray {
    pub values: Vec<f64>,
    width: usize,
    height: usize,
}

impl PastedArray {
    /// The array that the text holds, if it is one.
    pub fn parse(text: &str) -> Option<Result<Self>> {
        let opening = significant_lines(text).take(OPENING_LINES);
        match opening.take_while(|line| numbers(line).is_none()).find(|line| is_heading(line)) {
            Some(heading) => Some(displayed(text, offset(text, heading))),
            None => bracketed(text),
        }
    }

    pub fn read(&self, request: Request) -> Result<Reading> {
        let value = |row, column| self.values[row * self.width + column];
        grid::read(Vec::new(), [self.height, self.width], &value, request)
    }

    /// Makes a row of the values that came since the last one, if any did.
    fn end_row(&mut self) -> Result<()> {
        let length = self.values.len() - self.width * self.height;
        if length == 0 {
            return Ok(());
        }
        if self.height > 0 && length != self.width {
            self.values.truncate(self.width * self.height);
            let cause = format_args!("the row has {length} numbers, and the first {}", self.width);
            return Err(Error::input(cause, "give each row as many"));
        }
        (self.width, self.height) = (length, self.height + 1);
        check_cell_count(self.values.len())
    }
}

/// Where a part of the text starts.
fn offset(text: &str, part: &str) -> usize {
    part.as_ptr().addr() - text.as_ptr().addr()
}

fn number(word: &str) -> Option<f64> {
    if word == "None" { Some(f64::NAN) } else { fast_float2::parse(word).ok() }
}

fn numbers(line: &str) -> Option<Vec<f64>> {
    line.split_whitespace().map(number).collect()
}

fn is_prompt(line: &str) -> bool {
    [">>", "In [", "Out["].iter().any(|start| line.starts_with(start))
}

/// The factor in MATLAB's `1.0e+03 *`.
fn factor(line: &str) -> Option<f64> {
    number(line.strip_suffix('*')?.trim_end()).filter(|factor| factor.is_normal())
}

/// Whether MATLAB prints this line above a block of numbers.
fn is_heading(line: &str) -> bool {
    let range = line.strip_prefix("Columns ").or(line.strip_prefix("Column "));
    let is_range = |word: &str| ["through", "and"].contains(&word) || word.parse::<u32>().is_ok();
    factor(line).is_some()
        || range.is_some_and(|range| range.trim_end_matches(':').split_whitespace().all(is_range))
}

/// MATLAB's display: one factor for all, and a wide matrix cut into blocks of columns.
fn displayed(text: &str, start: usize) -> Result<PastedArray> {
    let (mut blocks, mut scale) = (Vec::<PastedArray>::new(), None);
    let mut add = |line: &str| {
        if let (Some(row), Some(block)) = (numbers(line), blocks.last_mut()) {
            block.values.extend(row);
            return block.end_row();
        }
        let is_second_factor =
            factor(line).is_some() && blocks.iter().any(|block| block.height > 0);
        if !is_heading(line) || is_second_factor {
            return Err(Error::input("this is no row of the matrix", "paste one matrix alone"));
        }
        scale = scale.or(factor(line));
        blocks.push(PastedArray::default());
        Ok(())
    };
    for line in significant_lines(&text[start..]).filter(|line| !is_prompt(line)) {
        add(line).map_err(|error| point_at(text, offset(text, line), error))?;
    }
    blocks.retain(|block| block.height > 0);
    let height = blocks.first().map_or(0, |block| block.height);
    if height == 0 || blocks.iter().any(|block| block.height != height) {
        return Err(Error::input("rows of the matrix are missing", "paste all of it"));
    }
    let row = |row| blocks.iter().flat_map(move |b| &b.values[row * b.width..][..b.width]);
    let values: Vec<_> = (0..height).flat_map(row).map(|v| v * scale.unwrap_or(1.0)).collect();
    Ok(PastedArray { width: values.len() / height, height, values })
}

/// The code before the array's first bracket, and the offset of that bracket.
fn opening(text: &str) -> Option<(&str, usize)> {
    let mut has_title = false;
    for line in significant_lines(text).take(OPENING_LINES) {
        let code = line.split_once("]:").filter(|_| is_prompt(line)).map_or(line, |(_, rest)| rest);
        if let Some((before, after)) = code.split_once('[') {
            let before = before.trim();
            // A bare bracket under a title may start a table's row, with the title as its header.
            if (before.is_empty() && !has_title) || before.ends_with(['(', '=']) {
                return (!before.contains(['*', '/', '-', '+']))
                    .then(|| (before, offset(text, after) - 1));
            }
        }
        if !line.starts_with(|c: char| c.is_alphabetic() || c == '>') {
            return None;
        }
        has_title |= !(is_prompt(line) || line.ends_with('='));
    }
    None
}

/// An array in brackets. Anything else, a list of formulas for one, gives nothing.
fn bracketed(text: &str) -> Option<Result<PastedArray>> {
    let (code, start) = opening(text)?;
    let (mut array, mut fault) = (PastedArray::default(), None);
    let (mut rest, mut depth, mut is_continued) = (&text[start..], 0usize, false);
    // Only in MATLAB's brackets does a line's end close a row. Python wraps long rows.
    let mut is_matlab = !code.ends_with('(');
    loop {
        let mark = rest.chars().next()?;
        let (mut length, mut step) = (mark.len_utf8(), Ok(()));
        match mark {
            '[' | '(' => (depth, is_matlab) = (depth + 1, is_matlab && depth == 0),
            ']' | ')' => (depth, step) = (depth - 1, array.end_row()),
            ';' => step = array.end_row(),
            '\n' if is_matlab && !is_continued => step = array.end_row(),
            '%' | '#' => length = rest.find('\n')?,
            ',' => is_continued = true,
            _ if mark.is_whitespace() => {}
            _ if rest.starts_with("...") && is_matlab => (length, is_continued) = (3, true),
            _ if rest.starts_with("...") => {
                let fix = "save the array with `numpy.savetxt` or `numpy.save`";
                (length, step) = (3, Err(Error::input("the printout leaves numbers out", fix)));
            }
            _ => {
                // NumPy prints a number in a list as `np.float64(1.5)`.
                let (word, extra) = match rest.strip_prefix("np.") {
                    Some(call) => (call.split_once('(')?.1.split_once(')')?.0, 1),
                    None => (
                        rest.split(|c: char| c.is_whitespace() || ",;[]()".contains(c)).next()?,
                        0,
                    ),
                };
                array.values.push(number(word)?);
                (length, is_continued) = (offset(rest, word) + word.len() + extra, false);
            }
        }
        if let (Err(error), None) = (step, &fault) {
            fault = Some(point_at(text, offset(text, rest), error));
        }
        rest = &rest[length..];
        if depth == 0 {
            break;
        }
    }
    let after: String = significant_lines(rest).filter(|line| !is_prompt(line)).collect();
    let after = after.split(['%', '#']).next()?.trim_end().trim_end_matches([';', '\'', '.', 'T']);
    let are_arguments =
        after.starts_with(',') && after.ends_with(')') && !after.contains(['*', '/', '[']);
    if !(after.is_empty() || after == ")" || are_arguments) {
        // Rows of a table may be in brackets too, and so may a formula's constants.
        if code.is_empty() || array.height <= 2 {
            return None;
        }
        let error = Error::input("more text follows the array", "paste one array alone");
        return Some(Err(point_at(text, offset(text, rest), error)));
    }
    fault.map(Err).or((array.height > 1 && array.width > 1).then_some(Ok(array)))
}
