//! The parameters that the code of a step takes to be the same at all nodes.

use std::collections::BTreeSet;

use saltate_compile::{Step, Symbol};
use saltate_expr::ExprMap;
use saltate_plan::ParameterId;

/// What a value varies with. Each variant includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Varies {
    Never,
    WithTime,
    WithNode,
}

/// The parameters with one value that would shape the step otherwise if they had one for each node: those within a
/// sum over connections, and those of what depends on time alone.
pub fn shared_parameters(step: &Step) -> Vec<ParameterId> {
    let is_per_node = |id: ParameterId| step.values.resolve(id).is_per_node();
    let mut varies: ExprMap<Varies> = ExprMap::default();
    let mut of_time_alone = Vec::new();
    for expr in step.graph.reachable(&step.roots()) {
        let own = match step.graph.symbol_of(expr) {
            None => Varies::Never,
            Some(&Symbol::Parameter(id)) if !is_per_node(id) => Varies::Never,
            Some(Symbol::Clock(_)) => Varies::WithTime,
            Some(_) => Varies::WithNode,
        };
        let whole = step.graph.node(expr).operands().map(|operand| varies[&operand]).fold(own, Varies::max);
        varies.insert(expr, whole);
        if whole == Varies::WithTime {
            of_time_alone.push(expr);
        }
    }
    let shaping = step.graph.parameters_in(&of_time_alone).chain(step.summed_parameters.iter().copied());
    let shared: BTreeSet<ParameterId> =
        shaping.filter(|&id| !is_per_node(id) && !step.values.parameters()[id].is_hidden()).collect();
    shared.into_iter().collect()
}
