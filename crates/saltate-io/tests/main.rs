mod binary;
mod lists;
mod tables;

use std::path::Path;

use saltate_io::{Array, Connectome, KnownNodes, Loaded, Matrix, Result};

/// The matrix in every test file.
const W: [f64; 9] = [0.0, 1.0, 2.0, 3.0, 0.0, 0.0, 0.0, 5.0, 6.0];

/// Calls `read` on a file that holds `bytes`.
fn with_file<T>(bytes: impl AsRef<[u8]>, read: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("DATA.CSV");
    std::fs::write(&path, bytes).unwrap();
    read(&path)
}

fn read_matrix(path: &Path) -> Result<Loaded<Matrix>> {
    Ok(Connectome::open(&path.into(), KnownNodes::default())?.weights()?.matrix)
}

fn read_samples(path: &Path) -> Result<Loaded<Array>> {
    saltate_io::read_samples(&path.into())
}

#[track_caller]
fn assert_says<T>(result: Result<T>, expected: &str) {
    let Err(error) = result else { panic!("no error, where one should say: {expected}") };
    let said = format!("{error}; {}", error.help().unwrap_or_default());
    assert!(said.contains(expected), "{said}\nshould say: {expected}");
}
