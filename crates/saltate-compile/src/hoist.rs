//! Splits a step by how often each value changes: once a run, once a lane, once a step, or at every lane and step.
//! What reads no state is computed in double precision wherever it goes, so the split does not show in any result.

use std::sync::Arc;

use saltate_expr::{Binary, Expr, ExprMap, Node, Program, Slot, Unary};
use saltate_kernel::{Precision, Shape};
use saltate_plan::{self as plan, Feed, ParameterId, Plan, TiVec};

use crate::model::{Replacement, Role, State, Symbol};
use crate::step::Step;

/// Which parameters will change after compiling.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Variation {
    /// Between batches. Back ends may fold any other.
    pub free: Vec<ParameterId>,
    /// Between the members of one batch. They are free too.
    pub per_lane: Vec<ParameterId>,
}

/// The code of a [`Plan`]; the runtime's `KernelSet` says what each part does.
#[derive(Clone, Debug)]
pub struct Programs {
    pub plan: Arc<Plan>,
    pub shared_setup: Program,
    pub lane_setup: Program,
    pub clock: Program,
    pub lane_clock: Program,
    pub sources: Program,
    pub step: Program,
    pub weightings: Vec<Program>,
    pub pairwise: Vec<Program>,
    /// For each uniform, whether it holds no free parameter.
    pub fixed_uniforms: Vec<bool>,
    /// Whether members that differ in [`Variation::per_lane`] can lie in one batch, whose lanes share their weights
    /// and one search through samples.
    pub members_share_lanes: bool,
}

impl Programs {
    pub fn all(&self) -> impl Iterator<Item = &Program> {
        [&self.shared_setup, &self.lane_setup, &self.clock, &self.lane_clock, &self.sources, &self.step]
            .into_iter()
            .chain(&self.weightings)
            .chain(&self.pairwise)
    }
}

/// What a value depends on, as bits.
type Inputs = u8;
const FREE: Inputs = 1;
const MEMBER: Inputs = 2;
const NODE: Inputs = 4;
const CLOCK: Inputs = 8;
const STATE: Inputs = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rate {
    Literal,
    Run,
    Lane,
    Step,
    /// At every lane and step, but without reading a state. Only a run in single precision tells it from `Always`.
    LaneAndStep,
    Always,
}

struct Splitter<'a> {
    step: &'a Step,
    precision: Precision,
    inputs: ExprMap<Inputs>,
}

pub fn hoist(step: &mut Step, variation: &Variation, precision: Precision) -> Programs {
    let start = step.start().raw;
    let sources: Vec<Expr> = step.sources.iter().map(|source| source.value).collect();
    let (outputs, variables) = outputs_of(step, &sources);
    let step = &*step;

    let roots = [&step.next_state.raw[..], &outputs, &sources].concat();
    let split = Splitter::new(step, &[&roots[..], &step.initial.raw, &start].concat(), variation, precision);
    let leaves = split.leaves(&roots, &[Rate::Always]);
    let constants = split.of_rate(&leaves, Rate::Lane);
    let lane_clocks = split.of_rate(&leaves, Rate::LaneAndStep);
    let clocks = split.of_rate(&split.leaves(&roots, &[Rate::Always, Rate::LaneAndStep]), Rate::Step);
    let clock_leaves = split.leaves(&clocks, &[Rate::Step]);
    let mut uniforms = [split.of_rate(&leaves, Rate::Run), split.of_rate(&clock_leaves, Rate::Run)].concat();
    uniforms.sort_unstable();
    uniforms.dedup();

    let mut slots: ExprMap<Slot> = numbered(&uniforms, Slot::Uniform).collect();
    let mut clock_slots = slots.clone();
    slots.extend(numbered(&constants, Slot::Constant));
    slots.extend(numbered(&clocks, Slot::Clock));
    slots.extend(numbered(&start, Slot::State));
    let mut feeds = Vec::new();
    for &leaf in &leaves {
        if let Some(Symbol::Feed(feed)) = step.graph.symbol_of(leaf) {
            slots.insert(leaf, Slot::Input(feeds.len()));
            feeds.push(feed.clone());
        }
    }
    for (output, &value) in lane_clocks.iter().enumerate() {
        slots.insert(value, Slot::Input(feeds.len()));
        feeds.push(Feed::LaneClock(output));
    }
    let mut clock_feeds = Vec::new();
    for &leaf in &clock_leaves {
        if let Some(Symbol::Clock(feed)) = step.graph.symbol_of(leaf) {
            clock_slots.insert(leaf, Slot::Input(clock_feeds.len()));
            clock_feeds.push(feed.clone());
        }
    }
    let lane_values = [&constants[..], &step.initial.raw].concat();
    let (setup_slots, per_lane) =
        split.parameter_slots(&[&lane_values[..], &uniforms, &lane_clocks].concat());
    let mut lane_clock_slots = setup_slots.clone();
    lane_clock_slots.extend(numbered(&clocks, Slot::Clock));
    let mut lane_setup = split.program("lane_setup", &[], &lane_values, &setup_slots);
    let mut lane_clock = split.program("lane_clock", &[], &lane_clocks, &lane_clock_slots);
    lane_setup.shape.constants = per_lane.len();
    lane_clock.shape = Shape { constants: per_lane.len(), clocks: clocks.len(), ..lane_clock.shape };

    // These two kernels read one table of constants, so their rows must be equally wide.
    let mut sources_program = split.program("sources", &start, &sources, &slots);
    sources_program.shape.constants = constants.len();
    let mut step_program = split.program("step", &step.next_state.raw, &outputs, &slots);
    step_program.shape =
        Shape { constants: constants.len(), clocks: clocks.len(), inputs: feeds.len(), ..step_program.shape };
    let cost = step_program.graph.nodes().iter().map(cost).sum();
    let mut plan = Plan { per_lane, feeds, clock_feeds, variables, cost, ..describe(step) };
    let (weightings, weighting_programs) = step.weightings().into_iter().unzip();
    let (pairwise, pairwise_programs) = step.pairwise.iter().map(|sum| sum.for_network(&plan)).unzip();
    plan.weightings = weightings;
    plan.pairwise = pairwise;
    let onsets = step.model.samples.iter().filter_map(|recording| recording.samples.onset());
    let mut of_batch = onsets.chain(step.graph.parameters_in(&step.weight_factors));
    Programs {
        plan: Arc::new(plan),
        shared_setup: split.program("shared_setup", &[], &uniforms, &setup_slots),
        lane_setup,
        lane_clock,
        clock: split.program("clock", &[], &clocks, &clock_slots),
        sources: sources_program,
        step: step_program,
        weightings: weighting_programs,
        pairwise: pairwise_programs,
        fixed_uniforms: uniforms.iter().map(|uniform| split.inputs[uniform] & FREE == 0).collect(),
        members_share_lanes: !of_batch.any(|id| variation.per_lane.contains(&id)),
    }
}

/// The step kernel's outputs: the sources of the new state, then any value of a variable that is not among those.
fn outputs_of(step: &mut Step, sources: &[Expr]) -> (Vec<Expr>, Vec<plan::Variable>) {
    let mut outputs = step.graph.replace(sources, &mut |symbol| match *symbol {
        Symbol::Start(state) => Replacement::Expr(step.next_state[state]),
        _ => Replacement::Keep,
    });
    let mut columns: ExprMap<usize> = outputs.iter().copied().zip(0..).collect();
    let mut column = |&value: &Expr| {
        *columns.entry(value).or_insert_with(|| {
            outputs.push(value);
            outputs.len() - 1
        })
    };
    let variables = step.variables.iter().map(|variable| plan::Variable {
        name: variable.name.clone(),
        outputs: variable.values.iter().map(&mut column).collect(),
        watched: variable.watched,
    });
    let variables = variables.collect();
    (outputs, variables)
}

fn numbered(values: &[Expr], slot: fn(usize) -> Slot) -> impl Iterator<Item = (Expr, Slot)> {
    values.iter().copied().zip((0..).map(slot))
}

fn cost(node: &Node) -> usize {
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
    let model = &step.model;
    let state =
        |state: &State| plan::State { name: state.name.clone(), checked: state.role == Role::Declared };
    Plan {
        name: model.name.clone(),
        dt: step.integrator.dt,
        nodes: model.nodes,
        modes: model.modes,
        node_labels: model.node_labels.clone(),
        recorded_nodes: model.recorded_nodes.clone(),
        parameters: step.values.parameters().clone(),
        states: step.states.iter().map(state).collect(),
        samples: model.samples.iter().map(|recording| recording.samples.clone()).collect(),
        drives: model.drives.len(),
        sources: step.sources.iter().map(|source| plan::Source { delayed: source.delayed }).collect(),
        wiring: model.wiring.clone(),
        lagging: step.lagging,
        ..Plan::default()
    }
}

impl<'a> Splitter<'a> {
    fn new(step: &'a Step, roots: &[Expr], variation: &Variation, precision: Precision) -> Self {
        let of_spread = |id| if step.values.resolve(id).is_per_node() { NODE } else { 0 };
        let mut of_parameter: TiVec<ParameterId, Inputs> =
            step.values.parameters().keys().map(of_spread).collect();
        for &id in &variation.free {
            of_parameter[id] |= FREE;
        }
        for &id in &variation.per_lane {
            of_parameter[id] |= FREE | MEMBER;
        }
        let mut inputs: ExprMap<Inputs> = ExprMap::default();
        for expr in step.graph.reachable(roots) {
            let own = match step.graph.symbol_of(expr) {
                None => 0,
                Some(&Symbol::Parameter(id)) => of_parameter[id],
                Some(Symbol::Clock(_)) => CLOCK,
                Some(_) => STATE,
            };
            inputs.insert(
                expr,
                step.graph.node(expr).operands().fold(own, |all, operand| all | inputs[&operand]),
            );
        }
        Self { step, precision, inputs }
    }

    fn rate(&self, expr: Expr) -> Rate {
        match self.inputs[&expr] & !FREE {
            _ if self.step.graph.as_constant(expr).is_some() => Rate::Literal,
            0 => Rate::Run,
            CLOCK => Rate::Step,
            inputs if inputs & (CLOCK | STATE) == 0 => Rate::Lane,
            inputs if inputs & STATE == 0 && self.precision == Precision::F32 => Rate::LaneAndStep,
            _ => Rate::Always,
        }
    }

    fn of_rate(&self, values: &[Expr], rate: Rate) -> Vec<Expr> {
        values.iter().copied().filter(|&value| self.rate(value) == rate).collect()
    }

    /// What a kernel that computes values of these rates has to read.
    fn leaves(&self, roots: &[Expr], rates: &[Rate]) -> Vec<Expr> {
        let is_leaf =
            |expr: Expr| !rates.contains(&self.rate(expr)) || self.step.graph.symbol_of(expr).is_some();
        let mut leaves = self.step.graph.reachable_until(roots, is_leaf);
        leaves.retain(|&expr| is_leaf(expr));
        leaves
    }

    /// Where the set-up kernels read each parameter, and those that they read for each lane.
    fn parameter_slots(&self, roots: &[Expr]) -> (ExprMap<Slot>, Vec<ParameterId>) {
        let mut slots = ExprMap::default();
        let mut per_lane = Vec::new();
        for expr in self.step.graph.reachable(roots) {
            let Some(&Symbol::Parameter(id)) = self.step.graph.symbol_of(expr) else { continue };
            if self.rate(expr) == Rate::Lane {
                slots.insert(expr, Slot::Constant(per_lane.len()));
                per_lane.push(id);
            } else {
                slots.insert(expr, Slot::Uniform(id.index()));
            }
        }
        (slots, per_lane)
    }

    fn program(&self, name: &str, next_state: &[Expr], outputs: &[Expr], slots: &ExprMap<Slot>) -> Program {
        let step = self.step;
        let label = |expr| {
            step.graph
                .symbol_of(expr)
                .map(|symbol| step.name_of(symbol))
                .or_else(|| step.labels.get(&expr).cloned())
        };
        Program::extract(name, &step.graph, next_state, outputs, |expr| slots.get(&expr).copied(), label)
    }
}
