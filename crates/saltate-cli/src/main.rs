//! The `saltate` command.

mod allocator;

fn main() -> std::process::ExitCode {
    saltate_cli::main(std::env::args_os()).into()
}
