//! The spec's parameters become entries of the plan's table, with their values for each node and mode.

use std::sync::Arc;

use saltate_base::counted;
use saltate_expr::{Binary, Expr};
use saltate_plan::{self as plan, Feed, Owner, Seeding, Stream, Values};
use saltate_spec::{Distribution, DrawAxis, Law, Located, Node, Override, Parameter, Shape, Spec, Value};

use super::bindings::{Binding, Bindings};
use super::draft::Draft;
use crate::model::Symbol;

/// The values that nodes give one name: a node, and a number or one for each mode.
pub(super) type OwnValues<'a> = Vec<(usize, &'a Located<Value>)>;

/// `offset + scale*draw`
pub(super) struct Draws {
    stream: Stream,
    offset: f64,
    scale: f64,
}

impl Draws {
    /// `purpose` tells the distribution from all others.
    pub(super) fn of(distribution: &Distribution, purpose: &str) -> Self {
        let (law, offset, scale) = match distribution.law {
            Law::Uniform { lo, hi } => (plan::Law::Uniform, lo, hi - lo),
            Law::Gaussian { mean, std } => (plan::Law::Normal, mean, std),
            Law::GaussianAroundValue { std } => (plan::Law::Normal, 0.0, std),
        };
        let seeding = distribution.seed.map_or(Seeding::FromRun, Seeding::Fixed);
        Self { stream: Stream::named(purpose, law, seeding), offset, scale }
    }

    pub(super) fn for_each_node(self) -> Values {
        Values::Drawn { stream: self.stream, offset: self.offset, scale: self.scale }
    }

    /// The parameter holds NaN, unless a node or `--set` gives it a value in place of the draws.
    fn at_each_step(
        self,
        parameter: Expr,
        spec: &Parameter,
        centre: Option<Values>,
        draft: &mut Draft,
    ) -> Expr {
        let stream = Stream { shared: spec.shape.as_deref() != Some(&Shape::PerNode), ..self.stream };
        let offset = match centre {
            None => draft.constant(self.offset),
            Some(Values::Scalar(centre)) => draft.constant(centre),
            Some(centres) => draft.add_hidden(format!("{}_centre", spec.name), centres),
        };
        let graph = &mut draft.model.graph;
        let unit = graph.symbol(Symbol::Feed(Feed::Random(stream)));
        let scaled = graph.scale(self.scale, unit);
        let draw = graph.add(offset, scaled);
        let is_set = graph.binary(Binary::Equal, parameter, parameter);
        graph.select(is_set, parameter, draw)
    }
}

/// A parameter that the spec does not write as one.
pub(super) fn named(name: &str) -> Parameter {
    Parameter { name: name.to_owned(), ..Parameter::default() }
}

pub(super) fn declare_all(
    owner: Owner,
    scopes: &[&str],
    parameters: &[Parameter],
    draft: &mut Draft,
) -> Bindings {
    let bind = |parameter: &Parameter| {
        (parameter.name.clone(), declare(owner, scopes, parameter, &Vec::new(), draft))
    };
    parameters.iter().map(bind).collect()
}

pub(super) fn declare(
    owner: Owner,
    scopes: &[&str],
    spec: &Parameter,
    own: &OwnValues,
    draft: &mut Draft,
) -> Binding {
    let modes = draft.model.modes;
    let given = spec.value.as_deref();
    if let Some(Value::Matrix(matrix)) = given
        && owner != Owner::Coupling
        && modes > 1
        && [matrix.rows, matrix.columns] == [modes; 2]
    {
        let mut element = |(element, &value): (usize, &f64)| {
            let id = draft.add_parameter(owner, scopes, spec, Values::Scalar(value));
            draft.model.parameters[id].element = Some(element);
            draft.symbol(Symbol::Parameter(id))
        };
        return Binding::Matrix(matrix.values.iter().enumerate().map(&mut element).collect());
    }

    let is_per_mode = |value: &Value| modes > 1 && matches!(value, Value::List(list) if list.len() == modes);
    let has_elements = given.is_some_and(is_per_mode) || own.iter().any(|(_, value)| is_per_mode(value));
    let purpose = format!("{}.{}", if owner == Owner::Dynamics { "" } else { scopes[0] }, spec.name);
    let mut symbols = Vec::new();
    for mode in 0..if has_elements { modes } else { 1 } {
        let draws_on = |axis: DrawAxis| {
            let distribution = spec.distribution.as_ref().filter(|distribution| distribution.axis == axis)?;
            Some(Draws::of(distribution, &format!("{purpose}[{mode}]")))
        };
        let mut given = || match spec.value.as_ref()? {
            value if is_per_mode(value) => Some(Values::Scalar(value.numbers()[mode])),
            value => Some(values(owner, &spec.name, value, draft)),
        };
        let law = spec.distribution.as_ref().map(|distribution| distribution.law);
        let centre = if matches!(law, Some(Law::GaussianAroundValue { .. })) { given() } else { None };
        let written =
            if law.is_none() { given() } else { draws_on(DrawAxis::Space).map(Draws::for_each_node) };
        let written = written.unwrap_or(Values::Scalar(f64::NAN));
        let id = draft.add_parameter(owner, scopes, spec, written);
        let is_unset = spec.value.is_none() && spec.distribution.is_none() && own.len() < draft.model.nodes;
        let of_nodes = of_nodes(&spec.name, own, mode, draft);
        let parameter = &mut draft.model.parameters[id];
        parameter.is_unset = is_unset;
        parameter.element = has_elements.then_some(mode);
        parameter.of_nodes = of_nodes;

        let symbol = draft.symbol(Symbol::Parameter(id));
        symbols.push(
            draws_on(DrawAxis::Time).map_or(symbol, |draws| draws.at_each_step(symbol, spec, centre, draft)),
        );
    }
    symbols.resize(modes, symbols[0]);
    Binding::Modes(symbols)
}

pub(super) fn values(owner: Owner, name: &str, value: &Located<Value>, draft: &mut Draft) -> Values {
    let nodes = draft.model.nodes;
    let count = match &value.value {
        Value::Scalar(number) => return Values::Scalar(*number),
        Value::List(list) if list.len() == nodes => return Values::PerNode(list.clone()),
        Value::Matrix(matrix) if owner == Owner::Coupling && [matrix.rows, matrix.columns] == [nodes; 2] => {
            return Values::PerConnection(
                draft.model.wiring.cells(nodes).map(|cell| matrix.values[cell]).collect(),
            );
        }
        Value::List(list) => list.len().to_string(),
        Value::Matrix(matrix) => format!("{} x {}", matrix.rows, matrix.columns),
    };
    let modes =
        if draft.model.modes > 1 { format!(" and {} modes", draft.model.modes) } else { String::new() };
    draft
        .problems
        .error(
            &value.place,
            format!("`{name}` has {count} values, but there are {}{modes}", counted(nodes, "node")),
        )
        .help("give one number, or a list with one for each node")
        .of_network();
    Values::Scalar(f64::NAN)
}

/// The nodes' own values in one mode.
pub(super) fn of_nodes(name: &str, own: &OwnValues, mode: usize, draft: &mut Draft) -> Arc<[(usize, f64)]> {
    let mut pick = |&(node, value): &(usize, &Located<Value>)| match value.numbers() {
        [number] => Some((node, *number)),
        numbers if numbers.len() == draft.model.modes => Some((node, numbers[mode])),
        numbers => {
            let message = format!("node {node} gives `{name}` {} values", numbers.len());
            draft.problems.error(&value.place, message).help("give one number, or one for each mode");
            None
        }
    };
    own.iter().filter_map(&mut pick).collect()
}

/// For each of `known`, the values that nodes give it in one of their sections. `what` says what the names are.
pub(super) fn own_values<'a>(
    spec: &'a Spec,
    section: fn(&Node) -> &[Override],
    what: &str,
    known: &[&str],
    draft: &mut Draft,
) -> Vec<OwnValues<'a>> {
    let mut found = vec![Vec::new(); known.len()];
    let Some(network) = &spec.network else { return found };
    let template = if network.nodes.is_empty() { network.node_template.as_ref() } else { None };
    for id in 0..draft.model.nodes {
        let Some(node) = network.nodes.get(id).or(template) else { break };
        for own in section(node) {
            match known.iter().position(|name| *name == own.name) {
                Some(at) => found[at].push((id, &own.value)),
                None if template.is_some() && id > 0 => {}
                None => {
                    let message = format!("node {id} sets `{}`, which is no {what} of the model", own.name);
                    draft.problems.error(&own.place, message).suggest(&own.name, known);
                }
            }
        }
    }
    found
}
