//! Puts definitions into each other, in the order of their dependencies, and finds cycles among them.

use saltate_runtime::{ClockFeed, Moment};

use super::Builder;
use crate::model::{Kind, Replacement, Symbol};

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    OnPath,
    Done,
}

impl Builder<'_> {
    pub(super) fn expand_definitions(&mut self) {
        let mut progress = vec![Progress::Waiting; self.model.definitions.len()];
        // The path is explicit, since a chain of definitions can be thousands long.
        let mut path: Vec<(usize, Vec<usize>)> = Vec::new();
        for start in 0..progress.len() {
            let mut next = Some(start);
            loop {
                match next.map(|index| (index, progress[index])) {
                    Some((index, Progress::Waiting)) => {
                        progress[index] = Progress::OnPath;
                        path.push((index, self.dependencies(index)));
                    }
                    Some((index, Progress::OnPath)) if self.problems.error_count() < 50 => {
                        let members = path.iter().map(|step| step.0).skip_while(|&member| member != index);
                        self.report_cycle(&members.collect::<Vec<_>>());
                    }
                    Some(_) => {}
                    None => {
                        let (index, _) =
                            path.pop().expect("only a definition on the path runs out of dependencies");
                        self.expand_definition(index);
                        progress[index] = Progress::Done;
                    }
                }
                let Some((_, dependencies)) = path.last_mut() else { break };
                next = dependencies.pop();
            }
        }
    }

    fn dependencies(&self, index: usize) -> Vec<usize> {
        let symbols = self.model.symbols.within(&self.model.graph, &[self.model.definitions[index].written]);
        symbols
            .filter_map(|symbol| if let Symbol::Defined(other) = symbol { Some(*other) } else { None })
            .collect()
    }

    fn expand_definition(&mut self, index: usize) {
        let model = &mut self.model;
        let mut expanded = model.expand(&[model.definitions[index].written]);
        if model.definitions[index].kind == Kind::Coupling {
            expanded = model.replace(&expanded, |symbol| match *symbol {
                Symbol::State(state) => Replacement::Symbol(Symbol::Start(state)),
                Symbol::Time => Replacement::Symbol(Symbol::Clock(ClockFeed::Time(Moment::Start))),
                _ => Replacement::Keep,
            });
        }
        model.definitions[index].expanded = expanded[0];
    }

    fn report_cycle(&mut self, members: &[usize]) {
        let definitions = &self.model.definitions;
        let names: Vec<&str> =
            members.iter().chain(&members[..1]).map(|&index| definitions[index].name.as_str()).collect();
        self.problems
            .error(
                &definitions[members[0]].place,
                format!("these are defined in a cycle: `{}`", names.join("` uses `")),
            )
            .help("make one of them a state variable, or solve the equations for it");
    }
}
