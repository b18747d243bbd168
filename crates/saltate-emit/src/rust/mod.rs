//! A model's step enters; the text files of a Cargo project leave.
//!
//! `model`, `dynamics` and `types` write the model's own file, from the values that `scope` sorts and names. `variant` adds
//! the code that hands them to the runtime, and `support` that runtime's source.

mod body;
mod dynamics;
mod function;
mod model;
mod programs;
mod scope;
mod support;
mod text;
mod types;
mod variant;
mod words;

use std::collections::BTreeSet;

use saltate_compile::{Step, Symbol};
use saltate_runtime::Values;
pub use variant::Variant;

/// The parameters with one value that would shape the step otherwise if they had one for each node: those within a
/// sum over connections, and those of what depends on time alone.
pub fn shared_parameters(step: &mut Step) -> Vec<usize> {
    let pre: Vec<_> = step.forms.iter().map(|form| step.model.gathers[form.gather].pre).collect();
    let mut roots = step.model.expand(&pre);
    let model = &step.model;
    let mut is_timed = saltate_expr::ExprMap::default();
    let is_shared = |index: usize| {
        let entry = &model.parameters.entries[index];
        !entry.is_per_node() && !entry.scopes.is_empty()
    };
    for expr in model.graph.reachable(&step.roots()) {
        // `None` for a value that differs between nodes.
        let own = match model.symbols.of(&model.graph, expr) {
            None => Some(false),
            Some(&Symbol::Parameter(index)) => {
                (!model.parameters.entries[index].is_per_node()).then_some(false)
            }
            Some(symbol) => matches!(symbol, Symbol::Clock(_)).then_some(true),
        };
        let operands = model.graph.node(expr).operands().map(|operand| is_timed[&operand]);
        let timed = operands.fold(own, |any: Option<bool>, operand: Option<bool>| Some(any? | operand?));
        is_timed.insert(expr, timed);
        roots.extend((timed == Some(true)).then_some(expr));
    }
    let shared: BTreeSet<usize> =
        model::parameters_within(step, &roots).filter(|&index| is_shared(index)).collect();
    shared.into_iter().collect()
}

/// Gives each of the `shared` parameters its one value at every node, for a step that shares none of them.
pub fn spread(model: &mut saltate_compile::Model, shared: &[usize]) {
    for &index in shared {
        let values = &mut model.parameters.entries[index].values;
        if let Values::Scalar(value) = *values {
            *values = Values::PerNode(vec![value; model.nodes].into());
        }
    }
}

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
