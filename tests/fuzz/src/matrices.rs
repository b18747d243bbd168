//! Any bytes as a matrix, as samples and as a connectome. The format is told from the content.
#![no_main]

use saltate_io::{Connectome, read_matrix, read_samples};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = saltate_fuzz::file("dat", bytes);
    drop((read_matrix(&path, "weights"), read_samples(&path)));
    if let Ok(connectome) = Connectome::open(&path) {
        connectome.names().iter().for_each(|name| drop(connectome.matrix(name)));
        drop(connectome.regions());
    }
});
