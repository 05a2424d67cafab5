//! One of a file's several curves.

use super::text::quote;
use crate::error::{Error, Result};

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

/// The only curve, or the one that `wanted` gives by name or by number from 1.
pub(super) fn choose<T>(mut curves: Vec<Listed<T>>, wanted: Option<&str>) -> Result<T> {
    let named: Vec<_> = (0..curves.len()).filter(|&i| Some(&*curves[i].name) == wanted).collect();
    let number =
        wanted.and_then(|word| word.parse().ok()).filter(|n| (1..=curves.len()).contains(n));
    let cause = match (wanted, number, &named[..]) {
        _ if curves.is_empty() => {
            return Err(Error::input("the file holds no curve", "export a spline or a polyline"));
        }
        (None, ..) if curves.len() == 1 => return Ok(curves.swap_remove(0).curve),
        (_, Some(number), _) => return Ok(curves.swap_remove(number - 1).curve),
        (_, _, &[index]) => return Ok(curves.swap_remove(index).curve),
        (None, ..) => format!("the file holds {} curves", curves.len()),
        (Some(word), _, []) => format!("there is no curve {} among these", quote(word)),
        (Some(word), ..) => format!("{} curves are called {}", named.len(), quote(word)),
    };
    let shown = if named.is_empty() { (0..curves.len()).collect() } else { named };
    let line = |&index: &usize| match &curves[index] {
        Listed { name, summary, .. } if name.is_empty() => format!("{} ({summary})", index + 1),
        Listed { name, summary, .. } => format!("{} {} ({summary})", index + 1, quote(name)),
    };
    let list: Vec<_> = shown.iter().take(LISTED_CURVES).map(line).collect();
    let more = if shown.len() > LISTED_CURVES { ", …" } else { "" };
    Err(Error::input(
        format_args!("{cause}: {}{more}", list.join(", ")),
        "choose one by number or name with --curve or the key `curve`",
    ))
}
