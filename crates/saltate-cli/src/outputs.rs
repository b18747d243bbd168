//! Keeps one file of a command from costing another.

use std::error::Error;
use std::io;
use std::path::{Path, PathBuf};

use crate::failure::Failure;
use crate::terminal::say;

/// Refuses an output that is also an input, or another output.
pub(crate) fn check_apart<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> io::Result<()> {
    let mut taken: Vec<PathBuf> = inputs.into_iter().filter_map(|path| path.canonicalize().ok()).collect();
    // A device such as /dev/null can take any number of outputs.
    for path in
        outputs.into_iter().filter(|path| path.as_os_str() != "-" && (path.is_file() || !path.exists()))
    {
        let whole = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        if taken.contains(&whole) {
            let message =
                format!("this command already reads or writes `{}`; choose another name", path.display());
            return Err(io::Error::other(message));
        }
        taken.push(whole);
    }
    Ok(())
}

/// A resumed run gives only new rows, so those that its output already holds get a second name.
pub(crate) fn keep_earlier_rows(output: &Path) -> io::Result<()> {
    if let [first, .., last] | [first @ last] = &saltate::parts_of(output)[..] {
        let names = if first == last {
            format!("`{}`", first.display())
        } else {
            format!("`{}` to `{}`", first.display(), last.display())
        };
        say(format_args!("warning: the rows of a run that was killed are in {names}"));
    }
    if !output.is_file() {
        return Ok(());
    }
    let Some(ending) = output.extension() else { return Ok(()) };
    let numbered =
        |number: u64| output.with_extension(format!("earlier-{number}")).with_added_extension(ending);
    let aside =
        (1..).map(numbered).find(|name| name.symlink_metadata().is_err()).expect("a folder is finite");
    std::fs::hard_link(output.canonicalize()?, &aside)
        .or_else(|_| std::fs::copy(output, &aside).map(drop))?;
    say(format_args!(
        "warning: `{}` will hold only the new rows; its earlier ones are in `{}`",
        output.display(),
        aside.display()
    ));
    Ok(())
}

/// Renames the rows that a killed run has left, so that they are not taken for those of a run that starts afresh.
pub(crate) fn set_stale_parts_aside(output: &Path) -> io::Result<()> {
    let parts = saltate::parts_of(output);
    let Some(first) = parts.first() else { return Ok(()) };
    let aside = |part: &Path, run: u64| {
        part.with_extension(format!("killed-{run}"))
            .with_added_extension(output.extension().unwrap_or_default())
    };
    let run = (1..).find(|&run| aside(first, run).symlink_metadata().is_err()).expect("a folder is finite");
    for part in &parts {
        std::fs::rename(part, aside(part, run))?;
    }
    say(format_args!(
        "warning: this run starts afresh; the rows of one that was killed now start at `{}`",
        aside(first, run).display()
    ));
    Ok(())
}

pub(crate) fn is_closed_pipe(error: &(dyn Error + 'static)) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// A closed pipe ends a command quietly, unless it `writes_more` and now cannot.
pub(crate) fn unless_only_output(error: saltate::Error, writes_more: bool) -> Failure {
    if writes_more && error.source().is_some_and(is_closed_pipe) {
        let message = "the pipe was closed by its reader, so the plot or checkpoint was not written";
        return io::Error::other(message).into();
    }
    error.into()
}

pub(crate) fn name_of(output: &Path) -> String {
    if output.as_os_str() == "-" { "to standard output".into() } else { output.display().to_string() }
}
