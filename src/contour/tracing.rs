//! The choices in reading a picture.

use crate::error::{Error, Result};
use crate::names::named;

/// How to read a picture. What is absent is worked out from the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TraceOptions {
    /// The grey level between ink and paper, from 0 to 255, for the whole picture.
    pub threshold: Option<f64>,
    /// Whether the ink is dark or light.
    pub polarity: Option<Polarity>,
    /// Without it: the centre of each stroke, and the outline of each filled shape.
    pub lines: Option<LineKind>,
}

/// Whether the ink is darker or lighter than the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Polarity {
    /// Dark ink on light paper.
    Dark,
    /// Light ink on dark paper.
    Light,
}

/// Which curves a region of ink stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LineKind {
    /// The line along its middle.
    Centre,
    /// Its edges.
    Outline,
}

impl TraceOptions {
    /// Refuses options that no picture could be read with.
    pub fn check(&self) -> Result<()> {
        self.threshold.map(checked_threshold).transpose().map(drop)
    }

    /// These choices, with the gaps filled from `others`.
    pub(crate) fn or(self, others: Self) -> Self {
        Self {
            threshold: self.threshold.or(others.threshold),
            polarity: self.polarity.or(others.polarity),
            lines: self.lines.or(others.lines),
        }
    }
}

named!(Polarity, "a polarity of ink", Dark = "dark", Light = "light");
named!(LineKind, "a kind of line", Centre = "centre" | "center", Outline = "outline");

pub(crate) fn checked_threshold(level: f64) -> Result<f64> {
    if (0.0..=255.0).contains(&level) {
        return Ok(level);
    }
    let cause = format!("a threshold of {level} is not a grey level");
    Err(Error::input(cause, "give one from 0 (black) to 255 (white)"))
}
