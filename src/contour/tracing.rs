//! The choices in reading a picture.

use crate::error::{Error, Result};
use std::str::FromStr;

/// How to read a picture. What is absent is worked out from the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tracing {
    /// The grey level between ink and paper, from 0 to 255, for the whole picture.
    pub threshold: Option<f64>,
    pub polarity: Option<Polarity>,
    pub lines: Option<LineKind>,
}

/// Whether the ink is darker or lighter than the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Polarity {
    Dark,
    Light,
}

/// Which curves a region of ink stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineKind {
    Centre,
    Outline,
}

impl Tracing {
    /// These choices, with the gaps filled from `others`.
    pub fn or(self, others: Self) -> Self {
        Self {
            threshold: self.threshold.or(others.threshold),
            polarity: self.polarity.or(others.polarity),
            lines: self.lines.or(others.lines),
        }
    }
}

impl FromStr for Polarity {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        match word {
            "dark" => Ok(Self::Dark),
            "light" => Ok(Self::Light),
            _ => {
                Err(Error::input("this is not a polarity", "write `dark` or `light`, for the ink"))
            }
        }
    }
}

impl FromStr for LineKind {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        match word {
            "centre" | "center" => Ok(Self::Centre),
            "outline" => Ok(Self::Outline),
            _ => Err(Error::input("this is not a kind of line", "write `centre` or `outline`")),
        }
    }
}

pub(crate) fn checked_threshold(level: f64) -> Result<f64> {
    if (0.0..=255.0).contains(&level) {
        return Ok(level);
    }
    let cause = format!("a threshold of {level} is not a grey level");
    Err(Error::input(cause, "give one from 0 (black) to 255 (white)"))
}
