//! Warnings: a sentence for people, and a code for programs.

use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};

/// What a warning is about. Its sentence may be reworded in a later release, but its code stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WarningCode {
    /// A reader had to guess, round or leave out something.
    Reading,
    /// The points were in no order, or ran around a thin stroke, and were chained anew.
    Rechained,
    /// The fitted curve is a guess across a gap or at an end, or cannot follow the points.
    FitGuessed,
    /// No tolerance was given, so one was derived from the data.
    DefaultTolerance,
    /// An iteration or a list reached its cap, so an eye may be missing or a distance larger.
    Capped,
    /// The best fit had the curve behind the camera.
    BehindCamera,
    /// An accepted eye is poorly determined.
    UncertainEye,
    /// Several eyes or poses fit about as well.
    Ambiguous,
    /// The nearest miss fits in part, so another [`Match`](crate::Match) may accept it.
    OtherMatch,
    /// Why the nearest miss was not accepted.
    NearestMiss,
    /// Nothing was found, and the image seems to be in pixels though it has no camera.
    NeedsCamera,
    /// It is not proved that the list holds every exact eye.
    Incomplete,
    /// Exact arithmetic found or kept an eye that floating point did not.
    ExactEye,
    /// The guaranteed bounds are loose, or hold under a condition.
    Bounds,
    /// A sweep measures errors from the nearest miss, since no eye is accepted without noise.
    NoTrueEye,
    /// A direction took the place of the camera's rotation.
    RotationReplaced,
    /// Some projected points lie outside the camera's picture.
    OutsidePicture,
    /// A saved report gives no code, or one that this release does not know.
    #[serde(other)]
    Unknown,
}

impl WarningCode {
    /// The code as JSON spells it, such as `default-tolerance`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Reading => "reading",
            Self::Rechained => "rechained",
            Self::FitGuessed => "fit-guessed",
            Self::DefaultTolerance => "default-tolerance",
            Self::Capped => "capped",
            Self::BehindCamera => "behind-camera",
            Self::UncertainEye => "uncertain-eye",
            Self::Ambiguous => "ambiguous",
            Self::OtherMatch => "other-match",
            Self::NearestMiss => "nearest-miss",
            Self::NeedsCamera => "needs-camera",
            Self::Incomplete => "incomplete",
            Self::ExactEye => "exact-eye",
            Self::Bounds => "bounds",
            Self::NoTrueEye => "no-true-eye",
            Self::RotationReplaced => "rotation-replaced",
            Self::OutsidePicture => "outside-picture",
            Self::Unknown => "unknown",
        }
    }
}

impl Display for WarningCode {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.pad(self.as_str())
    }
}

/// Sentences and their codes, in the two parallel lists that reports hold.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Warnings {
    pub sentences: Vec<String>,
    pub codes: Vec<WarningCode>,
}

impl Warnings {
    /// Sentences that share one code.
    pub fn of(code: WarningCode, sentences: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let sentences: Vec<String> = sentences.into_iter().map(Into::into).collect();
        Self { codes: vec![code; sentences.len()], sentences }
    }

    pub fn push(&mut self, code: WarningCode, sentence: impl Into<String>) {
        self.sentences.push(sentence.into());
        self.codes.push(code);
    }

    pub fn iter(&self) -> impl Iterator<Item = (WarningCode, &str)> {
        self.codes.iter().copied().zip(self.sentences.iter().map(String::as_str))
    }
}

impl<S: Into<String>> Extend<(WarningCode, S)> for Warnings {
    fn extend<I: IntoIterator<Item = (WarningCode, S)>>(&mut self, warnings: I) {
        warnings.into_iter().for_each(|(code, sentence)| self.push(code, sentence));
    }
}
