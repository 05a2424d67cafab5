//! Formula text to tokens, in the spellings of Maple, Mathematica, SymPy, MATLAB and LaTeX.

use crate::error::{Error, Result};
use crate::input::text::{point_at, quote};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    Number,
    Name,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    /// An exponent in raised digits.
    Superscript,
    /// An opening bracket, with the one that closes it.
    Open(char),
    Close(char),
    Comma,
    /// `;`, or Maple's `:`.
    Stop,
    /// `=` or `:=`.
    Equals,
    /// `->`.
    Arrow,
    /// `@`.
    At,
    End,
}

/// What lies between a token and the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    None,
    Space,
    Line,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: TokenKind,
    pub gap: Gap,
    pub text: &'a str,
    pub offset: usize,
}

const RAISED_DIGITS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
/// Prefixes of Python's names, as in `np.sqrt`.
const MODULES: [&str; 6] = ["np.", "numpy.", "sp.", "sym.", "sympy.", "math."];
/// Lines that only declare the variable.
const DECLARATIONS: [&str; 5] = ["syms ", "import ", "from ", "restart", "var("];
/// LaTeX that only affects the layout.
#[rustfmt::skip]
const LAYOUT: [&str; 14] = [
    "left", "right", "big", "Big", "bigl", "bigr", "Bigl", "Bigr", "quad", "qquad",
    "displaystyle", "mathrm", "mathbf", "nonumber",
];

/// The tokens of `text`, ending with [`TokenKind::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<Token<'_>>> {
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len().min(1 << 10) + 1);
    let (mut offset, mut gap) = (0, Gap::Line);
    while offset < text.len() {
        let rest = &text[offset..];
        if let Some((length, skipped)) = blank(rest, gap) {
            (offset, gap) = (offset + length, gap.max(skipped));
            continue;
        }
        let (kind, length) = token(rest).map_err(|error| point_at(text, offset, error))?;
        tokens.push(Token { kind, gap, text: &rest[..length], offset });
        (offset, gap) = (offset + length, Gap::None);
    }
    check_fortran_exponents(text, &tokens)?;
    tokens.push(Token { kind: TokenKind::End, gap, text: "", offset: text.trim_end().len() });
    Ok(tokens)
}

/// `2d+1` is twenty to Fortran and MATLAB, but not to someone who has a `d`.
fn check_fortran_exponents(text: &str, tokens: &[Token]) -> Result<()> {
    let has_d = tokens.iter().any(|token| matches!(token.text, "d" | "D"));
    let is_unclear =
        |token: &&Token| token.kind == TokenKind::Number && token.text.contains(['d', 'D']);
    match has_d.then(|| tokens.iter().find(is_unclear)).flatten() {
        None => Ok(()),
        Some(token) => {
            let error =
                Error::input("this `d` may be a factor or an exponent", "write *d, or use e");
            Err(point_at(text, token.offset, error))
        }
    }
}

/// The length of the space, comment or line continuation that `rest` starts with.
fn blank(rest: &str, gap: Gap) -> Option<(usize, Gap)> {
    let line_length = || rest.find('\n').unwrap_or(rest.len());
    let first = rest.chars().next()?;
    let after = &rest[first.len_utf8()..];
    let length = match first {
        '\n' | '\r' => return Some((1, Gap::Line)),
        '$' | '&' | '\u{200b}' | '\u{feff}' => first.len_utf8(),
        '#' => line_length(),
        // Within a line, `%` is also Python's remainder, Maple's last result and Maxima's `%pi`.
        '%' if gap == Gap::Line || after.strip_prefix(' ').is_some_and(starts_with_word) => {
            line_length()
        }
        '/' if gap == Gap::Line && after.starts_with('/') => line_length(),
        '(' if after.starts_with('*') => after[1..].find("*)")? + "(**)".len(),
        '.' if after.strip_prefix("..").is_some_and(ends_line) => rest.find('\n')? + 1,
        '.' if after.trim_start_matches(['$', ' ', '\r', '\n']).is_empty() => 1,
        '\\' if after.starts_with('\\') => return Some((2, Gap::Line)),
        '\\' if after.starts_with([',', ';', '!', ':', '(', ')']) => 2,
        '\\' if LAYOUT.contains(&command(after)) => 1 + command(after).len(),
        '\\' if matches!(command(after), "begin" | "end") => rest.find('}')? + 1,
        '\\' => continuation(rest).or(after.starts_with(' ').then_some(2))?,
        _ if first.is_whitespace() => first.len_utf8(),
        'a'..='z' if gap == Gap::Line && is_declaration(&rest[..line_length()]) => {
            rest[..line_length()].find(';').map_or(line_length(), |stop| stop + 1)
        }
        _ => return None,
    };
    Some((length, Gap::Space))
}

/// Whether only a comment follows, so that the dots of `1 + t + ... + t^5` are no continuation.
fn ends_line(text: &str) -> bool {
    text.trim_start_matches([' ', '\t', '\r']).starts_with(['\n', '%'])
}

fn starts_with_word(text: &str) -> bool {
    text.chars().take(2).filter(|c| c.is_alphabetic()).count() == 2
}

fn is_declaration(line: &str) -> bool {
    let statement = line.split(';').next().unwrap_or_default();
    DECLARATIONS.iter().any(|start| statement.starts_with(start))
        || statement.contains("ymbols(")
        || statement.contains("Symbol(")
}

/// The length of a backslash that ends its line, with that line end.
fn continuation(rest: &str) -> Option<usize> {
    let after = rest.strip_prefix('\\')?.trim_start_matches([' ', '\r']).strip_prefix('\n')?;
    Some(rest.len() - after.len())
}

/// The letters of a LaTeX command, after its backslash.
fn command(text: &str) -> &str {
    &text[..text.bytes().take_while(u8::is_ascii_alphabetic).count()]
}

fn token(rest: &str) -> Result<(TokenKind, usize)> {
    let first = rest.chars().next().unwrap_or_default();
    let after = &rest[first.len_utf8()..];
    let kind = match (first, after.bytes().next()) {
        ('0'..='9', _) | ('.', Some(b'0'..=b'9')) => {
            return Ok((TokenKind::Number, number_length(rest)));
        }
        ('*', Some(b'*')) | ('.', Some(b'^')) => return Ok((TokenKind::Power, 2)),
        ('.', Some(b'*')) => return Ok((TokenKind::Times, 2)),
        ('.', Some(b'/')) => return Ok((TokenKind::Divide, 2)),
        (':' | '=', Some(b'=')) => return Ok((TokenKind::Equals, 2)),
        ('-', Some(b'>')) => return Ok((TokenKind::Arrow, 2)),
        ('+', _) => TokenKind::Plus,
        ('-' | '−' | '–', _) => TokenKind::Minus,
        ('*' | '×' | '·' | '⋅' | '∗' | '∙' | '\u{2062}', _) => TokenKind::Times,
        ('/' | '÷' | '∕' | '⁄', _) => TokenKind::Divide,
        ('^' | 'ˆ', _) => TokenKind::Power,
        ('(', _) => TokenKind::Open(')'),
        ('[', _) => TokenKind::Open(']'),
        ('{', _) => TokenKind::Open('}'),
        ('<' | '⟨', _) => TokenKind::Open('>'),
        (')' | ']' | '}', _) => TokenKind::Close(first),
        ('>' | '⟩', _) => TokenKind::Close('>'),
        (',', _) => TokenKind::Comma,
        (';' | ':', _) => TokenKind::Stop,
        ('=' | '≔', _) => TokenKind::Equals,
        ('→' | '↦', _) => TokenKind::Arrow,
        ('@', _) => TokenKind::At,
        ('π' | '√', _) => TokenKind::Name,
        ('\\', _) => return backslashed(rest),
        _ if is_raised(first) => {
            let length = rest.len() - rest.trim_start_matches(is_raised).len();
            return Ok((TokenKind::Superscript, length));
        }
        _ if first.is_alphabetic() => return Ok((TokenKind::Name, name_length(rest))),
        _ => return Err(stray(&rest[..first.len_utf8()])),
    };
    Ok((kind, first.len_utf8()))
}

fn stray(text: &str) -> Error {
    let fix = match text {
        "≤" | "∈" | "." => "write the formulas out in full, and a range as domain = [a, b]",
        _ => "use numbers, one variable, brackets and + - * / ^",
    };
    Error::input(format_args!("{} has no meaning in a formula", quote(text)), fix)
}

/// A LaTeX command, or one of Mathematica's named characters such as `\[Pi]`.
fn backslashed(rest: &str) -> Result<(TokenKind, usize)> {
    let word = command(&rest[1..]);
    let kind = match word {
        "cdot" | "times" => TokenKind::Times,
        "langle" => TokenKind::Open('>'),
        "rangle" => TokenKind::Close('>'),
        "" => {
            let inner = rest.strip_prefix("\\[").map(command).filter(|name| !name.is_empty());
            let closed = inner.filter(|name| rest[2 + name.len()..].starts_with(']'));
            return closed.map(|name| (TokenKind::Name, name.len() + 3)).ok_or_else(|| stray("\\"));
        }
        _ => TokenKind::Name,
    };
    Ok((kind, 1 + word.len()))
}

fn name_length(rest: &str) -> usize {
    let module = MODULES.iter().find(|module| rest.starts_with(*module)).map_or(0, |m| m.len());
    let continues = |c: char| {
        (c.is_alphabetic() && !matches!(c, 'π' | 'ˆ')) || matches!(c, '0'..='9' | '_' | '₀'..='₉')
    };
    let after = rest[module..].trim_start_matches(continues);
    let length = rest.len() - after.len();
    // LaTeX's subscripts: x_{1}.
    let subscript = after.strip_prefix('{').filter(|_| rest[..length].ends_with('_'));
    let closed = subscript.and_then(|inner| inner.trim_start_matches(continues).strip_prefix('}'));
    closed.map_or(length, |after| rest.len() - after.len())
}

/// A name without its module or its backslash.
pub(super) fn bare_name(name: &str) -> &str {
    let name = name.rsplit('.').next().unwrap_or(name);
    name.trim_matches(['\\', '[', ']'])
}

fn is_raised(c: char) -> bool {
    !c.is_ascii() && (matches!(c, '⁻' | '⁺') || RAISED_DIGITS.contains(c))
}

/// Raised digits as ordinary ones.
pub(super) fn lowered(superscript: &str) -> String {
    let lower = |c| match RAISED_DIGITS.chars().position(|digit| digit == c) {
        Some(digit) => char::from(b'0' + digit as u8),
        None if c == '⁻' => '-',
        None => '+',
    };
    superscript.chars().map(lower).collect()
}

fn number_length(rest: &str) -> usize {
    let mut end = digits_end(rest, 0);
    if rest[end..].starts_with('.') && !rest[end..].starts_with("..") {
        end = digits_end(rest, end + 1);
    }
    // Mathematica's mark of precision: 1.5`20.
    if rest[end..].starts_with('`') {
        let is_precision = |c: char| c.is_ascii_digit() || matches!(c, '`' | '.');
        end = rest.len() - rest[end..].trim_start_matches(is_precision).len();
    }
    let tail = &rest[end..];
    let exponent = tail.strip_prefix("*^").or_else(|| tail.strip_prefix(['e', 'E', 'd', 'D']));
    match exponent.map(|text| text.strip_prefix(['+', '-', '−']).unwrap_or(text)) {
        Some(digits) if digits.starts_with(|c: char| c.is_ascii_digit()) => {
            digits_end(rest, rest.len() - digits.len())
        }
        _ => end,
    }
}

/// Maple and Mathematica break long numbers across lines with a backslash.
fn digits_end(text: &str, mut end: usize) -> usize {
    loop {
        end += text[end..].bytes().take_while(u8::is_ascii_digit).count();
        let resumes =
            |length: &usize| text[end + length..].starts_with(|c: char| c.is_ascii_digit());
        match continuation(&text[end..]).filter(resumes) {
            Some(length) => end += length,
            None => return end,
        }
    }
}

/// A number token in the form `1.5e-3`.
pub(super) fn plain_number(token: &str) -> String {
    let text = token.replace("*^", "e").replace(['E', 'd', 'D'], "e").replace('−', "-");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let mantissa = mantissa.split('`').next().unwrap_or_default();
    format!("{mantissa}e{exponent}").replace(['\\', ' ', '\r', '\n'], "")
}
