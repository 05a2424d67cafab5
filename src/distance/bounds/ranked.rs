//! Items for the heaps of a branch and bound.

use std::cmp::Ordering;

/// An item that a heap orders by its key alone.
pub(super) struct Ranked<T> {
    pub key: [f64; 2],
    pub item: T,
}

impl<T> Ranked<T> {
    pub fn new(key: [f64; 2], item: T) -> Self {
        Self { key, item }
    }
}

impl<T> Ord for Ranked<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key[0].total_cmp(&other.key[0]).then(self.key[1].total_cmp(&other.key[1]))
    }
}

impl<T> PartialOrd for Ranked<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Ranked<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Ranked<T> {}
