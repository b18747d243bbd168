//! `saltate check`

use std::io::{Write, stdout};
use std::path::PathBuf;

use saltate::Settings;

use crate::failure::{Failure, Outcome};
use crate::flags::{LoadFlags, load};
use crate::terminal::{say, warn};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// YAML files, connectomes, `-` for standard input, or names of library entries
    #[arg(value_name = "SPEC", required = true)]
    specs: Vec<PathBuf>,
    #[command(flatten)]
    reading: LoadFlags,
    /// Print only the problems
    #[arg(long, short)]
    quiet: bool,
}

pub(crate) fn main(args: Args) -> Outcome {
    let mut outcome = Ok(());
    let loader = args.reading.loader();
    for path in &args.specs {
        let checked = if path.as_os_str() == "-" {
            load(path, &loader).and_then(|spec| Ok((spec.check(&Settings::new())?, None)))
        } else {
            loader.examine(path, &Settings::new())
        };
        let verdict = match checked {
            Ok((warnings, summary)) => {
                warn(&warnings);
                format!("ok\n{}", summary.unwrap_or_default())
            }
            Err(error) => {
                say(format_args!("{error}\n"));
                outcome = Err(Failure::Reported);
                "has errors\n".into()
            }
        };
        if !args.quiet {
            // The exit status must not depend on whether anyone reads this.
            let _ = write!(stdout(), "{}: {verdict}", path.display());
        }
    }
    outcome
}
