//! Calibration files: OpenCV's, ROS's, COLMAP's, plain keys, or bare numbers.

mod colmap;
mod entries;
mod keys;
pub(crate) mod known;
mod markup;

use super::arrays::{self, npy};
use super::constant::parse_numbers;
use super::file::{self, Source};
use super::table::cell::is_number;
use super::text::{check_size, quote, significant_lines};
use super::tree::Node;
use super::{document, pasted, unread};
use crate::algebra::number::Number;
use crate::camera::known::Camera;
use crate::error::{Error, Result};
use crate::limits;
use entries::Entries;
use std::path::Path;

/// Cameras that a message lists.
const LISTED_CAMERAS: usize = 10;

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
        Self::read_with(path, None)
    }

    /// [`Self::read`], where `name` chooses one of a file's several cameras.
    pub fn read_with(path: impl AsRef<Path>, name: Option<&str>) -> Result<Self> {
        let camera = read_file(path.as_ref(), name)?;
        camera.check().map(|()| camera)
    }

    /// [`Self::read_with`] on a file's text, or on a list of 4 or 9 numbers for K, or 18 for K and R.
    pub fn from_text(text: &str, name: Option<&str>) -> Result<Self> {
        let camera = match parse_numbers(text) {
            Ok(list) if !text.contains('\n') => from_numbers(&list)?,
            _ => read(text.as_bytes(), Path::new(""), name)?,
        };
        camera.check().map(|()| camera)
    }
}

/// Reads a calibration of any format. `name` chooses one of several cameras.
pub(crate) fn read_file(path: &Path, name: Option<&str>) -> Result<Camera> {
    let known = file::load(path).and_then(|bytes| read(&bytes, path, name));
    let mut known = known.map_err(|error| error.at(file::name(path)))?;
    known.notes.iter_mut().for_each(|note| *note = format!("{}: {note}", file::name(path)));
    Ok(known)
}

pub(super) fn read(bytes: &[u8], path: &Path, name: Option<&str>) -> Result<Camera> {
    if bytes.starts_with(npy::MAGIC) {
        return from_numbers(&npy::small_array(bytes)?.numbers()?.0);
    }
    if let Some(format) = unread::by_signature(bytes) {
        let cause = format_args!("this is {}, which is not read as a calibration", format.name);
        return Err(Error::input(cause, "save K and the distortion as JSON, YAML or .npz"));
    }
    if bytes.starts_with(arrays::ZIP_MAGIC) {
        return from_tree(&arrays::small_arrays(bytes)?, name);
    }
    check_size("a calibration", bytes.len(), limits::TREE_FILE_BYTES, "keep only the camera")?;
    let source = Source::new(bytes, path, None);
    let text = source.text()?;
    let opening = significant_lines(text).next().unwrap_or_default();
    let mark = significant_lines(text).flat_map(str::chars).find(|c| "=:".contains(*c));
    if let Some(Ok(array)) =
        pasted::PastedArray::parse(text).filter(|_| text.contains("([") || text.contains(" *"))
    {
        return from_numbers(
            &array.values.into_iter().map(known::decimal).collect::<Result<Vec<_>>>()?,
        );
    }
    let tree = match mark {
        _ if opening.starts_with('<') => markup::xml(text)?,
        _ if colmap::recognizes(text) => {
            return colmap::camera(choose(colmap::cameras(text), name)?);
        }
        None => return from_numbers(&parse_numbers(&bare_list(text))?),
        Some(':') if !opening.starts_with(['{', '[', '/']) => markup::yaml(text)?,
        Some(_) => document::read(text, path, |cursor| cursor.tree())?,
    };
    from_tree(&tree, name)
}

/// The rows of a matrix as one list, without the quotes and the padding of a spreadsheet.
fn bare_list(text: &str) -> String {
    let row = |line: &str| {
        let line =
            line.trim_matches(|c: char| c.is_whitespace() || ",;".contains(c)).replace('"', "");
        let has_decimal_commas =
            line.split([';', '\t']).filter(|cell| is_number(cell.trim())).count() == 3;
        if has_decimal_commas { line.replace(',', ".") } else { line }
    };
    significant_lines(text).map(row).collect::<Vec<_>>().join(" ")
}

/// K alone, or K and then R.
fn from_numbers(numbers: &[Number]) -> Result<Camera> {
    let (intrinsics, rotation) = match numbers.len() {
        4 | 9 => (numbers, None),
        18 => (&numbers[..9], Some(known::rotation(&numbers[9..])?)),
        count => {
            let fix = "give 9 numbers for K, or 18 numbers: K, then R, each by rows";
            return Err(known::wrong_count(count, fix));
        }
    };
    let intrinsics = Some(known::intrinsics(intrinsics)?);
    Ok(Camera { intrinsics, rotation, ..Camera::default() })
}

fn from_tree(tree: &Node, name: Option<&str>) -> Result<Camera> {
    let cameras = entries::cameras("", tree);
    if cameras.is_empty() {
        return keys::camera(Entries::of(tree.get("camera").unwrap_or(tree)));
    }
    keys::camera(choose(cameras, name)?)
}

/// The camera of this name. Without a name, all must be the same.
fn choose<T: PartialEq>(mut cameras: Vec<(String, T)>, name: Option<&str>) -> Result<T> {
    let index = match name {
        Some(name) => cameras.iter().position(|(own, _)| own == name || own.is_empty()),
        None => cameras.first().filter(|a| cameras.iter().all(|b| a.1 == b.1)).map(|_| 0),
    };
    if let Some(index) = index {
        return Ok(cameras.swap_remove(index).1);
    }
    let names: Vec<_> = cameras.iter().take(LISTED_CAMERAS).map(|(own, _)| quote(own)).collect();
    let more = if cameras.len() > LISTED_CAMERAS { ", …" } else { "" };
    let cause = match name {
        Some(name) => format!("there is no camera {} among these", quote(name)),
        None => format!("the file holds {} cameras", cameras.len()),
    };
    Err(Error::input(
        format_args!("{cause}: {}{more}", names.join(", ")),
        "choose one with the camera's `name`",
    ))
}
