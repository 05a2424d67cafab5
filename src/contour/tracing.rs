//! The choices in reading a picture.

/// How to read a picture. What is absent is worked out from the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tracing {
    /// The grey level between ink and paper, from 0 to 255, for the whole picture.
    pub threshold: Option<f64>,
    pub polarity: Option<Polarity>,
    pub lines: Option<Lines>,
}

/// Whether the ink is darker or lighter than the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Polarity {
    Dark,
    Light,
}

/// Which curves a region of ink stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lines {
    Centre,
    Outline,
}
