//! A pull parser for JSON. It builds no tree, and keeps the digits of numbers as typed.
//!
//! It also takes comments and a comma after the last item, neither of which can change a value.

use super::transcript::Transcript;
use crate::algebra::number::Number;
use crate::error::{Error, Result};
use crate::input::constant::Constants;
use crate::input::number::{exact, finite};
use crate::input::text::{position, quote, suggest};
use crate::input::tree::{Node, check_depth};
use serde::Deserialize;
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::fmt::Display;

pub(in crate::input) struct Cursor<'a> {
    text: &'a str,
    at: usize,
    /// Where the text came from, if it was TOML.
    transcript: Option<&'a Transcript<'a>>,
    constants: Constants,
    /// How many values that may nest without end are open.
    depth: usize,
    /// An irrational constant has been rounded since this was last cleared.
    pub(super) rounded: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            at: 0,
            transcript: None,
            constants: Constants::default(),
            depth: 0,
            rounded: false,
        }
    }

    pub(super) fn over(transcript: &'a Transcript<'a>) -> Self {
        Self { transcript: Some(transcript), ..Self::new(&transcript.json) }
    }

    /// Runs `read`, and checks that nothing follows what it read.
    pub fn whole<T>(mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let value = read(&mut self)?;
        if self.peek().is_some() {
            return Err(self.surplus());
        }
        Ok(value)
    }

    pub(super) fn surplus(&self) -> Error {
        let fix = "remove it, or use `batch` for a file with one problem a line";
        self.fail(self.at, Error::input("more text follows the last bracket", fix))
    }

    /// The first byte of the next token.
    #[inline]
    pub(super) fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.as_bytes().get(self.at)? {
                b' ' | b'\n' | b'\r' | b'\t' => self.at += 1,
                b'/' | b'#' | 0x80.. if self.skip_rare_space() => {}
                byte => return Some(byte),
            }
        }
    }

    #[cold]
    fn skip_rare_space(&mut self) -> bool {
        let rest = self.rest();
        let after = if rest.starts_with("//") || rest.starts_with('#') {
            rest.trim_start_matches(|c| c != '\n')
        } else if let Some(comment) = rest.strip_prefix("/*") {
            comment.split_once("*/").map_or(rest, |(_, after)| after)
        } else {
            rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
        };
        self.at = self.text.len() - after.len();
        after.len() < rest.len()
    }

    #[inline]
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The offset of the next token.
    pub(super) fn offset(&mut self) -> usize {
        self.peek();
        self.at
    }

    #[cold]
    pub(super) fn fail(&self, offset: usize, error: Error) -> Error {
        error.at(match self.transcript {
            Some(transcript) => transcript.position(offset),
            None => position(self.text, offset),
        })
    }

    #[cold]
    fn expected(&self, what: impl Display) -> Error {
        let rest = self.rest().lines().next().unwrap_or_default();
        let (found, fix) = match rest.chars().next() {
            None => ("the end of the text".into(), "check that it was not cut short"),
            Some('\'' | '“' | '”' | '‘') => (quote(rest), "use straight double quotes"),
            Some(_) => (quote(rest), "correct it here"),
        };
        self.fail(self.at, Error::input(format_args!("expected {what}, found {found}"), fix))
    }

    /// Reads a value, and places there any error that `check` finds in it.
    pub(super) fn checked<T, U>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T>,
        check: impl FnOnce(T) -> Result<U>,
    ) -> Result<U> {
        let start = self.offset();
        check(read(self)?).map_err(|error| self.fail(start, error))
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.peek();
        let found = self.rest().starts_with(word);
        self.at += if found { word.len() } else { 0 };
        found
    }

    #[inline]
    fn sequence(
        &mut self,
        [open, close]: [u8; 2],
        what: &str,
        mut item: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if !self.eat(open) {
            return Err(self.expected(what));
        }
        while !self.eat(close) {
            item(self)?;
            if !self.eat(b',') && self.peek() != Some(close) {
                return Err(self.expected(format_args!("`,` or `{}`", char::from(close))));
            }
        }
        Ok(())
    }

    /// Calls `item` to read each item of a list.
    #[inline]
    pub(super) fn list(&mut self, item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.sequence(*b"[]", "a list in square brackets", item)
    }

    /// Calls `entry` with each key and its offset, to read the value.
    pub(super) fn entries(
        &mut self,
        mut entry: impl FnMut(&mut Self, &str, usize) -> Result<()>,
    ) -> Result<()> {
        self.sequence(*b"{}", "keys and values in braces", |cursor| {
            let start = cursor.offset();
            let key = cursor.string_for("a key in double quotes")?;
            if !cursor.eat(b':') {
                return Err(cursor.expected("`:`"));
            }
            entry(cursor, &key, start)
        })
    }

    /// Like [`Self::entries`], for at most 32 known keys that may each come once. A null value
    /// counts as a key left out.
    pub(super) fn object(
        &mut self,
        keys: &[&'static str],
        mut value: impl FnMut(&mut Self, &'static str) -> Result<()>,
    ) -> Result<()> {
        let mut seen = 0u32;
        self.entries(|cursor, key, start| {
            let Some(index) = keys.iter().position(|&known| known == key) else {
                return Err(cursor.fail(start, unknown_key(key, keys)));
            };
            if seen & 1 << index != 0 {
                let cause = format_args!("the key `{key}` comes twice");
                return Err(cursor.fail(start, Error::input(cause, "keep one")));
            }
            seen |= 1 << index;
            if cursor.eat_word("null") {
                return Ok(());
            }
            value(cursor, keys[index]).map_err(|error| error.at(key))
        })
    }

    pub(super) fn string(&mut self) -> Result<Cow<'a, str>> {
        self.string_for("text in double quotes")
    }

    fn string_for(&mut self, what: &str) -> Result<Cow<'a, str>> {
        if self.peek() != Some(b'"') {
            return Err(self.expected(what));
        }
        let body = &self.rest()[1..];
        match memchr::memchr2(b'"', b'\\', body.as_bytes()) {
            Some(end) if body.as_bytes()[end] == b'"' => {
                self.at += end + 2;
                Ok(body[..end].into())
            }
            _ => self.checked(Self::raw, |raw| {
                serde_json::from_str::<String>(raw).map(Cow::from).map_err(|e| malformed(&e))
            }),
        }
    }

    /// The text of the next value, whatever it is.
    pub(super) fn raw(&mut self) -> Result<&'a str> {
        let start = self.offset();
        let mut parser = serde_json::Deserializer::from_str(self.rest());
        let raw =
            <&RawValue>::deserialize(&mut parser).map_err(|e| self.fail(start, malformed(&e)));
        raw.map(RawValue::get).inspect(|raw| self.at += raw.len())
    }

    /// Runs `read` one level deeper, within the limit on nesting.
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        check_depth(self.depth)?;
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        value
    }

    /// Goes back to an offset, to read what follows in another way.
    pub(super) fn rewind(&mut self, offset: usize) {
        self.at = offset;
    }

    /// The next value, whatever it is.
    pub fn tree(&mut self) -> Result<Node> {
        self.nested(|cursor| match cursor.peek() {
            Some(b'[') => {
                let mut items = Vec::new();
                cursor.list(|cursor| cursor.tree().map(|item| items.push(item)))?;
                Ok(Node::List(items))
            }
            Some(b'{') => {
                let mut map = Vec::new();
                cursor
                    .entries(|cursor, key, _| cursor.tree().map(|v| map.push((key.into(), v))))?;
                Ok(Node::Map(map))
            }
            _ => Ok(Node::Scalar(cursor.scalar()?.into_owned())),
        })
    }

    /// A string, or any bare word: Python writes `NaN`, and OpenCV `.Inf`. Null is empty.
    pub(super) fn scalar(&mut self) -> Result<Cow<'a, str>> {
        if self.peek() == Some(b'"') {
            return self.string();
        }
        let is_inside = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);
        let word = self.rest().split(|c| !is_inside(c)).next().unwrap_or_default();
        if word.is_empty() {
            return Err(self.expected("a value"));
        }
        self.at += word.len();
        Ok(if word == "null" { "" } else { word }.into())
    }

    /// A string, or the digits of a number.
    pub(super) fn word(&mut self) -> Result<Cow<'a, str>> {
        if self.peek() == Some(b'"') {
            return self.string();
        }
        Ok(self.literal("text in double quotes, or a number")?.0.into())
    }

    pub(super) fn boolean(&mut self) -> Result<bool> {
        if self.eat_word("true") {
            Ok(true)
        } else if self.eat_word("false") {
            Ok(false)
        } else {
            Err(self.expected("true or false"))
        }
    }

    /// The text of a finite number and the double nearest to it.
    #[inline(always)]
    fn literal(&mut self, what: &str) -> Result<(&'a str, f64)> {
        let start = self.at;
        let Ok((value, length)) = fast_float2::parse_partial(&self.text.as_bytes()[start..]) else {
            return Err(self.expected(what));
        };
        self.at += length;
        let text = &self.text[start..self.at];
        Ok((text, finite(text, value).map_err(|error| self.fail(start, error))?))
    }

    fn constant(&mut self) -> Result<(Number, bool)> {
        let (start, text) = (self.at, self.string()?);
        self.constants.parse(&text).map_err(|error| self.fail(start, error))
    }

    /// A number, or a string that holds a constant formula, exactly.
    #[inline]
    pub(super) fn number(&mut self) -> Result<Number> {
        if self.peek() == Some(b'"') {
            let (number, rounded) = self.constant()?;
            self.rounded |= rounded;
            return Ok(number);
        }
        let start = self.at;
        let (text, nearest) = self.literal("a number")?;
        exact(text, nearest).map_err(|error| self.fail(start, error))
    }

    /// The double nearest to what [`Self::number`] would read.
    #[inline(always)]
    pub(super) fn double(&mut self) -> Result<f64> {
        if self.peek() == Some(b'"') {
            return Ok(self.constant()?.0.value());
        }
        Ok(self.literal("a number")?.1)
    }
}

pub(super) fn required<T>(value: Option<T>, key: &str) -> Result<T> {
    value.ok_or_else(|| Error::input(format_args!("the key `{key}` is missing"), "add it"))
}

fn unknown_key(key: &str, keys: &[&str]) -> Error {
    let fix = match key {
        "space" | "image" => "give a curve here, not a whole problem".into(),
        "x" | "coefficients" | "control_points" | "points" if keys.contains(&"space") => {
            "this looks like one curve, and a problem needs `space` and `image`".into()
        }
        _ => suggest(key, keys),
    };
    Error::input(format_args!("unknown key {}", quote(key)), fix)
}

/// The parser's own position is dropped, because it counts from the start of the value.
fn malformed(error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    let fix = "close every quote and bracket, and write a backslash as two";
    Error::input(format_args!("this value is not valid JSON: {cause}"), fix)
}
