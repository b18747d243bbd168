//! Reads what many sections share: parameters, equations, ranges and distributions.

use saltate_written::{
    Argument, Conditional, Distribution, Domain, DrawAxis, ElementDomain, Equation, Formula, Law, Located,
    Parameter, Shape,
};

use super::cursor::{NamedEntry, SpecCursor};
use super::fields::Fields;
use super::files;
use crate::document::YamlContent;
use crate::types::Array;

pub(super) fn parameters(fields: &Fields) -> Vec<Parameter> {
    fields.each("parameters", |entry| Some(parameter(entry)))
}

pub(super) fn parameter(entry: NamedEntry) -> Parameter {
    let NamedEntry { name, place, at } = entry;
    let bare = Parameter { name, place, ..Parameter::default() };
    if !at.node.is_map() || files::is_file(&at) {
        let value = if at.node.is_null() { None } else { at.value() };
        return Parameter { value, ..bare };
    }
    let read = at.record(|fields| {
        fields.skip(&["reported_optimum", "default", "datatype", "required"]);
        let computed = ["equation", "source", "measure", "dataset_path"];
        if fields.get("value").is_some() {
            fields.skip(&computed);
            fields.warn_of(&["equation"], "is not used, since `value` is given");
        } else {
            fields.refuse_with(&computed, "is not supported on a parameter; give a `value`");
        }
        let range = fields.any(&["domain", "range"]).and_then(|at| range(&at));
        let domain = range.as_ref().map(|range| range.domain.clone());
        let listed = range.and_then(|range| range.explored_values);
        let value = fields.get("value").and_then(|at| at.value());
        let owner = DrawnThing { domain: domain.as_ref(), has_value: value.is_some() };
        Parameter {
            about: fields.about(),
            value,
            distribution: fields.get("distribution").and_then(|at| distribution(&at, owner)),
            domain,
            shape: shape(fields),
            explored_values: explored_values(fields).or(listed),
            element_domains: element_domains(fields),
            heterogeneous: fields.is_set("heterogeneous"),
            free: fields.is_set("free"),
            ..bare
        }
    });
    read.unwrap_or_default()
}

/// Reads the value of a setting, which is written like a parameter but can only be a constant.
pub(super) fn setting<'a>(at: &SpecCursor<'a>) -> Option<SpecCursor<'a>> {
    if !at.node.is_map() || files::is_file(at) {
        return (!at.node.is_null()).then(|| at.clone());
    }
    at.record(|fields| {
        fields.skip(&["domain", "range", "default", "reported_optimum", "datatype", "required", "free"]);
        fields.skip(&["shape", "heterogeneous", "explored_values", "element_domains"]);
        fields.refuse_with(
            &["distribution", "equation", "source", "measure", "dataset_path"],
            "is not supported here",
        );
        fields.get("value")
    })?
}

pub(super) fn arguments(fields: &Fields, key: &'static str) -> Vec<Argument> {
    fields.each(key, |NamedEntry { name, place, at }| {
        Some(Argument { name, place, value: setting(&at).and_then(|value| value.literal()) })
    })
}

pub(super) fn array(at: &SpecCursor) -> Option<Located<Array>> {
    if at.is_list() || matches!(at.node.content, YamlContent::Numbers(_)) {
        Some(at.with(Array::Inline(at.matrix()?)))
    } else if let YamlContent::Sparse(matrix) = &at.read().content {
        Some(at.with(Array::Sparse(matrix.clone())))
    } else if at.node.as_text().is_some() || at.node.is_map() {
        Some(files::file(at)?.map(Array::File))
    } else {
        at.expected("a list, or the name of a file")
    }
}

pub(super) fn shape(fields: &Fields) -> Option<Located<Shape>> {
    let at = fields.get("shape")?;
    let written = at.names().into_iter().map(|name| name.value).collect::<Vec<_>>().join(", ");
    let sizes: Vec<_> =
        written.split(['(', ')', '[', ']', ',', ' ']).filter(|size| !size.is_empty()).collect();
    Some(at.with(match sizes[..] {
        ["n_nodes"] => Shape::PerNode,
        ["n_nodes", "n_nodes"] => Shape::PerConnection,
        _ => Shape::Other(written),
    }))
}

pub(super) fn explored_values(fields: &Fields) -> Option<Located<Vec<f64>>> {
    fields.filled("explored_values")?.numbers()
}

pub(super) fn element_domains(fields: &Fields) -> Vec<ElementDomain> {
    let mut position = 0;
    fields.list("element_domains", |at| {
        position += 1;
        let element =
            at.get("element").and_then(|at| at.count()).map_or(position - 1, |element| element.value);
        Some(ElementDomain { element, ..range(&at)? })
    })
}

/// Reads a range, with the values that it may list.
pub(super) fn range(at: &SpecCursor) -> Option<ElementDomain> {
    at.record(|fields| {
        // A state reads `enforce` itself, and `element_domains` reads `element`.
        fields.allow(&["enforce", "element"]);
        fields.skip_default("enforce", "none");
        let n = fields.count("n").map(|n| n.value);
        fields.allow(&["step"]);
        let domain = Domain {
            place: fields.place(),
            lo: fields.plain_number("lo"),
            hi: fields.plain_number("hi"),
            step: if n.is_none() { fields.plain_number("step") } else { None },
            n,
            log_scale: fields.is_set("log_scale"),
        };
        ElementDomain { element: 0, domain, explored_values: explored_values(fields) }
    })
}

pub(super) fn domain(at: &SpecCursor) -> Option<Domain> {
    range(at).map(|range| range.domain)
}

/// What a distribution can take from the parameter or the state that it belongs to.
#[derive(Clone, Copy, Default)]
pub(super) struct DrawnThing<'a> {
    pub domain: Option<&'a Domain>,
    pub has_value: bool,
}

pub(super) fn distribution(at: &SpecCursor, owner: DrawnThing) -> Option<Distribution> {
    at.record(|fields| {
        fields.refuse(&["function", "correlation"]);
        let own = fields.get("domain").and_then(|at| domain(&at));
        if let Some(domain) = own.as_ref().filter(|domain| domain.log_scale) {
            at.reader
                .warning(&domain.place, "`log_scale` is not used: the draws are spread evenly")
                .help("draw the exponent, and derive the parameter from it");
        }
        let axis = fields.choice("axis", &[("space", DrawAxis::Space), ("time", DrawAxis::Time)]);
        let axis = axis.unwrap_or(DrawAxis::Space);
        let seed = fields.seed("seed");
        let law = law(fields, axis, DrawnThing { domain: own.as_ref().or(owner.domain), ..owner })?;
        Some(Distribution { place: fields.place(), law, axis, seed })
    })?
}

fn law(fields: &Fields, axis: DrawAxis, owner: DrawnThing) -> Option<Law> {
    let settings = fields.entries("parameters");
    let is_gaussian = match fields.get("name") {
        Some(name) => {
            name.choice("distribution", &[("Uniform", false), ("Gaussian", true), ("Normal", true)])?
        }
        None => false,
    };
    let mut mean = None;
    let mut std = None;
    for NamedEntry { name, place, at } in settings {
        let slot = match name.as_str() {
            "mean" if is_gaussian => &mut mean,
            "std" | "sigma" if is_gaussian => &mut std,
            _ => {
                let mut problem =
                    at.reader.error(&place, format!("this distribution has no parameter `{name}`"));
                problem.help("a Gaussian takes `mean` and `std`, and a uniform one `domain: {lo, hi}`");
                return None;
            }
        };
        *slot = setting(&at).and_then(|value| value.number()).map(|number| number.value);
    }
    let bounds = owner.domain.and_then(|domain| domain.lo.zip(domain.hi));
    let bounds = bounds.filter(|(lo, hi)| lo.is_finite() && hi.is_finite() && lo <= hi);
    let needs =
        |what: &str| fields.at.fail(format!("the distribution needs {what} with finite `lo` <= `hi`"));
    if !is_gaussian {
        return bounds.map(|(lo, hi)| Law::Uniform { lo, hi }).or_else(|| needs("a `domain`"));
    }
    if mean.and(std).is_some() {
        fields.warn_of(&["domain"], "is not used beside `mean` and `std`: a Gaussian is not truncated");
    }
    // TVBO's draws at each step have other defaults than its draws for each node.
    let deviations_in_domain = if axis == DrawAxis::Time { 4.0 } else { 6.0 };
    let is_around_value = axis == DrawAxis::Time && mean.is_none() && owner.has_value;
    let mean = if is_around_value { Some(0.0) } else { mean.or(bounds.map(|(lo, hi)| (lo + hi) / 2.0)) };
    match mean.zip(std.or(bounds.map(|(lo, hi)| (hi - lo) / deviations_in_domain))) {
        Some((mean, std)) if mean.is_finite() && std.is_finite() && std >= 0.0 => {
            Some(if is_around_value { Law::GaussianAroundValue { std } } else { Law::Gaussian { mean, std } })
        }
        Some(_) => fields.at.fail("`mean` and `std` must be finite, and `std` not negative"),
        None => needs("the parameters `mean` and `std`, or a `domain`"),
    }
}

/// Reads an expression. A YAML list stands for the text `[e0, e1]`.
pub(super) fn formula(at: &SpecCursor) -> Option<Formula> {
    if at.is_list() {
        let items = at.items().map(|item| Some(formula(&item)?.value)).collect::<Option<Vec<_>>>()?;
        return Some(at.with(format!("[{}]", items.join(", "))));
    }
    at.read().spelling().map(|text| at.with(text)).or_else(|| at.expected("an expression"))
}

/// Reads an equation that may lack an expression.
pub(super) fn partial_equation(at: &SpecCursor) -> Option<Equation> {
    if !at.node.is_map() {
        return formula(at).map(Equation::from);
    }
    at.record(|fields| {
        fields.skip(&["lhs", "lefthandside", "pycode", "engine"]);
        fields.refuse_with(&["latex"], "equations are not supported; write `rhs` as plain text");
        Equation {
            place: fields.place(),
            rhs: fields.any(&["rhs", "righthandside"]).and_then(|at| formula(&at)),
            conditionals: fields.list("conditionals", |at| conditional(&at)),
            parameters: parameters(fields),
        }
    })
}

pub(super) fn has_expression(equation: &Equation) -> bool {
    equation.rhs.is_some() || !equation.conditionals.is_empty()
}

pub(super) fn equation(at: &SpecCursor) -> Option<Equation> {
    let equation = partial_equation(at)?;
    if has_expression(&equation) { Some(equation) } else { at.fail("the equation has no `rhs`") }
}

/// Reads an entry of `conditionals`, or of the older `cases`.
pub(super) fn conditional(at: &SpecCursor) -> Option<Conditional> {
    at.record(|fields| {
        let condition = fields.require("condition").and_then(|at| plain_formula(&at));
        let value = fields.any(&["expression", "equation"]).or_else(|| fields.require("expression"));
        Some(Conditional { expression: plain_formula(&value?)?, condition: condition? })
    })?
}

/// Reads an expression, bare or as an equation that has nothing but `rhs`.
pub(super) fn plain_formula(at: &SpecCursor) -> Option<Formula> {
    let equation = equation(at)?;
    if equation.conditionals.is_empty() && equation.parameters.is_empty() {
        equation.rhs
    } else {
        at.fail("only `rhs` is supported here, without `conditionals` or `parameters`")
    }
}
