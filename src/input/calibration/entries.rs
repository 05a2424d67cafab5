//! Finds the cameras in a tree, and looks up their keys however those are spelled.

use crate::algebra::number::Number;
use crate::error::{Error, Result};
use crate::input::formula::rounding_note;
use crate::input::text::quote;
use crate::input::tree::Node;

/// Names of K.
#[rustfmt::skip]
pub(super) const MATRIX: [&str; 14] = [
    "intrinsics", "cameramatrix", "k", "kmatrix", "mtx", "m", "intrinsic", "intrinsicmatrix",
    "intrinsicsmatrix", "cameraintrinsics", "cammatrix", "cameramtx", "camk", "calibrationmatrix",
];
/// Names of the focal length along x, or of both.
pub(super) const FOCAL: [&str; 6] = ["fx", "fu", "focallengthx", "f", "focal", "focallength"];
/// Maps whose keys belong to the camera around them.
#[rustfmt::skip]
const SECTIONS: [&str; 10] = [
    "intrinsics", "intrinsic", "cameramatrix", "cameraintrinsics", "extrinsics", "lens",
    "resolution", "size", "imagesize", "image",
];
/// What the keys of a stereo pair start or end with.
const SIDES: [&str; 6] = ["1", "2", "left", "right", "l", "r"];
/// No vector or matrix of a camera has more items than the distortion of a tilted sensor.
const MOST_ITEMS: usize = 14;

#[derive(PartialEq)]
pub(super) struct Entry<'a> {
    /// The key's letters and digits, in lower case.
    pub name: String,
    pub key: &'a str,
    pub value: &'a Node,
    pub is_used: bool,
}

/// The keys of one camera.
#[derive(Default, PartialEq)]
pub(super) struct Entries<'a> {
    pub list: Vec<Entry<'a>>,
    pub notes: Vec<String>,
}

/// Every camera that has intrinsics, with its name.
pub(super) fn cameras<'a>(name: &str, node: &'a Node) -> Vec<(String, Entries<'a>)> {
    let entries = Entries::of(node);
    let is_focal = |entry: &Entry| {
        let count = entry.value.items().len();
        (MATRIX.contains(&&*entry.name) && matches!(count, 4 | 9))
            || (FOCAL.contains(&&*entry.name) && matches!(count, 1 | 2))
    };
    if entries.list.iter().any(is_focal) {
        return vec![(name.into(), entries)];
    }
    let side = |side: &str| Some(entries.side(side)).filter(|own| own.list.iter().any(is_focal));
    let pair: Vec<_> = SIDES.iter().filter_map(|&name| Some((name.into(), side(name)?))).collect();
    match node {
        _ if !pair.is_empty() => pair,
        Node::Map(map) => map.iter().flat_map(|(key, value)| cameras(key, value)).collect(),
        Node::List(items) => {
            let maps = (1..).zip(items).filter(|(_, item)| matches!(item, Node::Map(_)));
            maps.flat_map(|(number, item): (usize, _)| cameras(&number.to_string(), item)).collect()
        }
        Node::Scalar(_) => Vec::new(),
    }
}

/// Whether the key holds a lens's terms, rather than their model or their uncertainty.
pub(super) fn is_distortion(name: &str) -> bool {
    let others = ["model", "type", "std", "err", "undist", "radial", "tangential", "num"];
    ["d", "dist", "kc", "coeffs", "coefficients"].contains(&name)
        || ((name.contains("distort") || name.contains("distco"))
            && !others.iter().any(|other| name.contains(other)))
}

pub(super) fn plain(word: &str) -> String {
    word.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

impl<'a> Entries<'a> {
    pub fn of(node: &'a Node) -> Self {
        let mut entries = Self::default();
        entries.add(node);
        entries
    }

    fn add(&mut self, node: &'a Node) {
        let Node::Map(map) = node else { return };
        for (key, value) in map.iter().filter(|(_, value)| value.text() != Some("")) {
            // ORB-SLAM writes `Camera.fx` and `Camera1.fx`.
            let bare = ["Camera.", "Camera1."].iter().find_map(|start| key.strip_prefix(start));
            let name = plain(bare.unwrap_or(key));
            let is_map = matches!(value, Node::Map(_)) && value.get("data").is_none();
            if is_map && (SECTIONS.contains(&&*name) || is_distortion(&name)) {
                self.add(value);
            } else {
                self.list.push(Entry { name, key, value, is_used: false });
            }
        }
    }

    /// One camera of a stereo pair. The pair's `R` and `T` lead from one camera to the other.
    fn side(&self, side: &str) -> Self {
        let own = |entry: &Entry<'a>| {
            let bare = entry.name.strip_suffix(side).or(entry.name.strip_prefix(side));
            let name = match bare {
                Some(bare) if MATRIX.contains(&bare) || is_distortion(bare) => bare,
                _ if is_distortion(&entry.name) || entry.value.items().len() > 2 => return None,
                _ => &entry.name,
            };
            Some(Entry { name: name.into(), ..*entry })
        };
        Self { list: self.list.iter().filter_map(own).collect(), notes: Vec::new() }
    }

    pub fn has(&self, name: &str) -> bool {
        self.list.iter().any(|entry| entry.name == name)
    }

    /// What `convert` makes of the value that `is_wanted` picks by its name and its count of items.
    /// Several such values must agree.
    pub fn take<T>(
        &mut self,
        is_wanted: impl Fn(&str, usize) -> bool,
        convert: impl Fn(&[Number]) -> Result<T>,
    ) -> Result<Option<T>> {
        let mut found: Option<(&str, Vec<Number>)> = None;
        for entry in self.list.iter_mut().filter(|entry| !entry.is_used) {
            let count = entry.value.items().len();
            if !is_wanted(&entry.name, count) {
                continue;
            }
            let key = quote(entry.key);
            if count > MOST_ITEMS {
                let cause = format_args!("the list has a length of {count}");
                return Err(Error::input(cause, "give the numbers of one camera").at(key));
            }
            let (numbers, is_rounded) = entry.value.numbers().map_err(|error| error.at(&key))?;
            self.notes.extend(is_rounded.then(rounding_note));
            entry.is_used = true;
            match &found {
                Some((_, own))
                    if own.iter().map(Number::value).eq(numbers.iter().map(Number::value)) => {}
                Some((first, _)) => {
                    let cause = format_args!("{} and {key} disagree", quote(first));
                    return Err(Error::input(cause, "keep one"));
                }
                None => found = Some((entry.key, numbers)),
            }
        }
        found.map(|(key, numbers)| convert(&numbers).map_err(|e| e.at(quote(key)))).transpose()
    }

    /// The `N` numbers under one of these names.
    pub fn array<const N: usize>(&mut self, names: &[&str]) -> Result<Option<[f64; N]>> {
        self.take(
            |name, count| count == N && names.contains(&name),
            |numbers| Ok(std::array::from_fn(|index| numbers[index].value())),
        )
    }

    pub fn scalar(&mut self, names: &[&str]) -> Result<Option<f64>> {
        Ok(self.array(names)?.map(|[value]| value))
    }
}
