//! The names of a table's columns, from the lines above its rows.

use super::columns::SampledColumns;
use super::names::names_two_axes;
use super::patterns::counts;
use super::split::Separator;
use crate::error::{Error, Result};

/// Words that end a name of two words, as in `frame no.`.
const NAME_ENDINGS: [&str; 10] =
    ["no", "no.", "nr", "nr.", "num", "number", "id", "index", "idx", "stamp"];

/// A line above the rows.
pub(super) struct Heading<'a> {
    pub index: usize,
    pub text: &'a str,
    pub is_comment: bool,
    /// Its cells under the table's separator. A comment has none.
    pub width: usize,
}

/// A line's cells as names. Between spaces, a unit in brackets stays with the name before it.
pub(super) fn cells(text: &str, separator: Separator) -> Vec<String> {
    let mut cells = Vec::new();
    separator.split(text, &mut cells);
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

/// Names between spaces that hold spaces themselves: between wider gaps, or by their last words.
fn spaced_names(text: &str) -> [Vec<String>; 2] {
    let wide = text.split("  ").map(str::trim).filter(|name| !name.is_empty()).map(String::from);
    let mut joined: Vec<String> = Vec::new();
    for word in cells(text, Separator::Space) {
        match joined.last_mut() {
            Some(name) if NAME_ENDINGS.contains(&&*word.to_lowercase()) => {
                *name += &format!(" {word}")
            }
            _ => joined.push(word),
        }
    }
    [joined, wide.collect()]
}

/// The names that 3D Slicer declares in a comment. Its rows have more cells than that.
fn declared(above: &[Heading]) -> Option<Vec<String>> {
    let list =
        above.iter().rev().find_map(|line| line.text.trim_start().strip_prefix("columns ="))?;
    let readings = Separator::ALL.into_iter().map(|separator| cells(list, separator));
    readings.into_iter().find(|names| names_two_axes(names))
}

/// DeepLabCut's names, which stand in two or three rows: the animal, its part and the axis.
fn stacked(above: &[Heading], separator: Separator) -> Option<Vec<String>> {
    let row = |label: &str| {
        let mut labelled =
            above.iter().filter(|line| line.text.trim_start_matches(['"', ' ']).starts_with(label));
        labelled.next_back().map(|line| cells(line.text, separator))
    };
    let rows = [row("individuals").unwrap_or_default(), row("bodyparts")?, row("coords")?];
    let name = |column: usize| {
        let words = rows.iter().filter_map(|row| row.get(column)).map(String::as_str);
        if column == 0 { "frame".into() } else { words.collect::<Vec<_>>().join("_") }
    };
    Some((0..rows[2].len()).map(name).collect())
}

/// Takes the names from the nearest line above the rows that names the axes, or else from the
/// nearest one that has a word for every column.
pub(super) fn name_columns(
    sampled: &mut SampledColumns,
    above: &[Heading],
    separator: Separator,
) -> Result<()> {
    let width = sampled.samples.len();
    if let Some(names) = declared(above).or_else(|| stacked(above, separator))
        && names.len() <= width
    {
        sampled.names = names;
        return Ok(());
    }
    let needed = sampled.samples.iter().rposition(|values| !values.is_empty()).map_or(0, |i| i + 1);
    let has_row_names = counts(&sampled.samples[0]);
    let mut fallback = None;
    for line in above.iter().rev() {
        // A header is often typed by hand, with another separator than the rows have.
        let splits = [separator].into_iter().chain(Separator::ALL);
        let mut readings: Vec<_> = splits.map(|separator| cells(line.text, separator)).collect();
        readings.extend(spaced_names(line.text));
        let fits = |names: &&Vec<String>| (needed..=width).contains(&names.len());
        let mut with_axes = readings.iter().filter(|names| names_two_axes(names));
        if let Some(names) = with_axes.clone().find(fits) {
            (sampled.names, sampled.is_from_comment) = (names.clone(), line.is_comment);
            return Ok(());
        }
        match with_axes.next() {
            // R writes no name above its row numbers.
            Some(names) if names.len() + 1 == width && has_row_names => {
                sampled.names = [&["index".to_owned()], &names[..]].concat();
                return Ok(());
            }
            Some(names) if names.len() <= line.width => {
                let cause = format!("the header has {} names, the rows {width} cells", names.len());
                let fix = "name every column, and do not use commas both between cells and as decimal marks";
                return Err(Error::input(cause, fix).at(format_args!("line {}", line.index + 1)));
            }
            _ if fallback.is_none() && fits(&&readings[0]) => fallback = Some((line, readings)),
            _ => {}
        }
    }
    if let Some((line, mut readings)) = fallback {
        (sampled.names, sampled.is_from_comment) = (readings.swap_remove(0), line.is_comment);
    }
    Ok(())
}
