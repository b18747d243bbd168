//! `saltate models`

use std::io::{Write, stdout};

use crate::failure::Outcome;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The entry to print as YAML [default: list them all]
    name: Option<String>,
}

pub(crate) fn main(args: Args) -> Outcome {
    let mut out = stdout().lock();
    if let Some(name) = args.name {
        return Ok(out.write_all(saltate::library_entry(&name)?.yaml().as_bytes())?);
    }
    let width = |text: fn(saltate::LibraryEntry) -> usize| saltate::library().map(text).max().unwrap_or(0);
    let name_width = width(|entry| entry.name().len());
    let kind_width = width(|entry| entry.kind().len());
    for entry in saltate::library() {
        writeln!(out, "{:name_width$}  {:kind_width$}  {}", entry.name(), entry.kind(), entry.summary())?;
    }
    Ok(())
}
