//! Lists the runtime's source files, which emitted projects carry.

use std::path::Path;

fn walk(from: &Path, to: &str, list: &mut String) {
    if from.is_file() {
        return list.push_str(&format!("({to:?}, include_str!({:?})),", from.canonicalize().unwrap()));
    }
    for entry in from.read_dir().unwrap().flatten() {
        walk(&entry.path(), &format!("{to}/{}", entry.file_name().display()), list);
    }
}

fn main() {
    let mut list = String::new();
    for folder in ["kernel/src", "signal/src", "runtime/src", "io/src/write"] {
        println!("cargo::rerun-if-changed=../saltate-{folder}");
        walk(Path::new(&format!("../saltate-{folder}")), &format!("support/{folder}"), &mut list);
    }
    std::fs::write(std::env::var("OUT_DIR").unwrap() + "/sources.rs", format!("&[{list}]")).unwrap();
}
