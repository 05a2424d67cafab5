//! The keys of a problem: two curves, a tolerance, a window and a placement.

use super::camera::{camera, frame};
use super::cursor::{Cursor, required};
use super::curve::{Links, curve_and_file};
use super::lists::array;
use crate::error::{Error, Result};
use crate::input::formula;
use crate::input::options::{ReadOptions, Request, Role};
use crate::input::reading::Reading;
use crate::input::text::{quote, suggest};
use crate::input::version::check_format;
use crate::poly::roots::RootSolver;
use crate::problem::{Match, Method, Problem, Window};
use std::borrow::Cow;

#[rustfmt::skip]
const KEYS: [&str; 14] = [
    "space", "image", "tolerance", "id", "match", "window", "frame", "camera", "format",
    "method", "at", "roots", "verify", "bound",
];

pub(in crate::input) fn problem(
    cursor: &mut Cursor,
    links: Links,
    options: &[ReadOptions; 2],
) -> Result<Problem> {
    if cursor.peek() == Some(b'[') {
        let fix = "give one problem, or for `batch` one on each line, as `jq -c '.[]'` writes them";
        return Err(Error::input("this is a list of things, not a problem", fix));
    }
    let [space_request, image_request] = [(Role::Space, &options[0]), (Role::Image, &options[1])]
        .map(|(role, options)| Request { role, options, chain: 0 });
    let (mut space, mut image, mut placed, mut id) = (None, None, None, None);
    let (mut tolerance, mut matching, mut ball) = (None, Match::default(), None);
    let (mut calibration, mut placement_is_rounded, mut image_start) = (None, false, 0);
    let (mut method, mut at, mut roots) = (Method::default(), None, RootSolver::default());
    let (mut verify, mut bound) = (false, false);
    cursor.object(&KEYS, |cursor, key| {
        match key {
            "space" => space = Some(curve_and_file(cursor, links, space_request)?),
            "image" => {
                image_start = cursor.offset();
                image = Some(curve_and_file(cursor, links, image_request)?);
            }
            "tolerance" => tolerance = Some(cursor.checked(Cursor::double, checked_tolerance)?),
            "id" => id = Some(on_one_line(cursor.raw()?)),
            "match" => matching = cursor.checked(Cursor::string, |word| matching_named(&word))?,
            "window" => ball = Some(window(cursor)?),
            "method" => method = cursor.checked(Cursor::string, |word| word.parse())?,
            "at" => at = Some(array(cursor, Cursor::double)?),
            "roots" => roots = cursor.checked(Cursor::string, |word| word.parse())?,
            "verify" => verify = cursor.boolean()?,
            "bound" => bound = cursor.boolean()?,
            "format" => cursor.checked(Cursor::double, check_format)?,
            _ if placed.is_some() || calibration.is_some() => {
                return Err(Error::input("the problem has both `frame` and `camera`", "keep one"));
            }
            "frame" => placed = Some(frame(cursor)?),
            _ => calibration = Some(camera(cursor, links)?),
        }
        placement_is_rounded |= std::mem::take(&mut cursor.rounded);
        Ok(())
    })?;
    let (space, mut image) = (required(space, "space")?, required(image, "image")?);
    // A placed image has two coordinates. That settles what a third column is, if it can be told.
    if (placed.is_some() || calibration.is_some()) && image.0.definition.dimension() == 3 {
        let (options, end) =
            (ReadOptions { is_placed: true, ..options[1].clone() }, cursor.offset());
        cursor.rewind(image_start);
        let again = curve_and_file(cursor, links, Request { options: &options, ..image_request });
        image = again.map_err(|error| error.at("image"))?;
        cursor.rewind(end);
    }
    image.0.notes.extend(placement_is_rounded.then(formula::rounding_note));
    let checked = |(reading, file): (Reading, Option<Cow<str>>), key, request: Request| {
        let curve = reading.into_curve(request.role, request.options);
        curve.map_err(|error| file.into_iter().fold(error, Error::at).at(key))
    };
    let space = checked(space, "space", space_request)?;
    let mut problem = Problem::new(space, checked(image, "image", image_request)?);
    (problem.tolerance, problem.matching, problem.window) = (tolerance, matching, ball);
    (problem.placement, problem.id) = (placed, id);
    (problem.roots, problem.verify, problem.bound) = (roots, verify, bound);
    problem.method = match (method, at) {
        (_, None) => method,
        (Method::Paper, Some([first, second])) => Method::PaperAt(first, second),
        _ => {
            let cause = "`at` chooses the fibres of the paper's method";
            return Err(Error::input(cause, "set `method` to `paper`"));
        }
    };
    if let Some(calibration) = calibration {
        problem.set_camera(calibration).map_err(|error| error.at("camera"))?;
    }
    Ok(problem)
}

fn checked_tolerance(tolerance: f64) -> Result<f64> {
    if tolerance >= 0.0 {
        return Ok(tolerance);
    }
    Err(Error::input("the tolerance is negative", "give the largest distance to accept"))
}

fn matching_named(word: &str) -> Result<Match> {
    word.parse().map_err(|_| {
        let names = ["both", "image-in-projection", "projection-in-image", "overlap"];
        Error::input(format_args!("{} is not a way to match", quote(word)), suggest(word, &names))
    })
}

/// Valid JSON has line breaks only between tokens, where they can go.
fn on_one_line(json: &str) -> String {
    json.split(['\n', '\r']).map(str::trim_ascii).collect()
}

fn window(cursor: &mut Cursor) -> Result<Window> {
    let (mut center, mut radius) = (None, None);
    let coordinates = |cursor: &mut Cursor| {
        let mut center = Vec::new();
        cursor.list(|cursor| cursor.double().map(|value| center.push(value)))?;
        Ok(center)
    };
    let checked_center = |center: Vec<f64>| match center.len() {
        2 | 3 => Ok(center),
        _ => Err(Error::input("this is not a point", "give as many coordinates as the image has")),
    };
    let checked_radius = |radius: f64| match radius > 0.0 {
        true => Ok(radius),
        false => Err(Error::input(format_args!("the radius is {radius}"), "make it positive")),
    };
    cursor.object(&["center", "radius"], |cursor, key| {
        match key {
            "center" => center = Some(cursor.checked(coordinates, checked_center)?),
            _ => radius = Some(cursor.checked(Cursor::double, checked_radius)?),
        }
        Ok(())
    })?;
    Ok(Window::new(&required(center, "center")?, required(radius, "radius")?))
}
