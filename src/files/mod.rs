//! What keeps a user's files safe: no half-written output, and no input overwritten.

pub(crate) mod atomic;
pub(crate) mod ledger;
