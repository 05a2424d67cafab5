//! Wavefront OBJ: polylines (`l`), B-spline and Bézier curves (`curv`), or else the bare vertices.

use super::catalogue::{Catalogue, Item};
use super::chain::Composite;
use super::mesh::{Mesh, check_count};
use super::shape::{Figure, Form, ModelPoint};
use crate::error::{Error, Result};
use crate::input::text::quote;
use std::str::SplitWhitespace;

/// Blender writes knots to six decimals, so a range may pass them by this share of their span.
const RANGE_MARGIN: f64 = 1e-5;

/// Bytes kept of a name, which each of its curves repeats.
const NAME_BYTES: usize = 256;

#[derive(Default)]
struct ObjFile<'a> {
    mesh: Mesh<'a>,
    /// One for each vertex.
    weights: Vec<f64>,
    name: &'a str,
    /// The last word of `cstype`.
    basis: Option<&'a str>,
    /// Whether `cstype` says that the weights do not count.
    is_polynomial: bool,
    degree: usize,
    /// A `curv` that awaits its knots: its range and its control points.
    open_curve: Option<([f64; 2], Vec<usize>)>,
}

pub(super) fn collect(text: &str, catalogue: &mut Catalogue) -> Result<()> {
    let joined = text.replace("\\\r\n", " \r").replace("\\\n", " \r");
    let (mut model, mut number) = (ObjFile::default(), 1);
    for line in joined.lines() {
        let statement = line.split('#').next().unwrap_or_default().trim();
        let place = |error: Error| error.at(format_args!("line {number}"));
        if let Some(shape) = model.read(statement).map_err(place)? {
            catalogue.visit(model.name.len() + statement.len(), 0)?;
            catalogue.add(Item::new(model.name, "", shape.map_err(place)));
        }
        number += 1 + line.matches('\r').count();
    }
    model.check_no_open_curve()?;
    model.mesh.collect(model.name, catalogue)
}

impl<'a> ObjFile<'a> {
    /// Gives the free-form curve that the statement completes.
    fn read(&mut self, statement: &'a str) -> Result<Option<Result<Figure>>> {
        let mut words = statement.split_whitespace();
        match words.next().unwrap_or_default() {
            "v" => {
                let (point, weight) = vertex(&numbers(words)?)?;
                self.mesh.vertices.push(point);
                self.weights.push(weight);
                check_count(self.weights.len())?;
            }
            "o" | "g" => {
                let name = statement[1..].trim();
                self.name = &name[..name.floor_char_boundary(NAME_BYTES)];
            }
            "f" | "surf" => self.mesh.has_faces = true,
            "l" => self.mesh.add_line(self.name, self.indices(words)?)?,
            "cstype" => {
                self.is_polynomial = words.clone().next() != Some("rat");
                self.basis = words.last();
            }
            "deg" => self.degree = words.next().and_then(|word| word.parse().ok()).unwrap_or(0),
            "curv" => {
                self.check_no_open_curve()?;
                let range = [number(words.next())?, number(words.next())?];
                self.open_curve = Some((range, self.indices(words)?));
            }
            "parm" if words.next() == Some("u") => {
                let (curve, parameters) = (self.open_curve.take(), numbers(words)?);
                return Ok(curve.map(|(range, indices)| self.curve(range, &indices, parameters)));
            }
            _ => {}
        }
        Ok(None)
    }

    /// References count from 1, or back from the latest vertex. `7/3` names a texture point too.
    fn indices(&self, words: SplitWhitespace) -> Result<Vec<usize>> {
        let count = self.weights.len();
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
        Ok(indices)
    }

    fn check_no_open_curve(&self) -> Result<()> {
        match self.open_curve {
            None => Ok(()),
            Some(_) => Err(Error::input("a `curv` has no knots", "add its `parm u` line")),
        }
    }

    fn curve(&self, range: [f64; 2], indices: &[usize], parameters: Vec<f64>) -> Result<Figure> {
        let (degree, count) = (self.degree, indices.len());
        let mismatch = |what| {
            let cause = format_args!("the knots do not match the curve's {what}");
            Error::input(cause, "export it again, or as a polyline")
        };
        let knots = match self.basis.unwrap_or("bspline") {
            "bspline" => parameters,
            // The parameters are the ends of the segments.
            "bezier"
                if parameters.len().saturating_sub(1).checked_mul(degree) == Some(count - 1) =>
            {
                let inner = parameters.iter().flat_map(|&end| std::iter::repeat_n(end, degree));
                let last = parameters[parameters.len() - 1];
                [parameters[0]].into_iter().chain(inner).chain([last]).collect()
            }
            "bezier" => return Err(mismatch("degree")),
            other => {
                let cause = format_args!("curves of the type {} are not read", quote(other));
                return Err(Error::input(cause, "export a B-spline, a Bézier curve or a polyline"));
            }
        };
        if degree >= count || knots.len() != count + degree + 1 {
            return Err(mismatch("degree"));
        }
        // Blender gives an unclamped curve the range of all its knots. It exists on less.
        let (first, last, domain) =
            (knots[0], knots[count + degree], [knots[degree], knots[count]]);
        let margin = RANGE_MARGIN * (last - first);
        let [low, high] = [range[0].min(range[1]), range[0].max(range[1])];
        if low < first - margin || high > last + margin || low >= domain[1] || high <= domain[0] {
            return Err(mismatch("range"));
        }
        let points = indices.iter().map(|&index| self.mesh.vertices[index]).collect();
        let mut weights: Vec<_> = indices.iter().map(|&index| self.weights[index]).collect();
        if self.is_polynomial || weights.iter().all(|&weight| weight == 1.0) {
            weights.clear();
        }
        let whole = Figure { points, form: Form::Nurbs { degree, knots, weights } };
        if low <= domain[0] + margin && high >= domain[1] - margin {
            return Ok(whole);
        }
        match Composite::with_positions(&whole, [low.max(domain[0]), high.min(domain[1])])? {
            (chain, [Some(from), Some(to)]) => Ok(chain.between(from, to).into_shape()),
            _ => Err(mismatch("range")),
        }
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

/// A vertex and its weight. More than four numbers are a position and a colour, with no weight.
fn vertex(numbers: &[f64]) -> Result<(ModelPoint, f64)> {
    match *numbers {
        [x, y, z, weight] => Ok((ModelPoint::new(x, y, z), weight)),
        [x, y, z, ..] => Ok((ModelPoint::new(x, y, z), 1.0)),
        _ => Err(Error::input("the vertex has fewer than three coordinates", "give x, y and z")),
    }
}
