//! Puts definitions into each other, in the order of their dependencies, and finds cycles among them.

use saltate_plan::{ClockFeed, Moment};

use super::draft::Draft;
use crate::model::{Kind, Model, Replacement, Symbol};

/// Each takes time to name, and a tangle can hold very many.
const MOST_CYCLES: usize = 50;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Waiting,
    OnPath,
    Done,
}

pub(super) fn expand_definitions(draft: &mut Draft) {
    let mut visits = vec![Visit::Waiting; draft.model.definitions.len()];
    // The path is explicit, since a chain of definitions can be thousands long.
    let mut path: Vec<(usize, Vec<usize>)> = Vec::new();
    for start in 0..visits.len() {
        let mut next = Some(start);
        loop {
            match next.map(|index| (index, visits[index])) {
                Some((index, Visit::Waiting)) => {
                    visits[index] = Visit::OnPath;
                    path.push((index, dependencies(&draft.model, index)));
                }
                Some((index, Visit::OnPath)) if draft.problems.error_count() < MOST_CYCLES => {
                    let members = path.iter().map(|step| step.0).skip_while(|&member| member != index);
                    report_cycle(&members.collect::<Vec<_>>(), draft);
                }
                Some(_) => {}
                None => {
                    let (index, _) =
                        path.pop().expect("only a definition on the path runs out of dependencies");
                    expand_definition(&mut draft.model, index);
                    visits[index] = Visit::Done;
                }
            }
            let Some((_, dependencies)) = path.last_mut() else { break };
            next = dependencies.pop();
        }
    }
}

fn dependencies(model: &Model, index: usize) -> Vec<usize> {
    let symbols = model.graph.symbols_in(&[model.definitions[index].written]);
    symbols
        .filter_map(|symbol| if let Symbol::Defined(other) = symbol { Some(*other) } else { None })
        .collect()
}

fn expand_definition(model: &mut Model, index: usize) {
    let mut expanded = model.graph.expand(&model.definitions, &[model.definitions[index].written]);
    if model.definitions[index].kind == Kind::Coupling {
        expanded = model.graph.replace(&expanded, &mut |symbol| match *symbol {
            Symbol::State(state) => Replacement::Symbol(Symbol::Start(state)),
            Symbol::Time => Replacement::Symbol(Symbol::Clock(ClockFeed::Time(Moment::Start))),
            _ => Replacement::Keep,
        });
    }
    model.definitions[index].expanded = expanded[0];
}

fn report_cycle(members: &[usize], draft: &mut Draft) {
    let definitions = &draft.model.definitions;
    let names: Vec<&str> =
        members.iter().chain(&members[..1]).map(|&index| definitions[index].name.as_str()).collect();
    draft
        .problems
        .error(
            &definitions[members[0]].place,
            format!("these are defined in a cycle: `{}`", names.join("` uses `")),
        )
        .help("make one of them a state variable, or solve the equations for it");
}
