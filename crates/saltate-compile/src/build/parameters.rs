//! The spec's parameters become entries of the runtime's table, with their values for each node and mode.

use std::sync::Arc;

use saltate_expr::{Binary, Expr};
use saltate_runtime::{self as runtime, Feed, Owner, Seeding, Stream, Values};
use saltate_spec::{Distribution, DrawAxis, Law, Located, Node, Override, Parameter, Value};

use super::Builder;
use super::scope::{Binding, Bindings};
use crate::model::{Declaration, Symbol};

/// A parameter that the spec does not write as one.
pub(super) fn named(name: &str) -> Parameter {
    Parameter { name: name.to_owned(), ..Parameter::default() }
}

/// The values that nodes give one name: a node, and a number or one for each mode.
pub(super) type OwnValues<'a> = [(usize, &'a Located<Value>)];

/// The stream, offset and scale of a distribution. `purpose` tells it from all others.
pub(super) fn draws(distribution: &Distribution, purpose: &str) -> (Stream, f64, f64) {
    let (law, offset, scale) = match distribution.law {
        Law::Uniform { lo, hi } => (runtime::Law::Uniform, lo, hi - lo),
        Law::Gaussian { mean, std } => (runtime::Law::Normal, mean, std),
    };
    (Stream::named(purpose, law, distribution.seed.map_or(Seeding::FromRun, Seeding::Fixed)), offset, scale)
}

impl<'a> Builder<'a> {
    pub(super) fn add_parameter(
        &mut self,
        owner: Owner,
        scopes: &[&str],
        spec: &Parameter,
        values: Values,
    ) -> usize {
        self.model.parameters.entries.push(runtime::Parameter {
            owner,
            scopes: scopes.iter().map(|scope| scope.to_string()).collect(),
            name: spec.name.clone(),
            element: None,
            values,
            overrides: Arc::default(),
        });
        self.model.declarations.push(Declaration { spec: spec.clone(), unset: false });
        self.model.declarations.len() - 1
    }

    /// A value that no path reaches.
    pub(super) fn internal(&mut self, name: &str, values: Values) -> Expr {
        let index = self.model.add_hidden(name.to_owned(), values);
        self.model.symbol(Symbol::Parameter(index))
    }

    pub(super) fn declare_scope(
        &mut self,
        owner: Owner,
        scopes: &[&str],
        parameters: &[Parameter],
    ) -> Bindings {
        let declare =
            |parameter: &Parameter| (parameter.name.clone(), self.parameter(owner, scopes, parameter, &[]));
        parameters.iter().map(declare).collect()
    }

    pub(super) fn parameter(
        &mut self,
        owner: Owner,
        scopes: &[&str],
        spec: &Parameter,
        own: &OwnValues,
    ) -> Binding {
        let modes = self.model.modes;
        let given = spec.value.as_ref().map(|value| &value.value);
        let is_per_mode =
            |value: &Value| modes > 1 && matches!(value, Value::List(list) if list.len() == modes);
        if let Some(Value::Matrix(matrix)) = given
            && owner != Owner::Coupling
            && modes > 1
            && (matrix.rows, matrix.columns) == (modes, modes)
        {
            let mut element = |(element, &value): (usize, &f64)| {
                let index = self.add_parameter(owner, scopes, spec, Values::Scalar(value));
                self.model.parameters.entries[index].element = Some(element);
                self.model.symbol(Symbol::Parameter(index))
            };
            return Binding::Matrix(matrix.values.iter().enumerate().map(&mut element).collect());
        }

        let per_mode = given.is_some_and(is_per_mode) || own.iter().any(|(_, value)| is_per_mode(value));
        let purpose = format!("{}.{}", if owner == Owner::Dynamics { "" } else { scopes[0] }, spec.name);
        let mut values = Vec::new();
        for mode in 0..if per_mode { modes } else { 1 } {
            let start = match (&spec.distribution, &spec.value) {
                (Some(distribution), _) if distribution.axis == DrawAxis::Space => {
                    let (stream, offset, scale) = draws(distribution, &format!("{purpose}[{mode}]"));
                    Values::Drawn { stream, offset, scale }
                }
                (None, Some(value)) if is_per_mode(value) => Values::Scalar(value.numbers()[mode]),
                (None, Some(value)) => self.values(owner, &spec.name, value),
                _ => Values::Scalar(f64::NAN),
            };
            let index = self.add_parameter(owner, scopes, spec, start);
            self.model.declarations[index].unset =
                spec.value.is_none() && spec.distribution.is_none() && own.len() < self.model.nodes;
            self.model.parameters.entries[index].element = per_mode.then_some(mode);
            self.model.parameters.entries[index].overrides = self.overrides(&spec.name, own, mode);
            let mut value = self.model.symbol(Symbol::Parameter(index));
            if let Some(distribution) = spec.distribution.as_ref().filter(|law| law.axis == DrawAxis::Time) {
                value =
                    self.drawn_each_step(value, draws(distribution, &format!("{purpose}[{mode}]")), owner);
            }
            values.push(value);
        }
        values.resize(modes, values[0]);
        Binding::Modes(values)
    }

    /// The parameter holds NaN, unless a node or `--set` gives it a value in place of the draws.
    fn drawn_each_step(
        &mut self,
        parameter: Expr,
        (stream, offset, scale): (Stream, f64, f64),
        owner: Owner,
    ) -> Expr {
        let stream = Stream { shared: owner == Owner::Other, ..stream };
        let unit = self.model.symbol(Symbol::Feed(Feed::Random(stream)));
        let offset = self.constant(offset);
        let graph = &mut self.model.graph;
        let scaled = graph.scale(scale, unit);
        let draw = graph.add(offset, scaled);
        let is_set = graph.binary(Binary::Equal, parameter, parameter);
        graph.select(is_set, parameter, draw)
    }

    pub(super) fn values(&mut self, owner: Owner, name: &str, value: &Located<Value>) -> Values {
        let nodes = self.model.nodes;
        let wiring = &self.model.wiring;
        let count = match &value.value {
            Value::Scalar(number) => return Values::Scalar(*number),
            Value::List(list) if list.len() == nodes => return Values::PerNode(list.clone()),
            Value::Matrix(matrix)
                if owner == Owner::Coupling && (matrix.rows, matrix.columns) == (nodes, nodes) =>
            {
                let row =
                    |target| wiring.row(target).map(move |at| target * nodes + wiring.sources[at] as usize);
                return Values::PerConnection((0..nodes).flat_map(row).map(|at| matrix.values[at]).collect());
            }
            Value::List(list) => list.len().to_string(),
            Value::Matrix(matrix) => format!("{} x {}", matrix.rows, matrix.columns),
        };
        let modes =
            if self.model.modes > 1 { format!(" and {} modes", self.model.modes) } else { String::new() };
        let plural = if nodes == 1 { "" } else { "s" };
        self.problems
            .error(
                &value.place,
                format!("`{name}` has {count} values, but there are {nodes} node{plural}{modes}"),
            )
            .help("give one number, or a list with one for each node");
        Values::Scalar(f64::NAN)
    }

    pub(super) fn overrides(&mut self, name: &str, own: &OwnValues, mode: usize) -> Arc<[(usize, f64)]> {
        let mut pick = |&(node, value): &(usize, &Located<Value>)| match value.numbers() {
            [number] => Some((node, *number)),
            numbers if numbers.len() == self.model.modes => Some((node, numbers[mode])),
            numbers => {
                let message = format!("node {node} gives `{name}` {} values", numbers.len());
                self.problems.error(&value.place, message).help("give one number, or one for each mode");
                None
            }
        };
        own.iter().filter_map(&mut pick).collect()
    }

    /// For each of `known`, the values that nodes give it in one of their sections.
    pub(super) fn own_values(
        &mut self,
        section: fn(&Node) -> &[Override],
        what: &str,
        known: &[&str],
    ) -> Vec<Vec<(usize, &'a Located<Value>)>> {
        let mut found = vec![Vec::new(); known.len()];
        let Some(network) = &self.spec.network else { return found };
        let template = network.node_template.as_ref().filter(|_| network.nodes.is_empty());
        let nodes = (0..self.model.nodes).filter_map(|id| Some((id, network.nodes.get(id).or(template)?)));
        for (id, own) in nodes.flat_map(|(id, node)| section(node).iter().map(move |own| (id, own))) {
            match known.iter().position(|name| *name == own.name) {
                Some(at) => found[at].push((id, &own.value)),
                None if template.is_some() && id > 0 => {}
                None => {
                    let message = format!("node {id} sets `{}`, which is no {what} of the model", own.name);
                    self.problems.error(&own.place, message).suggest(&own.name, known);
                }
            }
        }
        found
    }
}
