//! The values of flags enter; checked numbers leave. Emitted programs read their flags with this source too.

use std::fmt;

use crate::schedule::{MAX_STEPS, Schedule, count_steps};

const MAX_THREADS: usize = 1024;

/// An error or a warning, and what is likely to help.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub message: String,
    pub help: Option<String>,
}

impl Remark {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, "\nhelp: {help}"))
    }
}

impl std::error::Error for Remark {}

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

/// The most threads to use: those `asked` for, else all that the machine has.
pub fn thread_count(asked: Option<usize>) -> Result<usize, Remark> {
    match asked {
        None => Ok(std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS)),
        Some(threads @ 1..=MAX_THREADS) => Ok(threads),
        Some(threads) => {
            Err(Remark::new(format!("`--threads` must be from 1 to {MAX_THREADS}, not {threads}")))
        }
    }
}

/// A length of model time, and the flag or key that gave it.
#[derive(Clone, Copy, Debug)]
pub struct Span<'a> {
    pub name: &'a str,
    pub value: f64,
}

impl Span<'_> {
    pub fn positive(self) -> Result<f64, Remark> {
        let Self { name, value } = self;
        if value > 0.0 && value.is_finite() {
            return Ok(value);
        }
        Err(Remark::new(format!("`{name}` must be positive and finite, not {value}")))
    }

    /// The nearest whole number of steps.
    pub fn steps(self, dt: f64) -> Result<u64, Remark> {
        let Self { name, value } = self;
        let steps = (value / dt).round_ties_even();
        let limit = (MAX_STEPS / 4) as f64;
        if value >= 0.0 && steps <= limit {
            Ok(steps as u64)
        } else if value > 0.0 {
            Err(Remark::new(format!("`{name}` is {steps:.1e} steps of {dt}, and the limit is {limit:.1e}"))
                .help("shorten it, or raise `step_size`"))
        } else {
            Err(Remark::new(format!("`{name}` must be 0 or more, not {value}")))
        }
    }

    /// The steps of a run that lasts this long, with a warning if they do not fill it.
    pub fn as_duration(self, dt: f64) -> Result<(u64, Option<Remark>), Remark> {
        self.positive()?;
        self.steps(dt)?;
        let Self { name, value } = self;
        let (steps, is_whole) = count_steps(self.value, dt);
        let warning = (!is_whole).then(|| {
            Remark::new(format!("`{name}` {value} is not a whole number of steps of {dt}"))
                .help(format!("the run takes {steps}, and ends at {}", steps as f64 * dt))
        });
        Ok((steps, warning))
    }
}

impl Schedule {
    pub fn check_stride(stride: u64) -> Result<(), Remark> {
        if stride > 0 { Ok(()) } else { Err(Remark::new("`--sample-every` must be at least 1")) }
    }

    /// Refuses a schedule without a row, and names the flag that is to blame.
    pub fn checked(self) -> Result<Self, (&'static str, Remark)> {
        let cut = self.rows_from - self.warm;
        let steps = self.end - self.warm;
        let stride = self.stride;
        Self::check_stride(stride).map_err(|remark| ("--sample-every", remark))?;
        if cut >= steps {
            let help = "make it shorter than the duration; `transient_time` in the spec runs before the duration instead";
            Err((
                "--transient",
                Remark::new(format!("`--transient` cuts {cut} steps from a run of {steps}")).help(help),
            ))
        } else if stride > steps - cut {
            let message = format!("`--sample-every` is {stride}, so {} steps give no row", steps - cut);
            Err(("--sample-every", Remark::new(message).help("lower it, or run for longer")))
        } else {
            Ok(self)
        }
    }
}
