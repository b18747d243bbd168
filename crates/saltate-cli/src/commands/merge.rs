//! `saltate merge`

use std::path::PathBuf;

use crate::failure::Outcome;
use crate::flags::result_path;
use crate::outputs::{check_apart, name_of};
use crate::terminal::{say, warn};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// What `saltate sweep --shard` wrote, in any order
    #[arg(value_name = "PART", required = true)]
    parts: Vec<PathBuf>,
    /// An .npz or .csv file, or `-` for CSV on standard output
    #[arg(short, long, value_name = "OUT", value_parser = result_path)]
    output: PathBuf,
}

pub(crate) fn main(args: Args) -> Outcome {
    check_apart([&args.output], &args.parts)?;
    let report = saltate::merge(&args.parts, &args.output)?;
    warn(&report.warnings());
    say(format_args!("wrote {}: {report}", name_of(&args.output)));
    Ok(())
}
