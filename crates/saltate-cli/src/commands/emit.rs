//! `saltate emit`

use std::io::{self, Write};
use std::path::PathBuf;

use crate::failure::Outcome;
use crate::flags::RunFlags;
use crate::terminal;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The language to write
    #[arg(long, value_enum)]
    to: Language,
    /// The folder for Rust; the file for LEMS, or `-` for standard output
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
    let spec = args.flags.load_to_write(&[&Some(args.output.clone())])?;
    let settings = args.flags.settings();
    let is_stdout = args.output.as_os_str() == "-";
    match args.to {
        Language::Rust if is_stdout => {
            Err(io::Error::other("a Cargo project needs a folder, not `-`").into())
        }
        Language::Rust => {
            terminal::warn(&spec.emit_rust(&settings, &args.output)?);
            Ok(())
        }
        Language::Lems => {
            let lems = spec.to_lems(&settings)?;
            terminal::warn(lems.warnings());
            if is_stdout {
                Ok(io::stdout().write_all(lems.xml().as_bytes())?)
            } else {
                Ok(lems.save(&args.output)?)
            }
        }
    }
}
