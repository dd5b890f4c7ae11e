//! The `bisim` command.

#[global_allocator]
static ALLOCATOR: bisim::CommandLineAllocator = bisim::CommandLineAllocator;

fn main() -> std::process::ExitCode {
    bisim::run_command_line()
}
