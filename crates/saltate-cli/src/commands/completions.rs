//! `saltate completions`

use std::io::{Write, stdout};

use crate::failure::Outcome;

#[derive(clap::Args)]
pub(crate) struct Args {
    shell: clap_complete::Shell,
}

pub(crate) fn main(args: Args, mut command: clap::Command) -> Outcome {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "saltate", &mut script);
    Ok(stdout().write_all(&script)?)
}
