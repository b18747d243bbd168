//! `saltate show`

use std::io::{Write, stdout};

use saltate::Stage;

use crate::failure::Outcome;
use crate::flags::RunFlags;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// How far to compile
    #[arg(long, value_enum, default_value = "model")]
    stage: StageFlag,
    #[command(flatten)]
    flags: RunFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum StageFlag {
    /// The resolved equations, what each coupling became, and the planned observations
    Model,
    /// The simplified programs of all kernels
    Ir,
    /// Cranelift's input
    Clif,
    /// The machine code
    Asm,
}

pub(crate) fn main(args: Args) -> Outcome {
    let stage = match args.stage {
        StageFlag::Model => Stage::Model,
        StageFlag::Ir => Stage::Ir,
        StageFlag::Clif => Stage::Clif,
        StageFlag::Asm => Stage::Asm,
    };
    Ok(stdout().write_all(args.flags.load()?.show(stage, &args.flags.settings())?.as_bytes())?)
}
