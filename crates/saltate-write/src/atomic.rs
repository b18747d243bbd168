//! A file that appears under its name only once it is complete.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::{cannot_write, system};

/// Writes beside the target and takes its place on [`commit`](Self::commit). Dropped or killed before
/// that, it leaves an earlier file as it was. Writes are not buffered.
///
/// A symbolic link is followed and stays a link. A device or a pipe is written directly.
#[derive(Debug)]
pub struct AtomicFile {
    file: File,
    /// The path as the user wrote it, for messages.
    path: PathBuf,
    /// The path at the end of any symbolic links, or `None` if the file is written directly.
    target: Option<PathBuf>,
    /// The file's name until it is committed, if it has one.
    temporary: Option<PathBuf>,
}

impl AtomicFile {
    /// Fails at once if `path` cannot be written.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        Self::open(path).map_err(|error| cannot_write(path, error))
    }

    /// Fails if `path` cannot be written, so that work can be refused before it is done. A pipe is not opened, since
    /// its reader would take the closing for the end.
    pub fn check(path: &Path) -> io::Result<()> {
        if is_device_or_pipe(path) { Ok(()) } else { Self::create(path).map(drop) }
    }

    /// The path given to [`create`](Self::create).
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Puts the file in its place.
    pub fn commit(mut self) -> io::Result<()> {
        self.take_place().map_err(|error| cannot_write(&self.path, error))
    }

    /// Creates a file for intermediate data, on the target's disk, that vanishes when it is closed.
    pub fn scratch(&self) -> io::Result<File> {
        let beside = self.target.clone().unwrap_or_else(|| std::env::temp_dir().join("saltate"));
        create_scratch(&beside).map_err(|error| cannot_write(&beside, error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let earlier = match path.metadata() {
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            found => found.ok(),
        };
        let names_folder = path.file_name().is_none() || path.to_string_lossy().ends_with('/');
        if names_folder || earlier.as_ref().is_some_and(fs::Metadata::is_dir) {
            return Err(ErrorKind::IsADirectory.into());
        }
        let target = if is_device_or_pipe(path) { None } else { follow_links(path) };
        let Some(target) = target else {
            return Ok(Self { file: File::create(path)?, path: path.into(), target: None, temporary: None });
        };
        if earlier.is_some() {
            // A rename would replace even a file that its owner has protected.
            File::options().write(true).open(&target)?;
        }
        let (file, temporary) = create_beside(&target)?;
        if let Some(earlier) = earlier {
            // Some file systems have no permissions to keep.
            let _ = file.set_permissions(earlier.permissions());
        }
        Ok(Self { file, path: path.into(), target: Some(target), temporary })
    }

    fn take_place(&mut self) -> io::Result<()> {
        let Some(target) = &self.target else { return Ok(()) };
        if target.exists() {
            // Only here could a power cut lose something: the rename might reach the disk before the data.
            self.file.sync_data()?;
        } else if self.temporary.is_none() && system::give_name(&self.file, target).is_ok() {
            return Ok(());
        }
        let temporary = match self.temporary.take() {
            Some(name) => name,
            None => claim_name(target, |name| system::give_name(&self.file, name))?.1,
        };
        let renamed = fs::rename(&temporary, target);
        if renamed.is_err() {
            // `drop` removes the file under this name.
            self.temporary = Some(temporary);
        }
        renamed
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| cannot_write(&self.path, error))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for AtomicFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position).map_err(|error| cannot_write(&self.path, error))
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if let Some(name) = &self.temporary {
            let _ = fs::remove_file(name);
        }
    }
}

/// Whether `path` is written directly, and has no folder in which files could lie beside it.
pub fn is_device_or_pipe(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// The end of a chain of links, which need not exist. `None` if it names an open descriptor, as `/dev/stdout` does.
fn follow_links(path: &Path) -> Option<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if path.starts_with("/proc") || path.starts_with("/dev/fd") {
            return None;
        }
        let Ok(next) = path.read_link() else { break };
        path = system::folder_of(&path).join(next);
    }
    Some(path)
}

/// Creates a file in the folder of `target`, and returns it with its name if it needs one. A lock on it shows
/// that its writer is still running.
fn create_beside(target: &Path) -> io::Result<(File, Option<PathBuf>)> {
    match system::create_unnamed(system::folder_of(target)) {
        Some(file) => {
            let _ = file.try_lock();
            Ok((file, None))
        }
        None => claim_name(target, create_locked).map(|(file, name)| (file, Some(name))),
    }
}

fn create_scratch(beside: &Path) -> io::Result<File> {
    let (file, name) = create_beside(beside)?;
    if let Some(name) = name {
        fs::remove_file(name)?;
    }
    Ok(file)
}

fn create_locked(name: &Path) -> io::Result<File> {
    let file = File::options().read(true).write(true).create_new(true).open(name)?;
    // Until it is locked, another process may take the file for a leftover.
    let lost = matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock)) || !system::is_named(&file, name);
    if lost { Err(ErrorKind::AlreadyExists.into()) } else { Ok(file) }
}

/// Tries `.NAME.HOST.0.partial`, `.NAME.HOST.1.partial` and so on. The names are predictable so that a later run finds
/// and removes what a killed one left. They differ between machines, which may share a folder but not its locks.
fn claim_name<T>(target: &Path, create: impl Fn(&Path) -> io::Result<T>) -> io::Result<(T, PathBuf)> {
    const MAX_SLOTS: usize = 10_000;
    let stem = target.file_name().unwrap_or_default().to_string_lossy();
    let stem = &stem[..stem.floor_char_boundary(160)];
    let host = system::host_name();
    for slot in 0..MAX_SLOTS {
        let name = target.with_file_name(format!(".{stem}.{host}.{slot}.partial"));
        remove_if_abandoned(&name);
        match create(&name) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => return created.map(|created| (created, name)),
        }
    }
    Err(io::Error::other("too many `.partial` files lie beside it; remove them"))
}

fn remove_if_abandoned(name: &Path) {
    if name.symlink_metadata().is_ok_and(|found| found.is_file())
        && let Ok(file) = File::options().write(true).open(name)
        && file.try_lock().is_ok()
        && system::is_named(&file, name)
    {
        let _ = fs::remove_file(name);
    }
}
