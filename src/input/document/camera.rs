//! The keys that place an image: `frame` and `camera`.

use super::cursor::{Cursor, required};
use super::curve::Links;
use super::lists::array;
use crate::algebra::number::Number;
use crate::camera::known::Camera;
use crate::error::{Error, Result};
use crate::input::calibration::known;
use crate::input::calibration::read_file;
use crate::problem::{Placement, Placing};

/// The last four are those of a report's camera, so that one can be pasted into a problem.
#[rustfmt::skip]
const CAMERA_KEYS: [&str; 11] = [
    "intrinsics", "rotation", "distortion", "size", "model", "file", "name",
    "camera", "rvec", "tvec", "orthographic",
];
const FRAME_KEYS: [&str; 4] = ["origin", "u", "v", "frame"];

/// Reads a frame. In a file of its own it may sit under its key, as in a problem.
pub(in crate::input) fn frame(cursor: &mut Cursor) -> Result<Placement> {
    let mut vectors = [None, None, None];
    let mut read = |cursor: &mut Cursor, key: &str| {
        let index = FRAME_KEYS.iter().take_while(|&&known| known != key).count();
        match vectors[index].replace(array(cursor, Cursor::number)?) {
            None => Ok(()),
            Some(_) => Err(Error::input("this key comes twice", "keep one")),
        }
    };
    cursor.object(&FRAME_KEYS, |cursor, key| match key {
        "frame" => cursor.object(&FRAME_KEYS[..3], |cursor, key| read(cursor, key)),
        _ => read(cursor, key),
    })?;
    let [origin, u, v] = vectors;
    let (origin, u, v) = (required(origin, "origin")?, required(u, "u")?, required(v, "v")?);
    Ok(Placement(Placing::Frame { origin, u, v }))
}

/// Reads a problem's camera. Its keys override those of its `file`.
pub(in crate::input) fn camera(cursor: &mut Cursor, links: Links) -> Result<Camera> {
    let (mut own, mut base) = (Camera::default(), Camera::default());
    let (mut file, mut name, mut vector) = (None, None, None);
    cursor.object(&CAMERA_KEYS, |cursor, key| {
        match key {
            "intrinsics" => {
                own.intrinsics = Some(cursor.checked(numbers, |n| known::intrinsics(&n))?)
            }
            "rotation" => own.rotation = Some(cursor.checked(numbers, |n| known::rotation(&n))?),
            "distortion" => {
                own.distortion = Some(cursor.checked(numbers, |n| known::distortion(&n))?)
            }
            "size" => own.size = Some(cursor.checked(numbers, |n| known::size(&n))?),
            "model" => {
                let model = cursor.checked(Cursor::string, |word| known::is_orthographic(&word))?;
                own.is_orthographic = Some(model);
            }
            "file" => file = Some(cursor.string()?),
            "name" => name = Some(cursor.word()?),
            "camera" => base = cursor.nested(|cursor| camera(cursor, links))?,
            "rvec" => vector = Some(cursor.checked(numbers, |n| known::rotation(&n))?),
            "tvec" => drop(array::<_, 3>(cursor, Cursor::double)?),
            _ => own.is_orthographic = Some(cursor.boolean()?),
        }
        Ok(())
    })?;
    own.rotation = own.rotation.or(vector);
    match (file, name) {
        (Some(file), name) => {
            own.filled_from(base)?.filled_from(read_file(&links.path(&file)?, name.as_deref())?)
        }
        (None, Some(_)) => Err(Error::input("`name` goes only with `file`", "remove it")),
        (None, None) => own.filled_from(base),
    }
}

/// A list of numbers, or of rows that are equally long.
fn numbers(cursor: &mut Cursor) -> Result<Vec<Number>> {
    let (mut numbers, mut width) = (Vec::new(), None);
    cursor.list(|cursor| {
        let (start, before) = (cursor.offset(), numbers.len());
        let mut push = |cursor: &mut Cursor| cursor.number().map(|number| numbers.push(number));
        if cursor.peek() == Some(b'[') {
            cursor.list(push)?
        } else {
            push(cursor)?
        }
        let length = numbers.len() - before;
        if length == *width.get_or_insert(length) {
            return Ok(());
        }
        let cause = format_args!("the row has a length of {length}");
        Err(cursor.fail(start, Error::input(cause, "make it as long as the first")))
    })?;
    Ok(numbers)
}
