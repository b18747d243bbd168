//! The programs beside the step enter: sums over connections that do not factor, and the arithmetic of observations.
//! A Rust function leaves for each.

use saltate_expr::{ExprMap, Node, Program, Slot};

use super::body::Body;
use super::text::{Names, comment, list};

/// The names of a program's constants, states and inputs.
pub(super) type Arguments = [Vec<String>; 3];

pub(super) struct Small {
    pub function: String,
    /// Makes its kernel.
    pub kernel: String,
    pub calls: Vec<&'static str>,
}

/// `number` is the Rust type of a value, and `float` that of one lane.
pub(super) fn render(
    program: &Program,
    name: &str,
    doc: &str,
    wanted: &Arguments,
    number: &str,
    float: &str,
) -> Small {
    let graph = &program.graph;
    let roots = program.roots();
    let mut names = Names::new();
    let arguments =
        wanted.each_ref().map(|kind| kind.iter().map(|name| names.fresh(name)).collect::<Vec<_>>());
    let mut leaves = ExprMap::default();
    for expr in graph.reachable(&roots) {
        let Node::Var(var) = graph.node(expr) else { continue };
        let argument = match program.slots[var.index()] {
            Slot::Constant(at) => &arguments[0][at],
            Slot::State(at) => &arguments[1][at],
            Slot::Input(at) => &arguments[2][at],
            slot => unreachable!("`{name}` reads no {slot:?}"),
        };
        leaves.insert(expr, argument.clone());
    }
    let is_read = |name: &&String| leaves.values().any(|leaf| leaf == *name);
    let read: Vec<String> = arguments.iter().flatten().filter(is_read).cloned().collect();
    let pattern = |kind: &Vec<String>| {
        kind.iter().map(|name| if is_read(&name) { name } else { "_" }).collect::<Vec<_>>().join(", ")
    };
    let patterns = arguments.each_ref().map(pattern);

    let mut body = Body::new(graph, names, leaves, &roots);
    let values: Vec<String> = roots
        .iter()
        .map(|&root| body.typed(root, "partial").replace("Real::", &format!("{number}::")))
        .collect();
    let shape = program.shape;
    let call = format!("model::{name}({})", read.join(", "));
    let (result, last, pair) = match &values[..] {
        [value] if shape.states == 0 => {
            (number.to_owned(), format!("    {value}\n"), format!("([], [{call}])"))
        }
        [value] => (number.to_owned(), format!("    {value}\n"), format!("([{call}], [])")),
        _ => {
            let (states, outputs) = values.split_at(shape.states);
            let last = list(4, "(", &[states, outputs].map(|part| format!("[{}]", part.join(", "))), ")");
            (format!("([{number}; {}], [{number}; {}])", shape.states, shape.outputs), last, call)
        }
    };
    let typed: Vec<String> = read.iter().map(|name| format!("{name}: {number}")).collect();
    let head = list(0, &format!("pub fn {name}("), &typed, &format!(") -> {result} {{"));
    let sizes = format!("{}, {}, {}, {}", shape.constants, shape.states, shape.inputs, shape.outputs);
    Small {
        function: format!("\n{}#[inline(always)]\n{head}{}{last}}}\n", comment("///", doc), body.lines),
        kernel: format!(
            "support::kernel::<{float}, {sizes}>(#[inline(always)] |[{}]| {pair})",
            patterns.join("], [")
        ),
        calls: body.calls.into_iter().collect(),
    }
}
