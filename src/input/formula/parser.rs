//! The grammar of a formula. Each rule returns its value, so no tree is built.

use super::fraction::Fraction;
use super::lexer::{Gap, Token, TokenKind, bare_name, lowered, plain_number};
use super::scope::{Expansion, Scope, Value, not_rational};
use super::statement::Statement;
use crate::algebra::int_poly::IntPoly;
use crate::error::{Error, Result};
use crate::input::{number, text::quote};
use crate::limits;
use dashu_ratio::RBig;

/// No curve has more coordinates, and no function more arguments.
const LONGEST_LIST: usize = 3;

pub(super) struct Parser<'s, 'a> {
    scope: &'s mut Scope<'a>,
    statement: &'a Statement<'a>,
    at: usize,
    open_brackets: usize,
}

impl Scope<'_> {
    /// The value of a statement, evaluated at most once.
    pub fn value(&mut self, index: usize) -> Result<Value> {
        if let Expansion::Done(value) = &self.progress[index] {
            return Ok(value.clone());
        }
        self.progress[index] = Expansion::Evaluating;
        let statements = self.statements;
        let value = evaluate(self, &statements[index])?;
        self.progress[index] = Expansion::Done(value.clone());
        Ok(value)
    }
}

/// Evaluates the body of one statement.
fn evaluate<'a>(scope: &mut Scope<'a>, statement: &'a Statement<'a>) -> Result<Value> {
    let mut parser = Parser { scope, statement, at: 0, open_brackets: 0 };
    let items = parser.items()?;
    match parser.kind() {
        TokenKind::End => parser.at_token(0, Value::of_items(items)),
        TokenKind::Close(_) => {
            Err(parser.fail("this bracket was never opened", "remove it or open it"))
        }
        _ => Err(parser.unexpected("an operator")),
    }
}

impl<'a> Parser<'_, 'a> {
    fn token(&self) -> &'a Token<'a> {
        &self.statement.tokens[self.at]
    }

    fn kind_ahead(&self, steps: usize) -> TokenKind {
        let body = &self.statement.tokens[..self.statement.tokens.len() - 1];
        body.get(self.at + steps).map_or(TokenKind::End, |token| token.kind)
    }

    fn kind(&self) -> TokenKind {
        self.kind_ahead(0)
    }

    fn at_token<T>(&self, index: usize, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.statement.fail(&self.statement.tokens[index], error))
    }

    fn fail(&self, cause: impl std::fmt::Display, fix: &str) -> Error {
        self.statement.fail(self.token(), Error::input(cause, fix))
    }

    fn unexpected(&self, what: &str) -> Error {
        match self.kind() {
            TokenKind::End => {
                self.fail(format_args!("the formula ends before {what}"), "complete it")
            }
            _ => {
                let cause = format_args!("expected {what}, found {}", quote(self.token().text));
                self.fail(cause, "correct the formula here")
            }
        }
    }

    /// Sums separated by commas, or by semicolons.
    fn items(&mut self) -> Result<Vec<Value>> {
        let mut items = vec![self.sum()?];
        let mut separators = Vec::new();
        while matches!(self.kind(), TokenKind::Comma | TokenKind::Stop) {
            separators.push(self.at);
            self.check_separators(&separators)?;
            if items.len() == LONGEST_LIST {
                let fix = "give two or three coordinates, with a point as the decimal mark";
                return Err(self.fail("the list has more than three items", fix));
            }
            self.at += 1;
            items.push(self.sum()?);
        }
        Ok(items)
    }

    /// A decimal comma must not pass for a separator, as it would in `0,5*t, t^2`.
    fn check_separators(&self, separators: &[usize]) -> Result<()> {
        let tokens = self.statement.tokens;
        let is_tight =
            |at: usize| tokens[at].kind == TokenKind::Comma && tokens[at + 1].gap == Gap::None;
        let joins_digits = |&at: &usize| {
            let is_digits = |token: &Token| token.kind == TokenKind::Number;
            let is_exponent = at >= 2 && tokens[at - 2].kind == TokenKind::Power;
            is_tight(at) && is_digits(&tokens[at - 1]) && is_digits(&tokens[at + 1]) && !is_exponent
        };
        match separators.iter().copied().find(joins_digits) {
            Some(at) if !separators.iter().all(|&at| is_tight(at)) => {
                let fix = "write decimals with a point, and a space after each separator";
                self.at_token(at, Err(Error::input("this may be a decimal comma", fix)))
            }
            _ => Ok(()),
        }
    }

    fn sum(&mut self) -> Result<Value> {
        let mut total = self.product()?;
        while let sign @ (TokenKind::Plus | TokenKind::Minus) = self.kind() {
            let operator = self.at;
            self.at += 1;
            let term = self.product()?;
            let term = if sign == TokenKind::Minus { term.negated() } else { term };
            let sum = self.scope.sum(total, term);
            total = self.at_token(operator, sum)?;
        }
        Ok(total)
    }

    fn product(&mut self) -> Result<Value> {
        let mut total = self.signed()?;
        let mut follows_division = false;
        loop {
            let (operator, kind) = (self.at, self.kind());
            let factor = match kind {
                TokenKind::Times | TokenKind::Divide => {
                    self.at += 1;
                    self.signed()?
                }
                TokenKind::Number | TokenKind::Name | TokenKind::Open(_) => {
                    self.implied(follows_division)?
                }
                _ => return Ok(total),
            };
            follows_division = kind == TokenKind::Divide;
            let factor = if follows_division { factor.reciprocal() } else { Ok(factor) };
            let product = factor.and_then(|factor| self.scope.product(total, factor));
            total = self.at_token(operator, product)?;
        }
    }

    /// A factor with no `*` before it.
    fn implied(&mut self, follows_division: bool) -> Result<Value> {
        let (start, token) = (self.at, self.token());
        if token.gap == Gap::Line && self.open_brackets == 0 {
            let fix = "separate coordinates with commas, or start each line with `x =` and so on";
            return Err(self.fail("no operator joins this line to the last", fix));
        } else if token.kind == TokenKind::Number {
            return Err(self.fail("no operator comes before this number", "insert * or ^"));
        }
        let factor = self.signed()?;
        if !follows_division || matches!(factor, Value::List(_)) {
            return Ok(factor);
        }
        // Mathematica prints t/2 as `1/2 t`, while a paper's `1/2t` may mean 1/(2t).
        let before = &self.statement.tokens[start.saturating_sub(3)..start];
        if let [above, Token { kind: TokenKind::Divide, .. }, below] = before
            && (above.kind, below.kind) == (TokenKind::Number, TokenKind::Number)
            && token.gap != Gap::None
        {
            self.scope.note("a product such as `1/2 t` was read as (1/2)*t");
            return Ok(factor);
        }
        let cause = "it is unclear whether this factor is in the denominator";
        self.at_token(start, Err(Error::input(cause, "write a/(b*c) or a/b*c")))
    }

    /// Every recursion passes through here or through [`Self::atom`].
    fn nested(&mut self, rule: fn(&mut Self) -> Result<Value>) -> Result<Value> {
        if self.scope.depth == 2 * limits::NESTING {
            let fix = "expand the formula, or name its parts";
            return self.at_token(self.at, Err(Error::limit("the nesting", limits::NESTING, fix)));
        }
        self.scope.depth += 1;
        let value = rule(self);
        self.scope.depth -= 1;
        value
    }

    fn signed(&mut self) -> Result<Value> {
        self.nested(|parser| {
            let mut is_negative = false;
            while let sign @ (TokenKind::Plus | TokenKind::Minus) = parser.kind() {
                is_negative ^= sign == TokenKind::Minus;
                parser.at += 1;
            }
            parser.power().map(|value| if is_negative { value.negated() } else { value })
        })
    }

    fn power(&mut self) -> Result<Value> {
        let base = self.atom()?;
        let operator = self.at;
        let exponent = match self.kind() {
            TokenKind::Superscript => {
                let exponent = number::ratio(&lowered(self.token().text));
                self.at += 1;
                self.at_token(operator, exponent)?.into()
            }
            TokenKind::Power => {
                self.at += 1;
                if self.kind_ahead(1) == TokenKind::Power {
                    self.scope.note("a^b^c was read as a^(b^c)");
                }
                self.signed()?
            }
            _ => return Ok(base),
        };
        let power = self.scope.power(base, exponent);
        self.at_token(operator, power)
    }

    fn atom(&mut self) -> Result<Value> {
        self.nested(|parser| match parser.kind() {
            TokenKind::Number => parser.number(),
            TokenKind::Name => parser.name(),
            TokenKind::Open(_) => {
                let start = parser.at;
                let items = parser.bracketed()?;
                parser.at_token(start, Value::of_items(items))
            }
            _ => Err(parser.unexpected("a number, a variable or a bracket")),
        })
    }

    fn number(&mut self) -> Result<Value> {
        let text = self.token().text;
        let value = match text.parse::<u64>() {
            Ok(short) => Value::Scalar(Fraction::from(IntPoly::constant(short))),
            Err(_) => self.at_token(self.at, number::ratio(&plain_number(text)))?.into(),
        };
        self.at += 1;
        Ok(value)
    }

    fn bracketed(&mut self) -> Result<Vec<Value>> {
        let (start, TokenKind::Open(closing)) = (self.at, self.kind()) else {
            return Err(self.unexpected("an opening bracket"));
        };
        self.at += 1;
        self.open_brackets += 1;
        let items = self.items()?;
        self.open_brackets -= 1;
        if self.kind() == TokenKind::End {
            let fix = format_args!("close it with `{closing}`");
            return self.at_token(start, Err(Error::input("this bracket is never closed", fix)));
        } else if self.kind() != TokenKind::Close(closing) {
            return Err(self.unexpected(&format!("`{closing}`")));
        }
        self.at += 1;
        Ok(items)
    }

    fn name(&mut self) -> Result<Value> {
        let (start, name) = (self.at, self.token().text);
        self.at += 1;
        if let Some(index) = self.scope.definition(name) {
            return self.defined(start, index);
        }
        let name = bare_name(name);
        let value = if Scope::is_function(name) {
            let arguments = self.arguments(start, name)?;
            self.scope.call(name, arguments)
        } else if name == "S" && self.has_argument(TokenKind::Number) {
            // SymPy's S(1)/3.
            Value::of_items(self.bracketed()?)
        } else {
            self.scope.symbol(name, matches!(self.kind(), TokenKind::Open(_)))
        };
        self.at_token(start, value)
    }

    /// Whether one token of this kind comes next, in brackets.
    fn has_argument(&self, kind: TokenKind) -> bool {
        let shape = [0, 1, 2].map(|steps| self.kind_ahead(steps));
        matches!(shape, [TokenKind::Open(_), inner, TokenKind::Close(_)] if inner == kind)
    }

    /// A name that another statement defines, with its `(t)` if it has one.
    fn defined(&mut self, start: usize, index: usize) -> Result<Value> {
        let entered = self.scope.enter(index);
        self.at_token(start, entered)?;
        let value = self.scope.value(index)?;
        let is_function = self.scope.statements[index].is_function;
        let takes_variable = self.has_argument(TokenKind::Name)
            && self.scope.is_variable(bare_name(self.statement.tokens[self.at + 1].text));
        if takes_variable && value.constant().is_none() {
            self.at += 3;
        } else if is_function
            && matches!(self.kind(), TokenKind::Open(_))
            && self.token().gap == Gap::None
        {
            let fix = "substitute the argument into the function's formula";
            return Err(self.fail("a named function takes only the variable as its argument", fix));
        }
        Ok(value)
    }

    fn arguments(&mut self, start: usize, function: &str) -> Result<Vec<Value>> {
        let is_square = self.kind() == TokenKind::Open(']');
        match function {
            "frac" | "dfrac" | "tfrac" if self.kind() == TokenKind::Open('}') => {
                Ok([self.bracketed()?, self.bracketed()?].concat())
            }
            // LaTeX's \sqrt[3]{2}.
            "sqrt" if is_square && self.statement.tokens[start].text.starts_with('\\') => {
                let order = self.bracketed()?;
                Ok([self.bracketed()?, order].concat())
            }
            // Maple's Vector[column]([...]).
            "Vector" if is_square && self.kind_ahead(3) == TokenKind::Open(')') => {
                self.at += 3;
                self.bracketed()
            }
            _ if matches!(self.kind(), TokenKind::Open(_)) => self.bracketed(),
            "sqrt" | "√" => Ok(vec![self.atom()?]),
            // Without brackets, `cos 2t` would pass for cos(2)*t.
            _ => self.at_token(start, Err(not_rational(function))),
        }
    }
}

impl From<RBig> for Value {
    fn from(constant: RBig) -> Self {
        Self::Scalar(constant.into())
    }
}
