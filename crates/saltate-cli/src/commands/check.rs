//! `saltate check`

use std::io::{Write, stdout};
use std::path::PathBuf;

use saltate::{Loader, Settings};

use crate::failure::{Failure, Outcome};
use crate::flags::load;
use crate::terminal::{say, warn};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// YAML files, connectomes, `-` for standard input, or names of library entries
    #[arg(value_name = "SPEC", required = true)]
    specs: Vec<PathBuf>,
    /// Warn of an unknown key, rather than fail
    #[arg(long)]
    allow_unknown_keys: bool,
    /// Print only the problems
    #[arg(long, short)]
    quiet: bool,
}

pub(crate) fn main(args: Args) -> Outcome {
    let mut outcome = Ok(());
    for path in &args.specs {
        let checked = if path.as_os_str() == "-" {
            load(path, args.allow_unknown_keys).and_then(|spec| spec.check(&Settings::new()))
        } else {
            Loader::new().allow_unknown_keys(args.allow_unknown_keys).check(path, &Settings::new())
        };
        let verdict = match checked {
            Ok(warnings) => {
                warn(&warnings);
                "ok"
            }
            Err(error) => {
                say(format_args!("{error}\n"));
                outcome = Err(Failure::Reported);
                "has errors"
            }
        };
        if !args.quiet {
            // The exit status must not depend on whether anyone reads this.
            let _ = writeln!(stdout(), "{}: {verdict}", path.display());
        }
    }
    outcome
}
