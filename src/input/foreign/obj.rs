//! Wavefront OBJ: polylines (`l`), B-spline curves (`curv`), or else the bare vertices.

use super::shape::{Form, Shape};
use crate::error::{Error, Result};
use crate::input::choice::{Listed, choose};
use crate::input::options::Request;
use crate::input::reading::Reading;
use crate::input::table::check_point_count;
use crate::input::text::quote;
use nalgebra::Vector3;
use std::collections::HashMap;
use std::str::SplitWhitespace;

/// An `l` statement: the name of its object, and its vertices.
type Strand<'a> = (&'a str, Vec<usize>);

#[derive(Default)]
struct Model<'a> {
    /// Each with its weight.
    vertices: Vec<(Vector3<f64>, f64)>,
    name: &'a str,
    strands: Vec<Strand<'a>>,
    /// References to vertices so far.
    references: usize,
    has_faces: bool,
    is_rational: bool,
    degree: usize,
    /// A `curv` that awaits its knots: its range and its control points.
    open_curve: Option<([f64; 2], Vec<usize>)>,
    shapes: Vec<(&'a str, Shape)>,
}

pub(super) fn read(text: &str, request: Request) -> Result<Reading> {
    let joined = text.replace("\\\r\n", " \r").replace("\\\n", " \r");
    let (mut model, mut number) = (Model::default(), 1);
    for line in joined.lines() {
        let statement = line.split('#').next().unwrap_or_default().trim();
        model.read(statement).map_err(|error| error.at(format_args!("line {number}")))?;
        number += 1 + line.matches('\r').count();
    }
    model.check_no_open_curve()?;
    for (name, indices) in join(&model.strands) {
        let points = indices.into_iter().map(|index| model.vertices[index].0).collect();
        model.shapes.push((name, Shape::polyline(points, false)));
    }
    let mut notes = Vec::new();
    if model.shapes.is_empty() && !model.has_faces && !model.vertices.is_empty() {
        notes.push("no `l` joins the vertices, so they were taken in order".into());
        let points = model.vertices.iter().map(|&(point, _)| point).collect();
        model.shapes.push((model.name, Shape::polyline(points, false)));
    }
    let listed = |(name, curve): (&str, Shape)| Listed {
        name: name.into(),
        summary: curve.summary(),
        curve,
    };
    let shape =
        choose(model.shapes.into_iter().map(listed).collect(), request.options.curve.as_deref())?;
    Ok(Reading::new(shape.into_definition(request.role)?, notes))
}

impl<'a> Model<'a> {
    fn read(&mut self, statement: &'a str) -> Result<()> {
        let mut words = statement.split_whitespace();
        match words.next().unwrap_or_default() {
            "v" => self.vertices.push(vertex(&numbers(words)?)?),
            "o" | "g" => self.name = statement[1..].trim(),
            "f" | "surf" => self.has_faces = true,
            "l" => {
                let indices = self.indices(words)?;
                self.strands.push((self.name, indices));
            }
            "cstype" => self.is_rational = statement.contains(" rat "),
            "deg" => self.degree = words.next().and_then(|word| word.parse().ok()).unwrap_or(0),
            "curv" => {
                self.check_no_open_curve()?;
                let range = [number(words.next())?, number(words.next())?];
                self.open_curve = Some((range, self.indices(words)?));
            }
            "parm" if words.next() == Some("u") => self.close_curve(numbers(words)?)?,
            _ => {}
        }
        check_point_count(self.vertices.len().max(self.references / 2))
    }

    /// References count from 1, or back from the latest vertex. `7/3` names a texture point too.
    fn indices(&mut self, words: SplitWhitespace) -> Result<Vec<usize>> {
        let count = self.vertices.len();
        let index = |word: &str| {
            let index = match word.split('/').next().and_then(|n| n.parse::<isize>().ok()) {
                Some(back @ ..0) => count.checked_add_signed(back),
                forward => forward.and_then(|number| (number as usize).checked_sub(1)),
            };
            index.filter(|&index| index < count).ok_or_else(|| {
                let cause =
                    format_args!("{} is not one of the {count} vertices above", quote(word));
                Error::input(cause, "export the file again")
            })
        };
        let indices = words.map(index).collect::<Result<Vec<_>>>()?;
        if indices.len() < 2 {
            return Err(Error::input(
                "this names fewer than two vertices",
                "complete or remove it",
            ));
        }
        self.references += indices.len();
        Ok(indices)
    }

    fn check_no_open_curve(&self) -> Result<()> {
        match self.open_curve {
            None => Ok(()),
            Some(_) => Err(Error::input("a `curv` has no knots", "add its `parm u` line")),
        }
    }

    fn close_curve(&mut self, knots: Vec<f64>) -> Result<()> {
        let Some((range, indices)) = self.open_curve.take() else { return Ok(()) };
        let (degree, count) = (self.degree, indices.len());
        let is_whole = knots.len().checked_sub(count + 1) == Some(degree)
            && [knots[degree], knots[count]] == range;
        if !is_whole {
            let fix = "export it as a B-spline over its whole range, or as a polyline";
            return Err(Error::input("the knots do not match the curve's degree and range", fix));
        }
        let (points, weights) = indices.into_iter().map(|index| self.vertices[index]).unzip();
        let weights = if self.is_rational { weights } else { Vec::new() };
        self.shapes
            .push((self.name, Shape { points, form: Form::Nurbs { degree, knots, weights } }));
        Ok(())
    }
}

fn number(word: Option<&str>) -> Result<f64> {
    let word = word.unwrap_or_default();
    word.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| {
        Error::input(format_args!("{} is not a finite number", quote(word)), "write it like -1.5")
    })
}

fn numbers(words: SplitWhitespace) -> Result<Vec<f64>> {
    words.map(Some).map(number).collect()
}

/// More than four numbers are a position and a colour.
fn vertex(numbers: &[f64]) -> Result<(Vector3<f64>, f64)> {
    match *numbers {
        [x, y, z, weight] => Ok((Vector3::new(x, y, z), weight)),
        [x, y, z, ..] => Ok((Vector3::new(x, y, z), 1.0)),
        _ => Err(Error::input("the vertex has fewer than three coordinates", "give x, y and z")),
    }
}

/// Joins strands wherever just two ends of one object meet. Blender writes every edge on its own,
/// in any order and direction.
fn join<'a>(strands: &[Strand<'a>]) -> Vec<Strand<'a>> {
    let mut meeting: HashMap<(&str, usize), Vec<usize>> = HashMap::new();
    for (index, (name, vertices)) in strands.iter().enumerate() {
        for end in [vertices[0], vertices[vertices.len() - 1]] {
            meeting.entry((name, end)).or_default().push(index);
        }
    }
    let mut is_taken = vec![false; strands.len()];
    let mut paths = Vec::new();
    for (first, (name, vertices)) in strands.iter().enumerate() {
        if std::mem::replace(&mut is_taken[first], true) {
            continue;
        }
        let mut path = vertices.clone();
        // Once from each end, which leaves the first strand in its own direction.
        for _ in 0..2 {
            while let Some(&end) = path.last()
                && let [a, b] = meeting[&(*name, end)][..]
                && let Some(next) = [a, b].into_iter().find(|&strand| !is_taken[strand])
            {
                is_taken[next] = true;
                match &strands[next].1[..] {
                    [start, rest @ ..] if *start == end => path.extend(rest),
                    backward => path.extend(backward.iter().rev().skip(1)),
                }
            }
            path.reverse();
        }
        paths.push((*name, path));
    }
    paths
}
