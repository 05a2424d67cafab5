//! Keyword arguments as the library's options. Python has checked their types, and gives numbers
//! that must stay exact as text.

use eyepoint::{Error, ExactNumber, PlotOptions, ReadOptions, Result, SweepOptions, TraceOptions};
use pyo3::prelude::*;
use serde::Deserialize;
use std::str::FromStr;

/// The keys of a Python dictionary.
#[derive(Clone, Default)]
pub struct Keys<T>(pub T);

impl<'py, T: serde::de::DeserializeOwned> FromPyObject<'_, 'py> for Keys<T> {
    type Error = PyErr;

    fn extract(keys: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(pythonize::depythonize(&keys)?))
    }
}

/// The choice that a key's word names.
pub fn named<T: FromStr<Err = Error>>(word: &Option<String>, key: &str) -> Result<Option<T>> {
    word.as_deref().map(str::parse).transpose().map_err(|error: Error| error.at(key))
}

fn all_named<T: FromStr<Err = Error>>(words: &[String], key: &str) -> Result<Vec<T>> {
    words.iter().map(|word| word.parse().map_err(|error: Error| error.at(key))).collect()
}

pub fn exact(numbers: &[String], key: &str) -> Result<Vec<ExactNumber>> {
    all_named(numbers, key)
}

pub fn exact_four(numbers: &[String; 4], key: &str) -> Result<[ExactNumber; 4]> {
    let numbers = exact(numbers, key)?;
    Ok(std::array::from_fn(|index| numbers[index].clone()))
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ReadKeys {
    closed: Option<bool>,
    sigma: Option<f64>,
    ordered: Option<bool>,
    columns: Option<String>,
    curve: Option<String>,
    decimal: Option<String>,
    encoding: Option<String>,
    threshold: Option<f64>,
    polarity: Option<String>,
    lines: Option<String>,
}

impl ReadKeys {
    pub fn options(self) -> Result<ReadOptions> {
        let mut tracing = TraceOptions::default();
        tracing.threshold = self.threshold;
        tracing.polarity = named(&self.polarity, "polarity")?;
        tracing.lines = named(&self.lines, "lines")?;
        let mut options = ReadOptions::default();
        (options.closed, options.sigma, options.ordered) = (self.closed, self.sigma, self.ordered);
        (options.columns, options.curve) = (self.columns, self.curve);
        (options.encoding, options.tracing) = (self.encoding, tracing);
        options.decimal = named(&self.decimal, "decimal")?;
        Ok(options)
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SweepKeys {
    tolerances: Vec<f64>,
    noise: Vec<f64>,
    trials: Option<usize>,
    seed: Option<u64>,
    perturb: Option<String>,
    methods: Vec<String>,
}

impl SweepKeys {
    pub fn options(self) -> Result<SweepOptions> {
        let mut options = SweepOptions::default();
        (options.tolerances, options.noise) = (self.tolerances, self.noise);
        options.trials = self.trials.unwrap_or(options.trials);
        options.seed = self.seed.unwrap_or(options.seed);
        options.perturb = named(&self.perturb, "perturb")?.unwrap_or_default();
        options.methods = all_named(&self.methods, "methods")?;
        Ok(options)
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PlotKeys {
    panels: Vec<String>,
    size: Option<[u32; 2]>,
    candidates: Vec<usize>,
    title: String,
}

impl PlotKeys {
    pub fn options(self) -> Result<PlotOptions> {
        let mut options = PlotOptions::default();
        options.panels = all_named(&self.panels, "panels")?;
        (options.size, options.candidates, options.title) =
            (self.size, self.candidates, self.title);
        Ok(options)
    }
}
