//! The command line, a thin front on the `saltate` crate. It is a library only so that the Python package can
//! offer the same command.

mod commands;
mod failure;
mod flags;
mod outputs;
mod slurm;
mod terminal;

use std::error::Error as _;
use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};
use commands::{bench, check, completions, emit, fit, merge, models, run, show, sweep};
use failure::Failure;
use outputs::is_closed_pipe;

/// Compiles brain models, written in TVBO's YAML, to native code and runs them.
#[derive(Parser)]
#[command(name = "saltate", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a spec
    Run(run::Args),
    /// Report every problem of some specs, and run nothing
    Check(check::Args),
    /// Print what a spec compiles to
    Show(show::Args),
    /// Time each back end on some specs, or on a built-in suite
    Bench(bench::Args),
    /// Run a spec at many values of its parameters
    Sweep(sweep::Args),
    /// Join the shards of a sweep
    Merge(merge::Args),
    /// Fit parameters to data
    Fit(fit::Args),
    /// Write a spec in another language
    Emit(emit::Args),
    /// List the library, or print one entry
    Models(models::Args),
    /// Print a shell's completion script
    Completions(completions::Args),
}

/// Runs a command line, whose first word is the program's name. Returns the exit status: 0, 1 for a bad spec or a
/// failed run, 2 for bad usage.
#[doc(hidden)]
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let words: Vec<OsString> = arguments.into_iter().collect();
    let command = match Cli::try_parse_from(&words) {
        Ok(cli) => cli.command,
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    let outcome = match command {
        Command::Run(args) => run::main(args),
        Command::Check(args) => check::main(args),
        Command::Show(args) => show::main(args),
        Command::Bench(args) => bench::main(args),
        Command::Sweep(args) => sweep::main(args, &words),
        Command::Merge(args) => merge::main(args),
        Command::Fit(args) => fit::main(args),
        Command::Emit(args) => emit::main(args),
        Command::Models(args) => models::main(args),
        Command::Completions(args) => completions::main(args, Cli::command()),
    };
    match outcome {
        Ok(()) => return 0,
        // A reader such as `head` closes the pipe once it has enough, which is no fault.
        Err(Failure::Io(error)) if is_closed_pipe(&error) => return 0,
        Err(Failure::Saltate(error)) if error.source().is_some_and(is_closed_pipe) => return 0,
        Err(Failure::Saltate(error)) => terminal::say(error),
        Err(Failure::Io(error)) => terminal::say(format_args!("error: {error}")),
        Err(Failure::Reported) => {}
    }
    1
}
