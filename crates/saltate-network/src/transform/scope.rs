//! A transform's equation enters; an expression in the entry, its length and its sums leaves.

use saltate_expr::{Expr, Fault, Form, Graph, Resolver, Scope, Syntax, Var, parse, resolve};
use saltate_io::Matrix;
use saltate_spec::{self as spec, Equation, Formula, Literal, Parameter, Problems, Transform};

use super::entries::{COLUMN_SUM, Entries, LENGTH, MIRRORED_LENGTH, MIRRORED_VALUE, ROW_SUM, VALUE, extreme};

pub(super) fn compile(
    equation: &Equation,
    transform: &Transform,
    network: &spec::Network,
    entries: &Entries<'_>,
    problems: &mut Problems,
) -> Option<(Graph, Expr)> {
    let errors = problems.error_count();
    let mut scope = TransformScope { entries, constants: constants(equation, transform, network, problems) };
    let mut graph = Graph::default();
    let mut lower = |formula: &Formula, graph: &mut Graph| {
        let resolved = parse(formula)
            .map_err(|fault| vec![fault])
            .and_then(|syntax| resolve(graph, &syntax, &mut scope));
        resolved.unwrap_or_else(|faults| {
            for Fault { span, message, help } in faults {
                let problem = problems.error(&formula.place.within(span), message);
                if let Some(help) = help {
                    problem.help(help);
                }
            }
            graph.constant(f64::NAN)
        })
    };
    let mut root = match &equation.rhs {
        Some(rhs) => lower(rhs, &mut graph),
        None => graph.constant(0.0),
    };
    for conditional in equation.conditionals.iter().rev() {
        let condition = lower(&conditional.condition, &mut graph);
        let value = lower(&conditional.expression, &mut graph);
        root = graph.select(condition, value, root);
    }
    (problems.error_count() == errors).then_some((graph, root))
}

/// The named constants of a transform. Of two with one name, the earlier wins.
fn constants<'a>(
    equation: &'a Equation,
    transform: &'a Transform,
    network: &'a spec::Network,
    problems: &mut Problems,
) -> Vec<(&'a str, f64)> {
    let scalar = |parameter: &Parameter| parameter.value.as_ref()?.as_scalar();
    let arguments = transform.arguments.iter().filter_map(|argument| {
        let value = match argument.value.as_ref()?.value {
            Literal::Number(number) => Some(number),
            Literal::Bool(flag) => Some(f64::from(flag)),
            Literal::Text(_) | Literal::List(_) | Literal::File(_) => None,
        };
        Some((&argument.name, &argument.place, value))
    });
    let given = equation.parameters.iter().filter(|parameter| parameter.value.is_some());
    let parameters = given.map(|parameter| (&parameter.name, &parameter.place, scalar(parameter)));
    let mut constants = Vec::new();
    for (name, place, value) in arguments.chain(parameters) {
        if value.is_none() {
            problems.error(place, format!("in a transform, `{name}` must be one number"));
        }
        constants.push((name.as_str(), value.unwrap_or(f64::NAN)));
    }
    let shared = network.parameters.iter().filter(|parameter| !SYMBOLS.contains(&parameter.name.as_str()));
    constants.extend(shared.filter_map(|parameter| Some((parameter.name.as_str(), scalar(parameter)?))));
    constants
}

const SYMBOLS: [&str; 11] = [
    "W",
    "M",
    "L",
    "W_max",
    "M_max",
    "W_min",
    "M_min",
    "W_rowsum",
    "W_colsum",
    "W_rowsum_safe",
    "W_colsum_safe",
];

struct TransformScope<'a> {
    entries: &'a Entries<'a>,
    constants: Vec<(&'a str, f64)>,
}

impl Scope for TransformScope<'_> {
    fn value(&mut self, graph: &mut Graph, name: &str) -> Option<Expr> {
        if let Some(&(_, value)) = self.constants.iter().find(|constant| constant.0 == name) {
            return Some(graph.constant(value));
        }
        Some(match name {
            "W" | "M" => graph.var(VALUE),
            "L" => graph.var(LENGTH),
            "W_max" | "M_max" => graph.constant(extreme(self.entries.matrix, f64::max)),
            "W_min" | "M_min" => graph.constant(extreme(self.entries.matrix, f64::min)),
            "W_rowsum" => graph.var(ROW_SUM),
            "W_colsum" => graph.var(COLUMN_SUM),
            "W_rowsum_safe" => positive_or_one(graph, ROW_SUM),
            "W_colsum_safe" => positive_or_one(graph, COLUMN_SUM),
            _ => return None,
        })
    }

    fn names(&self) -> Vec<String> {
        SYMBOLS
            .into_iter()
            .chain(self.constants.iter().map(|constant| constant.0))
            .map(String::from)
            .collect()
    }

    /// `W.T` is the transpose. With one argument, `max`, `min`, `sum` and `mean` run over all N x N entries.
    fn special(&mut self, resolver: &mut Resolver, syntax: &Syntax) -> Option<Expr> {
        if let Some(matrix) = transposed(syntax) {
            return Some(match matrix.name() {
                Some("W" | "M") => resolver.graph.var(MIRRORED_VALUE),
                Some("L") => resolver.graph.var(MIRRORED_LENGTH),
                _ => resolver.fail(Fault::new(&matrix.span, "only `W`, `M` and `L` can be transposed")),
            });
        }
        let (name, arguments) = syntax.call().filter(|(_, arguments)| arguments.len() == 1)?;
        let reduce: fn(&Matrix) -> f64 = match name {
            "max" | "Max" => |matrix| extreme(matrix, f64::max),
            "min" | "Min" => |matrix| extreme(matrix, f64::min),
            "sum" => |matrix| matrix.values().iter().sum(),
            "mean" => {
                |matrix| matrix.values().iter().sum::<f64>() / (matrix.rows() * matrix.columns()) as f64
            }
            _ => return None,
        };
        let operand = resolver.arguments(arguments, self)[0];
        let value = if operand == resolver.graph.var(VALUE) {
            Ok(reduce(self.entries.matrix))
        } else {
            self.entries.evaluate(resolver.graph, operand, None, |_| true).map(|matrix| reduce(&matrix))
        };
        Some(match value {
            Ok(value) => resolver.graph.constant(value),
            Err(_) => resolver
                .fail(Fault::new(&syntax.span, "this needs all N x N entries, which is past the limit")),
        })
    }
}

/// The `X` of `X.T` or `transpose(X)`.
fn transposed(syntax: &Syntax) -> Option<&Syntax> {
    match (&syntax.form, syntax.call()) {
        (Form::Attribute(matrix, name), _) if name == "T" => Some(matrix),
        (_, Some(("transpose" | "Transpose", [only]))) => Some(&only.value),
        _ => None,
    }
}

fn positive_or_one(graph: &mut Graph, sum: Var) -> Expr {
    let sum = graph.var(sum);
    let zero = graph.constant(0.0);
    let one = graph.constant(1.0);
    let is_positive = graph.less(zero, sum);
    graph.select(is_positive, sum, one)
}
