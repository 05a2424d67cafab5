//! A cap on exact work. It counts operations, not time, so every machine gives the same verdict.

use crate::monitor::Monitor;
use std::cell::Cell;

/// Allocating and normalising a number costs about as much as this many products of words.
const OVERHEAD: u64 = 40;

/// A monitor is asked once in this many products of words: every few milliseconds.
const BETWEEN_POLLS: u64 = 1 << 22;

/// Why a question was left open, as a sentence for the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Undecided(pub &'static str);

/// An answer, or the reason why there is none. Giving up never passes for "no".
pub(crate) type Decided<T> = Result<T, Undecided>;

/// The products of machine words that may still be spent.
#[derive(Debug)]
pub(crate) struct Budget(Cell<u64>, Monitor);

impl Budget {
    pub const SPENT: Undecided = Undecided("the proof needs more exact arithmetic than its budget");

    pub fn new(word_products: u64) -> Self {
        Self(Cell::new(word_products), Monitor::default())
    }

    /// A budget that is spent as soon as the monitor cancels the work.
    pub fn watched(word_products: u64, monitor: &Monitor) -> Self {
        Self(Cell::new(word_products), monitor.clone())
    }

    /// Pays in advance for `products` multiplications of numbers with these lengths in words.
    pub fn spend(&self, products: usize, [left, right]: [usize; 2]) -> Decided<()> {
        let each = (left as u64).saturating_mul(right as u64).saturating_add(OVERHEAD);
        let rest = self.0.get().checked_sub(each.saturating_mul(products as u64));
        let is_due = |rest: &u64| rest / BETWEEN_POLLS != self.0.get() / BETWEEN_POLLS;
        let rest = rest.filter(|rest| !(is_due(rest) && self.1.is_cancelled()));
        self.0.set(rest.unwrap_or(0));
        rest.map(drop).ok_or(Self::SPENT)
    }
}
