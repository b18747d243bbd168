//! Any bytes as a spec.
#![no_main]

use saltate::Loader;
use saltate_fuzz::{brief, run};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Loader::new().allow_unknown_keys(true).read(bytes, "fuzz", "no-such-folder") {
        Ok(spec) => {
            drop(spec.check(&brief()).map_err(|error| error.to_string()));
            run(&spec, &brief());
        }
        Err(error) => drop(error.to_string()),
    }
});
