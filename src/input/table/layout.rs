//! Where a table's rows start, how wide they are, and what the columns are called.

use super::cell::{self, is_number, is_vacant, starts_as_missing};
use super::columns::SampledColumns;
use super::header::{self, Heading};
use super::names::names_two_axes;
use super::split::{Content, Separator, content};
use crate::error::{Error, Result};
use crate::input::options::ReadOptions;
use crate::input::text::quote;
use crate::limits;

/// Lines that the layout is judged from. Instruments write a few hundred before their data.
const SAMPLED_LINES: usize = 1_000;
/// Bytes that the layout is judged from, so that very long lines cost no more than a few.
const SAMPLED_BYTES: usize = 1 << 20;
/// Consecutive lines that start with a number, after which the sample has enough rows.
const ENOUGH_ROWS: usize = 50;

/// Lines that are sampled of a run in which a tracker found nothing.
const IDLE_ROWS: usize = 10;

pub(super) struct Layout {
    pub separator: Separator,
    /// Cells in a row.
    pub width: usize,
    /// The index of the line where the rows start.
    pub first_row: usize,
    /// A count of the rows on a line of its own above them, with that line's index.
    pub declared_rows: Option<(usize, usize)>,
    pub sampled: SampledColumns,
    pub notes: Vec<String>,
}

/// A line that is not blank.
struct SampledLine<'a> {
    index: usize,
    text: &'a str,
    is_comment: bool,
    cells: Vec<&'a str>,
    numbers: usize,
}

pub(super) fn detect<'a>(text: &'a str, options: &ReadOptions) -> Result<Layout> {
    let decimal = options.decimal;
    let mut lines = sample(text);
    let texts = lines.iter().filter(|line| !line.is_comment).map(|line| line.text);
    let separator = Separator::detect(texts);
    for line in lines.iter_mut().filter(|line| !line.is_comment) {
        separator.split(line.text, &mut line.cells);
        line.numbers = line.cells.iter().filter(|cell| is_number(cell)).count();
    }
    let width = usual_width(&lines)?;
    let is_row = |line: &&SampledLine| line.numbers >= 2 && line.cells.len() == width;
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
    let mut sampled =
        SampledColumns { samples: (0..width).map(values).collect(), ..SampledColumns::default() };
    let is_text = |(cell, &numeric): (&&str, &bool)| !numeric && !cell.is_empty();
    sampled.has_text = rows.iter().any(|row| row.cells.iter().zip(&numeric).any(is_text));
    check_titles(above)?;
    let heading = |line: &SampledLine<'a>| Heading {
        index: line.index,
        text: line.text,
        is_comment: line.is_comment,
        width: line.cells.len(),
    };
    header::name_columns(&mut sampled, &above.iter().map(heading).collect::<Vec<_>>(), separator)?;
    if separator == Separator::Byte(b',') && options.columns.is_none() && sampled.names.is_empty() {
        check_commas(above, rows, width)?;
    }
    if let (Some(first), true) = (rows.first(), sampled.names.is_empty()) {
        notes.extend(doubt_about_first_row(first, rows));
    }
    let declared_rows = above
        .iter()
        .rfind(|line| !line.is_comment)
        .and_then(|line| Some((lone_number(line)?, line.index)));
    // Empty rows under a header, or at the very top, are missed frames. Under a title they are a gap.
    let first_row = match above.last() {
        None => 0,
        Some(line) if !sampled.names.is_empty() => line.index + 1,
        Some(_) => rows.first().map_or(0, |row| row.index),
    };
    Ok(Layout { separator, width, first_row, declared_rows, sampled, notes })
}

fn sample(text: &str) -> Vec<SampledLine<'_>> {
    let (mut lines, mut run, mut bytes) = (Vec::new(), 0, 0);
    let (mut comments, mut idle) = (0, 0);
    for (index, line) in text.lines().enumerate() {
        let (text, is_comment) = match content(line) {
            Content::Blank => continue,
            Content::Comment(text) => (text, true),
            Content::Cells => (line, false),
        };
        // A tracker may miss any number of frames before it finds its target.
        idle = if !is_comment && is_idle(text) { idle + 1 } else { 0 };
        if idle > IDLE_ROWS {
            continue;
        }
        // Only the last of a long run of comments can be the header.
        comments = if is_comment { comments + 1 } else { 0 };
        if comments > ENOUGH_ROWS {
            lines.pop();
        }
        lines.push(SampledLine { index, text, is_comment, cells: Vec::new(), numbers: 0 });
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

fn lone_number(line: &SampledLine) -> Option<usize> {
    let [cell] = line.cells[..] else { return None };
    cell.parse().ok()
}

/// The commonest width among the lines with two numbers or more.
fn usual_width(lines: &[SampledLine]) -> Result<usize> {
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
fn first_row(lines: &[SampledLine], numeric: &[bool], separator: Separator) -> usize {
    let is_whole = |line: &SampledLine| {
        line.cells.len() == numeric.len()
            && line.cells.iter().zip(numeric).all(|(cell, &numeric)| !numeric || is_number(cell))
    };
    // pandas calls unnamed columns 0, 1, 2, after an empty name for its index.
    let is_numbering = |line: &SampledLine| matches!(line.cells[..], ["", "0", "1", ..]);
    let is_damaged = |line: &SampledLine| {
        let is_value = |cell: &str| is_number(cell) || starts_as_missing(cell);
        let values = line.cells.iter().filter(|cell| is_value(cell)).count();
        let in_place = line.cells.iter().zip(numeric).any(|(cell, &on)| on && is_value(cell));
        // Several lone numbers in a row are those of missed frames.
        let next = lines.iter().find(|next| next.index > line.index);
        let is_count = lone_number(line)
            .is_some_and(|count| next.and_then(lone_number) != count.checked_add(1));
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
    let is_header = |line: &SampledLine| {
        !line.is_comment
            && line.numbers == 0
            && names_two_axes(&header::cells(line.text, separator))
    };
    let after_header = lines[..whole].iter().rposition(is_header).map_or(0, |header| header + 1);
    lines[after_header..whole].iter().position(is_damaged).map_or(whole, |at| after_header + at)
}

/// Whether a line holds nothing but a frame's number, zeros and words for a missing value.
fn is_idle(line: &str) -> bool {
    let mut words =
        line.split(|c: char| c.is_whitespace() || ",;|\"".contains(c)).filter(|w| !w.is_empty());
    words.next().is_some_and(|first| is_vacant(first) || is_number(first))
        && words.all(|word| is_vacant(word) || matches!(word.parse(), Ok(0.0 | -1.0)))
}

/// Refuses what would change the meaning of the rows, and was about to be taken for a title.
fn check_titles(above: &[SampledLine]) -> Result<()> {
    for line in above.iter().filter(|line| !line.is_comment) {
        let text = line.text.trim_end();
        let is_factor = text
            .strip_suffix('*')
            .is_some_and(|t| t.trim_end().ends_with(|c: char| c.is_ascii_digit()));
        let is_open = text.matches('[').count() > text.matches(']').count();
        if is_factor || (is_open && line.numbers > 0) {
            let cause = format_args!("{} starts an array that cannot be read", quote(text.trim()));
            let error = Error::input(cause, "paste one array alone, with only numbers in it");
            return Err(error.at(format_args!("line {}", line.index + 1)));
        }
    }
    Ok(())
}

/// Refuses rows such as `30,05,2,38`, whose commas both separate numbers and mark their decimals.
fn check_commas(above: &[SampledLine], rows: &[SampledLine], width: usize) -> Result<()> {
    let is_digits = |cell: &str| !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit());
    let is_halved = |pair: &[&str]| matches!(pair, [a, b] if is_digits(a.trim_start_matches('-')) && is_digits(b));
    let pairs = || rows.iter().flat_map(|row| row.cells.chunks(2));
    let is_padded = |pair: &[&str]| pair[1].len() > 1 && pair[1].starts_with('0');
    let has_half_the_names = above.last().is_some_and(|line| 2 * line.cells.len() == width);
    if width < 4 || !pairs().all(is_halved) || !(has_half_the_names || pairs().any(is_padded)) {
        return Ok(());
    }
    Err(Error::input(
        "the commas seem both to separate the numbers and to mark their decimals",
        "export with semicolons between the cells or with decimal points, or insist with `columns`",
    ))
}

/// pandas calls unnamed columns 0, 1, 2, which is also a point.
fn doubt_about_first_row(first: &SampledLine, rows: &[SampledLine]) -> Option<String> {
    let is_numbering = matches!(first.cells[..], ["0", "1"] | ["0", "1", "2", ..]);
    let is_fractional = |row: &SampledLine| row.cells.iter().all(|cell| cell.contains('.'));
    (is_numbering && rows[1..].iter().all(is_fractional)).then(|| {
        format!("line {} was read as a point; remove it if it numbers the columns", first.index + 1)
    })
}
