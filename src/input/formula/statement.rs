//! Splits tokens into named formulas: `x = ...`, `x(t) := ...`, `x := t -> ...` and their kin.

use super::lexer::{Gap, Token, TokenKind};
use crate::error::{Error, Result};
use crate::input::text::point_at;
use crate::limits;

/// One formula, and the name that it was given.
pub(super) struct Statement<'a> {
    /// Empty for a bare list of formulas.
    pub name: &'a str,
    /// It was defined with an argument, as in `q(t) = ...`.
    pub is_function: bool,
    /// The body, with a last token that only marks where it ends.
    pub tokens: &'a [Token<'a>],
    /// The text that the tokens' offsets refer to.
    pub source: &'a str,
    /// The source is the value of a key with this statement's name.
    pub is_keyed: bool,
}

impl Statement<'_> {
    pub fn fail(&self, token: &Token, error: Error) -> Error {
        let error = point_at(self.source, token.offset, error);
        if self.is_keyed { error.at(self.name) } else { error }
    }
}

/// A statement runs to the start of the next one, so a formula may go on over several lines.
pub(super) fn split<'a>(source: &'a str, tokens: &'a [Token<'a>]) -> Result<Vec<Statement<'a>>> {
    let mut statements = Vec::new();
    let mut current = Statement { name: "", is_function: false, tokens, source, is_keyed: false };
    let (mut body_start, mut at) = (0, 0);
    while at < tokens.len() {
        let may_start = at == 0
            || tokens[at].gap == Gap::Line
            || matches!(tokens[at - 1].kind, TokenKind::Comma | TokenKind::Stop)
            || tokens[at - 1].text == "where";
        let next = if may_start { head(&tokens[at..]) } else { None };
        if next.is_none() && tokens[at].kind != TokenKind::End {
            at += 1;
            continue;
        }
        let body = without_ending(&tokens[body_start..=at]);
        if body.len() > 1 || !current.name.is_empty() {
            statements.push(Statement { tokens: body, ..current });
        }
        if statements.len() > limits::DEFINITIONS {
            let fix = "substitute some of them";
            return Err(Error::limit("the number of named formulas", limits::DEFINITIONS, fix));
        }
        let Some((length, is_function)) = next else { break };
        current = Statement { name: tokens[at].text, is_function, ..current };
        at += length;
        body_start = at;
    }
    Ok(statements)
}

/// Drops the punctuation between a body and the token after it.
pub(super) fn without_ending<'a>(mut tokens: &'a [Token<'a>]) -> &'a [Token<'a>] {
    while let [.., last, _] = tokens
        && (matches!(last.kind, TokenKind::Comma | TokenKind::Stop) || last.text == "where")
    {
        tokens = &tokens[..tokens.len() - 1];
    }
    tokens
}

/// The length of the head that `tokens` start with, and whether it names an argument.
fn head(tokens: &[Token]) -> Option<(usize, bool)> {
    use TokenKind::{Arrow, At, Close, End, Equals, Name, Open, Stop};
    let kind = |index: usize| tokens.get(index).map_or(End, |token| token.kind);
    match std::array::from_fn(kind) {
        [Name, Open(_), Name, Close(_), Equals, _] => Some((5, true)),
        [Name, Equals, Name, Arrow, _, _] => Some((4, true)),
        [Name, Equals, At, Open(_), Name, Close(_)] => Some((6, true)),
        [Name, Equals, Name, Name, Stop, _] if tokens[2].text == "lambda" => Some((5, true)),
        [Name, Equals, _, _, _, _] => Some((2, false)),
        _ => None,
    }
}
