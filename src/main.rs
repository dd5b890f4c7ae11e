//! The `bisim` command.

fn main() -> std::process::ExitCode {
    bisim::run_command_line()
}
