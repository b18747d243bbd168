//! Any bytes as a checkpoint of the stored spec: as they are, and with the length and the checksum put right.
#![no_main]

use std::sync::LazyLock;

use saltate::Spec;
use saltate_fuzz::{brief, file, run};
use saltate_base::stable_hash;
use saltate_runtime::Checkpoint;

/// After the magic words and the version stand the length and the checksum, then the body.
const SIZES: usize = 23;
const BODY: usize = SIZES + 16;

static SPEC: LazyLock<Spec> = LazyLock::new(|| {
    Spec::from_yaml(include_str!("../../../crates/saltate/tests/stored/spec.yaml")).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drop(Checkpoint::read(bytes));
    let Some(body) = bytes.get(BODY..) else { return };
    let sizes = [body.len() as u64, stable_hash(body)].map(u64::to_le_bytes);
    let sealed = [&bytes[..SIZES], &sizes[0], &sizes[1], body].concat();
    if Checkpoint::read(&sealed[..]).is_ok() {
        run(&SPEC, &brief().resume(file("ckpt", &sealed)));
    }
});
