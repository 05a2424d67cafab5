//! NumPy's `.npz`: arrays under their names.

use super::npy::{self, Array};
use super::zip::Archive;
use crate::error::{Error, Result};
use crate::input::choice::{Listed, read_chosen};
use crate::input::grid;
use crate::input::options::{ReadOptions, Request, Role};
use crate::input::reading::Reading;
use crate::input::table::names::{is_axis, names_two_axes};
use crate::input::text::quote;
use crate::input::tree::Node;

/// Bytes of an array that may be a part of a calibration, with its header.
const SMALL_BYTES: u64 = 1024;
/// An array with no more rows than this is a matrix or a vector of a camera, not a curve.
const MATRIX_ROWS: usize = 4;

fn names(archive: &Archive) -> Vec<(usize, String)> {
    let stem = |(index, (name, _)): (usize, &(String, u64))| {
        Some((index, name.strip_suffix(".npy")?.into()))
    };
    archive.members.iter().enumerate().filter_map(stem).collect()
}

/// An archive's arrays as a tree of keys, without those that hold pickled objects.
pub(super) fn small_arrays(mut archive: Archive) -> Result<Node> {
    let mut map = Vec::new();
    for (index, name) in names(&archive) {
        if archive.members[index].1 <= SMALL_BYTES {
            map.extend(npy::small_array(&archive.bytes(index)?).map(|node| (name, node)));
        }
    }
    Ok(Node::Map(map))
}

pub(super) fn read(mut archive: Archive, request: Request) -> Result<Reading> {
    let unpacked =
        names(&archive).into_iter().map(|(index, name)| Ok((name, archive.bytes(index)?)));
    let files = unpacked.collect::<Result<Vec<_>>>()?;
    let arrays: Vec<_> = files.iter().map(|(name, bytes)| (name, Array::parse(bytes))).collect();
    let valid = || arrays.iter().filter_map(|(name, array)| Some((*name, array.as_ref().ok()?)));
    // The option has chosen the array, so all of a stack's curves are wanted only under `all`.
    let wanted = request.options.curve.as_deref();
    let options = ReadOptions {
        curve: wanted.filter(|&word| word == "all" || arrays.len() == 1).map(String::from),
        ..request.options.clone()
    };
    let read = |index: usize| {
        let (name, array) = &arrays[index];
        let mut options = options.clone();
        options.curve.take_if(|word| word == *name);
        let reading =
            array.as_ref().map_err(Error::clone)?.read(Request { options: &options, ..request });
        Ok(reading.map_err(|error| error.at(quote(name)))?.at(quote(name)))
    };
    let (names, vectors): (Vec<_>, Vec<_>) =
        valid().filter(|(_, array)| array.is_vector()).map(|(name, a)| (name.clone(), a)).unzip();
    let is_curve = |array: &Array| array.points().is_some_and(|[rows, _]| rows > MATRIX_ROWS);
    let curves: Vec<_> =
        (0..arrays.len()).filter(|&i| arrays[i].1.as_ref().is_ok_and(is_curve)).collect();
    if arrays.len() == 1 {
        return read(0);
    } else if curves.is_empty() && (names_two_axes(&names) || request.options.columns.is_some()) {
        return columns(names, &vectors, request);
    }
    // Of a space curve and its image, each is known by its number of coordinates.
    let suits = |&index: &usize| {
        let width = arrays[index].1.as_ref().ok().and_then(Array::points).map(|[_, width]| width);
        match request.role {
            Role::Space => width != Some(2),
            Role::Image => width == Some(2) || curves.len() == 1,
            Role::Any => true,
        }
    };
    if let (None, &[index]) =
        (wanted, &curves.iter().copied().filter(suits).collect::<Vec<_>>()[..])
    {
        let mut reading = read(index)?;
        reading.notes.push(format!(
            "the array {} was read; `curve` chooses another",
            quote(arrays[index].0)
        ));
        return Ok(reading);
    }
    let listed = |index: usize| Listed {
        name: arrays[index].0.clone(),
        summary: arrays[index].1.as_ref().map_or("not numbers".into(), Array::summary),
        curve: index,
    };
    let shown = if wanted == Some("all") { curves } else { (0..arrays.len()).collect() };
    read_chosen(shown.into_iter().map(listed).collect(), wanted, read)
}

/// Vectors such as `x`, `y` and `z`, as the columns of one table. Shorter ones are left out.
fn columns(names: Vec<String>, vectors: &[&Array], request: Request) -> Result<Reading> {
    let height = vectors.iter().map(|vector| vector.len()).max().unwrap_or(0);
    let (mut kept, mut columns) = (Vec::new(), Vec::new());
    for (name, vector) in names.into_iter().zip(vectors) {
        if vector.len() == height {
            kept.push(name);
            columns.push(vector);
        } else if is_axis(&name) {
            let cause = format_args!("{} has {} values, not {height}", quote(&name), vector.len());
            return Err(Error::input(cause, "give one for each point"));
        }
    }
    grid::read(kept, [height, columns.len()], &|row, column| columns[column].item(row), request)
}
