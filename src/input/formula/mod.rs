//! Formulas, expanded exactly into the coefficients of a rational curve.

pub(crate) mod fraction;
mod irrational;
mod lexer;
mod parser;
mod scope;
mod statement;

use super::reading::Reading;
use super::table::cell::is_number;
use super::text::{check_size, quote, suggest};
use super::version::check_format;
use crate::algebra::number::Number;
use crate::definition::{Definition, Rational};
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use dashu_ratio::RBig;
use fraction::Arithmetic;
use fraction::Fraction;
use lexer::{Token, TokenKind};
use scope::{Scope, Value};
use statement::Statement;
use std::cell::LazyCell;
use std::collections::HashSet;

/// Names of statements that describe the curve without being part of a formula.
const SETTINGS: [&str; 3] = ["domain", "rounded", "format"];

/// A formula that runs over several lines may have this many that pass for rows of a table.
const STRAY_ROWS: usize = 2;
/// Words of a line that are searched for a point.
const SNIFFED_WORDS: usize = 100;

/// Whether these lines hold formulas rather than a table, whose titles may look like them.
pub(super) fn recognizes<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let (mut has_formula, mut rows) = (false, 0);
    for line in lines {
        let words = line.split(|c: char| c.is_whitespace() || ",;|\"()[]{}".contains(c));
        let numeric = words.filter(|word| !word.is_empty()).take(SNIFFED_WORDS).map(is_number);
        let has_pair = numeric.collect::<Vec<_>>().windows(2).any(|pair| pair == [true, true]);
        let has_operator = line.contains(['=', '^', '*', '²', '³', '\\']);
        // A formula has two numbers in a row only within brackets, as in Rational(1, 2).
        rows += usize::from(has_pair && !(has_operator && line.contains(['(', '[', '{'])));
        if rows > STRAY_ROWS {
            return false;
        }
        has_formula |= has_operator || (line.contains(['/', '+', '(']) && line.contains(','));
    }
    has_formula
}

/// Reads a list of formulas, or statements that name them.
pub(super) fn read(text: &str) -> Result<Reading> {
    let tokens = tokens(text)?;
    curve(&statement::split(text, &tokens)?)
}

/// Reads the formulas that are the values of the keys x, y, z and w.
pub(super) fn read_named<'a>(
    formulas: impl Iterator<Item = (&'a str, &'a str)>,
) -> Result<Reading> {
    let lexed =
        formulas.map(|(name, text)| Ok((name, text, tokens(text).map_err(|e| e.at(name))?)));
    let lexed = lexed.collect::<Result<Vec<_>>>()?;
    let statements = lexed.iter().map(|(name, source, tokens)| {
        let tokens = statement::without_ending(tokens);
        Statement { name, is_function: false, tokens, source, is_keyed: true }
    });
    curve(&statements.collect::<Vec<_>>())
}

/// The value of a formula with no variable, and whether it was rounded.
pub(super) fn constant(text: &str, arithmetic: &mut Arithmetic) -> Result<(RBig, bool)> {
    let tokens = &tokens(text)?;
    let statements =
        [Statement { name: "", is_function: false, tokens, source: text, is_keyed: false }];
    let mut scope = Scope::new(&statements)?;
    scope.arithmetic = *arithmetic;
    let not_a_number = || {
        let fix = "write an integer, a decimal with a point, or a fraction";
        Error::input(format_args!("{} is not a number", quote(text)), fix)
    };
    let value = match scope.value(0) {
        Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
        Err(_) if text.is_empty() || scope.has_variable() => return Err(not_a_number()),
        value => value?,
    };
    *arithmetic = scope.arithmetic;
    Ok((value.constant().ok_or_else(not_a_number)?, scope.rounded))
}

pub(super) fn rounding_note() -> String {
    format!("an irrational constant was rounded to {} digits", irrational::KEPT_DIGITS)
}

fn tokens(text: &str) -> Result<Vec<Token<'_>>> {
    check_size("the formulas", text.len(), limits::FORMULA_BYTES, "give `coefficients`")?;
    lexer::tokens(text)
}

fn curve<'a>(statements: &'a [Statement<'a>]) -> Result<Reading> {
    let mut scope = Scope::new(statements)?;
    let named = |name| statements.iter().position(|statement| statement.name == name);
    if let Some(index) = named("format") {
        let version = scope.value(index)?.constant().unwrap_or_default();
        check_format(version.to_f64().value())?;
    }
    let mut coordinates = coordinates(&mut scope)?;
    if let Some(index) = named("w").filter(|&index| !scope.is_used(index)) {
        let divisor = scope.value(index)?.scalar().and_then(Fraction::reciprocal);
        let factor = at_start(&statements[index], divisor)?;
        for coordinate in &mut coordinates {
            *coordinate = scope.arithmetic.product(coordinate, &factor)?;
        }
    }
    let domain = named("domain").map(|index| domain(&mut scope, index)).transpose()?;
    for (index, statement) in statements.iter().enumerate() {
        match (statement.name, statement.tokens) {
            ("rounded", [flag, _]) if matches!(flag.text, "true" | "false") => {
                scope.rounded |= flag.text == "true";
            }
            _ if scope.is_used(index) => {}
            (name, _) => return at_start(statement, Err(unused(name))),
        }
    }
    let rows = scope.arithmetic.rows(&coordinates)?;
    let curve = Rational { dimension: coordinates.len(), rows, domain, rounded: scope.rounded };
    Ok(Reading::new(Definition::Rational(curve), scope.notes))
}

fn at_start<T>(statement: &Statement, result: Result<T>) -> Result<T> {
    result.map_err(|error| statement.fail(&statement.tokens[0], error))
}

fn unused(name: &str) -> Error {
    if name.is_empty() {
        return Error::input(
            "this text belongs to no formula",
            "start it with # if it is a comment",
        );
    }
    let known = [&["x", "y", "z", "w"][..], &SETTINGS].concat();
    let cause = format_args!("{} is defined but no coordinate uses it", quote(name));
    Error::input(cause, suggest(name, &known))
}

fn coordinates(scope: &mut Scope) -> Result<Vec<Fraction>> {
    let statements = scope.statements;
    let bodies = statements.iter().flat_map(|statement| statement.tokens.iter().rev().skip(1));
    let mentioned =
        || bodies.clone().filter(|token| token.kind == TokenKind::Name).map(|token| token.text);
    let mentioned: LazyCell<HashSet<_>, _> = LazyCell::new(|| mentioned().collect());
    // After plain x and y come the likes of x_1 and y_1, unless they are constants such as x0.
    let suffixes = statements.iter().filter_map(|statement| {
        statement.name.strip_prefix(['x', 'X']).filter(|suffix| {
            !suffix.contains(char::is_alphabetic) && !mentioned.contains(statement.name)
        })
    });
    let mut families = [""].into_iter().chain(suffixes).map(|suffix| axes(statements, suffix));
    if let Some(axes) = families.find(|[x, y, _]| x.is_some() && y.is_some()) {
        let scalar = |index| at_start(&statements[index], scope.value(index)?.scalar());
        return axes.into_iter().flatten().map(scalar).collect();
    }
    // Otherwise the curve is a list, in the one statement that no other refers to.
    let is_curve = |&index: &usize| {
        let name = statements[index].name;
        name != "w" && !SETTINGS.contains(&name) && !mentioned.contains(name)
    };
    let fix = "give two or three formulas, separated by commas or named x, y and z";
    match (0..statements.len()).find(is_curve) {
        Some(index) => match scope.value(index)? {
            Value::List(coordinates) if !statements[index].is_keyed => Ok(coordinates),
            _ if statements[index].name.is_empty() => {
                Err(Error::input("there is only one formula", fix))
            }
            _ => Err(Error::input("`x` or `y` is missing", fix)),
        },
        None => Err(Error::input("there is no curve", fix)),
    }
}

/// The statements named x, y and z with this suffix, in lower case or else in capitals.
fn axes(statements: &[Statement], suffix: &str) -> [Option<usize>; 3] {
    let named =
        |letter| statements.iter().position(|s| s.name.strip_prefix(letter) == Some(suffix));
    match ['x', 'y', 'z'].map(named) {
        [None, ..] => ['X', 'Y', 'Z'].map(named),
        lower => lower,
    }
}

fn domain(scope: &mut Scope, index: usize) -> Result<[Number; 2]> {
    let end = |end: &Fraction| end.constant().map(Number::from).filter(|n| n.value().is_finite());
    if let Value::List(ends) = scope.value(index)?
        && let [Some(start), Some(end)] = &ends.iter().map(end).collect::<Vec<_>>()[..]
    {
        return Ok([start.clone(), end.clone()]);
    }
    let error = Error::input("the domain is not two numbers", "write it as domain = [0, 1]");
    at_start(&scope.statements[index], Err(error))
}
