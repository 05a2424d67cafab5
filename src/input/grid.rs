//! Numbers that already stand in rows and columns, as in an array or in JSON records.

use super::options::Request;
use super::reading::Reading;
use super::rows::{ChosenRows, MISSED, check_point_count};
use super::table::columns::{SampledColumns, TRANSPOSED_WIDTH, transposed_note};
use crate::error::{Error, Result};
use crate::limits;

/// Stands for a cell that holds something other than a number. An empty cell is NaN.
pub(super) const TEXT: f64 = f64::INFINITY;
/// Rows that show whether a column is an index.
const SAMPLED_ROWS: usize = 50;

/// Reads the points of a grid, whose `value` is asked by row and column. `names` may be empty.
pub(super) fn read(
    names: Vec<String>,
    [height, width]: [usize; 2],
    value: &dyn Fn(usize, usize) -> f64,
    request: Request,
) -> Result<Reading> {
    if names.is_empty() && height <= 3 && width >= TRANSPOSED_WIDTH {
        let mut reading = read(names, [width, height], &|row, column| value(column, row), request)?;
        reading.notes.insert(0, transposed_note());
        return Ok(reading);
    }
    check_point_count(height)?;
    if width > limits::COLUMNS {
        return Err(Error::limit(
            "the number of columns",
            limits::COLUMNS,
            "put a point in each row",
        ));
    }
    // A tracker that starts before its target appears shows nothing in its first rows.
    let is_filled =
        |&row: &usize| (0..width).filter(|&c| value(row, c).is_normal()).nth(1).is_some();
    let start = (0..height).find(is_filled).unwrap_or(0).saturating_sub(SAMPLED_ROWS / 5);
    let sample = |column| {
        let values = (start..height).map(|row| value(row, column)).filter(|v| !v.is_nan());
        values.take(SAMPLED_ROWS).filter(|value| value.is_finite()).collect()
    };
    let sampled = SampledColumns {
        names,
        samples: (0..width).map(sample).collect(),
        ..SampledColumns::default()
    };
    let mut notes = Vec::new();
    let columns = sampled.choose(request, &mut notes)?;
    let point = |row: usize| {
        let mut point = [0.0; 3];
        point.iter_mut().zip(&columns).for_each(|(own, &column)| *own = value(row, column));
        match point.iter().position(|coordinate| !coordinate.is_finite()) {
            None => Ok(point),
            Some(_) if point[0].is_nan() && point[1].is_nan() => Ok(MISSED),
            Some(axis) => Err(Error::input("this is not a finite number", "remove the point")
                .at(format_args!("point {}, column {}", row + 1, sampled.label(columns[axis])))),
        }
    };
    let points = (0..height).map(point).collect::<Result<_>>()?;
    let unnamed_third = sampled.unnamed_third(&columns, request);
    ChosenRows { points, dimension: columns.len(), unnamed_third, notes }.into_reading(request)
}

pub(super) fn check_cell_count(count: usize) -> Result<()> {
    if count <= limits::CELLS {
        return Ok(());
    }
    Err(Error::limit("the number of cells", limits::CELLS, "keep only the coordinates"))
}
