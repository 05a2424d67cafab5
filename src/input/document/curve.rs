//! The keys of a CURVE.

use super::cursor::Cursor;
use super::geomdl;
use super::lists::{
    PointList, array, control_points, numbers, point_list, spline_numbers, whole_degree,
};
use crate::algebra::Number;
use crate::definition::{Definition, Points, Rational, Spline};
use crate::error::{Error, Result};
use crate::input::choice::{Listed, choose};
use crate::input::formula;
use crate::input::options::{ReadOptions, Request, checked_sigma};
use crate::input::reading::Reading;
use crate::input::version::check_format;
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

/// How the files that a document names are found and read.
#[derive(Clone, Copy)]
pub(in crate::input) struct Links<'a> {
    pub folder: &'a Path,
    pub read: fn(&Path, Request) -> Result<Reading>,
}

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
    links: Links,
    request: Request,
) -> Result<Reading> {
    Ok(curve_and_file(cursor, links, request)?.0)
}

/// As [`curve`], with the name of the file that it refers to.
pub(super) fn curve_and_file<'a>(
    cursor: &mut Cursor<'a>,
    links: Links,
    request: Request,
) -> Result<(Reading, Option<Cow<'a, str>>)> {
    let mut fields = Fields::default();
    match cursor.peek() {
        Some(b'"') => return Ok((formula::read(&cursor.string()?)?, None)),
        Some(b'[') => fields.read(cursor, "points")?,
        _ => cursor.object(&KEYS, |cursor, key| fields.read(cursor, key))?,
    }
    fields.rounded |= std::mem::take(&mut cursor.rounded);
    let mut reading = fields.shape(links, request)?;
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
    fn shape(&mut self, links: Links, request: Request) -> Result<Reading> {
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
            referenced(links, name, Request { options: &options, ..request })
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

fn referenced(links: Links, name: &str, request: Request) -> Result<Reading> {
    if request.chain >= limits::FILE_CHAIN {
        let fix = "check that no file refers back to itself";
        return Err(Error::limit("the chain of curve files", limits::FILE_CHAIN, fix));
    }
    if name == "-" {
        return Err(Error::input("`file` cannot be standard input", "name a file"));
    }
    // A problem written on Windows should open elsewhere too.
    let typed = links.folder.join(name);
    let is_foreign = name.contains('\\') && !typed.exists();
    let path = if is_foreign { links.folder.join(name.replace('\\', "/")) } else { typed };
    (links.read)(&path, Request { chain: request.chain + 1, ..request })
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

fn column_list(cursor: &mut Cursor) -> Result<String> {
    if cursor.peek() != Some(b'[') {
        return Ok(cursor.string()?.into_owned());
    }
    let mut names = Vec::new();
    cursor.list(|cursor| cursor.word().map(|name| names.push(name)))?;
    Ok(names.join(","))
}
