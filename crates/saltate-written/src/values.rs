//! What many sections share: parameters, equations, ranges and distributions.

use std::sync::Arc;

use saltate_base::ArrayFile;
use serde::{Deserialize, Serialize};

use crate::{Formula, Located, Place};

/// Descriptive text. It changes no number, except that NeuroML types convert `unit`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct About {
    pub label: Option<String>,
    pub description: Option<String>,
    pub unit: Option<Located<String>>,
}

/// The numbers of a parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Value {
    Scalar(f64),
    /// A list holds one number for each node, or one for each mode.
    List(Arc<[f64]>),
    Matrix(Matrix),
}

impl Value {
    pub fn as_scalar(&self) -> Option<f64> {
        match self {
            Self::Scalar(number) => Some(*number),
            _ => None,
        }
    }

    /// All numbers, row by row.
    pub fn numbers(&self) -> &[f64] {
        match self {
            Self::Scalar(number) => std::slice::from_ref(number),
            Self::List(numbers) => numbers,
            Self::Matrix(matrix) => &matrix.values,
        }
    }
}

/// A list of rows of one length.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Matrix {
    pub rows: usize,
    pub columns: usize,
    /// The values, row by row.
    pub values: Arc<[f64]>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Parameter {
    pub name: String,
    pub place: Place,
    pub about: About,
    pub value: Option<Located<Value>>,
    pub distribution: Option<Distribution>,
    pub domain: Option<Domain>,
    pub shape: Option<Located<Shape>>,
    pub explored_values: Option<Located<Vec<f64>>>,
    pub element_domains: Vec<ElementDomain>,
    pub heterogeneous: bool,
    pub free: bool,
}

/// The declared `shape` of a parameter.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shape {
    /// `(n_nodes,)`
    PerNode,
    /// `(n_nodes, n_nodes)`
    PerConnection,
    /// Any other shape, as written.
    Other(String),
}

/// A range. A missing bound is open.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Domain {
    pub place: Place,
    pub lo: Option<f64>,
    pub hi: Option<f64>,
    pub step: Option<f64>,
    pub n: Option<usize>,
    pub log_scale: bool,
}

/// The range or values of one node's element of a parameter.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ElementDomain {
    /// The index of the node. An entry that names none gets its position in its list.
    pub element: usize,
    pub domain: Domain,
    pub explored_values: Option<Located<Vec<f64>>>,
}

/// A distribution with its defaults filled in, from its owner's domain if need be.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Distribution {
    pub place: Place,
    pub law: Law,
    pub axis: DrawAxis,
    pub seed: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Law {
    Uniform {
        lo: f64,
        hi: f64,
    },
    Gaussian {
        mean: f64,
        std: f64,
    },
    /// Its mean is the parameter's own `value`.
    GaussianAroundValue {
        std: f64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DrawAxis {
    /// Each node draws one value.
    Space,
    /// Each step draws afresh.
    Time,
}

/// An equation has `rhs`, conditionals or both. Its value is that of the first true conditional, or else `rhs`,
/// or else 0.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Equation {
    pub place: Place,
    pub rhs: Option<Formula>,
    pub conditionals: Vec<Conditional>,
    /// Constants for this equation alone.
    pub parameters: Vec<Parameter>,
}

impl Equation {
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.rhs.iter().chain(self.conditionals.iter().flat_map(|case| [&case.condition, &case.expression]))
    }
}

impl From<Formula> for Equation {
    fn from(rhs: Formula) -> Self {
        Self { place: rhs.place.clone(), rhs: Some(rhs), ..Self::default() }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Conditional {
    pub condition: Formula,
    pub expression: Formula,
}

/// A value whose meaning depends on who receives it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Literal {
    Number(f64),
    Bool(bool),
    Text(String),
    List(Vec<Literal>),
    File(ArrayFile),
}

/// A named value, or a name that is declared without one.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Argument {
    pub name: String,
    pub place: Place,
    pub value: Option<Located<Literal>>,
}
