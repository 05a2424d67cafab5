//! What a column's name says about it.

/// What a column may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    /// A coordinate: its family of names, and 0, 1 or 2.
    Axis(Family, usize),
    /// A likely third coordinate beside any two others.
    Height,
    /// An index, a time or a parameter.
    Counter,
    /// A latitude or a longitude.
    Angle,
    Unknown,
}

/// Names of axes that belong together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    /// x, y, z.
    Plain,
    /// pos_x, PosY.
    Compound,
    /// u, v.
    Pixel,
    /// column, row.
    Raster,
    /// easting, northing.
    Map,
}

/// The name in lower case, and the unit after it.
pub(super) fn name_and_unit(header: &str) -> (String, &str) {
    let (name, unit) = header.split_once(['(', '[', '/']).unwrap_or((header, ""));
    (name.trim().trim_matches('\'').to_lowercase(), unit.trim_matches([' ', ')', ']']))
}

pub(super) fn meaning(header: &str) -> Meaning {
    use Family::{Compound, Map, Pixel, Plain, Raster};
    match name_and_unit(header).0.as_str() {
        "x" => Meaning::Axis(Plain, 0),
        "y" => Meaning::Axis(Plain, 1),
        "z" => Meaning::Axis(Plain, 2),
        "u" | "u_px" => Meaning::Axis(Pixel, 0),
        "v" | "v_px" => Meaning::Axis(Pixel, 1),
        "col" | "column" => Meaning::Axis(Raster, 0),
        "row" => Meaning::Axis(Raster, 1),
        "e" | "east" | "easting" => Meaning::Axis(Map, 0),
        "n" | "north" | "northing" => Meaning::Axis(Map, 1),
        "h" | "height" | "depth" | "up" | "alt" | "altitude" | "ele" | "elevation" => {
            Meaning::Height
        }
        "lat" | "latitude" | "lon" | "lng" | "long" | "longitude" => Meaning::Angle,
        "" | "#" | "i" | "id" | "idx" | "index" | "no" | "no." | "nr" | "point" | "frame"
        | "step" | "s" | "t" | "time" | "timestamp" => Meaning::Counter,
        _ => compound_axis(header).map_or(Meaning::Unknown, |axis| Meaning::Axis(Compound, axis)),
    }
}

/// The axis in a name of several words, if just one of them is x, y or z.
fn compound_axis(header: &str) -> Option<usize> {
    let name = header.split(['(', '[']).next().unwrap_or(header);
    let mut spaced = String::new();
    for c in name.chars() {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(c);
    }
    let axis = |word: &str| ["x", "y", "z"].iter().position(|name| word.eq_ignore_ascii_case(name));
    let mut axes = spaced.split(|c: char| !c.is_alphabetic()).filter_map(axis);
    axes.next().filter(|_| axes.next().is_none())
}

/// Whether a line with these cells is a header.
pub(super) fn names_two_axes(headers: &[String]) -> bool {
    let is_axis = |name: &&String| matches!(meaning(name), Meaning::Axis(..) | Meaning::Angle);
    headers.iter().filter(is_axis).count() >= 2
}
