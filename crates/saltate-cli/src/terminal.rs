//! Messages, the progress bar, and Ctrl-C. All text here goes to standard error.

use std::ffi::c_int;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use saltate::{Progress, Warning};
use signal_hook::consts::{SIGINT, SIGTERM};

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);
const LINE_INTERVAL: Duration = Duration::from_secs(1);
const MOST_WARNINGS: usize = 20;

/// Unlike `eprintln!`, it does not panic on a closed pipe.
pub(crate) fn say(message: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{message}");
}

pub(crate) fn warn(warnings: &[Warning]) {
    for warning in warnings.iter().take(MOST_WARNINGS) {
        say(format_args!("{warning}\n"));
    }
    if warnings.len() > MOST_WARNINGS {
        say(format_args!("warning: and {} more", warnings.len() - MOST_WARNINGS));
    }
}

/// The signal of a closed terminal, unless it is being ignored, as it is under `nohup`.
#[cfg(unix)]
fn hangup() -> Option<c_int> {
    let mut action = std::mem::MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: without a new action the call only fills in the present one, and zeros are a valid action too.
    let action = unsafe {
        libc::sigaction(libc::SIGHUP, std::ptr::null(), action.as_mut_ptr());
        action.assume_init()
    };
    (action.sa_sigaction != libc::SIG_IGN).then_some(libc::SIGHUP)
}

#[cfg(not(unix))]
fn hangup() -> Option<c_int> {
    None
}

/// Follows long work, and asks it to stop after Ctrl-C, SIGTERM or SIGHUP. A second Ctrl-C ends the process at once.
pub(crate) struct Watcher {
    began: Instant,
    quiet: bool,
    bar: Option<ProgressBar>,
    last_line: Option<(Instant, String)>,
    stop: Arc<AtomicBool>,
}

impl Watcher {
    pub(crate) fn new(quiet: bool) -> io::Result<Self> {
        let stop = Arc::new(AtomicBool::new(false));
        signal_hook::flag::register_conditional_default(SIGINT, stop.clone())?;
        for signal in [SIGINT, SIGTERM].into_iter().chain(hangup()) {
            signal_hook::flag::register(signal, stop.clone())?;
        }
        Ok(Self { began: Instant::now(), quiet, bar: None, last_line: None, stop })
    }

    /// Shows the text beside the bar. A log has no bar, and gets a line now and then.
    pub(crate) fn describe(&mut self, text: String) {
        let is_due = |(at, last): &(Instant, String)| at.elapsed() > LINE_INTERVAL && *last != text;
        if io::stderr().is_terminal() {
            if let Some(bar) = &self.bar {
                bar.set_message(text);
            }
        } else if !self.quiet && self.last_line.as_ref().is_none_or(is_due) {
            say(&text);
            self.last_line = Some((Instant::now(), text));
        }
    }

    pub(crate) fn update(&mut self, progress: Progress) -> ControlFlow<()> {
        if self.bar.is_none() && !self.quiet && self.began.elapsed() > PATIENCE {
            let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% {msg} {eta} left")
                .expect("the template is valid");
            let bar = ProgressBar::new(progress.total).with_style(style).with_position(progress.done);
            bar.reset_eta();
            self.bar = Some(bar);
        }
        if let Some(bar) = &self.bar {
            bar.set_position(progress.done);
        }
        if self.stop.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
