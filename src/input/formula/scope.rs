//! What names and operators mean while one curve's formulas are evaluated.

use super::fraction::{Arithmetic, Fraction};
use super::irrational::{self, Function};
use super::statement::Statement;
use crate::error::{Error, Result};
use crate::input::text::quote;
use dashu_ratio::RBig;
use std::collections::HashMap;

/// What one irrational constant costs, in operations on words.
const CONSTANT_WORK: usize = 400_000;

#[derive(Clone, Debug)]
pub(super) enum Value {
    Scalar(Fraction),
    /// Coordinates, or the ends of a domain.
    List(Vec<Fraction>),
}

impl Value {
    /// The items between one pair of brackets. Brackets around one item only group it.
    pub fn of_items(items: Vec<Self>) -> Result<Self> {
        match <[Self; 1]>::try_from(items) {
            Ok([only]) => Ok(only),
            Err(items) => {
                items.into_iter().map(Self::scalar).collect::<Result<_>>().map(Self::List)
            }
        }
    }

    pub fn scalar(self) -> Result<Fraction> {
        match self {
            Self::Scalar(value) => Ok(value),
            Self::List(_) => Err(Error::input(
                "a list stands where one value belongs",
                "remove the comma, or write a decimal comma as a point",
            )),
        }
    }

    pub fn constant(&self) -> Option<RBig> {
        match self {
            Self::Scalar(value) => value.constant(),
            Self::List(_) => None,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Scalar(value) => Self::Scalar(value.negated()),
            Self::List(items) => Self::List(items.into_iter().map(Fraction::negated).collect()),
        }
    }

    pub fn reciprocal(self) -> Result<Self> {
        self.scalar()?.reciprocal().map(Self::Scalar)
    }
}

/// What a function's name stands for.
#[derive(Clone, Copy)]
enum Callee {
    /// A function that only wraps its arguments, as SymPy's `Matrix` does.
    Wrapper,
    Quotient,
    Power,
    Root,
    OfConstant(Function),
    Unsupported,
}

fn callee(name: &str) -> Option<Callee> {
    if name.len() == 1 {
        return None;
    }
    Some(match name.to_ascii_lowercase().as_str() {
        "matrix" | "vector" | "array" | "list" | "tuple" | "integer" | "sym" => Callee::Wrapper,
        "frac" | "dfrac" | "tfrac" | "rational" | "fraction" => Callee::Quotient,
        "pow" | "power" => Callee::Power,
        "sqrt" | "√" => Callee::Root,
        "sin" => Callee::OfConstant(Function::Sin),
        "cos" => Callee::OfConstant(Function::Cos),
        "tan" => Callee::OfConstant(Function::Tan),
        "atan" | "arctan" => Callee::OfConstant(Function::Atan),
        "exp" => Callee::OfConstant(Function::Exp),
        "ln" | "log" => Callee::OfConstant(Function::Ln),
        "abs" | "sign" | "floor" | "ceil" | "sec" | "csc" | "cot" | "sinh" | "cosh" | "tanh"
        | "asin" | "acos" | "arcsin" | "arccos" => Callee::Unsupported,
        _ => return None,
    })
}

#[derive(Clone)]
pub(super) enum Expansion {
    Unused,
    Evaluating,
    Done(Value),
}

pub(super) struct Scope<'a> {
    pub statements: &'a [Statement<'a>],
    pub arithmetic: Arithmetic,
    /// How deep the parser has recursed, across statements.
    pub depth: usize,
    /// An irrational constant was rounded.
    pub rounded: bool,
    pub notes: Vec<String>,
    variable: Option<&'a str>,
    definitions: HashMap<&'a str, usize>,
    pub progress: Vec<Expansion>,
}

impl<'a> Scope<'a> {
    pub fn new(statements: &'a [Statement<'a>]) -> Result<Self> {
        let mut definitions = HashMap::new();
        for (index, statement) in statements.iter().enumerate() {
            if definitions.insert(statement.name, index).is_some() {
                let cause = format_args!("{} is defined twice", quote(statement.name));
                return Err(statement.fail(&statement.tokens[0], Error::input(cause, "keep one")));
            }
        }
        // In `x = x, y = x^2` the name is the variable, and so is any key of a JSON curve that
        // its own formula uses.
        for statement in statements {
            let mut body = statement.tokens.iter().rev().skip(1);
            if (statement.is_keyed || statement.tokens.len() == 2)
                && body.any(|token| token.text == statement.name)
            {
                definitions.remove(statement.name);
            }
        }
        Ok(Self {
            statements,
            arithmetic: Arithmetic::default(),
            depth: 0,
            rounded: false,
            notes: Vec::new(),
            variable: None,
            definitions,
            progress: vec![Expansion::Unused; statements.len()],
        })
    }

    pub fn note(&mut self, note: &str) {
        if !self.notes.iter().any(|known| known == note) {
            self.notes.push(note.into());
        }
    }

    pub fn definition(&self, name: &str) -> Option<usize> {
        if self.is_variable(name) { None } else { self.definitions.get(name).copied() }
    }

    pub fn is_used(&self, index: usize) -> bool {
        !matches!(self.progress[index], Expansion::Unused)
    }

    pub fn has_variable(&self) -> bool {
        self.variable.is_some()
    }

    pub fn is_variable(&self, name: &str) -> bool {
        self.variable == Some(name)
    }

    /// Refuses a reference to a statement from within its own evaluation.
    pub fn enter(&mut self, index: usize) -> Result<()> {
        match &self.progress[index] {
            Expansion::Evaluating => Err(Error::input(
                format_args!("{} is defined by itself", quote(self.statements[index].name)),
                "give the variable another name, such as t",
            )),
            Expansion::Done(Value::Scalar(value)) => self.arithmetic.charge_pass(value),
            Expansion::Done(Value::List(items)) => {
                items.iter().try_for_each(|item| self.arithmetic.charge_pass(item))
            }
            Expansion::Unused => Ok(()),
        }
    }

    pub fn is_function(name: &str) -> bool {
        callee(name).is_some()
    }

    /// A name that no statement defines: a constant, or else the variable.
    pub fn symbol(&mut self, name: &'a str, precedes_bracket: bool) -> Result<Value> {
        let refused = |what, fix| Err(Error::input(format_args!("{} {what}", quote(name)), fix));
        match name {
            _ if self.is_variable(name) => Ok(Value::Scalar(Fraction::variable())),
            "pi" | "Pi" | "PI" | "π" => self.irrational(|| Ok(irrational::pi())),
            "e" | "E" => {
                self.note("`e` was read as Euler's number");
                self.irrational(|| irrational::apply(Function::Exp, &RBig::ONE))
            }

            "I" => refused("is the imaginary unit", "give a real curve"),
            "nan" | "NaN" | "inf" | "Inf" | "infinity" | "Infinity" | "infty" | "oo" => {
                refused("is not a finite number", "replace it; a whole curve needs no domain")
            }
            _ if precedes_bracket && name.chars().nth(1).is_some() => {
                refused("is not a known function", "insert * if it is a factor")
            }
            _ => match self.variable.replace(name) {
                None => Ok(Value::Scalar(Fraction::variable())),
                Some(first) => Err(Error::input(
                    format_args!("there are two variables, {} and {}", quote(first), quote(name)),
                    "use one, give the other a value, or insert a missing * or ^",
                )),
            },
        }
    }

    pub fn call(&mut self, name: &str, mut arguments: Vec<Value>) -> Result<Value> {
        let second = (arguments.len() == 2).then(|| arguments.remove(1));
        let callee = callee(name).unwrap_or(Callee::Unsupported);
        if let Callee::Wrapper = callee {
            return Value::of_items(arguments.into_iter().chain(second).collect());
        }
        match (callee, Value::of_items(arguments)?, second) {
            (Callee::Quotient, above, Some(below)) => self.product(above, below.reciprocal()?),
            (Callee::Power, base, Some(exponent)) => self.power(base, exponent),
            (Callee::Root, base, order) => {
                let order = order.unwrap_or_else(|| RBig::from(2).into());
                self.power(base, order.reciprocal()?)
            }
            (Callee::OfConstant(function), argument, None) => {
                let argument = argument.constant().ok_or_else(|| not_rational(name))?;
                self.irrational(|| irrational::apply(function, &argument))
            }
            (Callee::Unsupported, ..) => Err(not_rational(name)),
            _ => Err(Error::input(
                format_args!("{} has the wrong number of arguments", quote(name)),
                "write the value with + - * / ^",
            )),
        }
    }

    fn irrational(&mut self, compute: impl FnOnce() -> Result<RBig>) -> Result<Value> {
        self.arithmetic.charge(CONSTANT_WORK)?;
        self.rounded = true;
        compute().map(Value::from)
    }

    pub fn sum(&mut self, a: Value, b: Value) -> Result<Value> {
        match (a, b) {
            (Value::List(a), Value::List(b)) if a.len() == b.len() => {
                let sums = a.iter().zip(&b).map(|(a, b)| self.arithmetic.sum(a, b));
                sums.collect::<Result<_>>().map(Value::List)
            }
            (a, b) => self.arithmetic.sum(&a.scalar()?, &b.scalar()?).map(Value::Scalar),
        }
    }

    pub fn product(&mut self, a: Value, b: Value) -> Result<Value> {
        match (a, b) {
            (Value::List(items), Value::Scalar(factor))
            | (Value::Scalar(factor), Value::List(items)) => {
                let products = items.iter().map(|item| self.arithmetic.product(item, &factor));
                products.collect::<Result<_>>().map(Value::List)
            }
            (a, b) => self.arithmetic.product(&a.scalar()?, &b.scalar()?).map(Value::Scalar),
        }
    }

    pub fn power(&mut self, base: Value, exponent: Value) -> Result<Value> {
        let variable_exponent = || not_rational("a power with the variable in its exponent");
        let exponent = exponent.scalar()?.constant().ok_or_else(variable_exponent)?;
        let mut base = base.scalar()?;
        if !exponent.is_int() {
            let constant = base.constant().ok_or_else(|| not_rational("a root of the variable"))?;
            self.arithmetic.charge(CONSTANT_WORK)?;
            match irrational::exact_root(&constant, exponent.denominator()) {
                Some(root) => base = root.into(),
                None => return self.irrational(|| irrational::power(&constant, &exponent)),
            }
        }
        self.arithmetic.power(base, exponent.numerator()).map(Value::Scalar)
    }
}

pub(super) fn not_rational(what: &str) -> Error {
    let what = if what.contains(' ') { what.into() } else { quote(what) };
    Error::input(
        format_args!("{what} is not rational"),
        "sample the curve and give it as a table of points",
    )
}
