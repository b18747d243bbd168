//! Any bytes as a connectome, as samples and as values. The format is told from the content.
#![no_main]

use saltate_base::ArrayFile;
use saltate_io::{Connectome, KnownNodes, read_recording, read_values};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let whole = ArrayFile::from(saltate_fuzz::file("dat", bytes).as_path());
    let picked = ArrayFile { key: Some("sc".into()), index: Some(1), ..whole.clone() };
    for file in [whole, picked] {
        drop((read_recording(&file), read_values(&file), Connectome::read_lengths(&file, KnownNodes::default())));
        if let Ok(mut connectome) = Connectome::open(&file, KnownNodes::default()) {
            let n_nodes = connectome.weights().map_or(3, |taken| taken.matrix.value.rows());
            drop((connectome.lengths(), connectome.regions(n_nodes), connectome.spare_matrices(n_nodes, false)));
        }
    }
});
