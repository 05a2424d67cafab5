//! The `eyepoint` command.

fn main() -> std::process::ExitCode {
    eyepoint::run_command_line()
}
