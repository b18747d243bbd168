//! Files that NumPy, SciPy and h5py wrote (`data/make.py`), whole and damaged.

use std::path::{Path, PathBuf};

use saltate_io::{Connectome, KnownNodes, Npz, Result};

use crate::{W, assert_says, read_matrix, read_samples, with_file};

const MATRICES: [&str; 7] =
    ["fortran.npy", "connectome.npz", "sparse.npz", "dense.mat", "sparse.mat", "dense73.mat", "sparse73.mat"];
const CONNECTOMES: [&str; 3] = ["tvb.zip", "connectome.npz", "network.h5"];
const LABELS: [&str; 3] = ["a", "τ", "left V1"];

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

fn open(path: &Path) -> Result<Connectome> {
    Connectome::open(&path.into(), KnownNodes::default())
}

#[test]
fn arrays_of_every_type() -> Result<()> {
    let mut npz = Npz::open(data("types.npz"))?;
    let is_readable = |name: &&String| cfg!(target_arch = "x86_64") || !name.ends_with("f16");
    let names = npz.names().to_vec();
    assert_eq!(names.len(), 19);
    for name in names.iter().filter(|name| name.starts_with("as_")).filter(is_readable) {
        assert_eq!(npz.numbers(name)?.values, W, "{name}");
    }
    assert_eq!(npz.numbers("mask")?.values, W.map(|w| f64::from(w > 0.0)));
    assert_eq!(npz.numbers("cube")?.values, (0..24).map(f64::from).collect::<Vec<_>>());
    assert_eq!(npz.numbers("scalar")?.values, [-0.375]);
    assert_eq!(npz.strings("names")?, LABELS);
    assert_eq!(npz.string("note")?, "text");
    assert_says(npz.numbers("complex"), "types.npz`: `complex`: it holds complex");
    assert_says(npz.numbers("objects"), "pickled");
    assert_says(npz.numbers("names"), "text, not numbers");
    assert_says(npz.numbers("absent"), "no array `absent`");
    Ok(())
}

#[test]
fn one_matrix_in_every_format() -> Result<()> {
    for name in MATRICES {
        assert_eq!(read_matrix(&data(name))?.value.to_dense()?, W, "{name}");
    }
    assert_eq!(read_samples(&data("dense.mat"))?.value.values, W);
    assert_says(read_samples(&data("two.mat")), "could be the values: `sc` (3 x 3), `len` (3 x 3)");
    assert_says(read_matrix(&data("absent.csv")), "absent.csv`: no such file");
    Ok(())
}

#[test]
fn one_connectome_in_every_format() -> Result<()> {
    let folder = tempfile::tempdir()?;
    for (name, text) in [
        ("a_meas-Weights_relmat.dense.tsv", "0\t1\t2\n3\t0\t0\n0\t5\t6\n"),
        ("a_meas-tractLength_relmat.dense.TSV", "0\t10\t20\n30\t0\t0\n0\t50\t60\n"),
        ("a_nodeindices.tsv", "\u{feff}matrix_index\tlabel\r\n1\tτ\r\n0\ta\r\n2\tleft V1\r\n"),
    ] {
        std::fs::write(folder.path().join(name), text)?;
    }
    for path in CONNECTOMES.map(data).into_iter().chain([folder.path().into()]) {
        let mut connectome = open(&path)?;
        assert_eq!(connectome.named_weights()?.matrix.value.to_dense()?, W);
        assert_eq!(connectome.lengths()?.unwrap().matrix.value.to_dense()?, W.map(|w| 10.0 * w));
        let regions = connectome.regions(3).value;
        assert!(regions.labels == LABELS || path.ends_with("network.h5"), "{regions:?}");
        assert!(regions.positions.is_empty() || regions.positions.as_flattened() == W);
        assert_says(connectome.matrix("fc"), "it has no");
    }
    Ok(())
}

#[test]
fn claimed_shapes_take_no_memory() -> Result<()> {
    let mut hdf5 = open(&data("network.h5"))?;
    let wide = hdf5.matrix("wide")?.matrix.value;
    assert_eq!((wide.rows(), wide.get(2, 1), wide.values().len()), (1_000_000, 5.0, 5));
    assert_says(wide.to_dense(), "past the limit");
    assert_says(hdf5.matrix("huge"), "past the limit");
    for (shape, expected) in
        [("(99999999999,99999999999)", "needs more than"), ("(99999999999,0)", "past the limit")]
    {
        let header = format!("{{'descr':'<f8','fortran_order':False,'shape':{shape}}}");
        let bytes = [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes()].concat();
        assert_says(with_file(bytes, read_matrix), expected);
    }
    Ok(())
}

#[test]
fn damaged_files_never_panic() -> Result<()> {
    let as_connectome = |path: &Path| {
        let mut connectome = open(path)?;
        connectome.regions(3);
        connectome.lengths()?;
        connectome.named_weights().map(|taken| taken.matrix)
    };
    for name in MATRICES.into_iter().chain(CONNECTOMES) {
        let whole = std::fs::read(data(name))?;
        let read = |path: &Path| {
            if CONNECTOMES.contains(&name) { as_connectome(path) } else { read_matrix(path) }
        };
        assert!(with_file(&whole[..whole.len() / 4], read).is_err(), "{name}");
        for at in (0..whole.len()).step_by(1 + whole.len() / 300) {
            let mut damaged = whole.clone();
            damaged[at] ^= 0xf1;
            let _ = with_file(damaged, read);
        }
    }
    Ok(())
}
