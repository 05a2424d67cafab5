//! Lists of numbers and of points.

use super::cursor::Cursor;
use crate::algebra::number::Number;
use crate::error::{Error, Result};
use crate::limits;

/// Room for the coefficients of a usual curve, so that a row is allocated once.
const USUAL_ROW_LENGTH: usize = 16;

/// A list of points, and how many coordinates each has.
pub(super) type PointList = (Vec<[Number; 3]>, usize);

pub(super) fn whole_degree(degree: f64) -> Result<usize> {
    if degree >= 1.0 && degree.fract() == 0.0 {
        return Ok(degree.min(u32::MAX.into()) as usize);
    }
    Err(Error::input(format_args!("the degree is {degree}"), "give a whole number, 1 or more"))
}

pub(super) fn numbers(
    cursor: &mut Cursor,
    most: usize,
    too_long: impl Fn() -> Error,
) -> Result<Vec<Number>> {
    let mut numbers = Vec::with_capacity(USUAL_ROW_LENGTH);
    cursor.list(|cursor| {
        if numbers.len() == most {
            return Err(too_long());
        }
        numbers.push(cursor.number()?);
        Ok(())
    })?;
    Ok(numbers)
}

pub(super) fn spline_numbers(cursor: &mut Cursor) -> Result<Vec<Number>> {
    let too_long =
        || Error::limit("the length of the list", limits::SPLINE_ITEMS, "split the curve");
    numbers(cursor, limits::SPLINE_ITEMS, too_long)
}

/// A list of exactly `N` items.
pub(super) fn array<'a, T, const N: usize>(
    cursor: &mut Cursor<'a>,
    item: impl Fn(&mut Cursor<'a>) -> Result<T>,
) -> Result<[T; N]> {
    let start = cursor.offset();
    let (mut items, mut count) = (Vec::with_capacity(N), 0);
    cursor.list(|cursor| {
        count += 1;
        items.extend(Some(item(cursor)?).filter(|_| count <= N + 1));
        Ok(())
    })?;
    items.try_into().map_err(|_| {
        let cause = format_args!("the list has a length of {count}");
        cursor.fail(start, Error::input(cause, format_args!("give {N} items")))
    })
}

pub(super) fn control_points(cursor: &mut Cursor) -> Result<PointList> {
    let (mut points, mut dimension) = (Vec::new(), 0);
    let opening = cursor.offset();
    cursor.list(|cursor| {
        let (start, mut point, mut count) = (cursor.offset(), [0.0; 3].map(Number::from), 0);
        cursor.list(|cursor| {
            point[count.min(2)] = cursor.number()?;
            count += 1;
            Ok(())
        })?;
        if points.is_empty() && matches!(count, 2 | 3) {
            dimension = count;
        } else if count != dimension || points.is_empty() {
            return Err(cursor.fail(start, wrong_length(points.len() + 1, count, dimension)));
        } else if points.len() == limits::SPLINE_ITEMS {
            return Err(Error::limit(
                "the number of points",
                limits::SPLINE_ITEMS,
                "thin them out",
            ));
        }
        points.push(point);
        Ok(())
    })?;
    if points.is_empty() {
        let fix = "list the points in order along the curve";
        return Err(cursor.fail(opening, Error::input("the list is empty", fix)));
    }
    Ok((points, dimension))
}

#[cold]
pub(super) fn wrong_length(point: usize, count: usize, dimension: usize) -> Error {
    let cause = format_args!("point {point} has a length of {count}");
    match dimension {
        0 => Error::input(cause, "give each point as [x, y] or [x, y, z], with no weight"),
        _ => Error::input(cause, format_args!("give it {dimension} coordinates, like the first")),
    }
}
