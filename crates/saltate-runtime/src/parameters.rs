//! The numbers that can change without recompiling, and the paths that name them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::random::{Seed, Stream};

/// Every parameter of a model, by index.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Parameters {
    pub entries: Vec<Parameter>,
    /// Those that can only be one number for all nodes: the conduction speed, and the onsets of samples.
    pub single: Vec<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Parameter {
    pub owner: Owner,
    /// What may stand before the dot in its path; the first is the usual one. None for a value that the
    /// compiler made.
    pub scopes: Vec<String>,
    pub name: String,
    /// With several modes, a list or matrix is one parameter for each of its elements.
    pub element: Option<usize>,
    pub values: Values,
    /// Nodes with a value of their own, which wins over `values`; ascending.
    pub overrides: Arc<[(usize, f64)]>,
}

/// In the order in which a path without a scope is looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Owner {
    Dynamics,
    /// The constants of one equation of the dynamics.
    Equation,
    Coupling,
    /// Events, noise, the network and initial values, whose paths always need their scope.
    Other,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Values {
    Scalar(f64),
    PerNode(Arc<[f64]>),
    /// In the order of the wiring.
    PerConnection(Arc<[f64]>),
    /// `offset + scale*draw`, with one draw for each node and trial.
    Drawn {
        stream: Stream,
        offset: f64,
        scale: f64,
    },
}

/// One simulation of a batch: how it differs from the plan.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// Parameters by index; the last entry for one wins.
    pub changes: Vec<(usize, Values)>,
    pub trial: u32,
}

/// A path that names no parameter, or several.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PathError {
    pub message: String,
    pub help: String,
}

impl std::fmt::Display for PathError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}; {}", self.message, self.help)
    }
}

impl std::error::Error for PathError {}

impl Parameter {
    pub fn path(&self) -> String {
        match self.scopes.first() {
            Some(scope) if !scope.is_empty() => format!("{scope}.{}", self.name),
            _ => self.name.clone(),
        }
    }

    /// A value for each node replaces the nodes' own; one for all does not.
    pub fn take(&mut self, values: Values) {
        if matches!(values, Values::PerNode(_)) {
            self.overrides = Arc::default();
        }
        self.values = values;
    }

    /// Whether the nodes can differ.
    pub fn is_per_node(&self) -> bool {
        !self.overrides.is_empty() || matches!(self.values, Values::PerNode(_) | Values::Drawn { .. })
    }

    /// Its value at a node, given the `values` of a point.
    pub fn at(&self, values: &Values, node: usize, seed: Seed, trial: u32) -> f64 {
        match (self.overrides.binary_search_by_key(&node, |own| own.0), values) {
            // A point that lists every node means those with a value of their own too.
            (_, Values::PerNode(list)) if !std::ptr::eq(values, &self.values) => list[node],
            (Ok(found), _) => self.overrides[found].1,
            (_, Values::PerNode(list)) => list[node],
            (_, Values::Drawn { stream, offset, scale }) => offset + scale * stream.draw(seed, trial, node),
            _ => values.typical(),
        }
    }
}

impl Values {
    /// The value itself if it is a number; else one of about its size.
    pub fn typical(&self) -> f64 {
        match self {
            Values::Scalar(value) => *value,
            Values::PerNode(list) | Values::PerConnection(list) => list.first().copied().unwrap_or(0.0),
            Values::Drawn { offset, scale, .. } => offset + scale / 2.0,
        }
    }
}

impl Point {
    pub fn values<'a>(&'a self, parameters: &'a Parameters, index: usize) -> &'a Values {
        let changed = self.changes.iter().rfind(|(changed, _)| *changed == index);
        changed.map_or(&parameters.entries[index].values, |(_, values)| values)
    }
}

impl Parameters {
    /// The parameters that `SCOPE.NAME` or `NAME` stands for: one, or the elements of one.
    pub fn find(&self, path: &str) -> Result<Vec<usize>, PathError> {
        let (scope, name) = path.rsplit_once('.').map_or((None, path), |(scope, name)| (Some(scope), name));
        let matches = |parameter: &Parameter| match scope {
            Some(scope) => parameter.scopes.iter().any(|own| own == scope),
            None => parameter.owner != Owner::Other && !parameter.scopes.is_empty(),
        };
        let named = |index: &usize| self.entries[*index].name == name && matches(&self.entries[*index]);
        let mut found: Vec<usize> = (0..self.entries.len()).filter(named).collect();
        let owner =
            found.iter().map(|&index| self.entries[index].owner).min().ok_or_else(|| self.unknown(path))?;
        found.retain(|&index| self.entries[index].owner == owner);
        let mut paths: Vec<String> = found.iter().map(|&index| self.entries[index].path()).collect();
        paths.dedup();
        if scope.is_none() && paths.len() > 1 {
            let help = format!("write one of: {}", paths.join(", "));
            return Err(PathError { message: format!("several parameters are called `{name}`"), help });
        }
        Ok(found)
    }

    /// The changes that give `path` these numbers: one for all, one for each of its elements, or one for
    /// each node.
    pub fn assign(
        &self,
        path: &str,
        numbers: &[f64],
        nodes: usize,
    ) -> Result<Vec<(usize, Values)>, PathError> {
        let found = self.find(path)?;
        let has_elements = found.iter().all(|&index| self.entries[index].element.is_some());
        let is_single = nodes == 1 || self.single.contains(&found[0]);
        let values = |position: usize| match numbers {
            [number] => Ok(Values::Scalar(*number)),
            _ if has_elements && numbers.len() == found.len() => Ok(Values::Scalar(numbers[position])),
            _ if numbers.len() == nodes && !is_single => Ok(Values::PerNode(numbers.into())),
            _ => Err(PathError {
                message: format!("`{path}` was given {} values", numbers.len()),
                help: match has_elements {
                    true => format!("give one, or one for each of its {} elements", found.len()),
                    false if is_single => "give one number".into(),
                    false => format!("give one, or one for each of the {nodes} nodes"),
                },
            }),
        };
        if numbers.iter().any(|number| number.is_nan()) {
            return Err(PathError {
                message: format!("`{path}` was given NaN"),
                help: "give a number".into(),
            });
        }
        found.iter().enumerate().map(|(position, &index)| Ok((index, values(position)?))).collect()
    }

    /// Makes the changes of [`Self::assign`]. Returns the entries, and a warning for each with nodes that keep
    /// a value of their own.
    pub fn set(
        &mut self,
        path: &str,
        numbers: &[f64],
        nodes: usize,
    ) -> Result<(Vec<usize>, Vec<String>), PathError> {
        let mut changed = Vec::new();
        let mut warnings = Vec::new();
        for (index, values) in self.assign(path, numbers, nodes)? {
            let parameter = &mut self.entries[index];
            parameter.take(values);
            if let own @ 1.. = parameter.overrides.len() {
                warnings.push(format!("{own} of the nodes keep their own value of `{path}`"));
            }
            changed.push(index);
        }
        Ok((changed, warnings))
    }

    /// Every path that a user can write, once.
    pub fn paths(&self) -> Vec<String> {
        let mut seen = std::collections::HashSet::new();
        let public = self.entries.iter().filter(|parameter| !parameter.scopes.is_empty());
        public.map(Parameter::path).filter(|path| seen.insert(path.clone())).collect()
    }

    fn unknown(&self, path: &str) -> PathError {
        let wanted: String = path.to_lowercase().chars().take(200).collect();
        let distance = |known: &&String| {
            let known = known.to_lowercase();
            let name = known.rsplit('.').next().filter(|_| !wanted.contains('.')).unwrap_or(&known);
            // The right name in the wrong scope comes first.
            (known.rsplit('.').next() != wanted.rsplit('.').next(), strsim::osa_distance(&wanted, name))
        };
        let paths = self.paths();
        let help = match paths.iter().min_by_key(distance) {
            Some(nearest) => format!("the nearest is `{nearest}`; `saltate show` lists them all"),
            None => "the model has no parameters".into(),
        };
        PathError { message: format!("unknown parameter `{path}`"), help }
    }
}
