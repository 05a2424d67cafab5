//! The files that a program reads and writes, so that none is both.
//!
//! Inputs and outputs are entered as they become known, in any order. The later of two that are one
//! file is refused, and by then nothing has been written.

use crate::error::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// What all the names of one file share. Devices and pipes have none, since they store nothing.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Identity {
    #[cfg(unix)]
    Inode { device: u64, number: u64 },
    /// The path with its links resolved, where there is no inode to go by.
    Path(PathBuf),
}

#[derive(Default)]
struct Ledger {
    /// How many [`InputProtection`]s are alive. Without any, nothing is entered.
    holders: usize,
    inputs: BTreeSet<Identity>,
    /// Each with what messages call it.
    outputs: BTreeMap<Identity, String>,
}

fn ledger() -> MutexGuard<'static, Ledger> {
    static LEDGER: Mutex<Ledger> =
        Mutex::new(Ledger { holders: 0, inputs: BTreeSet::new(), outputs: BTreeMap::new() });
    LEDGER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps [`protect_inputs`] in force until it is dropped.
#[derive(Debug)]
#[must_use = "the protection ends when this is dropped"]
pub struct InputProtection(());

/// Refuses, in the whole process, to both read and write one file, or to write one twice, under any
/// of its names. That covers files that a problem refers to, and standard output if it is a file.
pub fn protect_inputs() -> InputProtection {
    let mut ledger = ledger();
    ledger.holders += 1;
    ledger.outputs.extend(of_stream(io::stdout()).map(|file| (file, "standard output".into())));
    InputProtection(())
}

impl Drop for InputProtection {
    fn drop(&mut self) {
        let mut ledger = ledger();
        ledger.holders -= 1;
        if ledger.holders == 0 {
            *ledger = Ledger::default();
        }
    }
}

/// To be called before a file is opened; `-` is standard input.
pub(crate) fn enter_input(path: &Path) -> Result<()> {
    if ledger().holders == 0 {
        return Ok(());
    }
    let file = if path == Path::new("-") { of_stream(io::stdin()) } else { of_path(path) };
    let Some(file) = file else { return Ok(()) };
    let mut ledger = ledger();
    if let Some(output) = ledger.outputs.get(&file) {
        return Err(overwritten(output));
    }
    ledger.inputs.insert(file);
    Ok(())
}

/// Enters the output that the user calls `name`, and that is at `target`. Only outputs that
/// append can share a file.
pub(super) fn enter_output(name: &Path, target: &Path, appends: bool) -> Result<()> {
    if ledger().holders == 0 {
        return Ok(());
    }
    let unborn = || (!target.exists()).then(|| Identity::Path(target.into()));
    let Some(file) = of_path(target).or_else(unborn) else { return Ok(()) };
    let (mut ledger, name) = (ledger(), name.display().to_string());
    if ledger.inputs.contains(&file) {
        return Err(overwritten(&name));
    }
    match ledger.outputs.insert(file, name.clone()) {
        Some(other) if !appends => {
            let cause = format_args!("{other} goes to this file too");
            Err(Error::input(cause, "give each output a file of its own").at(name))
        }
        _ => Ok(()),
    }
}

fn overwritten(output: &str) -> Error {
    Error::input(
        format_args!("an input cannot also be the output ({output})"),
        "write to another file",
    )
}

fn of_path(path: &Path) -> Option<Identity> {
    let file = path.metadata().ok().filter(Metadata::is_file)?;
    inode(&file).or_else(|| path.canonicalize().ok().map(Identity::Path))
}

#[cfg(unix)]
fn of_stream(stream: impl std::os::fd::AsFd) -> Option<Identity> {
    let file = std::fs::File::from(stream.as_fd().try_clone_to_owned().ok()?);
    inode(&file.metadata().ok().filter(Metadata::is_file)?)
}

#[cfg(unix)]
fn inode(file: &Metadata) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    Some(Identity::Inode { device: file.dev(), number: file.ino() })
}

#[cfg(not(unix))]
fn of_stream<T>(_: T) -> Option<Identity> {
    None
}

#[cfg(not(unix))]
fn inode(_: &Metadata) -> Option<Identity> {
    None
}
