//! Files enter; a folder leaves, and nothing that a user wrote is lost.
//!
//! A mark in the folder lists what was emitted, with checksums. Only a file that still has its checksum is ever
//! replaced or removed.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::path::{Component, Path};
use std::{fs, slice};

use saltate_base::{Diagnostic, stable_hash};

const MARK: &str = ".saltate-emit";
/// The first line of the mark, with the version of the folder's layout.
const FORMAT: &str = "saltate-emit 1";
/// Cargo rewrites it, so a change is not the user's.
const LOCK_FILE: &str = "Cargo.lock";

/// Why a folder was not written.
#[derive(Debug)]
pub enum FolderError {
    /// Something of the user's would be lost.
    Refused(Diagnostic),
    Io(io::Error),
}

/// By their paths within the folder.
pub type Files = BTreeMap<String, Vec<u8>>;
/// The checksums that each path may have: two while it is being replaced.
type Listing = BTreeMap<String, Vec<u64>>;

pub fn write_folder(folder: &Path, files: &Files) -> Result<(), FolderError> {
    let listing: Listing =
        files.iter().map(|(path, bytes)| (path.clone(), vec![stable_hash(bytes)])).collect();
    let written = match folder.read_dir().map(|mut entries| entries.next().is_none()) {
        Err(error) if error.kind() == ErrorKind::NotFound => create(folder, files, &listing),
        Err(error) => Err(error),
        Ok(is_empty) => {
            let earlier =
                if is_empty { Listing::new() } else { read_mark(folder).map_err(FolderError::Refused)? };
            check_for_edits(folder, &earlier, &listing).map_err(FolderError::Refused)?;
            update(folder, files, &earlier, &listing)
        }
    };
    written.map_err(|error| {
        FolderError::Io(io::Error::new(error.kind(), format!("cannot write `{}`: {error}", folder.display())))
    })
}

fn read_mark(folder: &Path) -> Result<Listing, Diagnostic> {
    let refusal =
        |why| Diagnostic::new(format!("`{}` {why}", folder.display())).help("name a new or empty folder");
    let text = fs::read_to_string(folder.join(MARK)).map_err(|_| refusal("was not written by `emit`"))?;
    let entry = |line: &str| {
        let (sums, path) = line.split_once(' ')?;
        let sums = sums.split(',').map(|sum| u64::from_str_radix(sum, 16).ok()).collect::<Option<_>>()?;
        Path::new(path)
            .components()
            .all(|part| matches!(part, Component::Normal(_)))
            .then(|| (path.to_owned(), sums))
    };
    let mut lines = text.lines();
    if lines.next() != Some(FORMAT) {
        return Err(refusal("was emitted by another version of saltate"));
    }
    lines.map(entry).collect::<Option<_>>().ok_or_else(|| refusal("has a damaged `.saltate-emit`"))
}

fn mark(listing: &Listing) -> Vec<u8> {
    let line = |(path, sums): (&String, &Vec<u64>)| {
        format!("{} {path}\n", sums.iter().map(|sum| format!("{sum:016x}")).collect::<Vec<_>>().join(","))
    };
    format!("{FORMAT}\n{}", listing.iter().map(line).collect::<String>()).into_bytes()
}

fn has_checksum(file: &Path, sums: &[u64]) -> bool {
    fs::read(file).is_ok_and(|bytes| sums.contains(&stable_hash(&bytes)))
}

fn check_for_edits(folder: &Path, earlier: &Listing, listing: &Listing) -> Result<(), Diagnostic> {
    for (path, sums) in listing.iter().filter(|(path, _)| *path != LOCK_FILE) {
        let file = folder.join(path);
        let ours = [sums, earlier.get(path).unwrap_or(sums)].map(Vec::as_slice).concat();
        if file.symlink_metadata().is_ok() && !has_checksum(&file, &ours) {
            return Err(Diagnostic::new(format!(
                "`{}` has changes that `emit` would overwrite",
                file.display()
            ))
            .help("move or remove that file, or name another folder"));
        }
    }
    Ok(())
}

fn put(file: &Path, bytes: &[u8]) -> io::Result<()> {
    file.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(file, bytes)
}

fn scratch_in(folder: &Path) -> io::Result<tempfile::TempDir> {
    tempfile::Builder::new().prefix(".saltate-partial").tempdir_in(folder)
}

/// A new folder appears whole.
fn create(folder: &Path, files: &Files, listing: &Listing) -> io::Result<()> {
    let parent = folder.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(parent)?;
    let scratch = scratch_in(parent)?;
    let staged = scratch.path().join("project");
    files.iter().try_for_each(|(path, bytes)| put(&staged.join(path), bytes))?;
    put(&staged.join(MARK), &mark(listing))?;
    fs::rename(staged, folder)
}

/// Stages all that differs, then renames it into place. What stays the same keeps its date, so Cargo does not build
/// it again. An update that is cut short leaves a mark by which the next one finishes it.
fn update(folder: &Path, files: &Files, earlier: &Listing, listing: &Listing) -> io::Result<()> {
    let scratch = scratch_in(folder)?;
    let mut both = earlier.clone();
    let mut changed = Vec::new();
    for (path, bytes) in files {
        let file = folder.join(path);
        let sum = listing[path][0];
        let is_lock = path == LOCK_FILE && file.exists() && earlier.get(path) == listing.get(path);
        if !is_lock && !has_checksum(&file, slice::from_ref(&sum)) {
            put(&scratch.path().join(path), bytes)?;
            changed.push(path.as_str());
        }
        both.entry(path.clone()).or_default().push(sum);
    }
    let install = |path: &str| {
        let file = folder.join(path);
        file.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::rename(scratch.path().join(path), file)
    };
    let install_mark = |listing| put(&scratch.path().join(MARK), &mark(listing)).and_then(|()| install(MARK));
    install_mark(&both)?;
    changed.into_iter().try_for_each(install)?;
    for (path, sums) in earlier.iter().filter(|(path, _)| !listing.contains_key(*path)) {
        if has_checksum(&folder.join(path), sums) {
            fs::remove_file(folder.join(path))?;
            // Only empty folders go.
            let mut parents =
                Path::new(path).ancestors().skip(1).filter(|parent| parent.file_name().is_some());
            let _ = parents.try_for_each(|parent| fs::remove_dir(folder.join(parent)));
        }
    }
    install_mark(listing)
}
