//! The public face of an exact number.

use crate::algebra::number::Number;

/// A rational number, for proofs and exact projections. Parsed from text, `0.1` is one tenth and
/// `1/3` is a third. Made from a double, it is that very double.
///
/// ```
/// let third: eyepoint::ExactNumber = "1/3".parse()?;
/// assert_eq!(third.value(), 1.0 / 3.0);
/// # Ok::<(), eyepoint::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ExactNumber(pub(crate) Number);

impl ExactNumber {
    /// The nearest double.
    pub fn value(&self) -> f64 {
        self.0.value()
    }
}

impl From<f64> for ExactNumber {
    fn from(value: f64) -> Self {
        Self(value.into())
    }
}

pub(crate) fn numbers(list: &[impl Clone + Into<ExactNumber>]) -> Vec<Number> {
    list.iter().map(|number| number.clone().into().0).collect()
}
