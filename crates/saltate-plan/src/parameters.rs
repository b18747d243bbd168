//! The numbers that can change without compiling again, as the spec gives them, and the paths that name them.

use std::collections::HashSet;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use saltate_base::Diagnostic;
use serde::{Deserialize, Serialize};
use typed_index_collections::TiVec;

use crate::ids::ParameterId;
use crate::random::Stream;

/// Every parameter of a model.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Parameters(TiVec<ParameterId, Parameter>);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Parameter {
    pub owner: Owner,
    /// What may stand before the dot in its path, the usual one first. A value that the compiler made has none.
    pub scopes: Vec<String>,
    pub name: String,
    /// With several modes, a list or matrix is one parameter for each of its elements.
    pub element: Option<usize>,
    /// What the spec gives it. [`crate::ParameterValues`] says what it is in a run.
    pub written: Values,
    /// The nodes to which the spec gives a value of their own, in ascending order.
    pub of_nodes: Arc<[(usize, f64)]>,
    /// Whether the spec leaves some node without a value.
    pub is_unset: bool,
    /// Whether it can only be one number for all nodes, as the conduction speed and the onset of samples.
    pub is_single: bool,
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

/// The fingerprint of a sweep holds these as JSON, so the names here must stay.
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

/// Other values for some parameters. Of two entries for one parameter, the later counts.
pub type Changes = Vec<(ParameterId, Values)>;

impl Parameter {
    /// The scope of the paths of initial values.
    pub const INITIAL_VALUE: &str = "initial_value";

    /// A value that the compiler made, and that no path reaches.
    pub fn hidden(name: String, written: Values) -> Self {
        Self {
            owner: Owner::Other,
            scopes: Vec::new(),
            name,
            element: None,
            written,
            of_nodes: Arc::default(),
            is_unset: false,
            is_single: false,
        }
    }

    pub fn is_hidden(&self) -> bool {
        self.scopes.is_empty()
    }

    pub fn is_noise_amplitude(&self) -> bool {
        self.name == "sigma" && self.scopes.iter().any(|scope| scope == "noise")
    }

    pub fn is_initial_value(&self) -> bool {
        self.scopes.first().is_some_and(|scope| scope == Self::INITIAL_VALUE)
    }

    pub fn path(&self) -> String {
        match self.scopes.first() {
            Some(scope) if !scope.is_empty() => format!("{scope}.{}", self.name),
            _ => self.name.clone(),
        }
    }
}

impl Parameters {
    /// The parameters that `SCOPE.NAME` or `NAME` stands for: one, or the elements of one.
    pub fn find(&self, path: &str) -> Result<Vec<ParameterId>, Diagnostic> {
        let (scope, name) = path.rsplit_once('.').map_or((None, path), |(scope, name)| (Some(scope), name));
        let is_in_scope = |parameter: &Parameter| match scope {
            Some(scope) => parameter.scopes.iter().any(|own| own == scope),
            None => parameter.owner != Owner::Other && !parameter.is_hidden(),
        };
        let mut found: Vec<ParameterId> =
            self.keys().filter(|&id| self[id].name == name && is_in_scope(&self[id])).collect();
        let owner = found.iter().map(|&id| self[id].owner).min().ok_or_else(|| self.unknown(path))?;
        found.retain(|&id| self[id].owner == owner);

        let mut paths: Vec<String> = found.iter().map(|&id| self[id].path()).collect();
        paths.dedup();
        if scope.is_none() && paths.len() > 1 {
            return Err(Diagnostic::new(format!("several parameters are called `{name}`"))
                .help(format!("write one of: {}", paths.join(", "))));
        }
        Ok(found)
    }

    /// The changes that give `path` these numbers: one for all, one for each of its elements, or one for
    /// each node.
    pub fn assign(&self, path: &str, numbers: &[f64], nodes: usize) -> Result<Changes, Diagnostic> {
        let found = self.find(path)?;
        if numbers.iter().any(|number| number.is_nan()) {
            return Err(Diagnostic::new(format!("`{path}` was given NaN")).help("give a number"));
        }
        let has_elements = found.iter().all(|&id| self[id].element.is_some());
        let is_single = nodes == 1 || self[found[0]].is_single;
        let values = match numbers {
            [number] => vec![Values::Scalar(*number); found.len()],
            _ if has_elements && numbers.len() == found.len() => {
                numbers.iter().copied().map(Values::Scalar).collect()
            }
            _ if numbers.len() == nodes && !is_single => vec![Values::PerNode(numbers.into()); found.len()],
            _ => {
                let help = if has_elements {
                    format!("give one, or one for each of its {} elements", found.len())
                } else if is_single {
                    "give one number".into()
                } else {
                    format!("give one, or one for each of the {nodes} nodes")
                };
                return Err(
                    Diagnostic::new(format!("`{path}` was given {} values", numbers.len())).help(help)
                );
            }
        };
        Ok(found.into_iter().zip(values).collect())
    }

    /// A warning if `path`, which names `id`, is the amplitude of a noise and is given a negative number.
    pub fn negative_amplitude(&self, path: &str, id: ParameterId, numbers: &[f64]) -> Option<Diagnostic> {
        let negative = numbers.iter().find(|number| **number < 0.0)?;
        self[id].is_noise_amplitude().then(|| {
            Diagnostic::new(format!(
                "`{path}` is given {negative}, but a noise has no sign: it is as strong as for {}",
                -negative
            ))
            .help("give a deviation, which is 0 or more")
        })
    }

    /// Every path that a user can write, once.
    pub fn paths(&self) -> Vec<String> {
        let mut seen = HashSet::new();
        let public = self.iter().filter(|parameter| !parameter.is_hidden());
        public.map(Parameter::path).filter(|path| seen.insert(path.clone())).collect()
    }

    fn unknown(&self, path: &str) -> Diagnostic {
        let wanted: String = path.to_lowercase().chars().take(200).collect();
        let distance = |known: &&String| {
            let known = known.to_lowercase();
            let compared = if wanted.contains('.') { &known } else { without_scope(&known) };
            // The right name in the wrong scope comes first.
            (without_scope(&known) != without_scope(&wanted), strsim::osa_distance(&wanted, compared))
        };
        let help = match self.paths().iter().min_by_key(distance) {
            Some(nearest) => format!("the nearest is `{nearest}`; `saltate show` lists them all"),
            None => "the model has no parameters".into(),
        };
        Diagnostic::new(format!("unknown parameter `{path}`")).help(help)
    }
}

fn without_scope(path: &str) -> &str {
    path.rsplit_once('.').map_or(path, |(_, name)| name)
}

impl Deref for Parameters {
    type Target = TiVec<ParameterId, Parameter>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Parameters {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
