//! Programs enter; the text files of a Cargo project leave.

mod function;

use saltate_expr::Program;

const SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
const DEPENDENCIES: &str = r#"crc32fast = "1"
libc = "0.2"
libm = "0.2"
postcard = { version = "1", default-features = false, features = ["use-std"] }
rayon = "1"
realfft = "3.5"
serde = { version = "1", features = ["derive", "rc"] }
serde_json = { version = "1", features = ["preserve_order", "float_roundtrip"] }
strsim = "0.11"
tempfile = "3"
zmij = "1"
"#;

fn manifest(name: &str, folder: &str, parts: &[&str]) -> String {
    let part = |part: &&str| {
        format!("saltate_{part} = {{ package = \"model-{part}\", path = \"{folder}/{part}\" }}\n")
    };
    let parts: String = parts.iter().map(part).collect();
    format!(
        "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n[dependencies]\n{parts}{DEPENDENCIES}"
    )
}

/// Paths and texts. `fixed` are the five programs of every model, under their own names; `real` is `f64` or `f32`.
pub fn project(
    fixed: &[&Program],
    pairwise: &[Program],
    observing: &[Program],
    real: &str,
) -> Vec<(String, String)> {
    let mut model = include_str!("../../template/model.txt")
        .replace("$REAL", real)
        .replace("$PRECISION", &real.to_uppercase());
    let mut functions: String =
        fixed.iter().map(|program| function::render(&program.name, program)).collect();
    for (name, marker, programs) in [("pairwise", "$PAIRWISE", pairwise), ("observe", "$OBSERVE", observing)]
    {
        let mut kernels = Vec::new();
        for (index, program) in programs.iter().enumerate() {
            functions += &function::render(&format!("{name}_{index}"), program);
            kernels.push(format!("kernel!({name}_{index}, {}_{index})", name.to_uppercase()));
        }
        model = model.replace(marker, &kernels.join(", "));
    }
    let root = manifest("model", "support", &["kernel", "signal", "runtime"]) + "\n[workspace]\n";
    let own = [
        ("Cargo.toml", root),
        ("src/lib.rs", include_str!("../../template/lib.txt").into()),
        ("src/main.rs", include_str!("../../template/main.txt").into()),
        ("src/model.rs", model + &functions),
        ("support/io/src/lib.rs", "pub mod write;\n".into()),
        ("support/io/Cargo.toml", manifest("model-io", "..", &[])),
        ("support/kernel/Cargo.toml", manifest("model-kernel", "..", &[])),
        ("support/signal/Cargo.toml", manifest("model-signal", "..", &["kernel"])),
        ("support/runtime/Cargo.toml", manifest("model-runtime", "..", &["io", "kernel", "signal"])),
    ];
    let carried = SOURCES.iter().map(|&(path, text)| (path, text.to_owned()));
    carried.chain(own).map(|(path, text)| (path.to_owned(), text)).collect()
}
