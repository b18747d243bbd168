//! A job-array script that runs the shards of a sweep. The task that finds all parts there merges them.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};

/// One word for a POSIX shell, whatever it holds.
fn quoted(word: &OsStr) -> Vec<u8> {
    let pieces: Vec<&[u8]> = word.as_encoded_bytes().split(|&byte| byte == b'\'').collect();
    [&b"'"[..], &pieces.join(&b"'\\''"[..]), b"'"].concat()
}

/// The arguments after `sweep`, without those that the script sets itself.
fn carried_over(words: &[OsString]) -> Vec<Vec<u8>> {
    let mut rest = words.iter().skip(2);
    let mut kept = Vec::new();
    while let Some(word) = rest.next() {
        match word.to_string_lossy().as_ref() {
            "-o" | "--output" | "--slurm" => drop(rest.next()),
            text if ["-o", "--output=", "--slurm="].iter().any(|flag| text.starts_with(flag)) => {}
            _ => kept.push(quoted(word)),
        }
    }
    kept
}

pub(crate) fn script(words: &[OsString], spec: &Path, output: &Path, shards: u32) -> io::Result<Vec<u8>> {
    if [spec, output].iter().any(|path| path.as_os_str() == "-") {
        return Err(io::Error::other("a Slurm job needs files for its spec and its output, not `-`"));
    }
    let mut script = format!(
        "#!/bin/bash\n#SBATCH --job-name=saltate\n#SBATCH --array=0-{}\nset -euo pipefail\n\n",
        shards - 1
    )
    .into_bytes();
    // Under the Python package, the executable is Python, and the first word is the command's script.
    let named = words.first().map(PathBuf::from).filter(|path| path.is_absolute());
    let binary = named.map_or_else(std::env::current_exe, Ok)?;
    let folder = std::env::current_dir()?;
    let output = std::path::absolute(output)?;
    for (start, path) in [("cd ", folder), ("saltate=", binary), ("output=", output)] {
        script.extend([start.as_bytes(), &quoted(path.as_os_str()), b"\n"].concat());
    }
    let run = format!(
        "\n\"$saltate\" sweep --shard \"$SLURM_ARRAY_TASK_ID/{shards}\" -o \"$output.part-$SLURM_ARRAY_TASK_ID.npz\" "
    );
    let merge = format!(
        "\n\nparts=()\nfor ((shard = 0; shard < {shards}; shard++)); do\n    parts+=(\"$output.part-$shard.npz\")\n    \
         [ -e \"${{parts[shard]}}\" ] || exit 0\ndone\n\"$saltate\" merge -o \"$output\" \"${{parts[@]}}\"\n"
    );
    script.extend([run.as_bytes(), &carried_over(words).join(&b' '), merge.as_bytes()].concat());
    Ok(script)
}
