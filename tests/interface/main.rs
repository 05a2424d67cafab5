//! What users rely on: the library's surface, its messages, and all that the first release gave.
#![cfg(feature = "cli")]

/// The command line, compiled here as part of another crate: it can reach only public items.
#[allow(dead_code)]
#[path = "../../src/cli/mod.rs"]
mod cli;
#[allow(dead_code)]
#[path = "../folder/mod.rs"]
mod folder;

mod cancelling;
mod first_release;
mod library;
mod messages;
mod saved;
