//! The `eyepoint` command.

fn main() {}
