//! `saltate emit`

use std::path::PathBuf;

use crate::flags::RunFlags;
use crate::{Outcome, terminal};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The language to write
    #[arg(long, value_enum)]
    to: Language,
    /// Where to write it
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,
    #[command(flatten)]
    flags: RunFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    /// One file that jNeuroML runs
    Lems,
    /// A Cargo project that needs no saltate
    Rust,
}

pub(crate) fn main(args: Args) -> Outcome {
    let (spec, settings) = (args.flags.load()?, args.flags.settings());
    match args.to {
        Language::Rust => {
            terminal::warn(&spec.emit_rust(&settings, &args.output)?);
            Ok(())
        }
        Language::Lems => {
            let lems = spec.to_lems(&settings)?;
            terminal::warn(lems.warnings());
            Ok(lems.save(&args.output)?)
        }
    }
}
