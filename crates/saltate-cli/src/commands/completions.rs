//! `saltate completions`

use std::io::{Write, stdout};

use clap::CommandFactory;

use crate::{Cli, Outcome};

#[derive(clap::Args)]
pub(crate) struct Args {
    shell: clap_complete::Shell,
}

pub(crate) fn main(args: Args) -> Outcome {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "saltate", &mut script);
    Ok(stdout().write_all(&script)?)
}
