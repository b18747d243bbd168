//! Nodes of several populations enter; nodes of one model leave, with their differences as values of their own.

use std::mem;

use saltate_written::{Located, Parameter, Problems, Value};

use super::units::Unit;
use crate::types::{Dynamics, Node, Override};

/// A node and the model of its population.
#[derive(Clone, Copy)]
pub(super) struct TypedNode<'a> {
    pub node: &'a Node,
    pub model: &'a Dynamics,
}

pub(super) fn is_generator(model: &Dynamics) -> bool {
    model.neuroml_type.is_some() && model.states.is_empty()
}

pub(super) fn type_name(model: &Dynamics) -> &str {
    model.neuroml_type.as_deref().unwrap_or(&model.name)
}

/// Converts a node of the population `model` into a node of `cell` with values of its own.
pub(super) fn member(node: &Node, model: &Dynamics, cell: &Dynamics, problems: &mut Problems) -> Node {
    let mut node = Node { dynamics: None, ..node.clone() };
    let is_other = !std::ptr::eq(model, cell);
    if is_other && (cell.neuroml_type.is_none() || type_name(model) != type_name(cell)) {
        let one = type_name(cell);
        let other = type_name(model);
        problems
            .error(&node.place, format!("mixed node `dynamics` are not supported: `{one}` and `{other}`"))
            .help("give all cells one type; populations may differ in their `parameters`");
        return node;
    }
    if cell.neuroml_type.is_none() {
        return node;
    }
    for own in mem::take(&mut node.state) {
        problems
            .warning(&own.place, format!("the node's start of `{}` is not used: the type sets it", own.name));
    }
    for (parameter, target) in model.parameters.iter().zip(&cell.parameters) {
        let unit = &parameter.about.unit;
        if let Some(own) = node.parameters.iter_mut().find(|own| own.name == parameter.name) {
            own.unit = own.unit.take().or(unit.clone());
            own.value = in_unit_of(target, own, problems);
        } else if is_other {
            let name = parameter.name.clone();
            let place = parameter.place.clone();
            let constant = if parameter.distribution.is_none() { parameter.value.clone() } else { None };
            let Some(value) = constant else {
                problems.error(
                    &place,
                    format!("only the first population can draw `{name}` from a `distribution`"),
                );
                continue;
            };
            let own = Override { name, place, value, unit: unit.clone() };
            let value = in_unit_of(target, &own, problems);
            if target.distribution.is_some() || target.value.as_deref() != Some(&value.value) {
                node.parameters.push(Override { value, ..own });
            }
        }
    }
    node
}

pub(super) fn in_unit_of(parameter: &Parameter, own: &Override, problems: &mut Problems) -> Located<Value> {
    let unit = Unit::of(&parameter.about.unit);
    let scale = unit.or_given(own.unit.as_ref(), &own.name, problems).factor / unit.factor;
    own.value.clone().map(|value| value.as_scalar().map_or(value, |number| Value::Scalar(number * scale)))
}
