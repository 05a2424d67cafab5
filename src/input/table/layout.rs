//! Where a table's rows start, how wide they are, and what the columns are called.

use super::cell::{self, is_number, starts_as_missing};
use super::columns::Survey;
use super::names::names_two_axes;
use super::split::{Content, Separator, content};
use crate::error::{Error, Result};
use crate::input::options::DecimalMark;
use crate::limits;

/// Lines that the layout is judged from. Instruments write a few hundred before their data.
const SAMPLED_LINES: usize = 1_000;
/// Bytes that the layout is judged from, so that very long lines cost no more than a few.
const SAMPLED_BYTES: usize = 1 << 20;
/// Consecutive lines that start with a number, after which the sample has enough rows.
const ENOUGH_ROWS: usize = 50;

pub(super) struct Layout {
    pub separator: Separator,
    /// Cells in a row.
    pub width: usize,
    /// The index of the line where the rows start.
    pub first_row: usize,
    /// A count of the rows on a line of its own above them, with that line's index.
    pub declared_rows: Option<(usize, usize)>,
    pub survey: Survey,
    pub notes: Vec<String>,
}

/// A line that is not blank.
struct Sampled<'a> {
    index: usize,
    text: &'a str,
    is_comment: bool,
    cells: Vec<&'a str>,
    numbers: usize,
}

pub(super) fn detect(text: &str, decimal: Option<DecimalMark>) -> Result<Layout> {
    let mut lines = sample(text);
    let texts = lines.iter().filter(|line| !line.is_comment).map(|line| line.text);
    let separator = Separator::detect(texts);
    for line in lines.iter_mut().filter(|line| !line.is_comment) {
        separator.split(line.text, &mut line.cells);
        line.numbers = line.cells.iter().filter(|cell| is_number(cell)).count();
    }
    let width = usual_width(&lines)?;
    let is_row = |line: &&Sampled| line.numbers >= 2 && line.cells.len() == width;
    let is_numeric = |column: usize| {
        let rows = lines.iter().filter(is_row);
        2 * rows.clone().filter(|row| is_number(row.cells[column])).count() > rows.count()
    };
    let numeric: Vec<bool> = (0..width).map(is_numeric).collect();
    let (above, rows) = lines.split_at(first_row(&lines, &numeric, separator));

    let mut notes = Vec::new();
    let value = |cell: &str| cell::parse(cell, decimal).map(|cell| cell.value);
    let values = |column: usize| match numeric[column] {
        true => rows.iter().filter(is_row).filter_map(|row| value(row.cells[column])).collect(),
        false => Vec::new(),
    };
    let mut survey = Survey { samples: (0..width).map(values).collect(), ..Survey::default() };
    let is_text = |(cell, &numeric): (&&str, &bool)| !numeric && !cell.is_empty();
    survey.has_text = rows.iter().any(|row| row.cells.iter().zip(&numeric).any(is_text));
    name_columns(&mut survey, above, separator)?;
    if let (Some(first), true) = (rows.first(), survey.names.is_empty()) {
        notes.extend(doubt_about_first_row(first, rows));
    }
    let declared_rows = above.iter().rfind(|line| !line.is_comment).and_then(|line| {
        let [count] = line.cells[..] else { return None };
        Some((count.parse().ok()?, line.index))
    });
    let first_row = rows.first().map_or(0, |row| row.index);
    Ok(Layout { separator, width, first_row, declared_rows, survey, notes })
}

fn sample(text: &str) -> Vec<Sampled<'_>> {
    let (mut lines, mut run, mut bytes) = (Vec::new(), 0, 0);
    let mut comments = 0;
    for (index, line) in text.lines().enumerate() {
        let (text, is_comment) = match content(line) {
            Content::Blank => continue,
            Content::Comment(text) => (text, true),
            Content::Cells => (line, false),
        };
        // Only the last of a long run of comments can be the header.
        comments = if is_comment { comments + 1 } else { 0 };
        if comments > ENOUGH_ROWS {
            lines.pop();
        }
        lines.push(Sampled { index, text, is_comment, cells: Vec::new(), numbers: 0 });
        if !is_comment {
            let is_numeric = !text.trim_start().starts_with(char::is_alphabetic);
            (run, bytes) = (if is_numeric { run + 1 } else { 0 }, bytes + text.len());
        }
        if run == ENOUGH_ROWS || lines.len() >= SAMPLED_LINES || bytes > SAMPLED_BYTES {
            break;
        }
    }
    lines
}

/// The commonest width among the lines with two numbers or more.
fn usual_width(lines: &[Sampled]) -> Result<usize> {
    let widths: Vec<_> =
        lines.iter().filter(|line| line.numbers >= 2).map(|line| line.cells.len()).collect();
    let frequency = |width: &&usize| widths.iter().filter(|other| other == width).count();
    match widths.iter().rev().max_by_key(frequency) {
        Some(&width) if width <= limits::COLUMNS => Ok(width),
        Some(_) => {
            Err(Error::limit("the number of columns", limits::COLUMNS, "put a point on each line"))
        }
        None => Err(Error::input(
            "no line holds a point, and the text is not formulas, JSON or TOML",
            "put the two or three coordinates of one point on each line",
        )),
    }
}

/// The position of the first row. A damaged row counts, so that it is reported and not skipped.
fn first_row(lines: &[Sampled], numeric: &[bool], separator: Separator) -> usize {
    let is_whole = |line: &Sampled| {
        line.cells.len() == numeric.len()
            && line.cells.iter().zip(numeric).all(|(cell, &numeric)| !numeric || is_number(cell))
    };
    // pandas calls unnamed columns 0, 1, 2, after an empty name for its index.
    let is_numbering = |line: &Sampled| matches!(line.cells[..], ["", "0", "1", ..]);
    let is_damaged = |line: &Sampled| {
        let is_value = |cell: &str| is_number(cell) || starts_as_missing(cell);
        let values = line.cells.iter().filter(|cell| is_value(cell)).count();
        let in_place = line.cells.iter().zip(numeric).any(|(cell, &on)| on && is_value(cell));
        let is_count = matches!(line.cells[..], [count] if count.parse::<usize>().is_ok());
        let has_other_separator = Separator::ALL.into_iter().any(|other| {
            let mut cells = Vec::new();
            other.split(line.text, &mut cells);
            !line.is_comment && cells.len() > 1 && cells.iter().all(|cell| is_number(cell))
        });
        let fits = line.cells.len() == numeric.len() && in_place;
        (fits || 2 * values > line.cells.len() || has_other_separator)
            && !is_count
            && !is_numbering(line)
    };
    let whole = lines.iter().position(is_whole).unwrap_or(lines.len());
    let is_header = |line: &Sampled| {
        !line.is_comment && line.numbers == 0 && names_two_axes(&header_cells(line, separator))
    };
    let after_header = lines[..whole].iter().rposition(is_header).map_or(0, |header| header + 1);
    lines[after_header..whole].iter().position(is_damaged).map_or(whole, |at| after_header + at)
}

/// A line's cells as names. Between spaces, a unit in brackets stays with the name before it.
fn header_cells(line: &Sampled, separator: Separator) -> Vec<String> {
    let mut cells = Vec::new();
    separator.split(line.text, &mut cells);
    let (mut names, mut depth): (Vec<String>, usize) = (Vec::new(), 0);
    for cell in cells {
        let is_unit = depth > 0 || (separator == Separator::Space && cell.starts_with(['(', '[']));
        match names.last_mut() {
            Some(name) if is_unit => *name += &format!(" {cell}"),
            _ => names.push(cell.into()),
        }
        depth += cell.matches(['(', '[']).count();
        depth = depth.saturating_sub(cell.matches([')', ']']).count());
    }
    while names.pop_if(|name| name.is_empty()).is_some() {}
    names
}

/// Takes the names from the nearest line above the rows that names the axes, or else from the
/// nearest one that has a word for every column.
fn name_columns(survey: &mut Survey, above: &[Sampled], separator: Separator) -> Result<()> {
    let width = survey.samples.len();
    let needed = survey.samples.iter().rposition(|values| !values.is_empty()).map_or(0, |i| i + 1);
    let has_row_names = survey.counts(0);
    let mut fallback = None;
    for line in above.iter().rev() {
        // A header is often typed by hand, with another separator than the rows have.
        let splits = [separator].into_iter().chain(Separator::ALL);
        let readings: Vec<_> = splits.map(|separator| header_cells(line, separator)).collect();
        let fits = |names: &&Vec<String>| (needed..=width).contains(&names.len());
        let mut with_axes = readings.iter().filter(|names| names_two_axes(names));
        if let Some(names) = with_axes.clone().find(fits) {
            (survey.names, survey.is_from_comment) = (names.clone(), line.is_comment);
            return Ok(());
        }
        match with_axes.next() {
            // R writes no name above its row numbers.
            Some(names) if names.len() + 1 == width && has_row_names => {
                survey.names = [&["index".to_owned()], &names[..]].concat();
                return Ok(());
            }
            Some(names) if names.len() <= line.cells.len() => {
                let cause = format!("the header has {} names, the rows {width} cells", names.len());
                let fix = "name every column, and do not use commas both between and in numbers";
                return Err(Error::input(cause, fix).at(format_args!("line {}", line.index + 1)));
            }
            _ if fallback.is_none() && fits(&&readings[0]) => fallback = Some((line, readings)),
            _ => {}
        }
    }
    if let Some((line, mut readings)) = fallback {
        (survey.names, survey.is_from_comment) = (readings.swap_remove(0), line.is_comment);
    }
    Ok(())
}

/// pandas calls unnamed columns 0, 1, 2, which is also a point.
fn doubt_about_first_row(first: &Sampled, rows: &[Sampled]) -> Option<String> {
    let is_numbering = matches!(first.cells[..], ["0", "1"] | ["0", "1", "2", ..]);
    let is_fractional = |row: &Sampled| row.cells.iter().all(|cell| cell.contains('.'));
    (is_numbering && rows[1..].iter().all(is_fractional)).then(|| {
        format!("line {} was read as a point; remove it if it numbers the columns", first.index + 1)
    })
}
