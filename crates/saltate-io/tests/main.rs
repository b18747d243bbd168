mod binary;
mod tables;

/// The matrix in every test file.
const W: [f64; 9] = [0.0, 1.0, 2.0, 3.0, 0.0, 0.0, 0.0, 5.0, 6.0];

/// Calls `read` on a file that holds `bytes`.
fn with_file<T>(bytes: impl AsRef<[u8]>, read: impl FnOnce(&std::path::Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("DATA.CSV");
    std::fs::write(&path, bytes).unwrap();
    read(&path)
}

#[track_caller]
fn assert_says<T>(result: saltate_io::Result<T>, expected: &str) {
    let Err(error) = result else { panic!("no error, where one should say: {expected}") };
    let said = format!("{error}; {}", error.help().unwrap_or_default());
    assert!(said.contains(expected), "{said}\nshould say: {expected}");
}
