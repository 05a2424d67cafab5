//! Lets a front end see every file that is about to be read, whoever names it.

use crate::error::Result;
use std::path::Path;
use std::sync::OnceLock;

/// Is given a path, or `-` for standard input, and may refuse it.
type Watcher = fn(&Path) -> Result<()>;

static WATCHER: OnceLock<Watcher> = OnceLock::new();

/// Sets the watcher of this process. Only the first call counts.
pub(crate) fn watch_inputs(watcher: Watcher) {
    WATCHER.get_or_init(|| watcher);
}

/// To be called before a file is opened.
pub(crate) fn announce_input(path: &Path) -> Result<()> {
    WATCHER.get().map_or(Ok(()), |watcher| watcher(path))
}
