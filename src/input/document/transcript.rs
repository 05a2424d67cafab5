//! TOML rewritten as JSON, with every digit kept and every value's origin known.

use crate::error::{Error, Result};
use crate::input::text::{check_size, position};
use crate::limits;
use std::borrow::Cow;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub(super) struct Transcript<'a> {
    pub json: String,
    toml: Cow<'a, str>,
    /// Ascending offsets in the JSON, each with its offset in the TOML.
    origins: Vec<(usize, usize)>,
}

impl<'a> Transcript<'a> {
    pub fn of(text: &'a str) -> Result<Self> {
        check_size("a TOML file", text.len(), limits::TREE_FILE_BYTES, "use JSON or a table")?;
        let mut toml = Cow::Borrowed(text);
        // Text copied from a web page has no-break spaces, which TOML allows only inside strings.
        if text.contains('\u{a0}') && DeTable::parse(text).is_err() {
            toml = text.replace('\u{a0}', " ").into();
        }
        let table = DeTable::parse(&toml).map_err(|error| {
            let cause = format_args!("this is not valid TOML: {}", error.message());
            Error::input(cause, "correct it here, and put formulas and fractions in quotes")
                .at(position(&toml, error.span().map_or(0, |span| span.start)))
        })?;
        let mut transcript = Self { json: String::new(), toml: toml.clone(), origins: Vec::new() };
        transcript.table(table.get_ref());
        Ok(transcript)
    }

    /// The line and column in the TOML of an offset in the JSON.
    pub fn position(&self, offset: usize) -> String {
        let passed = self.origins.partition_point(|&(json, _)| json <= offset);
        position(&self.toml, self.origins[..passed].last().map_or(0, |&(_, toml)| toml))
    }

    fn table(&mut self, table: &DeTable) {
        self.json.push('{');
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        for (index, (key, value)) in entries.into_iter().enumerate() {
            self.separate(index);
            self.origins.push((self.json.len(), key.span().start));
            self.string(key.get_ref());
            self.json.push(':');
            self.value(value);
        }
        self.json.push('}');
    }

    /// The parser limits nesting, so this recursion is shallow.
    fn value(&mut self, value: &Spanned<DeValue>) {
        self.origins.push((self.json.len(), value.span().start));
        match value.get_ref() {
            DeValue::String(text) => self.string(text),
            DeValue::Datetime(moment) => self.string(&moment.to_string()),
            DeValue::Boolean(flag) => self.json += if *flag { "true" } else { "false" },
            DeValue::Float(float) => self.json += float.as_str().trim_start_matches('+'),
            DeValue::Integer(integer) if integer.radix() == 10 => {
                self.json += integer.as_str().trim_start_matches('+');
            }
            DeValue::Integer(integer) => {
                match u128::from_str_radix(integer.as_str(), integer.radix()) {
                    Ok(number) => self.json += &number.to_string(),
                    Err(_) => self.string(&integer.to_string()),
                }
            }
            DeValue::Table(table) => self.table(table),
            DeValue::Array(items) => {
                self.json.push('[');
                for (index, item) in items.iter().enumerate() {
                    self.separate(index);
                    self.value(item);
                }
                self.json.push(']');
            }
        }
    }

    fn separate(&mut self, index: usize) {
        if index > 0 {
            self.json.push(',');
        }
    }

    fn string(&mut self, text: &str) {
        self.json += &serde_json::Value::from(text).to_string();
    }
}
