//! A sweep as a Slurm job array. The script repeats the command line with `--task`, and the task that finds all parts
//! there merges them.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};

use saltate::{Sweep, SweepLaunch};

use crate::failure::Outcome;
use crate::terminal::{say, warn};

/// The default of Slurm's `MaxArraySize`.
const USUAL_MOST_TASKS: usize = 1001;

pub(crate) struct JobArray<'a> {
    pub sweep: &'a Sweep,
    pub output: &'a Path,
    pub tasks: usize,
}

impl JobArray<'_> {
    /// `words` is the command line. With `threads`, each task asks for that many processors.
    pub(crate) fn script(
        &self,
        words: &[OsString],
        spec: &Path,
        threads: Option<usize>,
    ) -> io::Result<Vec<u8>> {
        if [spec, self.output].iter().any(|path| path.as_os_str() == "-") {
            return Err(io::Error::other("a Slurm job needs files for its spec and its output, not `-`"));
        }
        if self.tasks > USUAL_MOST_TASKS {
            say(format_args!(
                "warning: Slurm refuses an array of more than {USUAL_MOST_TASKS} tasks, unless its `MaxArraySize` was raised\n  \
                 = help: `scontrol show config` shows the limit"
            ));
        }
        let mut header =
            format!("#!/bin/bash\n#SBATCH --job-name=saltate\n#SBATCH --array=0-{}\n", self.tasks - 1);
        if let Some(threads) = threads {
            header += &format!("#SBATCH --cpus-per-task={threads}\n");
        }
        // Under the Python package, the executable is Python, and the first word is the command's script.
        let named = words.first().map(PathBuf::from).filter(|path| path.is_absolute());
        let binary = named.map_or_else(std::env::current_exe, Ok)?;
        let arguments: Vec<Vec<u8>> = words.iter().skip(2).map(|word| quoted(word)).collect();
        let pieces: [&[u8]; 8] = [
            header.as_bytes(),
            b"set -euo pipefail\n\ncd ",
            &quoted(std::env::current_dir()?.as_os_str()),
            b"\nsaltate=",
            &quoted(binary.as_os_str()),
            b"\nexec \"$saltate\" sweep --task \"$SLURM_ARRAY_TASK_ID\" ",
            &arguments.join(&b' '),
            b"\n",
        ];
        Ok(pieces.concat())
    }

    /// A task that is run again keeps its part. A part of another sweep counts as missing.
    pub(crate) fn run_task(&self, task: usize, launch: SweepLaunch) -> Outcome {
        let is_there = |index: usize| self.sweep.has_shard(index, self.tasks, &self.part(index));
        if !is_there(task) {
            let report = launch.write_shard(task, self.tasks, self.part(task))?;
            warn(&report.warnings());
            say(format_args!("wrote {}: {report}", self.part(task).display()));
        }
        // The last tasks start last, so a missing part is soonest found among theirs.
        if (0..self.tasks).rev().all(is_there) {
            let parts: Vec<PathBuf> = (0..self.tasks).map(|index| self.part(index)).collect();
            let report = saltate::merge(&parts, self.output)?;
            warn(&report.warnings());
            say(format_args!("wrote {}: {report}", self.output.display()));
        }
        Ok(())
    }

    fn part(&self, index: usize) -> PathBuf {
        self.output.with_added_extension(format!("part-{index}.npz"))
    }
}

/// One word for a POSIX shell, whatever it holds.
fn quoted(word: &OsStr) -> Vec<u8> {
    let pieces: Vec<&[u8]> = word.as_encoded_bytes().split(|&byte| byte == b'\'').collect();
    [&b"'"[..], &pieces.join(&b"'\\''"[..]), b"'"].concat()
}
