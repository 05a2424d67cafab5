//! The keys of a CURVE.

use super::{Cursor, check_format, geomdl};
use crate::algebra::Number;
use crate::definition::{Definition, Points, Rational, Spline};
use crate::error::{Error, Result};
use crate::input::choice::{Listed, choose};
use crate::input::options::{Request, checked_sigma};
use crate::input::{ReadOptions, Reading, file, formula};
use crate::limits;
use std::borrow::Cow;
use std::path::Path;

const ROWS: [&str; 4] = ["x", "y", "z", "w"];
#[rustfmt::skip]
const KEYS: [&str; 21] = [
    "coefficients", "x", "y", "z", "w", "domain", "rounded",
    "control_points", "degree", "knots", "weights",
    "points", "closed", "sigma",
    "file", "columns", "curve", "decimal", "encoding",
    "shape", "format",
];
/// Room for the coefficients of a usual curve, so that a row is allocated once.
const USUAL_ROW_LENGTH: usize = 16;

/// A list of points, and how many coordinates each has.
pub(super) type PointList<T> = (Vec<[T; 3]>, usize);

/// The values of a CURVE's keys, in whatever order they came.
#[derive(Default)]
struct Fields<'a> {
    formulas: [Option<Cow<'a, str>>; 4],
    coefficients: Option<[Option<Vec<Number>>; 4]>,
    domain: Option<[Number; 2]>,
    rounded: bool,
    control_points: Option<PointList<Number>>,
    degree: Option<usize>,
    knots: Option<Vec<Number>>,
    weights: Option<Vec<Number>>,
    points: Option<PointList<f64>>,
    file: Option<Cow<'a, str>>,
    geomdl: Option<Vec<Listed<Spline>>>,
    options: ReadOptions,
}

/// Reads a CURVE: an object, or as shorthands a list of points or a string of formulas.
pub(in crate::input) fn curve(
    cursor: &mut Cursor,
    folder: &Path,
    request: Request,
) -> Result<Reading> {
    Ok(curve_and_file(cursor, folder, request)?.0)
}

/// As [`curve`], with the name of the file that it refers to.
pub(super) fn curve_and_file<'a>(
    cursor: &mut Cursor<'a>,
    folder: &Path,
    request: Request,
) -> Result<(Reading, Option<Cow<'a, str>>)> {
    let mut fields = Fields::default();
    match cursor.peek() {
        Some(b'"') => return Ok((formula::read(&cursor.string()?)?, None)),
        Some(b'[') => fields.read(cursor, "points")?,
        _ => cursor.object(&KEYS, |cursor, key| fields.read(cursor, key))?,
    }
    fields.rounded |= std::mem::take(&mut cursor.rounded);
    let mut reading = fields.shape(folder, request)?;
    fields.qualify(&mut reading)?;
    Ok((reading, fields.file))
}

impl<'a> Fields<'a> {
    fn read(&mut self, cursor: &mut Cursor<'a>, key: &str) -> Result<()> {
        let options = &mut self.options;
        match key {
            "coefficients" => self.coefficients = Some(coefficient_rows(cursor)?),
            "domain" => self.domain = Some(array(cursor, Cursor::number)?),
            "rounded" => self.rounded = cursor.boolean()?,
            "control_points" => self.control_points = Some(control_points(cursor)?),
            "degree" => self.degree = Some(cursor.checked(Cursor::double, whole_degree)?),
            "knots" => self.knots = Some(spline_numbers(cursor)?),
            "weights" => self.weights = Some(spline_numbers(cursor)?),
            "points" => self.points = Some(point_list(cursor, Cursor::double, limits::POINTS)?),
            "closed" => options.closed = Some(cursor.boolean()?),
            "sigma" => options.sigma = Some(cursor.checked(Cursor::double, checked_sigma)?),
            "file" => self.file = Some(cursor.string()?),
            "columns" => options.columns = Some(column_list(cursor)?),
            "curve" => options.curve = Some(cursor.word()?.into_owned()),
            "decimal" => options.decimal = Some(cursor.checked(Cursor::string, |s| s.parse())?),
            "encoding" => options.encoding = Some(cursor.string()?.into_owned()),
            "shape" => self.geomdl = Some(geomdl::curves(cursor)?),
            "format" => cursor.checked(Cursor::double, check_format)?,
            row => self.formulas[row_index(row)] = Some(cursor.word()?),
        }
        Ok(())
    }

    /// Takes the keys that give the curve its shape.
    fn shape(&mut self, folder: &Path, request: Request) -> Result<Reading> {
        let forms = [
            ("formulas", self.formulas.iter().any(Option::is_some)),
            ("`coefficients`", self.coefficients.is_some()),
            ("`control_points`", self.control_points.is_some()),
            ("`points`", self.points.is_some()),
            ("`file`", self.file.is_some()),
            ("`shape`", self.geomdl.is_some()),
        ];
        let mut given = forms.iter().filter(|(_, is_given)| *is_given);
        if let (Some((first, _)), Some((second, _))) = (given.next(), given.next()) {
            let cause = format_args!("the curve has both {first} and {second}");
            return Err(Error::input(cause, "keep one"));
        }
        if let Some(rows) = self.coefficients.take() {
            Ok(rational(rows)?.into())
        } else if let Some(control_points) = self.control_points.take() {
            Ok(self.spline(control_points)?.into())
        } else if let Some((points, dimension)) = self.points.take() {
            Ok(Definition::Points(Points { dimension, points, closed: None, sigma: None }).into())
        } else if let Some(curves) = self.geomdl.take() {
            let own = self.options.curve.take();
            let wanted = request.options.curve.as_deref().or(own.as_deref());
            Ok(Definition::Spline(choose(curves, wanted)?).into())
        } else if let Some(name) = &self.file {
            let options = request.options.or(self.options.clone());
            referenced(folder, name, Request { options: &options, ..request })
        } else if self.formulas.iter().any(Option::is_some) {
            let named = ROWS.into_iter().zip(&self.formulas);
            formula::read_named(named.filter_map(|(name, text)| Some((name, text.as_deref()?))))
        } else {
            let fix =
                "give `x`, `y` and `z`, or `coefficients`, `control_points`, `points` or `file`";
            Err(Error::input("no curve is given", fix))
        }
    }

    fn spline(&mut self, (control_points, dimension): PointList<Number>) -> Result<Definition> {
        let knots = self.knots.take().unwrap_or_default();
        let degree = match self.degree.take() {
            Some(degree) => degree,
            None if knots.is_empty() => control_points.len() - 1,
            // The count of knots does not tell: some systems leave out the first and the last.
            None => return Err(Error::input("the spline has `knots` but no `degree`", "add it")),
        };
        let weights = self.weights.take().unwrap_or_default();
        Ok(Definition::Spline(Spline { dimension, degree, knots, control_points, weights }))
    }

    /// Applies the remaining keys, and refuses any that mean nothing for this kind of curve.
    fn qualify(&mut self, reading: &mut Reading) -> Result<()> {
        match &mut reading.definition {
            Definition::Rational(curve) => {
                curve.domain = self.domain.take().or(curve.domain.take());
                curve.rounded |= self.rounded;
            }
            Definition::Points(curve) | Definition::Loose(curve) => {
                curve.closed = self.options.closed.take().or(curve.closed);
                curve.sigma = self.options.sigma.take().or(curve.sigma);
            }
            Definition::Spline(_) if self.rounded => reading.notes.push(formula::rounding_note()),
            Definition::Spline(_) | Definition::Several(_) => {}
        }
        let (options, inline) = (&self.options, self.file.is_none());
        let unused = [
            ("domain", self.domain.is_some(), "formulas and `coefficients`"),
            ("degree", self.degree.is_some(), "`control_points`"),
            ("knots", self.knots.is_some(), "`control_points`"),
            ("weights", self.weights.is_some(), "`control_points`"),
            ("closed", options.closed.is_some(), "a list of points"),
            ("sigma", options.sigma.is_some(), "a list of points"),
            ("columns", inline && options.columns.is_some(), "`file`"),
            ("curve", inline && options.curve.is_some(), "`file`"),
            ("decimal", inline && options.decimal.is_some(), "`file`"),
            ("encoding", inline && options.encoding.is_some(), "`file`"),
        ];
        unused.into_iter().find(|&(_, is_unused, _)| is_unused).map_or(Ok(()), |(key, _, form)| {
            Err(Error::input(format_args!("`{key}` goes only with {form}"), "remove it"))
        })
    }
}

fn referenced(folder: &Path, name: &str, request: Request) -> Result<Reading> {
    if request.chain >= limits::FILE_CHAIN {
        let fix = "check that no file refers back to itself";
        return Err(Error::limit("the chain of curve files", limits::FILE_CHAIN, fix));
    }
    if name == "-" {
        return Err(Error::input("`file` cannot be standard input", "name a file"));
    }
    // A problem written on Windows should open elsewhere too.
    let typed = folder.join(name);
    let is_foreign = name.contains('\\') && !typed.exists();
    let path = if is_foreign { folder.join(name.replace('\\', "/")) } else { typed };
    file::read_curve(&path, Request { chain: request.chain + 1, ..request })
}

fn row_index(name: &str) -> usize {
    ROWS.iter().take_while(|&&row| row != name).count()
}

fn coefficient_rows(cursor: &mut Cursor) -> Result<[Option<Vec<Number>>; 4]> {
    let mut rows = [None, None, None, None];
    let too_long = || Error::limit("the degree", limits::DEGREE, "use a spline");
    cursor.object(&ROWS, |cursor, name| {
        rows[row_index(name)] = Some(numbers(cursor, limits::DEGREE + 1, too_long)?);
        Ok(())
    })?;
    Ok(rows)
}

fn rational(rows: [Option<Vec<Number>>; 4]) -> Result<Definition> {
    let [Some(x), Some(y), z, w] = rows else {
        return Err(Error::input("`coefficients` lacks `x` or `y`", "give both; [0] is zero"));
    };
    let dimension = 2 + usize::from(z.is_some());
    let rows = [x, y, z.unwrap_or_default(), w.unwrap_or_else(|| vec![1.0.into()])];
    Ok(Definition::Rational(Rational { dimension, rows, domain: None, rounded: false }))
}

pub(super) fn whole_degree(degree: f64) -> Result<usize> {
    if degree >= 1.0 && degree.fract() == 0.0 {
        return Ok(degree.min(u32::MAX.into()) as usize);
    }
    Err(Error::input(format_args!("the degree is {degree}"), "give a whole number, 1 or more"))
}

fn column_list(cursor: &mut Cursor) -> Result<String> {
    if cursor.peek() != Some(b'[') {
        return Ok(cursor.string()?.into_owned());
    }
    let mut names = Vec::new();
    cursor.list(|cursor| cursor.word().map(|name| names.push(name)))?;
    Ok(names.join(","))
}

fn numbers(cursor: &mut Cursor, most: usize, too_long: impl Fn() -> Error) -> Result<Vec<Number>> {
    let mut numbers = Vec::with_capacity(USUAL_ROW_LENGTH);
    cursor.list(|cursor| {
        if numbers.len() == most {
            return Err(too_long());
        }
        numbers.push(cursor.number()?);
        Ok(())
    })?;
    Ok(numbers)
}

pub(super) fn spline_numbers(cursor: &mut Cursor) -> Result<Vec<Number>> {
    let too_long =
        || Error::limit("the length of the list", limits::SPLINE_ITEMS, "split the curve");
    numbers(cursor, limits::SPLINE_ITEMS, too_long)
}

pub(super) fn control_points(cursor: &mut Cursor) -> Result<PointList<Number>> {
    point_list(cursor, Cursor::number, limits::SPLINE_ITEMS)
}

/// A list of exactly `N` items.
pub(super) fn array<'a, T, const N: usize>(
    cursor: &mut Cursor<'a>,
    item: impl Fn(&mut Cursor<'a>) -> Result<T>,
) -> Result<[T; N]> {
    let start = cursor.offset();
    let (mut items, mut count) = (Vec::with_capacity(N), 0);
    cursor.list(|cursor| {
        count += 1;
        items.extend(Some(item(cursor)?).filter(|_| count <= N + 1));
        Ok(())
    })?;
    items.try_into().map_err(|_| {
        let cause = format_args!("the list has a length of {count}");
        cursor.fail(start, Error::input(cause, format_args!("give {N} items")))
    })
}

fn point_list<'a, T: From<f64>>(
    cursor: &mut Cursor<'a>,
    coordinate: impl Fn(&mut Cursor<'a>) -> Result<T>,
    most: usize,
) -> Result<PointList<T>> {
    let (mut points, mut dimension) = (Vec::new(), 0);
    let opening = cursor.offset();
    cursor.list(|cursor| {
        let (start, mut point, mut count) = (cursor.offset(), [0.0; 3].map(T::from), 0);
        cursor.list(|cursor| {
            point[count.min(2)] = coordinate(cursor)?;
            count += 1;
            Ok(())
        })?;
        if points.is_empty() && matches!(count, 2 | 3) {
            dimension = count;
        } else if count != dimension || points.is_empty() {
            return Err(cursor.fail(start, wrong_length(points.len() + 1, count, dimension)));
        } else if points.len() == most {
            return Err(Error::limit("the number of points", most, "thin them out"));
        }
        points.push(point);
        Ok(())
    })?;
    if points.is_empty() {
        let fix = "list the points in order along the curve";
        return Err(cursor.fail(opening, Error::input("the list is empty", fix)));
    }
    Ok((points, dimension))
}

#[cold]
fn wrong_length(point: usize, count: usize, dimension: usize) -> Error {
    let cause = format_args!("point {point} has a length of {count}");
    match dimension {
        0 => Error::input(cause, "give each point as [x, y] or [x, y, z], with no weight"),
        _ => Error::input(cause, format_args!("give it {dimension} coordinates, like the first")),
    }
}
