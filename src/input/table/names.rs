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
    /// How sure a detector was.
    Score,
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
    /// napari's axis-0, axis-1: the indices of an array, of which the last is x.
    Array,
}

/// Words that mark a group of columns as the position, beside a velocity or an orientation.
#[rustfmt::skip]
const POSITIONS: [&str; 10] = [
    "p", "t", "pos", "position", "translation", "trans", "loc", "location", "point", "points",
];
/// Words that make up the name of an index or a time.
#[rustfmt::skip]
const COUNTERS: [&str; 11] = [
    "frame", "time", "stamp", "timestamp", "no", "nr", "num", "number", "id", "idx", "index",
];

/// The name in lower case, and the unit after it.
pub(super) fn name_and_unit(header: &str) -> (String, &str) {
    // A ROS topic starts with a slash, and has no unit after one.
    let marks: &[char] = if header.starts_with('/') { &['(', '['] } else { &['(', '[', '/'] };
    let (name, unit) = header.split_once(marks).unwrap_or((header, ""));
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
        "conf" | "confidence" | "score" | "likelihood" | "prob" | "probability" | "visibility" => {
            Meaning::Score
        }
        _ => match (compound(header), words(header)) {
            (Some((_, axis)), _) => Meaning::Axis(Compound, axis),
            (_, words) if words.len() == 2 && words[0] == "axis" => {
                words[1].parse().map_or(Meaning::Unknown, |axis| Meaning::Axis(Family::Array, axis))
            }
            (_, words) if words.len() > 1 && words.iter().all(|w| COUNTERS.contains(&&**w)) => {
                Meaning::Counter
            }
            _ => Meaning::Unknown,
        },
    }
}

/// The words and numbers of a name before its unit, in lower case.
pub(super) fn words(header: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for c in header.chars().take_while(|c| !"([".contains(*c)) {
        if (c.is_uppercase() && last.is_lowercase()) || c.is_numeric() != last.is_numeric() {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
        last = c;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// The other words and the axis of a name such as `pos_x`, TUM's `tx` or ParaView's `Points:0`.
pub(super) fn compound(header: &str) -> Option<(Vec<String>, usize)> {
    let mut words = words(header);
    let among = |names: [&str; 3], word: &str| names.iter().position(|&name| name == word);
    let special = match &words[..] {
        [word] => among(["tx", "ty", "tz"], word)
            .or(among(["px", "py", "pz"], word))
            .map(|axis| (&word[..1], axis)),
        [word, digit] if word == "points" => {
            among(["0", "1", "2"], digit).map(|axis| ("points", axis))
        }
        _ => None,
    };
    if let Some((stem, axis)) = special {
        return Some((vec![stem.into()], axis));
    }
    let mut axes =
        (0..words.len()).filter_map(|at| Some((at, among(["x", "y", "z"], &words[at])?)));
    let (at, axis) = axes.next().filter(|_| axes.next().is_none())?;
    words.remove(at);
    Some((words, axis))
}

pub(super) fn is_position(stem: &[String]) -> bool {
    stem.iter().any(|word| POSITIONS.contains(&word.as_str()))
}

pub(in crate::input) fn is_axis(header: &str) -> bool {
    matches!(meaning(header), Meaning::Axis(..) | Meaning::Angle)
}

/// Whether a line with these cells is a header.
pub(in crate::input) fn names_two_axes(headers: &[String]) -> bool {
    headers.iter().filter(|header| is_axis(header)).nth(1).is_some()
}
