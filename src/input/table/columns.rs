//! Which columns hold the coordinates.

use super::names::{Family, Meaning, compound, is_position, meaning, name_and_unit, words};
use super::patterns::{are_fractions, counts, is_even, is_flat, position_of_pose, rises};
use crate::error::{Error, Result};
use crate::input::options::{Request, Role};
use crate::input::text::{quote, suggest};

/// A table of two or three rows that is this wide has a point in each column.
pub(in crate::input) const TRANSPOSED_WIDTH: usize = 6;
/// Columns that a message lists.
const LISTED_COLUMNS: usize = 12;

/// What is known about the columns before they are read.
#[derive(Default)]
pub(in crate::input) struct SampledColumns {
    /// None without a header. Columns of text at the end may lack one.
    pub names: Vec<String>,
    /// The names came from a comment, which may have been prose.
    pub is_from_comment: bool,
    /// Some column holds text, which may be numbers in a form that was not understood.
    pub has_text: bool,
    /// Each column's first values; none for a column of text.
    pub samples: Vec<Vec<f64>>,
}

/// Two or three columns, and whether choosing them was a guess.
struct Choice(Vec<usize>, bool);

impl SampledColumns {
    /// The coordinates' columns, in order. A guess adds a note.
    pub fn choose(&self, request: Request, notes: &mut Vec<String>) -> Result<Vec<usize>> {
        let Choice(columns, is_guess) = match &request.options.columns {
            Some(list) => self.listed(list)?,
            None => self.by_name(request.role)?.map_or_else(|| self.by_pattern(request), Ok)?,
        };
        if is_guess {
            let axes = ["x", "y", "z"][..columns.len()].join(", ");
            let chosen = self.describe(&columns);
            notes.push(format!("columns {chosen} were read as {axes}; `columns` chooses others"));
        }
        let units = columns.iter().filter_map(|&column| self.names.get(column));
        let units: Vec<_> = units.map(|name| name_and_unit(name).1).collect();
        if !units.contains(&"") && units.iter().any(|unit| *unit != units[0]) {
            let chosen = self.describe(&columns);
            notes.push(format!("columns {chosen} have different units, and none was converted"));
        }
        Ok(columns)
    }

    /// The label of the third of these columns, if neither its name nor the user made it one.
    pub fn unnamed_third(&self, columns: &[usize], request: Request) -> Option<String> {
        let &third = columns.get(2).filter(|_| request.options.columns.is_none())?;
        (!matches!(self.meaning(third), Meaning::Axis(..) | Meaning::Height))
            .then(|| self.label(third))
    }

    /// A column's name in quotes, or its number from 1.
    pub fn label(&self, column: usize) -> String {
        let name = self.names.get(column).filter(|name| !name.is_empty());
        name.map_or_else(|| (column + 1).to_string(), |name| quote(name))
    }

    fn describe(&self, columns: &[usize]) -> String {
        let labels: Vec<_> = columns.iter().take(LISTED_COLUMNS).map(|&c| self.label(c)).collect();
        labels.join(", ") + if columns.len() > LISTED_COLUMNS { ", …" } else { "" }
    }

    fn meaning(&self, column: usize) -> Meaning {
        self.names.get(column).map_or(Meaning::Unknown, |name| meaning(name))
    }

    fn with_meaning(&self, wanted: Meaning) -> Vec<usize> {
        (0..self.names.len()).filter(|&column| self.meaning(column) == wanted).collect()
    }

    /// The columns of numbers that no name marks as an index, a time or a confidence.
    fn candidates(&self) -> Vec<usize> {
        let is_candidate = |&column: &usize| {
            let is_believed = !self.is_from_comment || rises(&self.samples[column]);
            let is_counter = self.meaning(column) == Meaning::Counter && is_believed;
            !self.samples[column].is_empty()
                && !is_counter
                && self.meaning(column) != Meaning::Score
        };
        (0..self.samples.len()).filter(is_candidate).collect()
    }

    /// The columns of each axis among those whose names share the words that `is_wanted` accepts.
    fn group(&self, is_wanted: impl Fn(&[String]) -> bool) -> Option<[Vec<usize>; 3]> {
        let mut axes: [Vec<usize>; 3] = Default::default();
        for (column, name) in self.names.iter().enumerate() {
            if let Some((_, axis)) = compound(name).filter(|(stem, _)| is_wanted(stem)) {
                axes[axis].push(column);
            }
        }
        matches!(axes.each_ref().map(Vec::len), [1, 1, 0 | 1]).then_some(axes)
    }

    fn listed(&self, list: &str) -> Result<Choice> {
        // One name stands for a group, as `tip` does for `tip_x` and `tip_y`.
        if let (false, wanted @ [_, ..]) = (list.contains(','), &words(list)[..])
            && let Some(axes) = self
                .group(|stem| stem == wanted)
                .or_else(|| self.group(|stem| stem.ends_with(wanted)))
        {
            return Ok(Choice(axes.concat(), false));
        }
        let columns = list.split(',').map(|item| self.column_named(item.trim()));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        match columns[..] {
            [x, y] if x != y => Ok(Choice(columns, false)),
            [x, y, z] if x != y && y != z && z != x => Ok(Choice(columns, false)),
            _ => Err(Error::input(
                format_args!("{} is not two or three different columns", quote(list)),
                "list them as in `x,y,z` or `2,3,4`",
            )),
        }
    }

    fn column_named(&self, item: &str) -> Result<usize> {
        let width = self.samples.len();
        if let Some(number) = item.parse().ok().filter(|number| (1..=width).contains(number)) {
            return Ok(number - 1);
        }
        let matching = |is_match: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.names.len()).filter(|&column| is_match(&self.names[column])).collect()
        };
        let mut found = matching(&|name| name == item);
        if found.is_empty() {
            let lower = item.to_lowercase();
            found =
                matching(&|name| name.to_lowercase() == lower || name_and_unit(name).0 == lower);
        }
        let by_number = format!("give a number from 1 to {width}");
        let names: Vec<_> = self.names.iter().take(LISTED_COLUMNS).map(String::as_str).collect();
        let (count, fix) = match found[..] {
            [column] => return Ok(column),
            [] if names.is_empty() || item.parse::<usize>().is_ok() => ("no", by_number),
            [] => ("no", suggest(item, &names).replace(char::is_control, " ")),
            _ => ("more than one", by_number),
        };
        Err(Error::input(format_args!("there is {count} column {}", quote(item)), fix))
    }

    fn by_name(&self, role: Role) -> Result<Option<Choice>> {
        use Family::{Compound, Map, Pixel, Plain, Raster};
        let axes = |family| [0, 1, 2].map(|axis| self.with_meaning(Meaning::Axis(family, axis)));
        if let [Some(first), Some(second), third] =
            axes(Family::Array).map(|axis| axis.first().copied())
        {
            let mut all: Vec<_> = third.into_iter().chain([second, first]).collect();
            all.truncate(if role == Role::Image { 2 } else { 3 });
            let is_sure = self.with_meaning(Meaning::Axis(Family::Array, 3)).is_empty();
            return if is_sure {
                Ok(Some(Choice(all, true)))
            } else {
                Err(self.unclear(&self.candidates()))
            };
        }
        // One table may hold both curves, as x, y, z, u, v.
        let preferred = match role {
            Role::Image if !axes(Plain)[2].is_empty() => [Pixel, Raster, Plain, Compound, Map],
            _ => [Plain, Compound, Map, Pixel, Raster],
        };
        let mut named = preferred.into_iter().map(|family| (family, axes(family)));
        let is_named = |(_, [x, y, _]): &(Family, [Vec<usize>; 3])| !x.is_empty() && !y.is_empty();
        let Some((family, axes)) = named.find(is_named) else {
            if self.with_meaning(Meaning::Angle).len() < 2 {
                return Ok(None);
            }
            let fix = "convert them to lengths, or insist with `columns`";
            return Err(Error::input("latitude and longitude are angles, not lengths", fix));
        };
        let is_crowded = family == Compound && axes.iter().any(|axis| axis.len() > 1);
        let axes = self.group(is_position).filter(|_| is_crowded).unwrap_or(axes);
        let mut columns = axes.concat();
        if axes.iter().any(|axis| axis.len() > 1) {
            columns.sort_unstable();
            return Err(self.unclear(&columns));
        }
        let mut rest = self.candidates();
        rest.retain(|column| !columns.contains(column));
        let is_reordered = !(columns.is_sorted() && rest.is_empty());
        let mut is_guess = match family {
            Plain => self.is_from_comment && is_reordered,
            Pixel | Compound => !rest.is_empty() || (self.is_from_comment && is_reordered),
            Raster | Map | Family::Array => true,
        };
        if columns.len() == 2 && !rest.is_empty() {
            let is_z = |&column: &usize| match self.meaning(column) {
                Meaning::Axis(_, axis) => {
                    axis == 2 && !is_crowded && !matches!(family, Pixel | Raster)
                }
                other => other == Meaning::Height && role != Role::Image,
            };
            let heights: Vec<_> = rest.iter().copied().filter(is_z).collect();
            match (role, &heights[..], &rest[..]) {
                (_, &[z], _) | (Role::Space, _, &[z]) => columns.push(z),
                (Role::Space, ..) => return Err(self.unclear(&self.candidates())),
                _ => {}
            }
            is_guess |= columns.len() == 3 || role == Role::Any;
        }
        Ok(Some(Choice(columns, is_guess)))
    }

    fn by_pattern(&self, request: Request) -> Result<Choice> {
        let role = request.role;
        if let Some(columns) = position_of_pose(&self.samples) {
            return Ok(Choice(columns.into(), true));
        }
        let numeric: Vec<_> =
            (0..self.samples.len()).filter(|&column| !self.samples[column].is_empty()).collect();
        let fewest = if role == Role::Space { 3 } else { 2 };
        let candidates = Some(self.candidates()).filter(|columns| columns.len() >= fewest);
        let columns = candidates.unwrap_or_else(|| numeric.clone());
        // Names that mean nothing here may still mean something to the user.
        let is_guess = columns.len() < numeric.len()
            || self.has_text
            || !(self.names.is_empty() || self.is_from_comment)
            || (0..self.names.len()).any(|c| matches!(self.meaning(c), Meaning::Axis(..)));
        // A placed image has two coordinates, so a first column that rises evenly is its clock.
        let has_clock = |first: usize, a: usize, b: usize| {
            let [first, a, b] = [first, a, b].map(|column| &self.samples[column]);
            let is_scored = role == Role::Image && are_fractions(b) && !are_fractions(a);
            let is_clock = if request.options.is_placed {
                is_even(first) && !(is_flat(b) && are_fractions(b))
            } else {
                counts(first) && !is_flat(b)
            };
            role != Role::Space && is_clock && !(is_scored && b.iter().any(|&score| score > 0.0))
        };
        match columns[..] {
            [_, _] => Ok(Choice(columns, is_guess)),
            [first, a, b] if has_clock(first, a, b) => Ok(Choice(vec![a, b], true)),
            [first, _, last] => {
                let is_clock = if role == Role::Space {
                    counts(&self.samples[first])
                } else {
                    is_even(&self.samples[first])
                };
                Ok(Choice(columns.clone(), is_guess || (is_clock && !is_flat(&self.samples[last]))))
            }
            [first, x, y, score]
                if role == Role::Image
                    && is_even(&self.samples[first])
                    && are_fractions(&self.samples[score]) =>
            {
                Ok(Choice(vec![x, y, score], true))
            }
            [first, second, a, b]
                if counts(&self.samples[first])
                    && role != Role::Space
                    && rises(&self.samples[second]) =>
            {
                Err(self.unclear(&[first, second, a, b]))
            }
            [first, x, y, z] if is_even(&self.samples[first]) => Ok(Choice(vec![x, y, z], true)),
            [first, second, x, y, z]
                if counts(&self.samples[first]) && is_even(&self.samples[second]) =>
            {
                Ok(Choice(vec![x, y, z], true))
            }
            [] | [_] => Err(Error::input(
                "fewer than two columns hold numbers",
                "put the two or three coordinates of one point on each line",
            )),
            _ => Err(self.unclear(&columns)),
        }
    }

    fn unclear(&self, columns: &[usize]) -> Error {
        Error::input(
            format_args!("any of columns {} may hold the coordinates", self.describe(columns)),
            "choose them with `columns`, by name or as in 2,3,4",
        )
    }
}

pub(in crate::input) fn transposed_note() -> String {
    "each row was read as one coordinate, and each column as a point".into()
}
