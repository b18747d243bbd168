//! The values of flags enter; checked numbers leave. Emitted programs read their flags with this source too.

use saltate_base::Diagnostic;

use crate::machine::processors;

const MAX_THREADS: usize = 1024;

/// Reads `PATH=VALUE`, where the value is a number or a list in brackets.
pub fn parse_assignment(text: &str) -> Result<(String, Vec<f64>), String> {
    let (path, value) = text.split_once('=').ok_or("write PATH=VALUE, as in `tau=10`")?;
    let number = |text: &str| match text.trim() {
        "true" | "True" => Ok(1.0),
        "false" | "False" => Ok(0.0),
        text => text.replace('−', "-").replace(".inf", "inf").parse().map_err(|_| {
            format!("`{text}` is not a number; write decimals with a point, and a list as `[1,2,3]`")
        }),
    };
    let values = match value.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Some(list) => list.split(',').map(number).collect::<Result<_, _>>()?,
        None => vec![number(value)?],
    };
    Ok((path.trim().to_owned(), values))
}

/// The most threads to use: those `asked` for, else all that the process may use.
pub fn thread_count(asked: Option<usize>) -> Result<usize, Diagnostic> {
    match asked {
        None => Ok(processors().min(MAX_THREADS)),
        Some(threads @ 1..=MAX_THREADS) => Ok(threads),
        Some(threads) => {
            Err(Diagnostic::new(format!("`--threads` must be from 1 to {MAX_THREADS}, not {threads}")))
        }
    }
}
