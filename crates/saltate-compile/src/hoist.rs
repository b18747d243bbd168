//! Splits a step by how often each value changes: once a run, once a lane, once a step, or at every lane and step.
//! No rounding changes here, so the split does not show in any result.

use std::sync::Arc;

use saltate_expr::{Expr, ExprMap, Node, Program, Slot};
use saltate_kernel::{Precision, Shape};
use saltate_runtime::{self as runtime, ClockFeed, Feed, Plan, Times};

use crate::model::{Model, Symbol};
use crate::step::Step;

/// Which parameters will change after compiling.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Variation {
    /// Between runs. Back ends may fold any other.
    pub free: Vec<usize>,
    /// Between the points of one batch, or between nodes where the spec has one value. They are free too.
    pub per_lane: Vec<usize>,
}

/// The code of a [`Plan`]; [`runtime::KernelSet`] says what each part does.
#[derive(Clone, Debug)]
pub struct Programs {
    pub plan: Arc<Plan>,
    pub shared_setup: Program,
    pub lane_setup: Program,
    pub clock: Program,
    pub sources: Program,
    pub step: Program,
    pub pairwise: Vec<Program>,
    /// For each uniform, whether it holds no free parameter.
    pub fixed_uniforms: Vec<bool>,
    per_lane_changes_clock: bool,
    per_lane_moves_samples: bool,
}

impl Programs {
    /// Whether points that differ in [`Variation::per_lane`] can share a batch and keep their bits. Time alone is
    /// always computed in double precision, and the lanes of a batch share one search through samples.
    pub fn points_can_share_lanes(&self, precision: Precision) -> bool {
        !self.per_lane_moves_samples && (precision == Precision::F64 || !self.per_lane_changes_clock)
    }

    pub fn all(&self) -> impl Iterator<Item = &Program> {
        [&self.shared_setup, &self.lane_setup, &self.clock, &self.sources, &self.step]
            .into_iter()
            .chain(&self.pairwise)
    }
}

/// What a value depends on, as bits.
type Inputs = u8;
const FREE: Inputs = 1;
const POINT: Inputs = 2;
const NODE: Inputs = 4;
const CLOCK: Inputs = 8;
const STATE: Inputs = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rate {
    Literal,
    Run,
    Lane,
    Step,
    Always,
}

struct Splitter<'a> {
    step: &'a Step,
    inputs: ExprMap<Inputs>,
}

pub fn hoist(step: &mut Step, variation: &Variation) -> Programs {
    let start = step.start();
    let sources: Vec<Expr> = step.sources.iter().map(|source| source.value).collect();
    let next_state = &step.next_state;
    let mut outputs = step.model.replace(&sources, |symbol| match *symbol {
        Symbol::Start(state) => crate::Replacement::Expr(next_state[state]),
        _ => crate::Replacement::Keep,
    });
    let mut columns: ExprMap<usize> = outputs.iter().enumerate().map(|(at, &expr)| (expr, at)).collect();
    let mut column = |&value: &Expr| {
        *columns.entry(value).or_insert_with(|| {
            outputs.push(value);
            outputs.len() - 1
        })
    };
    let variables = step.variables.iter().map(|variable| runtime::Variable {
        name: variable.name.clone(),
        outputs: variable.values.iter().map(&mut column).collect(),
        watched: variable.watched,
    });
    let variables = variables.collect();

    let (step, model) = (&*step, &step.model);
    let roots = [&step.next_state[..], &outputs, &sources].concat();
    let split = Splitter::new(step, &[&roots[..], &step.initial, &start].concat(), variation);
    let leaves = split.leaves(&roots, Rate::Always);
    let of_rate = |leaves: &[Expr], rate| {
        leaves.iter().copied().filter(|&leaf| split.rate(leaf) == rate).collect::<Vec<_>>()
    };
    let constants = of_rate(&leaves, Rate::Lane);
    let clocks = of_rate(&leaves, Rate::Step);
    let clock_leaves = split.leaves(&clocks, Rate::Step);
    let mut uniforms = [of_rate(&leaves, Rate::Run), of_rate(&clock_leaves, Rate::Run)].concat();
    uniforms.sort_unstable();
    uniforms.dedup();

    let mut feeds = Vec::new();
    let mut clock_feeds = Vec::new();
    let mut per_lane = Vec::new();
    let mut slots: ExprMap<Slot> =
        uniforms.iter().enumerate().map(|(at, &expr)| (expr, Slot::Uniform(at))).collect();
    let mut clock_slots = slots.clone();
    slots.extend(constants.iter().enumerate().map(|(at, &expr)| (expr, Slot::Constant(at))));
    slots.extend(clocks.iter().enumerate().map(|(at, &expr)| (expr, Slot::Clock(at))));
    slots.extend(start.iter().enumerate().map(|(at, &expr)| (expr, Slot::State(at))));
    for &leaf in &leaves {
        if let Some(Symbol::Feed(feed)) = split.symbol(leaf) {
            slots.insert(leaf, Slot::Input(push::<Feed>(&mut feeds, feed.clone())));
        }
    }
    for &leaf in &clock_leaves {
        if let Some(Symbol::Clock(feed)) = split.symbol(leaf) {
            clock_slots.insert(leaf, Slot::Input(push::<ClockFeed>(&mut clock_feeds, feed.clone())));
        }
    }
    let lane_values = [&constants[..], &step.initial].concat();
    let mut setup_slots = ExprMap::default();
    for expr in model.graph.reachable(&[&lane_values[..], &uniforms].concat()) {
        if let Some(&Symbol::Parameter(index)) = split.symbol(expr) {
            let is_per_lane = split.rate(expr) == Rate::Lane;
            setup_slots.insert(
                expr,
                if is_per_lane { Slot::Constant(push(&mut per_lane, index)) } else { Slot::Uniform(index) },
            );
        }
    }

    let mut programs = Programs {
        shared_setup: split.program("shared_setup", (&[], &uniforms), &setup_slots),
        lane_setup: split.program("lane_setup", (&[], &lane_values), &setup_slots),
        clock: split.program("clock", (&[], &clocks), &clock_slots),
        sources: split.program("sources", (&start, &sources), &slots),
        step: split.program("step", (&step.next_state, &outputs), &slots),
        pairwise: step.pairwise.iter().map(|sum| sum.program.clone()).collect(),
        fixed_uniforms: uniforms.iter().map(|uniform| split.inputs[uniform] & FREE == 0).collect(),
        per_lane_changes_clock: split.inputs.values().any(|inputs| inputs & !FREE == CLOCK | POINT),
        per_lane_moves_samples: model.samples.iter().any(
            |recording| matches!(recording.samples.times, Times::Regular { onset, .. } if variation.per_lane.contains(&onset)),
        ),
        plan: Arc::default(),
    };
    // The two kernels read one table of constants, so their rows must be equally wide.
    let constants = constants.len();
    let clocks = clocks.len();
    programs.sources.shape.constants = constants;
    programs.step.shape = Shape { constants, clocks, inputs: feeds.len(), ..programs.step.shape };
    let cost = programs.step.graph.nodes().iter().map(cost).sum();
    programs.plan = Arc::new(Plan { per_lane, feeds, clock_feeds, variables, cost, ..describe(step) });
    programs
}

fn push<T>(list: &mut Vec<T>, item: T) -> usize {
    list.push(item);
    list.len() - 1
}

fn cost(node: &Node) -> usize {
    use saltate_expr::{Binary, Unary};
    match node {
        Node::Const(_) | Node::Var(_) => 0,
        Node::Unary(Unary::Neg | Unary::Abs | Unary::Not, _) => 1,
        Node::Unary(..) | Node::Binary(Binary::Pow, ..) => 20,
        Node::Binary(Binary::Div, ..) => 8,
        _ => 1,
    }
}

/// The part of the plan that does not depend on the split.
fn describe(step: &Step) -> Plan {
    let Model { nodes, modes, seed, .. } = step.model;
    let model = &step.model;
    let state = |(index, state): (usize, &crate::State)| runtime::State {
        name: state.name.clone(),
        checked: step.is_checked(index),
    };
    Plan {
        name: model.name.clone(),
        dt: step.dt,
        nodes,
        modes,
        seed,
        node_labels: model.node_labels.clone(),
        recorded_nodes: model.recorded_nodes.clone(),
        parameters: model.parameters.clone(),
        states: model.states.iter().enumerate().map(state).collect(),
        samples: model.samples.iter().map(|recording| recording.samples.clone()).collect(),
        drives: model.drives.len(),
        sources: step.sources.iter().map(|source| runtime::Source { delayed: source.delayed }).collect(),
        pairwise: step.pairwise.iter().map(|sum| sum.plan.clone()).collect(),
        wiring: model.wiring.clone(),
        lagging: step.lagging,
        ..Plan::default()
    }
}

impl<'a> Splitter<'a> {
    fn new(step: &'a Step, roots: &[Expr], variation: &Variation) -> Self {
        let model = &step.model;
        let mut of_parameter: Vec<Inputs> = model
            .parameters
            .entries
            .iter()
            .map(|parameter| if parameter.is_per_node() { NODE } else { 0 })
            .collect();
        variation.free.iter().for_each(|&index| of_parameter[index] |= FREE);
        variation.per_lane.iter().for_each(|&index| of_parameter[index] |= FREE | POINT);
        let mut inputs: ExprMap<Inputs> = ExprMap::default();
        for expr in model.graph.reachable(roots) {
            let own = match model.symbols.of(&model.graph, expr) {
                None => 0,
                Some(Symbol::Parameter(index)) => of_parameter[*index],
                Some(Symbol::Clock(_)) => CLOCK,
                Some(_) => STATE,
            };
            inputs.insert(
                expr,
                model.graph.node(expr).operands().fold(own, |all, operand| all | inputs[&operand]),
            );
        }
        Self { step, inputs }
    }

    fn symbol(&self, expr: Expr) -> Option<&'a Symbol> {
        self.step.model.symbols.of(&self.step.model.graph, expr)
    }

    fn rate(&self, expr: Expr) -> Rate {
        match self.inputs[&expr] & !FREE {
            _ if self.step.model.graph.as_constant(expr).is_some() => Rate::Literal,
            0 => Rate::Run,
            CLOCK => Rate::Step,
            inputs if inputs & (CLOCK | STATE) == 0 => Rate::Lane,
            _ => Rate::Always,
        }
    }

    /// What a kernel that computes values of this rate has to read.
    fn leaves(&self, roots: &[Expr], rate: Rate) -> Vec<Expr> {
        let is_leaf = |expr: Expr| self.rate(expr) != rate || self.symbol(expr).is_some();
        let mut leaves = self.step.model.graph.reachable_until(roots, is_leaf);
        leaves.retain(|&expr| is_leaf(expr));
        leaves
    }

    fn program(&self, name: &str, roots: (&[Expr], &[Expr]), slots: &ExprMap<Slot>) -> Program {
        let model = &self.step.model;
        let label = |expr| {
            self.symbol(expr)
                .map(|symbol| model.name_of(symbol))
                .or_else(|| self.step.labels.get(&expr).cloned())
        };
        Program::extract(name, &model.graph, roots, |expr| slots.get(&expr).copied(), label)
    }
}
