//! Files and text in: problems, curves and numbers.
//!
//! Readers settle syntax and meaning. The mathematical checks belong to [`Curve::new`].

mod arrays;
pub(crate) mod calibration;
mod choice;
pub(crate) mod constant;
mod document;
mod file;
mod foreign;
mod format;
mod formula;
#[cfg(fuzzing)]
pub mod fuzzing;
mod grid;
pub(crate) mod lines;
pub(crate) mod number;
pub(crate) mod options;
mod pasted;
#[cfg(feature = "pictures")]
pub(crate) mod picture;
mod reading;
mod rows;
pub(crate) mod table;
#[cfg(test)]
mod tests;
mod text;
mod tree;
mod unread;
pub(crate) mod version;
pub(crate) mod watch;

use constant::parse_numbers;
use options::{ReadOptions, Role};

use crate::camera::calibration::Camera;
use crate::curve::Curve;
use crate::error::{Error, Result};
use crate::problem::{Placement, Placing, Problem};
use document::cursor::Cursor;
use options::Request;
use reading::Reading;
use std::path::Path;

/// Reads a JSON or TOML problem file; `-` is standard input. The options are `[space, image]`.
pub(crate) fn read_problem(path: &Path, options: &[ReadOptions; 2]) -> Result<Problem> {
    let read = || -> Result<Problem> {
        let bytes = file::load(path)?;
        let text = text::decode(&bytes, options[0].encoding.as_deref())?;
        let links = format::links(file::folder(path));
        let is_guessed = text::is_guessed(&bytes, options[0].encoding.as_deref());
        let problem =
            document::read(&text, path, |json| document::problem::problem(json, links, options));
        let mut problem = problem.map_err(|error| match is_guessed {
            true => error.at("read as Windows-1252, which the option `encoding` changes"),
            false => error,
        })?;
        if is_guessed && problem.id.as_ref().is_some_and(|id| !id.is_ascii()) {
            let note =
                "the `id` was read as Windows-1252; the option `encoding` names another code page";
            problem.image = problem.image.with_notes(vec![note.into()]);
        }
        Ok(problem)
    };
    read().map_err(|error| error.at(file::name(path)))
}

/// Parses a problem from JSON text. Files that it names are relative to `folder`.
pub(crate) fn parse_problem(
    json: &str,
    folder: &Path,
    options: &[ReadOptions; 2],
) -> Result<Problem> {
    Cursor::new(json)
        .whole(|cursor| document::problem::problem(cursor, format::links(folder), options))
}

/// Reads a curve file of any format; `-` is standard input.
pub(crate) fn read_curve(path: &Path, role: Role, options: &ReadOptions) -> Result<Curve> {
    let reading = format::read_file(path, Request { role, options, chain: 0 })?;
    reading.into_curve(role, options).map_err(|error| error.at(file::name(path)))
}

/// Parses a list of formulas, or `x = ...` statements.
pub(crate) fn parse_formulas(text: &str) -> Result<Curve> {
    formula::read(text)?.into_curve(Role::Any, &ReadOptions::default())
}

/// The curve fitted again with this noise. The reader's notes and the rows' numbers are kept.
pub(crate) fn with_sigma(curve: &Curve, sigma: Option<f64>) -> Result<Curve> {
    let fitted = curve.measured().map_or(&[][..], |(_, fit)| &fit.warnings);
    let notes = curve.notes().iter().filter(|note| !fitted.contains(note)).cloned().collect();
    let mut reading = Reading::new(curve.definition().clone(), notes);
    let rows = (0..curve.measured().map_or(0, |(points, _)| points.len())).map(|i| curve.row_of(i));
    let mut next = 0;
    reading.skipped_rows =
        rows.flat_map(|row| std::mem::replace(&mut next, row + 1)..row).collect();
    reading.into_curve(Role::Any, &ReadOptions { sigma, ..ReadOptions::default() })
}

/// Whether an argument is a list of numbers, rather than a file's name.
pub(crate) fn is_list(text: &str) -> bool {
    text.contains([',', ' ', ';'])
        && !text.ends_with(char::is_alphabetic)
        && !Path::new(text).exists()
}

/// Reads a frame from a list of numbers, or from a file of numbers, JSON or TOML.
pub(crate) fn read_frame(numbers_or_path: &str) -> Result<Placement> {
    let from_list = |list: &str| match parse_numbers(list)?.as_chunks::<3>() {
        ([origin, u, v], []) => {
            Ok(Placement(Placing::Frame { origin: origin.clone(), u: u.clone(), v: v.clone() }))
        }
        (whole, rest) => Err(Error::input(
            format_args!("the list has a length of {}", 3 * whole.len() + rest.len()),
            "give 9 numbers: the origin, then u, then v",
        )),
    };
    if is_list(numbers_or_path) {
        return from_list(numbers_or_path);
    }
    let path = Path::new(numbers_or_path);
    let read = || {
        let bytes = file::load(path)?;
        let text = text::decode(&bytes, None)?;
        if text::significant_lines(&text).any(|line| line.contains(['=', ':'])) {
            document::read(&text, path, document::camera::frame)
        } else {
            from_list(&text::significant_lines(&text).collect::<Vec<_>>().join(" "))
        }
    };
    read().map_err(|error| error.at(file::name(path)))
}

impl Camera {
    /// Reads a calibration: OpenCV's YAML, XML, JSON or `.npz`, a ROS `camera_info`, COLMAP's
    /// `cameras.txt`, JSON or TOML with the usual keys, or a bare K.
    ///
    /// ```
    /// let camera = eyepoint::Camera::read("fixtures/calibrations/colmap.txt")?;
    /// assert_eq!(camera, eyepoint::Camera::read("fixtures/calibrations/opencv.yml")?);
    /// # Ok::<(), eyepoint::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The file cannot be read, holds no camera or several, or has a lens of another model.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        calibration::read_file(path.as_ref(), None)?.camera()
    }
}

impl Problem {
    /// Reads a problem file, JSON or TOML. Curve files that it names are relative to it.
    ///
    /// ```
    /// let problem = eyepoint::Problem::read("fixtures/forms/problem.toml")?;
    /// assert_eq!(problem.tolerance, Some(0.001));
    /// # Ok::<(), eyepoint::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A file cannot be read, is malformed, ambiguous or past a limit, or holds no valid curve.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        read_problem(path.as_ref(), &Default::default())
    }

    /// Parses a problem from JSON. Curve files that it names are read from the disk, relative to
    /// the working directory.
    ///
    /// ```
    /// let problem = eyepoint::Problem::from_json(
    ///     r#"{"space": {"x": "t", "y": "t^2", "z": "t^3"},
    ///         "image": {"x": "s", "y": "s^2"},
    ///         "tolerance": 1e-6}"#,
    /// )?;
    /// assert_eq!(problem.tolerance, Some(1e-6));
    /// # Ok::<(), eyepoint::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Problem::read`].
    pub fn from_json(json: &str) -> Result<Self> {
        parse_problem(json, Path::new(""), &Default::default())
    }
}

impl Curve {
    /// Reads a curve file: JSON, TOML, formulas, a table of points, NumPy, DXF, OBJ or SVG.
    ///
    /// ```
    /// use eyepoint::Curve;
    ///
    /// let cubic = Curve::read("fixtures/forms/twisted-cubic.txt")?;
    /// assert_eq!(cubic.to_json(), Curve::from_formulas("t, t^2, t^3")?.to_json());
    /// # Ok::<(), eyepoint::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The file cannot be read, is malformed, ambiguous or past a limit, or holds no valid curve.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        read_curve(path.as_ref(), Role::Any, &ReadOptions::default())
    }

    /// Parses two or three rational functions of one variable, as a list or as `x = ...` lines.
    ///
    /// ```
    /// use eyepoint::Curve;
    ///
    /// let circle = Curve::from_formulas("(1 - t², 2t) / (1 + t²)")?;
    /// let helix = Curve::from_formulas("cos(t), sin(t), t");
    /// assert!(helix.unwrap_err().to_string().contains("not rational"));
    /// # Ok::<(), eyepoint::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A formula is malformed, ambiguous, not rational or past a limit.
    pub fn from_formulas(formulas: &str) -> Result<Self> {
        parse_formulas(formulas)
    }
}
