//! A model's step enters; the text files of a Cargo project leave.
//!
//! `model`, `dynamics` and `types` write the model's own file, from the values that `scope` sorts and names. `variant` adds
//! the code that hands them to the runtime, and `support` that runtime's source. `folder` writes them all.

mod body;
mod dynamics;
mod folder;
mod function;
mod model;
mod programs;
mod scope;
mod shared;
mod support;
mod text;
mod types;
mod variant;
mod words;

pub use folder::{Files, FolderError, write_folder};
pub use shared::shared_parameters;
pub use variant::{Observing, Variant};

/// Paths and texts. `per_node` serves lists for the parameters that `main` shares.
pub fn project(main: &Variant, per_node: Option<&Variant>, observes: bool) -> Vec<(String, String)> {
    let readme = include_str!("../../template/README.txt").replace("$EXAMPLE", &main.example.join("\n"));
    let (module, kernels) = match per_node {
        Some(_) => (include_str!("../../template/per_node.txt"), ", per_node::kernels::kernels"),
        None => ("", ""),
    };
    let library =
        include_str!("../../template/lib.txt").replace("$MODULE", module).replace("$KERNELS", kernels);
    let mut own = vec![
        ("Cargo.toml", include_str!("../../template/Cargo.txt").into()),
        (".gitignore", "/target\n".into()),
        ("README.md", readme),
        ("src/lib.rs", library),
        ("src/main.rs", include_str!("../../template/main.txt").into()),
        ("src/model.rs", main.model.clone()),
        ("src/kernels.rs", main.kernels.clone()),
    ];
    if let Some(Variant { model, kernels, .. }) = per_node {
        own.extend([("src/per_node/model.rs", model.clone()), ("src/per_node/kernels.rs", kernels.clone())]);
    }
    own.into_iter().map(|(path, text)| (path.to_owned(), text)).chain(support::files(observes)).collect()
}
