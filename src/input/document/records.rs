//! Points in JSON: as lists of coordinates, as records, or as columns.

use super::cursor::Cursor;
use super::lists::wrong_length;
use crate::error::{Error, Result};
use crate::input::grid::{self, TEXT, check_cell_count};
use crate::input::options::{Request, Role};
use crate::input::reading::Reading;
use crate::input::rows::{ChosenRows, MISSED, check_point_count};
use crate::input::table::cell::is_vacant;
use crate::input::table::columns::TRANSPOSED_WIDTH;
use crate::input::table::names::{is_axis, names_two_axes};
use crate::input::text::quote;
use std::collections::HashMap;

/// Keys beside columns that keep their meaning.
const SETTINGS: [&str; 4] = ["closed", "sigma", "ordered", "format"];
/// Columns this short may have been meant as the coefficients of polynomials.
const FEW_ROWS: usize = 12;
/// Bytes of a record's key that are kept, with the keys around it. No name of an axis is longer.
const LONGEST_NAME: usize = 256;

/// The value of `points`. Those of an image may be null or NaN, for missed frames.
pub(super) fn points(cursor: &mut Cursor, request: Request) -> Result<Reading> {
    let opening = cursor.offset();
    let (mut points, mut dimension, mut is_grid) = (Vec::new(), 0, false);
    let may_miss = request.role != Role::Space;
    let listed = cursor.list(|cursor| {
        let (start, mut point, mut count) = (cursor.offset(), [0.0; 3], 0);
        is_grid = dimension == 0 && cursor.peek() == Some(b'{');
        if !(may_miss && eat_vacancy(cursor)) {
            cursor.list(|cursor| {
                let is_vacant = may_miss && eat_vacancy(cursor);
                point[count.min(2)] = if is_vacant { f64::NAN } else { cursor.double()? };
                count += 1;
                Ok(())
            })?;
        }
        if may_miss && (count == 0 || (count <= 3 && point[0].is_nan() && point[1].is_nan())) {
            point = MISSED;
        } else if !matches!((dimension, count), (0 | 2, 2) | (0 | 3, 3)) {
            is_grid = points.is_empty() && count >= TRANSPOSED_WIDTH;
            return Err(cursor.fail(start, wrong_length(points.len() + 1, count, dimension)));
        } else if point.iter().any(|coordinate| coordinate.is_nan()) {
            // Half a point is no missed frame. Reading it strictly names the fault.
            cursor.rewind(start);
            return cursor.list(|cursor| cursor.double().map(drop));
        } else {
            dimension = count;
        }
        points.push(point);
        check_point_count(points.len())
    });
    if is_grid {
        cursor.rewind(opening);
        let mut sheet = NamedColumns::default();
        cursor.list(|cursor| sheet.add_row(cursor))?;
        return sheet.read(request);
    }
    listed?;
    if points.is_empty() {
        let fix = "list the points in order along the curve";
        return Err(cursor.fail(opening, Error::input("the list is empty", fix)));
    }
    let unnamed_third = (dimension == 3 && request.options.is_placed).then(|| "3".into());
    let rows = ChosenRows { points, dimension, unnamed_third, notes: Vec::new() };
    match request.role {
        Role::Image => rows.into_reading(request),
        _ => rows.without_missed("are empty or NaN"),
    }
}

#[inline]
fn eat_vacancy(cursor: &mut Cursor) -> bool {
    matches!(cursor.peek(), Some(b'n' | b'N' | b'"'))
        && ["null", "NaN", "nan", "None", "\"NaN\"", "\"nan\""].iter().any(|w| cursor.eat_word(w))
}

/// An object that holds columns, or the first of several records on lines of their own. Nothing,
/// if it is neither. `setting` reads the keys that qualify the curve.
pub(super) fn object<'a>(
    cursor: &mut Cursor<'a>,
    request: Request,
    mut setting: impl FnMut(&mut Cursor<'a>, &str) -> Result<()>,
) -> Option<Result<Reading>> {
    let (start, mut sheet, mut notes) = (cursor.offset(), NamedColumns::default(), Vec::new());
    let mut has_rational_key = false;
    let columns = cursor.entries(|cursor, key, _| {
        has_rational_key |= ["domain", "space", "image"].contains(&key);
        let at = cursor.offset();
        if SETTINGS.contains(&key) {
            return setting(cursor, key);
        } else if let Ok(column) = column(cursor) {
            sheet.names.push(key.into());
            sheet.columns.push(column);
            return Ok(());
        }
        notes.push(format!("{} was not used", quote(key)));
        cursor.rewind(at);
        cursor.tree().map(drop)
    });
    columns.ok().filter(|()| !has_rational_key)?;
    if cursor.peek() == Some(b'{') {
        cursor.rewind(start);
        sheet = NamedColumns::default();
        while cursor.peek() == Some(b'{') {
            if let Err(error) = sheet.add_row(cursor) {
                return Some(Err(error));
            }
        }
        return names_two_axes(&sheet.names).then(|| sheet.read(request));
    }
    if !names_two_axes(&sheet.names) {
        cursor.rewind(start);
        let sheet = under_data(cursor).ok().filter(|sheet| names_two_axes(&sheet.names))?;
        return Some(sheet.read(request));
    }
    let reading = sheet.of_equal_columns(&mut notes).and_then(|sheet| sheet.read(request));
    Some(reading.map(|reading| Reading { notes: [reading.notes, notes].concat(), ..reading }))
}

/// Rows under `data`, as pandas writes them: records, or lists whose names are under `columns`.
fn under_data(cursor: &mut Cursor) -> Result<NamedColumns> {
    let (mut sheet, mut names) = (NamedColumns::default(), Vec::new());
    cursor.entries(|cursor, key, _| match key {
        "data" => cursor.list(|cursor| sheet.add_row(cursor)),
        "columns" => cursor.list(|cursor| cursor.word().map(|name| names.push(name.into_owned()))),
        _ => cursor.raw().map(drop),
    })?;
    if sheet.is_unnamed {
        let is_whole = sheet.columns.iter().all(|column| column.len() == sheet.height);
        sheet.names =
            if is_whole && names.len() == sheet.columns.len() { names } else { Vec::new() };
        sheet.is_unnamed = false;
    }
    Ok(sheet)
}

/// A list of plain values, or as pandas writes it, an object with one for each row's label.
fn column(cursor: &mut Cursor) -> Result<Vec<f64>> {
    let (mut values, is_object) = (Vec::new(), cursor.peek() == Some(b'{'));
    let mut push = |cursor: &mut Cursor| {
        values.push(cell(cursor)?);
        check_point_count(values.len())
    };
    if is_object {
        cursor.entries(|cursor, _, _| push(cursor))?
    } else {
        cursor.list(push)?
    }
    Ok(values)
}

fn cell(cursor: &mut Cursor) -> Result<f64> {
    let text = cursor.scalar()?;
    Ok(if is_vacant(&text) { f64::NAN } else { fast_float2::parse(&*text).unwrap_or(TEXT) })
}

/// Named columns. One that is shorter than `height` is empty from there on.
#[derive(Default)]
struct NamedColumns {
    names: Vec<String>,
    columns: Vec<Vec<f64>>,
    height: usize,
    places: HashMap<String, usize>,
    /// The rows were lists, so the names are only their numbers.
    is_unnamed: bool,
}

impl NamedColumns {
    fn add_row(&mut self, cursor: &mut Cursor) -> Result<()> {
        self.is_unnamed |= cursor.peek() == Some(b'[');
        if !eat_vacancy(cursor) {
            self.add(cursor, "")?;
        }
        self.height += 1;
        check_cell_count(self.height * self.columns.len())
    }

    /// Adds a value to the last row. The parts of an inner list or object get longer names.
    fn add(&mut self, cursor: &mut Cursor, name: &str) -> Result<()> {
        let name = &name[..name.floor_char_boundary(LONGEST_NAME)];
        let inner = |key: &str| if name.is_empty() { key.into() } else { format!("{name}.{key}") };
        let mut count = 0;
        match cursor.peek() {
            Some(b'{') => cursor.nested(|c| c.entries(|c, key, _| self.add(c, &inner(key)))),
            Some(b'[') => cursor.nested(|cursor| {
                cursor.list(|cursor| {
                    let axis = ["x", "y", "z"].get(count).map(|&axis| axis.to_owned());
                    count += 1;
                    self.add(cursor, &inner(&axis.unwrap_or_else(|| count.to_string())))
                })
            }),
            _ => cursor.checked(cell, |value| self.set(name, value)),
        }
    }

    fn set(&mut self, name: &str, value: f64) -> Result<()> {
        let place = self.places.get(name).copied().unwrap_or(self.columns.len());
        if place == self.columns.len() {
            check_cell_count((self.height + 1) * (place + 1))?;
            self.places.insert(name.into(), place);
            self.names.push(name.into());
            self.columns.push(Vec::new());
        }
        let column = &mut self.columns[place];
        if column.len() > self.height {
            return Err(Error::input(
                format_args!("the key {} comes twice", quote(name)),
                "keep one",
            ));
        }
        column.resize(self.height, f64::NAN);
        column.push(value);
        Ok(())
    }

    /// Keeps the lists that are as long as those of the axes.
    fn of_equal_columns(self, notes: &mut Vec<String>) -> Result<Self> {
        let all = || self.names.iter().zip(&self.columns);
        let lengths: Vec<_> =
            all().filter(|(name, _)| is_axis(name)).map(|(_, c)| c.len()).collect();
        let height = lengths[0];
        let fix = "put the coefficients of polynomials under `coefficients`";
        if lengths.iter().any(|&length| length != height) {
            let cause = "the lists of coordinates have different lengths";
            return Err(Error::input(
                cause,
                format_args!("give one value for each point, or {fix}"),
            ));
        } else if height < FEW_ROWS {
            notes.push(format!("the lists were read as coordinates of points; {fix}"));
        }
        let kept = self.names.into_iter().zip(self.columns).filter(|(_, c)| c.len() == height);
        let (names, columns) = kept.unzip();
        Ok(Self { names, columns, height, ..Self::default() })
    }

    fn read(self, request: Request) -> Result<Reading> {
        let Self { mut names, columns, height, .. } = self;
        if self.is_unnamed {
            if columns.iter().any(|column| column.len() != height) {
                return Err(Error::input("the lists have different lengths", "give each as many"));
            }
            names.clear();
        }
        let value = |row, column: usize| columns[column].get(row).copied().unwrap_or(f64::NAN);
        grid::read(names, [height, columns.len()], &value, request)
    }
}
