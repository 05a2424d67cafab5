//! The keys of a CURVE.

use super::cursor::Cursor;
use super::lists::{PointList, array, control_points, numbers, spline_numbers, whole_degree};
use super::{geomdl, records};
use crate::algebra::number::Number;
use crate::contour::tracing::checked_threshold;
use crate::definition::checked_sigma;
use crate::definition::{Definition, Rational, Spline};
use crate::error::{Error, Result};
use crate::input::choice::{Listed, choose, read_chosen, together};
use crate::input::formula;
use crate::input::options::{ReadOptions, Request};
use crate::input::reading::Reading;
use crate::input::version::check_format;
use crate::limits;
use std::borrow::Cow;
use std::path::{Path, PathBuf};

const ROWS: [&str; 4] = ["x", "y", "z", "w"];
#[rustfmt::skip]
const KEYS: [&str; 26] = [
    "coefficients", "x", "y", "z", "w", "domain", "rounded",
    "control_points", "degree", "knots", "weights",
    "points", "closed", "sigma", "ordered", "curves",
    "file", "columns", "curve", "decimal", "encoding", "threshold", "polarity", "lines",
    "shape", "format",
];

/// How the files that a document names are found and read.
#[derive(Clone, Copy)]
pub(in crate::input) struct Links<'a> {
    pub folder: &'a Path,
    pub read: fn(&Path, Request) -> Result<Reading>,
}

impl Links<'_> {
    /// Where the file of this name lies.
    pub(super) fn path(&self, name: &str) -> Result<PathBuf> {
        if name == "-" {
            return Err(Error::input("`file` cannot be standard input", "name a file"));
        }
        // A problem written on Windows should open elsewhere too.
        let typed = self.folder.join(name);
        let is_foreign = name.contains('\\') && !typed.exists();
        Ok(if is_foreign { self.folder.join(name.replace('\\', "/")) } else { typed })
    }
}

/// The values of a CURVE's keys, in whatever order they came.
#[derive(Default)]
struct Fields<'a> {
    formulas: [Option<Cow<'a, str>>; 4],
    coefficients: Option<[Option<Vec<Number>>; 4]>,
    domain: Option<[Number; 2]>,
    rounded: bool,
    control_points: Option<PointList>,
    degree: Option<usize>,
    knots: Option<Vec<Number>>,
    weights: Option<Vec<Number>>,
    points: Option<Reading>,
    curves: Option<Vec<Reading>>,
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
        Some(b'[') => fields.read(cursor, "points", links, request)?,
        _ => {
            let start = cursor.offset();
            let own = cursor.object(&KEYS, |cursor, key| fields.read(cursor, key, links, request));
            // One record of x, y and z passes for constant formulas, until the next one follows.
            let own = own.and_then(|()| {
                if cursor.peek() == Some(b'{') { Err(cursor.surplus()) } else { Ok(()) }
            });
            if let Err(error) = own {
                cursor.rewind(start);
                fields = Fields::default();
                let setting =
                    |cursor: &mut Cursor<'a>, key: &str| fields.read(cursor, key, links, request);
                fields.points =
                    Some(records::object(cursor, request, setting).unwrap_or(Err(error))?);
            }
        }
    }
    fields.rounded |= std::mem::take(&mut cursor.rounded);
    let mut reading = fields.shape(links, request)?;
    fields.qualify(&mut reading)?;
    Ok((reading, fields.file))
}

impl<'a> Fields<'a> {
    fn read(
        &mut self,
        cursor: &mut Cursor<'a>,
        key: &str,
        links: Links,
        request: Request,
    ) -> Result<()> {
        let options = &mut self.options;
        match key {
            "coefficients" => self.coefficients = Some(coefficient_rows(cursor)?),
            "domain" => self.domain = Some(array(cursor, Cursor::number)?),
            "rounded" => self.rounded = cursor.boolean()?,
            "control_points" => self.control_points = Some(control_points(cursor)?),
            "degree" => self.degree = Some(cursor.checked(Cursor::double, whole_degree)?),
            "knots" => self.knots = Some(spline_numbers(cursor)?),
            "weights" => self.weights = Some(spline_numbers(cursor)?),
            "points" => self.points = Some(records::points(cursor, request)?),
            "curves" => self.curves = Some(cursor.nested(|cursor| parts(cursor, links, request))?),
            "ordered" => options.ordered = Some(cursor.boolean()?),
            "closed" => options.closed = Some(cursor.boolean()?),
            "sigma" => options.sigma = Some(cursor.checked(Cursor::double, checked_sigma)?),
            "file" => self.file = Some(cursor.string()?),
            "columns" => options.columns = Some(column_list(cursor)?),
            "curve" => options.curve = Some(cursor.word()?.into_owned()),
            "decimal" => options.decimal = Some(cursor.checked(Cursor::string, |s| s.parse())?),
            "encoding" => options.encoding = Some(cursor.string()?.into_owned()),
            "threshold" => {
                options.tracing.threshold = Some(cursor.checked(Cursor::double, checked_threshold)?)
            }
            "polarity" => {
                options.tracing.polarity = Some(cursor.checked(Cursor::string, |s| s.parse())?)
            }
            "lines" => options.tracing.lines = Some(cursor.checked(Cursor::string, |s| s.parse())?),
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
            ("`curves`", self.curves.is_some()),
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
        } else if let Some(points) = self.points.take() {
            Ok(points)
        } else if let Some(mut parts) = self.curves.take() {
            // What a part says of itself is more exact than what the set says of all.
            for part in parts.iter_mut().flat_map(Reading::parts) {
                if let Definition::Points(list) | Definition::Loose(list) = part {
                    list.closed = list.closed.or(self.options.closed);
                    list.sigma = list.sigma.or(self.options.sigma);
                }
            }
            (self.options.closed, self.options.sigma) = (None, None);
            together(parts)
        } else if let Some(curves) = self.geomdl.take() {
            let own = self.options.curve.take();
            let wanted = request.options.curve.as_deref().or(own.as_deref());
            read_chosen(curves, wanted, |spline| Ok(Definition::Spline(spline).into()))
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

    fn spline(&mut self, (control_points, dimension): PointList) -> Result<Definition> {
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
        let lacks_points = !reading.apply(&self.options)?;
        match &mut reading.definition {
            Definition::Rational(curve) => {
                curve.domain = self.domain.take().or(curve.domain.take());
                curve.rounded |= self.rounded;
            }
            Definition::Spline(_) if self.rounded => reading.notes.push(formula::rounding_note()),
            _ => {}
        }
        let (options, inline) = (&self.options, self.file.is_none());
        let unused = [
            ("domain", self.domain.is_some(), "formulas and `coefficients`"),
            ("degree", self.degree.is_some(), "`control_points`"),
            ("knots", self.knots.is_some(), "`control_points`"),
            ("weights", self.weights.is_some(), "`control_points`"),
            ("ordered", lacks_points && options.ordered.is_some(), "a list of points"),
            ("closed", lacks_points && options.closed.is_some(), "a list of points"),
            ("sigma", lacks_points && options.sigma.is_some(), "a list of points"),
            ("columns", inline && options.columns.is_some(), "`file`"),
            ("curve", inline && options.curve.is_some(), "`file`"),
            ("decimal", inline && options.decimal.is_some(), "`file`"),
            ("encoding", inline && options.encoding.is_some(), "`file`"),
            ("threshold", inline && options.tracing.threshold.is_some(), "`file`"),
            ("polarity", inline && options.tracing.polarity.is_some(), "`file`"),
            ("lines", inline && options.tracing.lines.is_some(), "`file`"),
        ];
        unused.into_iter().find(|&(_, is_unused, _)| is_unused).map_or(Ok(()), |(key, _, form)| {
            Err(Error::input(format_args!("`{key}` goes only with {form}"), "remove it"))
        })
    }
}

/// The curves of a set. The option `curve` may choose one by its number, unless it is for their files.
fn parts(cursor: &mut Cursor, links: Links, request: Request) -> Result<Vec<Reading>> {
    let (mut parts, mut count, mut has_file) = (Vec::new(), 0, false);
    cursor.list(|cursor| {
        let read = curve_and_file(cursor, links, request);
        let (mut part, file) = read.map_err(|e| e.at(format_args!("curve {}", parts.len() + 1)))?;
        count += part.parts().len();
        has_file |= file.is_some();
        parts.push(part.at(format_args!("curve {}", parts.len() + 1)));
        match count <= limits::LISTED_PARTS {
            true => Ok(()),
            false => Err(Error::limit("the number of curves", limits::LISTED_PARTS, "list fewer")),
        }
    })?;
    if parts.is_empty() {
        return Err(Error::input("the list is empty", "give a curve"));
    }
    let wanted = request.options.curve.as_deref();
    if has_file || parts.len() < 2 || wanted.is_none_or(|word| word.parse::<usize>().is_err()) {
        return Ok(parts);
    }
    let listed = |curve: Reading| {
        let summary = format!("{}D", curve.definition.dimension());
        Listed { name: String::new(), summary, curve }
    };
    Ok(vec![choose(parts.into_iter().map(listed).collect(), wanted)?])
}

fn referenced(links: Links, name: &str, request: Request) -> Result<Reading> {
    if request.chain >= limits::FILE_CHAIN {
        let fix = "check that no file refers back to itself";
        return Err(Error::limit("the chain of curve files", limits::FILE_CHAIN, fix));
    }
    (links.read)(&links.path(name)?, Request { chain: request.chain + 1, ..request })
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
