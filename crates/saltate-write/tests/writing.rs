//! What is written reads back, and nothing half-written remains.

use std::fs;
use std::io::Write;

use saltate_io::{Kind, Npz};
use saltate_write::{AtomicFile, CsvWriter, NpzWriter, free_space};

type Outcome = Result<(), Box<dyn std::error::Error>>;

#[test]
fn interleaved_arrays_that_end_early_read_back() -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("out.npz");
    let mut writer = NpzWriter::create(&path)?;
    let data = writer.begin::<f64>("data", &[usize::MAX, 7, 100])?;
    writer.strings("nodes", &["τ", "", "left"])?;
    let spooled = writer.begin::<f32>("obs.x", &[1000, 700])?;
    let trials = writer.begin::<f64>("trials", &[4, 1000])?;
    let row = |index: u32| (0..700).map(move |column| f64::from(700 * index + column));
    for index in 0..250 {
        writer.append(data, &row(index).collect::<Vec<_>>())?;
        writer.append(spooled, &row(index).map(|value| value as f32).collect::<Vec<_>>())?;
        writer.append(trials, &[1.0])?;
    }
    writer.resize(trials, &[1, 250]);
    writer.array("ok", &[2], &[true, false])?;
    writer.string("meta", "{}")?;
    assert!(!path.exists());
    writer.finish()?;

    let mut npz = Npz::open(&path)?;
    assert_eq!(npz.names(), ["data", "nodes", "obs.x", "trials", "ok", "meta"]);
    assert_eq!(npz.numbers("data")?.shape, [250, 7, 100]);
    assert_eq!(npz.numbers("data")?.values, npz.numbers("obs.x")?.values);
    assert_eq!(npz.numbers("trials")?.shape, [1, 250]);
    assert_eq!(npz.numbers("ok")?.values, [1.0, 0.0]);
    assert_eq!(npz.strings("nodes")?, ["τ", "", "left"]);
    assert_eq!(npz.string("meta")?, "{}");
    let mut reader = npz.reader("obs.x")?;
    let mut values = Vec::new();
    assert_eq!(reader.kind(), Kind::F32);
    for index in 0..=250 {
        reader.read_next(700, &mut values)?;
        let expected: Vec<_> = if index < 250 { row(index).collect() } else { Vec::new() };
        assert_eq!(values, expected);
    }
    assert_eq!(folder.path().read_dir()?.count(), 1);

    let mut bytes = fs::read(&path)?;
    bytes[5000] ^= 1;
    fs::write(&path, bytes)?;
    assert!(Npz::open(&path)?.numbers("data").unwrap_err().to_string().contains("damaged"));
    Ok(())
}

#[test]
fn a_failed_write_leaves_the_earlier_file() -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("out.npz");
    fs::write(&path, "earlier")?;
    let mut writer = NpzWriter::create(&path)?;
    let data = writer.begin::<f64>("data", &[2, 2])?;
    writer.append(data, &[1.0; 3])?;
    assert!(writer.finish().unwrap_err().to_string().contains("3 values do not fit"));
    assert_eq!(fs::read(&path)?, b"earlier");
    assert_eq!(folder.path().read_dir()?.count(), 1);
    Ok(())
}

#[test]
fn a_leftover_is_removed_and_writers_do_not_collide() -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("out");
    fs::write(&path, "earlier")?;
    let host = fs::read_to_string("/proc/sys/kernel/hostname")?.trim().replace(['.', '_'], "");
    fs::write(folder.path().join(format!(".out.{host}.0.partial")), "killed")?;
    let of_other_machine = folder.path().join(".out.elsewhere.0.partial");
    fs::write(&of_other_machine, "still being written")?;
    let mut first = AtomicFile::create(&path)?;
    let mut second = AtomicFile::create(&path)?;
    first.write_all(b"first")?;
    second.write_all(b"second")?;
    second.commit()?;
    first.commit()?;
    assert_eq!(fs::read(&path)?, b"first");
    fs::remove_file(of_other_machine)?;
    assert_eq!(folder.path().read_dir()?.count(), 1);
    Ok(())
}

#[test]
fn a_bad_path_is_found_at_once() -> Outcome {
    let folder = tempfile::tempdir()?;
    for (name, expected) in
        [("absent/out", "folder does not exist"), ("", "is a folder"), ("new/", "is a folder")]
    {
        assert!(AtomicFile::create(folder.path().join(name)).unwrap_err().to_string().contains(expected));
    }
    Ok(())
}

#[cfg(unix)]
#[test]
fn links_permissions_and_pipes_survive() -> Outcome {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir()?;
    let [link, target, pipe] = ["link", "target", "pipe"].map(|name| folder.path().join(name));
    let write = |path| {
        let mut writer = NpzWriter::create(path)?;
        writer.array("x", &[], &[1.5])?;
        writer.finish()
    };
    symlink("target", &link)?;
    write(&link)?;
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640))?;
    write(&link)?;
    assert!(link.is_symlink());
    assert_eq!(target.metadata()?.permissions().mode() & 0o777, 0o640);
    assert!(free_space(&pipe).is_some_and(|bytes| bytes > 0));

    assert!(std::process::Command::new("mkfifo").arg(&pipe).status()?.success());
    assert_eq!(free_space(&pipe), None);
    let piped = std::thread::scope(|scope| {
        let reader = scope.spawn(|| fs::read(&pipe));
        write(&pipe).and_then(|()| reader.join().unwrap())
    })?;
    assert_eq!(piped, fs::read(&target)?);
    Ok(())
}

#[test]
fn csv_keeps_numbers_exact_and_names_as_text() -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("out.csv");
    let mut csv = CsvWriter::create(&path)?;
    csv.header(["time", "=1+1", "a,\"b\"", " -x"])?;
    for value in [0.1 + 0.2, -1e-300, f64::NAN] {
        csv.number(value);
    }
    csv.single(0.1);
    csv.end_row()?;
    csv.finish()?;
    assert_eq!(
        fs::read_to_string(path)?,
        "time,'=1+1,\"a,\"\"b\"\"\",\"' -x\"\n0.30000000000000004,-1e-300,NaN,0.1\n"
    );
    Ok(())
}
