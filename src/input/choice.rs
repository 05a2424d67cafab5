//! One of a file's several curves, or all of them.

use super::reading::Reading;
use super::text::quote;
use crate::definition::Definition;
use crate::error::{Error, Result};

/// The word that asks for every curve, unless a curve has it as its own name.
const ALL: &str = "all";
/// Curves that a message lists.
const LISTED_CURVES: usize = 20;

/// A curve as the list shows it.
pub(super) struct Listed<T> {
    /// Empty if it has none.
    pub name: String,
    /// A few words to know it by.
    pub summary: String,
    pub curve: T,
}

/// The only item, or the one that `wanted` gives by name or by number from 1.
pub(super) fn choose<T>(mut items: Vec<Listed<T>>, wanted: Option<&str>) -> Result<T> {
    let index = index_of(&items, wanted, |_| true, |index| index + 1)?;
    Ok(items.swap_remove(index).curve)
}

/// Reads the curve that [`choose`] gives, or all of them as a set.
pub(super) fn read_chosen<T>(
    curves: Vec<Listed<T>>,
    wanted: Option<&str>,
    mut read: impl FnMut(T) -> Result<Reading>,
) -> Result<Reading> {
    if !wants_all(&curves, wanted) {
        return read(choose(curves, wanted)?);
    }
    let numbered = (1..).zip(curves).map(|(number, listed): (usize, _)| {
        read(listed.curve).map_err(|error| error.at(format_args!("curve {number}")))
    });
    together(numbered.collect::<Result<_>>()?)
}

pub(super) fn wants_all<T>(curves: &[Listed<T>], wanted: Option<&str>) -> bool {
    wanted.is_some_and(|word| {
        word.eq_ignore_ascii_case(ALL) && curves.iter().filter(|c| c.name == word).count() != 1
    })
}

/// The index of the one curve that is wanted. Where several could be, those that are not `is_main`
/// give way.
pub(super) fn index_of<T>(
    curves: &[Listed<T>],
    wanted: Option<&str>,
    is_main: impl Fn(&T) -> bool,
    number_of: impl Fn(usize) -> usize,
) -> Result<usize> {
    let number = wanted.and_then(|word| word.parse::<usize>().ok());
    if let Some(index) = (0..curves.len()).find(|&index| Some(number_of(index)) == number) {
        return Ok(index);
    }
    let named = |&index: &usize| wanted.is_none_or(|word| curves[index].name == word);
    let named: Vec<_> = (0..curves.len()).filter(named).collect();
    let pool = if named.is_empty() { (0..curves.len()).collect() } else { named.clone() };
    let (main, others): (Vec<_>, Vec<_>) = pool.iter().partition(|&&i| is_main(&curves[i].curve));
    let cause = match (wanted, &named[..], &main[..]) {
        _ if curves.is_empty() => return Err(no_curve()),
        (_, &[index], _) | (_, [_, ..], &[index]) => return Ok(index),
        (None, ..) => format!("the file holds {} curves", curves.len()),
        (Some(word), [], _) => format!("there is no curve {} among these", quote(word)),
        (Some(word), ..) => format!("{} curves are called {}", named.len(), quote(word)),
    };
    let line = |&index: &usize| match &curves[index] {
        Listed { name, summary, .. } if name.is_empty() => {
            format!("{} ({summary})", number_of(index))
        }
        Listed { name, summary, .. } => format!("{} {} ({summary})", number_of(index), quote(name)),
    };
    let list: Vec<_> = main.iter().chain(&others).take(LISTED_CURVES).map(line).collect();
    let more = if pool.len() > LISTED_CURVES { ", …" } else { "" };
    Err(Error::input(
        format_args!("{cause}: {}{more}", list.join(", ")),
        "choose one by number or name with the key `curve`, or take them together with `all`",
    ))
}

/// The set of these curves, with each note once. One curve stays that curve.
pub(super) fn together(mut readings: Vec<Reading>) -> Result<Reading> {
    if readings.len() <= 1 {
        return readings.pop().ok_or_else(no_curve);
    }
    let (mut parts, mut notes) = (Vec::new(), Vec::new());
    let mut said = std::collections::HashSet::new();
    for reading in readings {
        notes.extend(reading.notes.into_iter().filter(|note| said.insert(note.clone())));
        match reading.definition {
            Definition::Several(inner) => parts.extend(inner),
            part => parts.push(part),
        }
    }
    Ok(Reading::new(Definition::Several(parts), notes))
}

fn no_curve() -> Error {
    Error::input("the file holds no curve", "export a spline or a polyline")
}
