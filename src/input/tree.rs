//! Keys, lists and values as JSON, TOML, YAML and XML share them, for files whose keys are not ours.

use super::constant::Constants;
use crate::algebra::number::Number;
use crate::error::{Error, Result};
use crate::limits;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Node {
    /// A number as it was typed, or any other text. Null is empty.
    Scalar(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

impl Node {
    pub fn get(&self, key: &str) -> Option<&Node> {
        let Self::Map(entries) = self else { return None };
        entries.iter().find(|(own, _)| own == key).map(|(_, value)| value)
    }

    pub fn text(&self) -> Option<&str> {
        let Self::Scalar(text) = self else { return None };
        Some(text.trim().trim_matches('"'))
    }

    /// The items of a vector or a matrix, by rows. OpenCV and ROS keep them under `data`, and XML
    /// has them between spaces.
    pub fn items(&self) -> Vec<&str> {
        match self {
            Self::Scalar(text) if text.split_whitespace().all(|w| w.parse::<f64>().is_ok()) => {
                text.split_whitespace().collect()
            }
            Self::Scalar(text) => vec![text],
            // A null keeps its place, so that the items after it keep theirs.
            Self::List(items) => items
                .iter()
                .flat_map(|item| if item.text() == Some("") { vec!["null"] } else { item.items() })
                .collect(),
            Self::Map(_) => self.get("data").map(Self::items).unwrap_or_default(),
        }
    }

    /// The items as exact numbers, and whether an irrational one was rounded.
    pub fn numbers(&self) -> Result<(Vec<Number>, bool)> {
        let mut constants = Constants::default();
        let parsed = self.items().into_iter().map(|item| constants.parse(item));
        let (numbers, rounded): (_, Vec<bool>) = parsed.collect::<Result<_>>()?;
        Ok((numbers, rounded.contains(&true)))
    }
}

/// Refuses a tree so deep that walking it could exhaust the stack.
pub(super) fn check_depth(depth: usize) -> Result<()> {
    if depth < limits::KEY_NESTING {
        return Ok(());
    }
    Err(Error::limit("the nesting", limits::KEY_NESTING, "use fewer levels"))
}
