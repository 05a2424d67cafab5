//! The clear text of ISO 10303-21: numbered entities, each parsed only when it is asked for.
//!
//! Most of a file describes surfaces, which are never asked for. The `ruststep` crate is not used:
//! it builds the whole tree, and has no schema for AP214 or AP242, which CAD systems write.

use crate::error::{Error, Result};
use crate::input::foreign::catalogue::check_expansion;
use crate::input::text::{position, quote};
use std::cell::Cell;
use std::collections::BTreeMap;

/// The number after an entity's `#`.
pub(super) type Id = u64;

/// Lists nest three deep in a rational surface, and no deeper.
const DEEPEST_LIST: usize = 16;
/// Bytes that are parsed in the time that a drawing's number takes.
const BYTES_PER_NUMBER: usize = 32;

pub(super) enum Attribute<'a> {
    Number(f64),
    /// Between its quotes, with its escapes.
    Text(&'a str),
    /// Between its dots, as in `.T.`.
    Word(&'a str),
    Reference(Id),
    List(Vec<Attribute<'a>>),
    Unset,
}

/// An instance of one class, or of several that each hold their own attributes.
pub(super) struct Entity<'a> {
    pub id: Id,
    classes: Vec<(&'a str, Vec<Attribute<'a>>)>,
}

/// The attributes of a class, or the items of a list. Errors name the entity.
#[derive(Clone, Copy)]
pub(super) struct Attributes<'e> {
    id: Id,
    pub values: &'e [Attribute<'e>],
}

pub(super) struct Exchange<'a> {
    /// What follows each `=`.
    bodies: BTreeMap<Id, &'a str>,
    /// Work done since it was last taken, in numbers.
    work: Cell<usize>,
}

impl<'a> Exchange<'a> {
    pub fn index(text: &'a str) -> Result<Self> {
        let (mut bodies, mut rest) = (BTreeMap::new(), text);
        loop {
            let start = skip_blanks(rest);
            let place = |error: Error| error.at(position(text, text.len() - start.len()));
            let length =
                statement_length(start).ok_or_else(|| place(damaged("the file is cut short")))?;
            let statement = &start[..length];
            if let Some((id, body)) =
                statement.strip_prefix('#').and_then(|own| own.split_once('='))
            {
                let id =
                    id.trim().parse().map_err(|_| place(damaged("this is no entity's number")))?;
                if bodies.insert(id, body).is_some() {
                    return Err(place(damaged(format_args!("#{id} is defined twice"))));
                }
            } else if statement.starts_with("END-ISO-10303-21") {
                return Ok(Self { bodies, work: Cell::new(0) });
            }
            rest = &start[length + 1..];
        }
    }

    /// The entities in whose text this word is.
    pub fn mentioning(&self, word: &'a str) -> impl Iterator<Item = Id> {
        self.bodies.iter().filter(move |(_, body)| body.contains(word)).map(|(&id, _)| id)
    }

    /// Counts work, and ends it where curves that are made of others multiply.
    pub fn spend(&self, numbers: usize) -> Result<()> {
        self.work.set(self.work.get() + numbers);
        check_expansion(self.work.get())
    }

    pub fn take_work(&self) -> usize {
        self.work.take()
    }

    pub fn get(&self, id: Id) -> Result<Entity<'a>> {
        let body = self.bodies.get(&id).ok_or_else(|| damaged(format_args!("#{id} is missing")))?;
        self.spend(1 + body.len() / BYTES_PER_NUMBER)?;
        let mut parser = StepParser(body);
        let classes = parser.classes().filter(|_| skip_blanks(parser.0).is_empty());
        let malformed = || damaged(format_args!("#{id} is malformed at {}", quote(parser.0)));
        Ok(Entity { id, classes: classes.ok_or_else(malformed)? })
    }
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(cause, "export the STEP file again")
}

/// Skips white space and comments.
fn skip_blanks(mut text: &str) -> &str {
    while let Some(comment) = text.trim_start().strip_prefix("/*") {
        text = comment.split_once("*/").map_or("", |(_, rest)| rest);
    }
    text.trim_start()
}

/// Up to the first semicolon that is in no string and no comment.
fn statement_length(text: &str) -> Option<usize> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    loop {
        at += memchr::memchr3(b';', b'\'', b'/', &bytes[at..])?;
        at += match &bytes[at..] {
            [b';', ..] => return Some(at),
            [b'\'', rest @ ..] => memchr::memchr(b'\'', rest)? + 2,
            [b'/', b'*', rest @ ..] => memchr::memmem::find(rest, b"*/")? + 4,
            _ => 1,
        };
    }
}

/// The text that is left.
struct StepParser<'a>(&'a str);

impl<'a> StepParser<'a> {
    fn eat(&mut self, mark: char) -> bool {
        self.0 = skip_blanks(self.0);
        self.0.strip_prefix(mark).inspect(|rest| self.0 = rest).is_some()
    }

    fn token(&mut self) -> Option<&'a str> {
        let text = skip_blanks(self.0);
        let is_part = |c: char| c.is_ascii_alphanumeric() || "_+-.!#$*\"".contains(c);
        let token;
        (token, self.0) = text.split_at(text.find(|c| !is_part(c)).unwrap_or(text.len()));
        Some(token).filter(|token| !token.is_empty())
    }

    fn classes(&mut self) -> Option<Vec<(&'a str, Vec<Attribute<'a>>)>> {
        let (is_complex, mut classes) = (self.eat('('), Vec::new());
        loop {
            let name = self.token()?;
            classes.push((name, self.eat('(').then(|| self.items(0))??));
            if !is_complex || self.eat(')') {
                return Some(classes);
            }
        }
    }

    /// What follows an opening bracket.
    fn items(&mut self, depth: usize) -> Option<Vec<Attribute<'a>>> {
        let mut items = Vec::new();
        while !self.eat(')') {
            let is_due = depth < DEEPEST_LIST && (items.is_empty() || self.eat(','));
            items.push(is_due.then(|| self.value(depth + 1))??);
        }
        Some(items)
    }

    fn value(&mut self, depth: usize) -> Option<Attribute<'a>> {
        if self.eat('(') {
            return self.items(depth).map(Attribute::List);
        } else if self.eat('\'') {
            let mut end = self.0.find('\'')?;
            while let Some(rest) = self.0[end..].strip_prefix("''") {
                end += 2 + rest.find('\'')?;
            }
            let text = &self.0[..end];
            self.0 = &self.0[end + 1..];
            return Some(Attribute::Text(text));
        }
        let token = self.token()?;
        match token.as_bytes() {
            [b'#', ..] => token[1..].parse().ok().map(Attribute::Reference),
            [b'$' | b'*' | b'"', ..] => Some(Attribute::Unset),
            [b'.', .., b'.'] => Some(Attribute::Word(token.trim_matches('.'))),
            // A value with its type, as in `LENGTH_MEASURE(25.4)`, is that value.
            _ if self.eat('(') => self.items(depth)?.pop(),
            _ => token.parse().ok().filter(|own: &f64| own.is_finite()).map(Attribute::Number),
        }
    }
}

impl<'a> Entity<'a> {
    pub fn class_names(&self) -> impl Iterator<Item = &'a str> {
        self.classes.iter().map(|(name, _)| *name)
    }

    pub fn is(&self, class: &str) -> bool {
        self.class_names().any(|own| own == class)
    }

    /// The attributes that `class` declares, and any after them. An instance of a single class
    /// lists them after those that it inherits, of which there are `inherited`.
    pub fn fields(&self, class: &str, inherited: usize) -> Attributes<'_> {
        let values = match &self.classes[..] {
            [(_, all)] => all.get(inherited..),
            several => several.iter().find(|(own, _)| *own == class).map(|(_, own)| &own[..]),
        };
        Attributes { id: self.id, values: values.unwrap_or_default() }
    }

    /// The attributes of a class that inherits only a name.
    pub fn own(&self, class: &str) -> Attributes<'_> {
        self.fields(class, 1)
    }

    /// All that it refers to, in order.
    pub fn references(&self) -> Vec<Id> {
        let values = self.classes.iter().flat_map(|(_, values)| values);
        let flat = values.flat_map(|value| match value {
            Attribute::List(items) => &items[..],
            single => std::slice::from_ref(single),
        });
        flat.filter_map(Attribute::reference).collect()
    }
}

impl Attribute<'_> {
    pub fn reference(&self) -> Option<Id> {
        if let Self::Reference(id) = self { Some(*id) } else { None }
    }

    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }
}

impl<'e> Attributes<'e> {
    fn get<T>(
        self,
        index: usize,
        what: &str,
        read: impl Fn(&'e Attribute<'e>) -> Option<T>,
    ) -> Result<T> {
        let lacks = || damaged(format_args!("#{} lacks {what} that its class has", self.id));
        self.values.get(index).and_then(read).ok_or_else(lacks)
    }

    pub fn reference(self, index: usize) -> Result<Id> {
        self.get(index, "a reference", Attribute::reference)
    }

    pub fn number(self, index: usize) -> Result<f64> {
        self.get(index, "a number", Attribute::number)
    }

    pub fn list(self, index: usize) -> Result<Self> {
        self.get(index, "a list", |value| match value {
            Attribute::List(values) => Some(Self { id: self.id, values }),
            _ => None,
        })
    }

    /// Each item of the list at `index`.
    pub fn each<T>(self, index: usize, read: fn(Self, usize) -> Result<T>) -> Result<Vec<T>> {
        let list = self.list(index)?;
        (0..list.values.len()).map(|item| read(list, item)).collect()
    }

    /// A word between dots, or nothing.
    pub fn word(self, index: usize) -> &'e str {
        if let Some(Attribute::Word(word)) = self.values.get(index) { word } else { "" }
    }

    /// A name with its escapes undone. Writers put `NONE` for none.
    pub fn name(self, index: usize) -> String {
        let Some(Attribute::Text(text)) = self.values.get(index) else { return String::new() };
        let text = text.replace("''", "'").replace(['\r', '\n'], "");
        let mut parts = text.split(r"\X2\");
        let mut name = parts.next().unwrap_or_default().to_owned();
        for (digits, plain) in parts.map(|part| part.split_once(r"\X0\").unwrap_or(("", part))) {
            let unit = |at: usize| u16::from_str_radix(digits.get(at..at + 4)?, 16).ok();
            name +=
                &String::from_utf16_lossy(&(0..).step_by(4).map_while(unit).collect::<Vec<_>>());
            name += plain;
        }
        if name == "NONE" { String::new() } else { name.trim().into() }
    }
}
