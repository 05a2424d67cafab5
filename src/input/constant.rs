//! Numbers that may be typed as constant formulas, such as `1/3`.

use super::formula::fraction::Arithmetic;
use super::formula::{self};
use super::number::{exact, finite};
use super::text::quote;
use crate::algebra::number::Number;
use crate::error::{Error, Result};
use crate::exact_number::ExactNumber;
use dashu_ratio::RBig;
use std::collections::BTreeMap;
use std::str::FromStr;

/// An integer, a decimal, a fraction or any constant formula with a rational value.
impl FromStr for ExactNumber {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse_number(text).map(Self)
    }
}

impl ExactNumber {
    /// Parses a list separated by commas, semicolons or spaces, with or without brackets around it.
    ///
    /// # Errors
    ///
    /// An item is empty, or is not a rational number.
    pub fn parse_list(text: &str) -> Result<Vec<Self>> {
        Ok(parse_numbers(text)?.into_iter().map(Self).collect())
    }
}

/// Parses an integer, a decimal, a fraction or any constant formula with a rational value.
pub(crate) fn parse_number(text: &str) -> Result<Number> {
    Constants::default().rational(text)
}

/// Parses a list separated by commas, semicolons or spaces, with or without brackets around it.
pub(crate) fn parse_numbers(text: &str) -> Result<Vec<Number>> {
    let list = text.trim();
    let list = list.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(list);
    let (mut numbers, mut constants) = (Vec::new(), Constants::default());
    for (index, item) in list.split([',', ';']).enumerate() {
        let words = item.split(|c: char| c.is_whitespace() || matches!(c, '[' | ']' | '{' | '}'));
        let count = numbers.len();
        for word in words.filter(|word| !word.is_empty()) {
            let place = numbers.len() + 1;
            numbers
                .push(constants.rational(word).map_err(|e| e.at(format_args!("number {place}")))?);
        }
        if numbers.len() == count {
            return Err(Error::input(
                format_args!("item {} of the list is empty", index + 1),
                "write a number between every two commas",
            ));
        }
    }
    Ok(numbers)
}

/// Reads the numbers of one list or file. Those that are formulas share one limit on work.
#[derive(Default)]
pub(super) struct Constants {
    arithmetic: Arithmetic,
    /// A circle's weights repeat one costly constant many times.
    known: BTreeMap<String, (Number, bool)>,
}

impl Constants {
    /// The value, and whether it is an irrational one that was rounded.
    pub fn parse(&mut self, text: &str) -> Result<(Number, bool)> {
        let text = text.trim();
        if let Ok(nearest) = fast_float2::parse::<f64, _>(text) {
            return Ok((exact(text, nearest)?, false));
        }
        if let Some((above, below)) = text.split_once('/')
            && let (Ok(above), Ok(below @ 1..)) = (above.parse::<i128>(), below.parse::<u128>())
        {
            return Ok((RBig::from_parts(above.into(), below.into()).into(), false));
        }
        if let Some(known) = self.known.get(text) {
            return Ok(known.clone());
        }
        let (ratio, rounded) = formula::constant(text, &mut self.arithmetic)?;
        let number = Number::from(ratio);
        finite(text, number.value())?;
        self.known.insert(text.into(), (number.clone(), rounded));
        Ok((number, rounded))
    }

    fn rational(&mut self, text: &str) -> Result<Number> {
        match self.parse(text)? {
            (number, false) => Ok(number),
            (_, true) => Err(Error::input(
                format_args!("{} is not a rational number", quote(text)),
                "write it as a decimal or a fraction",
            )),
        }
    }
}
