//! Expressions enter; their text leaves, with the variables and assignments that it needs.
//!
//! Every operation is bracketed, since jLEMS groups operators in its own way.

use std::collections::{BTreeMap, HashMap};

use saltate_compile::{Kind, Model, Symbol};
use saltate_expr::{Binary, Expr, Node, Unary};
use saltate_plan::{ClockFeed, Moment, ParameterId, Spread, StateId, Times};
use saltate_spec::{Place, Problems};

use super::simulation::Simulation;
use super::xml::Names;

/// Longer text gets a name, which keeps shared operands from multiplying.
const LONGEST_TEXT: usize = 400;
const MOST_SAMPLES: usize = 10_000;
const TERMS_IN_A_SUM: usize = 100;

/// A node, or one of the connections into it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub node: usize,
    connection: Option<usize>,
}

impl Site {
    pub(super) fn of(node: usize) -> Self {
        Self { node, connection: None }
    }

    /// With their weights.
    pub(super) fn connections(model: &Model, node: usize) -> impl Iterator<Item = (f64, Self)> {
        model.wiring.row(node).map(move |at| (model.wiring.weights[at], Self { node, connection: Some(at) }))
    }

    pub(super) fn sender(self, model: &Model) -> usize {
        self.connection.map_or(self.node, |at| model.wiring.sources[at] as usize)
    }

    pub(super) fn parameter(self, simulation: &Simulation, index: ParameterId) -> f64 {
        let value = simulation.step.values.resolve(index);
        match self.connection {
            Some(at) if value.spread() == Spread::PerConnection => value.at_connection(at),
            _ => simulation.parameter(index, self.node),
        }
    }
}

/// When a value is computed. jLEMS computes derived variables only before it moves the states, so what comes
/// later is assigned to spare states.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Rates,
    /// Couplings keep their values from the start of the step.
    Events,
    Outputs,
}

/// A parameter with its value, or a state with its start.
pub(super) struct Declared {
    pub name: String,
    pub about: Option<String>,
    pub value: f64,
}

pub(super) struct Derived {
    pub name: String,
    pub about: Option<String>,
    /// Conditions and their values.
    pub cases: Vec<(String, String)>,
    pub default: String,
}

/// An assignment at the end of a step.
pub(super) struct Action {
    pub test: Option<String>,
    pub state: String,
    pub value: String,
}

pub(super) struct Writer<'a> {
    pub simulation: &'a Simulation<'a>,
    pub problems: &'a mut Problems,
    /// What is being written, for errors.
    pub place: Place,
    pub phase: Phase,
    pub names: Names,
    /// By the model's parameter, and by the node if they differ.
    pub parameters: BTreeMap<(ParameterId, Option<usize>), Declared>,
    /// For each node, each of the model's states; then the spare ones.
    pub states: Vec<Declared>,
    pub derived: Vec<Derived>,
    pub actions: Vec<Action>,
    /// The state that counts steps, if time is read. A sum of step sizes would round across the edges of pulses.
    pub counter: Option<String>,
    pub before: HashMap<(Expr, Site), String>,
    /// Valid until a state changes.
    pub after: HashMap<(Expr, Site), String>,
}

pub(super) fn number(value: f64) -> String {
    match value.clamp(f64::MIN, f64::MAX) {
        value if value.is_nan() => "(0 / 0)".into(),
        value if value < 0.0 => format!("(0 - {})", number(-value)),
        value => format!("{:?}", value.abs()).trim_end_matches(".0").to_owned(),
    }
}

/// The name of the function, if LEMS lacks it and it cannot be built.
pub(super) fn missing_function(node: Node) -> Option<&'static str> {
    use Unary::*;
    match node {
        Node::Unary(op @ (Asin | Acos | Atan | Erf | Erfc | Gamma), _) => Some(op.name()),
        Node::Binary(Binary::Atan2, ..) => Some("atan2"),
        _ => None,
    }
}

impl<'a> Writer<'a> {
    fn model(&self) -> &'a Model {
        self.simulation.model()
    }

    pub(super) fn name_at(&mut self, name: &str, node: usize) -> String {
        self.names.fresh(&if self.model().nodes == 1 { name.to_owned() } else { format!("{name}_{node}") })
    }

    pub(super) fn state(&self, index: StateId, node: usize) -> String {
        self.states[node * self.simulation.step.states.len() + index.index()].name.clone()
    }

    pub(super) fn parameter(&mut self, index: ParameterId, site: Site) -> String {
        let model = self.model();
        let value = site.parameter(self.simulation, index);
        let parameter = &model.parameters[index];
        let spread = self.simulation.step.values.resolve(index).spread();
        if spread == Spread::PerConnection || !value.is_finite() {
            return number(value);
        }
        let key = (index, (spread == Spread::PerNode).then_some(site.node));
        if !self.parameters.contains_key(&key) {
            let element = parameter.element.map_or(String::new(), |element| format!("_{element}"));
            let name = parameter.name.clone() + &element;
            let name = if key.1.is_some() { self.name_at(&name, site.node) } else { self.names.fresh(&name) };
            let about =
                if site.node == 0 { model.declarations[index].about.description.clone() } else { None };
            self.parameters.insert(key, Declared { name, about, value });
        }
        self.parameters[&key].name.clone()
    }

    /// A new variable that holds the value of the first case whose condition holds, or else `default`.
    pub(super) fn variable(
        &mut self,
        name: &str,
        node: usize,
        cases: Vec<(String, String)>,
        default: String,
    ) -> String {
        if self.phase == Phase::Rates {
            let name = self.name_at(name, node);
            self.derived.push(Derived { name: name.clone(), about: None, cases, default });
            return name;
        }
        let name = self.name_at(&format!("{name}_now"), node);
        self.states.push(Declared { name: name.clone(), about: None, value: 0.0 });
        self.assign(None, &name, default);
        for (test, value) in cases.into_iter().rev() {
            self.assign(Some(test), &name, value);
        }
        name
    }

    pub(super) fn assign(&mut self, test: Option<String>, state: &str, value: String) {
        self.actions.push(Action { test, state: state.to_owned(), value });
    }

    /// A variable that keeps the value from the start of the step.
    pub(super) fn held(&mut self, name: &str, expr: Expr, site: Site) -> String {
        let phase = std::mem::replace(&mut self.phase, Phase::Rates);
        let text = self.value(expr, site);
        let name = self.variable(name, site.node, Vec::new(), text);
        self.phase = phase;
        name
    }

    fn known(&mut self) -> &mut HashMap<(Expr, Site), String> {
        if self.phase == Phase::Rates { &mut self.before } else { &mut self.after }
    }

    pub(super) fn value(&mut self, expr: Expr, site: Site) -> String {
        if let Some(text) = self.known().get(&(expr, site)) {
            return text.clone();
        }
        let mut text = self.operation(expr, site);
        if text.len() > LONGEST_TEXT {
            text = self.variable("part", site.node, Vec::new(), text);
        }
        self.known().insert((expr, site), text.clone());
        text
    }

    fn operation(&mut self, expr: Expr, site: Site) -> String {
        let node = self.model().graph.node(expr);
        if let Some(name) = missing_function(node) {
            return self.refuse(&format!("the function `{name}`"), "rewrite the equation without it");
        }
        let (cases, default) = match node {
            Node::Const(bits) => return number(f64::from_bits(bits)),
            Node::Var(var) => return self.symbol(expr, self.model().graph.meaning(var), site),
            Node::Fma(a, b, c) => {
                let [a, b, c] = [a, b, c].map(|operand| self.value(operand, site));
                return format!("(({a} * {b}) + {c})");
            }
            Node::Select(..) => self.cases(expr, site),
            Node::Unary(Unary::Not, _) => (vec![(self.truth(expr, true, site), "1".into())], "0".into()),
            Node::Binary(op, ..) if op.gives_truth() => {
                (vec![(self.truth(expr, true, site), "1".into())], "0".into())
            }
            Node::Unary(op, x) => return unary(op, &self.value(x, site)),
            Node::Binary(op, a, b) => {
                let a = self.value(a, site);
                let b = self.value(b, site);
                let sign = match op {
                    Binary::Min => ".lt.",
                    Binary::Max => ".gt.",
                    _ => return binary(op, &a, &b),
                };
                (vec![(format!("{a} {sign} {b}"), a)], b)
            }
        };
        self.variable("choice", site.node, cases, default)
    }

    /// The branches of a conditional; any other expression is only a default.
    fn cases(&mut self, mut expr: Expr, site: Site) -> (Vec<(String, String)>, String) {
        let mut cases = Vec::new();
        while let Node::Select(condition, yes, no) = self.model().graph.node(expr) {
            cases.push((self.truth(condition, true, site), self.value(yes, site)));
            expr = no;
        }
        (cases, self.value(expr, site))
    }

    /// A test of whether the expression's truth is `wanted`. LEMS has no negation.
    pub(super) fn truth(&mut self, expr: Expr, wanted: bool, site: Site) -> String {
        match self.model().graph.node(expr) {
            Node::Unary(Unary::Not, x) => self.truth(x, !wanted, site),
            Node::Binary(op @ (Binary::And | Binary::Or), a, b) => {
                let word = if (op == Binary::And) == wanted { ".and." } else { ".or." };
                format!("({} {word} {})", self.truth(a, wanted, site), self.truth(b, wanted, site))
            }
            Node::Binary(op, a, b) if op.gives_truth() => {
                let signs = match op {
                    Binary::Less => [".geq.", ".lt."],
                    Binary::LessEqual => [".gt.", ".leq."],
                    Binary::Equal => [".neq.", ".eq."],
                    _ => [".eq.", ".neq."],
                };
                format!("({} {} {})", self.value(a, site), signs[usize::from(wanted)], self.value(b, site))
            }
            _ => format!("({} {} 0)", self.value(expr, site), if wanted { ".neq." } else { ".eq." }),
        }
    }

    fn symbol(&mut self, expr: Expr, symbol: &Symbol, site: Site) -> String {
        let model = self.model();
        let is_event = self.phase == Phase::Events;
        match *symbol {
            Symbol::Parameter(index) => self.parameter(index, site),
            Symbol::Defined(index) if is_event && model.definitions[index].kind == Kind::Coupling => {
                self.held("coupling_before", expr, site)
            }
            Symbol::Start(_) | Symbol::Gathered(_) if is_event => self.held("before", expr, site),
            Symbol::Defined(index) => self.definition(expr, index, site),
            Symbol::State(index) | Symbol::Start(index) => self.state(index, site.node),
            Symbol::Sender(index) => self.state(index, site.sender(model)),
            Symbol::Gathered(index) => self.gather(index, site.node),
            Symbol::Samples(index) => self.samples(index, site.node),
            Symbol::Clock(ClockFeed::Time(Moment::Row)) if self.phase == Phase::Rates => {
                format!("(({} + 1) * DT)", self.steps())
            }
            Symbol::Clock(ClockFeed::Time(Moment::Start)) if is_event => {
                format!("(({} - 1) * DT)", self.steps())
            }
            Symbol::Time | Symbol::Clock(_) => format!("({} * DT)", self.steps()),
            Symbol::Slope { .. } => unreachable!("only a step in stages has slopes"),
            Symbol::Feed(_) => {
                self.refuse("noise, a draw at each step or a live input", "give the parameter a fixed value")
            }
        }
    }

    /// The number of steps that are complete.
    pub(super) fn steps(&mut self) -> String {
        self.counter.get_or_insert_with(|| self.names.fresh("steps")).clone()
    }

    fn definition(&mut self, symbol: Expr, index: usize, site: Site) -> String {
        if site.connection.is_some() {
            return self.value(symbol, Site::of(site.node));
        }
        let definition = &self.model().definitions[index];
        let place = std::mem::replace(&mut self.place, definition.place.clone());
        let (cases, default) = self.cases(definition.written, site);
        self.place = place;
        let name = self.variable(&definition.name, site.node, cases, default);
        if let (Phase::Rates, 0, Some(derived)) = (self.phase, site.node, self.derived.last_mut()) {
            derived.about.clone_from(&definition.about.description);
        }
        name
    }

    fn gather(&mut self, index: usize, node: usize) -> String {
        let model = self.model();
        let dt = self.simulation.step.integrator.dt;
        let gather = &model.gathers[index];
        let speed = self.simulation.parameter(model.wiring.speed, 0);
        let mut terms = Vec::new();
        for (weight, site) in Site::connections(model, node) {
            let lag = site.connection.and_then(|at| model.wiring.lags.get(at));
            if gather.delayed && lag.is_some_and(|lag| lag.steps(speed, dt) > 0.0) {
                let message = format!("LEMS cannot express the delays of the coupling `{}`", gather.coupling);
                self.problems.error(&gather.place, message).help("give the coupling `delayed: false`");
                break;
            }
            terms.push(format!("({} * {})", number(weight), self.value(gather.pre, site)));
        }
        let mut sum = None;
        for terms in terms.chunks(TERMS_IN_A_SUM) {
            let text = sum.iter().chain(terms).map(String::as_str).collect::<Vec<_>>().join(" + ");
            sum = Some(self.variable(&format!("{}_sum", gather.coupling), node, Vec::new(), text));
        }
        sum.unwrap_or("0".into())
    }

    /// One case for each interval.
    fn samples(&mut self, index: usize, node: usize) -> String {
        let recording = &self.model().samples[index];
        let samples = &recording.samples;
        let values: Vec<f64> =
            samples.values.iter().skip(node % samples.columns).step_by(samples.columns).copied().collect();
        if values.len() > MOST_SAMPLES {
            let what = format!("the {} samples of `{}`", values.len(), recording.name);
            return self.refuse(&what, &format!("it has no tables; give at most {MOST_SAMPLES}"));
        }
        let simulation = self.simulation;
        let now = format!("({} * DT)", self.steps());
        let time = |k: usize| match &samples.times {
            Times::Listed(times) => times[k],
            Times::Regular { rate, onset } => simulation.parameter(*onset, 0) + k as f64 / rate,
        };
        let piece = |k: usize| {
            let width = time(k + 1) - time(k);
            let change = number(values[k + 1] - values[k]);
            let from = number(values[k]);
            let x = format!("(({now} - {}) / {})", number(time(k)), number(width));
            if !samples.cubic || k == 0 {
                return format!("{from} + ({x} * {change})");
            }
            let earlier = number((values[k] - values[k - 1]) * width / (time(k) - time(k - 1)));
            format!("{from} + (({x} ^ 2) * (2 - {x}) * {change}) + ({x} * ((1 - {x}) ^ 2) * {earlier})")
        };
        let last = values.len() - 1;
        let mut cases = Vec::new();
        if matches!(samples.times, Times::Regular { .. }) {
            let outside =
                format!("({now} .lt. {}) .or. ({now} .gt. {})", number(time(0)), number(time(last)));
            cases.push((outside, "0".into()));
        }
        cases.extend((1..last).map(|k| (format!("{now} .leq. {}", number(time(k))), piece(k - 1))));
        self.variable(&format!("{}_samples", recording.name), node, cases, piece(last - 1))
    }

    pub(super) fn refuse(&mut self, what: &str, help: &str) -> String {
        self.problems.error(&self.place, format!("LEMS cannot express {what}")).help(help);
        "0".into()
    }
}

fn unary(op: Unary, x: &str) -> String {
    match op {
        Unary::Neg => format!("(0 - {x})"),
        Unary::Sign => format!("((2 * H({x})) - 1)"),
        Unary::Floor => format!("(0 - ceil(0 - {x}))"),
        Unary::Ceil => format!("ceil({x})"),
        Unary::Expm1 => format!("(2 * exp({x} / 2) * sinh({x} / 2))"),
        Unary::Asinh => format!("({} * ln(abs({x}) + sqrt(({x} ^ 2) + 1)))", unary(Unary::Sign, x)),
        Unary::Acosh => format!("ln({x} + sqrt(({x} ^ 2) - 1))"),
        Unary::Atanh => format!("(ln((1 + {x}) / (1 - {x})) / 2)"),
        _ => format!("{}({x})", op.name()),
    }
}

pub(super) fn binary(op: Binary, a: &str, b: &str) -> String {
    let sign = match op {
        Binary::Mod => return format!("({a} - ({b} * {}))", unary(Unary::Floor, &format!("({a} / {b})"))),
        Binary::Add => '+',
        Binary::Sub => '-',
        Binary::Mul => '*',
        Binary::Div => '/',
        _ => '^',
    };
    format!("({a} {sign} {b})")
}
