//! Files and text in: problems, curves and numbers.
//!
//! Readers settle syntax and meaning. The mathematical checks belong to [`Curve::new`].

mod arrays;
pub(crate) mod calibration;
mod choice;
pub(crate) mod constant;
mod deserialize;
mod document;
pub(crate) mod file;
mod foreign;
mod format;
mod formula;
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
#[cfg(fuzzing)]
pub(crate) mod unchecked;
mod unread;
pub(crate) mod version;

use crate::curve::Curve;
use crate::error::{Error, Result};
use crate::exact_number::ExactNumber;
use crate::problem::{Placement, Problem};
use crate::warning::{WarningCode, Warnings};
use document::cursor::Cursor;
use ndarray::ArrayView2;
use options::{ReadOptions, Request, Role};
use std::path::Path;

impl Placement {
    /// Reads a frame from a file of nine numbers, or of its keys as JSON or TOML.
    ///
    /// # Errors
    ///
    /// The file cannot be read, or holds something else.
    pub fn read_frame(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let read = || {
            let bytes = file::load(path)?;
            let text = text::decode(&bytes, None)?;
            let lines: Vec<_> = text::significant_lines(&text).collect();
            match lines.iter().any(|line| line.contains(['=', ':'])) {
                true => document::read(&text, path, document::camera::frame),
                false => Self::frame_of(&ExactNumber::parse_list(&lines.join(" "))?),
            }
        };
        read().map_err(|error| error.at(file::name(path)))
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
        Self::read_with(path, &Default::default())
    }

    /// [`Self::read`] with options for the space curve and for the image; `-` is standard input.
    pub fn read_with(path: impl AsRef<Path>, options: &[ReadOptions; 2]) -> Result<Self> {
        let (path, encoding) = (path.as_ref(), options[0].encoding.as_deref());
        let read = || -> Result<Self> {
            let bytes = file::load(path)?;
            let (text, links) =
                (text::decode(&bytes, encoding)?, format::links(file::folder(path)));
            let is_guessed = text::is_guessed(&bytes, encoding);
            let problem = document::read(&text, path, |json| {
                document::problem::problem(json, links, options)
            });
            let mut problem = problem.map_err(|error| match is_guessed {
                true => error.at("read as Windows-1252, which the option `encoding` changes"),
                false => error,
            })?;
            if is_guessed && problem.id.as_ref().is_some_and(|id| !id.is_ascii()) {
                let note = "the `id` was read as Windows-1252; the option `encoding` names another code page";
                problem.image =
                    problem.image.with_warnings(&Warnings::of(WarningCode::Reading, [note]));
            }
            Ok(problem)
        };
        read().map_err(|error| error.at(file::name(path)))
    }

    /// [`Self::read_with`] on a file's text. Files that it names are relative to `folder`.
    pub fn from_text(
        text: &str,
        folder: impl AsRef<Path>,
        options: &[ReadOptions; 2],
    ) -> Result<Self> {
        let links = format::links(folder.as_ref());
        let problem = |keys: &mut Cursor| document::problem::problem(keys, links, options);
        // A batch's long lines are spared the search for signs of TOML.
        match text.starts_with('{') {
            true => Cursor::new(text).whole(problem),
            false => document::read(text, Path::new(""), problem),
        }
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
        let links = format::links(Path::new(""));
        Cursor::new(json).whole(|keys| document::problem::problem(keys, links, &Default::default()))
    }
}

impl Curve {
    /// Reads a curve file: JSON, TOML, formulas, a table, an array, a drawing, a model or a picture.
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
        Self::read_with(path, Role::Any, &ReadOptions::default())
    }

    /// [`Self::read`] with options for what the file leaves open; `-` is standard input.
    pub fn read_with(path: impl AsRef<Path>, role: Role, options: &ReadOptions) -> Result<Self> {
        let reading = format::read_file(path.as_ref(), Request { role, options, chain: 0 })?;
        reading.into_curve(role, options).map_err(|error| error.at(file::name(path.as_ref())))
    }

    /// [`Self::read_with`] on a file's text. Files that it names are relative to the working
    /// directory.
    pub fn from_text(text: &str, role: Role, options: &ReadOptions) -> Result<Self> {
        let options = &ReadOptions { encoding: None, ..options.clone() };
        let request = Request { role, options, chain: 0 };
        format::read(text.as_bytes(), Path::new(""), request)?.into_curve(role, options)
    }

    /// Measured points, one in each row, taken as those of a `.npy` file are: a row of NaN is a
    /// missed frame, and a long array of two or three rows is transposed, each with a warning.
    ///
    /// ```
    /// use eyepoint::{Curve, ReadOptions, Role, ndarray::Array2};
    ///
    /// let cubic = Array2::from_shape_fn((50, 3), |(k, axis)| (k as f64 / 49.0).powi(axis as i32 + 1));
    /// let curve = Curve::from_array(cubic.view(), Role::Space, &ReadOptions::default())?;
    /// assert_eq!(curve.points(), Some(cubic.view()));
    /// # Ok::<(), eyepoint::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The columns are ambiguous, a number is not finite, or the points follow no curve.
    pub fn from_array(points: ArrayView2<f64>, role: Role, options: &ReadOptions) -> Result<Self> {
        if points.is_empty() {
            return Err(Error::input("the array is empty", "put a point in each row"));
        }
        let (request, value) =
            (Request { role, options, chain: 0 }, |row, column| points[[row, column]]);
        grid::read(Vec::new(), points.dim().into(), &value, request)?.into_curve(role, options)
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
        formula::read(formulas)?.into_curve(Role::Any, &ReadOptions::default())
    }
}
