//! What the functions of a model read. Each value is sorted by what it depends on, named, and made a field of the
//! struct for its kind. As in [`saltate_compile::hoist`], what reads no state is computed ahead, in double precision.

use std::collections::{BTreeMap, BTreeSet};

use saltate_compile::{Model, Step, Symbol};
use saltate_expr::{Expr, ExprMap, Node, Unary, print};
use saltate_kernel::Precision;
use saltate_plan::{ClockFeed, Feed, Moment, Owner};
use saltate_spec::About;

use super::text::{Names, plain};
use super::words::words;

/// What a value depends on beside shared parameters, as bits.
const NODE: u8 = 1;
const STAGE_TIME: u8 = 2;
const CLOCK: u8 = 4;
const STATE: u8 = 8;
/// A formula with more parts than this is left out of the comments.
const LARGEST_FORMULA: usize = 120;

/// A struct of the model, in the order of a function's arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Group {
    Parameters,
    Coefficients,
    State,
    /// The state at the start of the step.
    Start,
    Inputs,
    Stimuli,
    Clock,
    /// Numbers that are arguments of their own.
    Loose,
}

impl Group {
    /// The name of an argument, and its type.
    pub(super) fn argument(self) -> (&'static str, &'static str) {
        match self {
            Group::Parameters => ("parameters", "Parameters"),
            Group::Coefficients => ("coefficients", "Coefficients"),
            Group::State => ("state", "State"),
            Group::Start => ("start", "State"),
            Group::Inputs => ("inputs", "Inputs"),
            Group::Stimuli => ("stimuli", "Stimuli"),
            Group::Clock => ("clock", "Clock"),
            Group::Loose => unreachable!("loose numbers are in no struct"),
        }
    }
}

#[derive(Clone)]
pub(super) struct Field {
    pub name: String,
    pub doc: String,
    pub value: Expr,
}

/// The fields that a function reads, by their positions.
pub(super) type Reads = BTreeMap<Group, BTreeSet<usize>>;

/// What a function reads rather than computes.
pub(super) struct Operands {
    pub reads: Reads,
    /// The text that stands for each of them.
    pub leaves: ExprMap<String>,
}

pub(super) struct Scope {
    pub step: Step,
    precision: Precision,
    pub names: Names,
    fields: BTreeMap<Group, Vec<Field>>,
    places: ExprMap<(Group, usize)>,
    /// For each node of the graph so far.
    depends: Vec<u8>,
    /// The definition that a value is, and whether it lacks that one's constant factor.
    pub defined: ExprMap<(usize, bool)>,
    /// What each source is called.
    pub sources: Vec<Field>,
    /// Numbers that have a word in names.
    pub numbers: Vec<(f64, &'static str)>,
}

impl Scope {
    pub(super) fn new(step: Step, precision: Precision) -> Self {
        let definitions = &step.model.definitions;
        let by_name: BTreeMap<&str, usize> =
            definitions.iter().enumerate().map(|(at, entry)| (&*entry.name, at)).collect();
        let mut defined: ExprMap<_> =
            definitions.iter().enumerate().rev().map(|(at, entry)| (entry.expanded, (at, false))).collect();
        defined.extend(step.labels.iter().filter_map(|(&expr, label)| {
            let unscaled = || Some((*by_name.get(label.strip_suffix("_unscaled")?)?, true));
            Some((expr, by_name.get(label.as_str()).map(|&at| (at, false)).or_else(unscaled)?))
        }));
        defined.retain(|&expr, _| step.graph.node(expr).operands().next().is_some());
        Self {
            step,
            precision,
            names: Names::new(),
            fields: BTreeMap::new(),
            places: ExprMap::default(),
            depends: Vec::new(),
            defined,
            sources: Vec::new(),
            numbers: Vec::new(),
        }
    }

    pub(super) fn model(&self) -> &Model {
        &self.step.model
    }

    pub(super) fn symbol(&self, expr: Expr) -> Option<&Symbol> {
        self.step.graph.symbol_of(expr)
    }

    pub(super) fn fields(&self, group: Group) -> &[Field] {
        self.fields.get(&if group == Group::Start { Group::State } else { group }).map_or(&[], Vec::as_slice)
    }

    /// Catches up with the graph.
    fn survey(&mut self) {
        let model = &self.step.model;
        for &node in &self.step.graph.nodes()[self.depends.len()..] {
            let own = match node {
                Node::Var(var) => match *self.step.graph.meaning(var) {
                    Symbol::Parameter(index) => {
                        NODE * u8::from(self.step.values.resolve(index).is_per_node())
                    }
                    Symbol::Time => STAGE_TIME,
                    Symbol::Samples(index) if model.samples[index].samples.columns == 1 => STAGE_TIME,
                    Symbol::Clock(_) => CLOCK,
                    _ => STATE,
                },
                _ => 0,
            };
            self.depends.push(node.operands().fold(own, |all, operand| all | self.depends[operand.index()]));
        }
    }

    /// The struct that holds a value which is computed ahead.
    fn ahead(&self, expr: Expr) -> Option<Group> {
        match self.depends[expr.index()] {
            _ if self.step.graph.as_constant(expr).is_some() => None,
            // A change of sign is exact, and reads better where it is used.
            _ if matches!(self.step.graph.node(expr), Node::Unary(Unary::Neg, _)) => None,
            0 | NODE => Some(Group::Coefficients),
            bits if bits & STATE != 0 => None,
            bits if bits & NODE != 0 && self.precision == Precision::F64 => None,
            bits if bits & STAGE_TIME == 0 => Some(Group::Clock),
            _ => Some(Group::Stimuli),
        }
    }

    /// Whether something that is computed ahead of each step differs from node to node.
    pub(super) fn has_clock_for_each_node(&self) -> bool {
        let mut fields = self.fields(Group::Clock).iter().chain(self.fields(Group::Stimuli));
        fields.any(|field| self.depends[field.value.index()] & NODE != 0)
    }

    pub(super) fn is_ahead(&mut self, expr: Expr) -> bool {
        self.survey();
        self.ahead(expr).is_some()
    }

    /// Makes fields of what the roots read, each root under the name of its owner. `is_set_up` says that the function
    /// is one that computes ahead, and so reads parameters and times themselves.
    pub(super) fn read(&mut self, roots: &[(&str, Expr)], is_set_up: bool) -> Operands {
        self.survey();
        let mut reads = Reads::new();
        let mut leaves = ExprMap::default();
        let mut seen = BTreeSet::new();
        let mut pending: Vec<(String, Expr)> =
            roots.iter().rev().map(|&(owner, root)| (owner.into(), root)).collect();
        while let Some((owner, expr)) = pending.pop() {
            if !seen.insert(expr) {
                continue;
            }
            let ahead = if is_set_up { None } else { self.ahead(expr) };
            let (group, at) = match (ahead, self.symbol(expr).cloned()) {
                (Some(group), _) => (group, self.computed(group, expr, &owner)),
                (_, Some(Symbol::State(state))) => (Group::State, state.index()),
                (_, Some(Symbol::Start(state))) => (Group::Start, state.index()),
                (_, Some(Symbol::Slope { .. })) => {
                    leaves.insert(expr, String::new());
                    continue;
                }
                (_, Some(symbol)) => self.given(symbol),
                (_, None) => {
                    let owner = self
                        .defined
                        .get(&expr)
                        .map_or(owner, |&(at, _)| self.model().definitions[at].name.clone());
                    let operands: Vec<Expr> = self.step.graph.node(expr).operands().collect();
                    pending.extend(operands.into_iter().rev().map(|operand| (owner.clone(), operand)));
                    continue;
                }
            };
            let name = &self.fields(group)[at].name;
            leaves.insert(expr, if group == Group::Start { format!("start.{name}") } else { name.clone() });
            reads.entry(group).or_default().insert(at);
        }
        Operands { reads, leaves }
    }

    fn push(&mut self, group: Group, field: Field) -> usize {
        let fields = self.fields.entry(group).or_default();
        fields.push(field);
        fields.len() - 1
    }

    /// The field of a value that is computed ahead. One that only passes a symbol on has that symbol's name.
    fn computed(&mut self, group: Group, value: Expr, owner: &str) -> usize {
        if let Some(at) = self.fields(group).iter().position(|field| field.value == value) {
            return at;
        }
        let field = if let Some(symbol) = self.symbol(value).cloned() {
            let (own, at) = self.given(symbol);
            self.fields(own)[at].clone()
        } else {
            let kind = if group == Group::Coefficients { "coefficient" } else { "drive" };
            let (name, doc) = self.definition(value).unwrap_or_else(|| {
                (self.words(value).unwrap_or_else(|| format!("{owner}_{kind}")), self.formula("", value))
            });
            Field { name: self.names.fresh(&name), doc, value }
        };
        self.push(group, field)
    }

    /// The field of a symbol.
    pub(super) fn given(&mut self, symbol: Symbol) -> (Group, usize) {
        let value = self.step.graph.symbol(symbol.clone());
        if let Some(&place) = self.places.get(&value) {
            return place;
        }
        let group = match symbol {
            Symbol::Parameter(_) => Group::Parameters,
            Symbol::State(_) => Group::State,
            Symbol::Feed(_) => Group::Inputs,
            _ => Group::Loose,
        };
        let (name, doc) = self.introduce(&symbol);
        let field = Field { name: self.names.fresh(&name), doc, value };
        let place = (group, self.push(group, field));
        self.places.insert(value, place);
        place
    }

    /// A name and a description.
    fn introduce(&self, symbol: &Symbol) -> (String, String) {
        let model = self.model();
        let name = self.step.name_of(symbol);
        let when = |moment| match moment {
            Moment::Start => "at the start of the step",
            Moment::Middle => "in the middle of the step",
            Moment::End | Moment::Row => "at the end of the step",
        };
        match *symbol {
            Symbol::Parameter(index) => {
                let entry = &self.step.values.parameters()[index];
                let about = model
                    .declarations
                    .get(index)
                    .map(|declared| described(&declared.about))
                    .unwrap_or_default();
                let path = if entry.is_hidden() || entry.owner == Owner::Dynamics {
                    String::new()
                } else {
                    format!("Its path is {}.", plain(&entry.path()))
                };
                let own = if self.step.values.resolve(index).is_per_node() {
                    "In a run, each node has a value of its own."
                } else {
                    ""
                };
                (name, format!("{about} {path} {own}"))
            }
            Symbol::State(index) => (name, described(&self.step.states[index].about)),
            Symbol::Clock(ClockFeed::Time(moment)) => {
                (format!("t_{}", moment_name(moment)), format!("The time {}.", when(moment)))
            }
            Symbol::Clock(ClockFeed::InSteps(_)) => {
                (name, "1 in the steps that reach an event's times, else 0.".into())
            }
            Symbol::Clock(ClockFeed::Samples(_, moment)) | Symbol::Feed(Feed::Samples(_, moment)) => (
                format!("{name}_{}", moment_name(moment)),
                format!("The curve through the samples, {}.", when(moment)),
            ),
            Symbol::Feed(Feed::Sum { source, weighting }) => {
                let source = &self.sources[source.index()].name;
                let factor =
                    weighting.map_or(String::new(), |own| format!(", times `{}`,", weight_factor_name(own)));
                (
                    format!("summed_{source}"),
                    format!(
                        "The weighted sum of [`Sources::{source}`]{factor} over the incoming connections."
                    ),
                )
            }
            Symbol::Feed(Feed::TotalWeight(own)) => (
                "total_weight".into(),
                format!("The weighted sum of `{}` over the incoming connections.", weight_factor_name(own)),
            ),
            Symbol::Feed(Feed::Pairwise { index, .. }) => {
                let sum = &self.step.pairwise[index];
                (
                    format!("summed_{}", sum.coupling),
                    format!("The sum over the incoming {}.", plain(&sum.program.name)),
                )
            }
            Symbol::Feed(Feed::Random(_)) => {
                let draws = |state: &&saltate_compile::State| {
                    state.noise.is_some_and(|noise| self.symbol(noise.draw) == Some(symbol))
                };
                let owner = self.step.states.iter().find(draws);
                (
                    owner.map_or(format!("{name}_draw"), |state| format!("{}_noise", state.name)),
                    format!("A standard {name} number."),
                )
            }
            Symbol::Time => (name, "The time.".into()),
            _ => (name, String::new()),
        }
    }

    /// The name and the description of a value that the spec defines.
    pub(super) fn definition(&self, value: Expr) -> Option<(String, String)> {
        let &(index, is_unscaled) = self.defined.get(&value)?;
        let name = &self.model().definitions[index].name;
        let doc = self.describe_definition(index);
        if is_unscaled {
            return Some((
                format!("{name}_unscaled"),
                format!("{doc} Its constant factor is applied where it is used."),
            ));
        }
        Some((name.clone(), doc))
    }

    pub(super) fn describe_definition(&self, index: usize) -> String {
        let entry = &self.model().definitions[index];
        format!("{} {}", described(&entry.about), self.formula(&format!("{} = ", entry.name), entry.written))
    }

    pub(super) fn words(&self, value: Expr) -> Option<String> {
        let defined = |expr| self.defined.get(&expr).filter(|(_, is_unscaled)| !is_unscaled);
        let name = |expr| match defined(expr) {
            Some(&(index, _)) => Some(self.model().definitions[index].name.clone()),
            None => self.symbol(expr).map(|symbol| self.step.name_of(symbol)),
        };
        words(&self.step.graph, value, &name, &self.numbers)
    }

    /// `head` and the value in the spec's own notation, as a sentence of Markdown; empty if that would be very long.
    pub(super) fn formula(&self, head: &str, value: Expr) -> String {
        let mut pending = vec![value];
        for _ in 0..LARGEST_FORMULA {
            let Some(expr) = pending.pop() else {
                let text = head.to_owned()
                    + &print(&self.step.graph, value, |var| self.step.name_of(self.step.graph.meaning(var)));
                return format!("`{}`.", plain(&text.replace('`', "'")).replace('\\', ""));
            };
            pending.extend(self.step.graph.node(expr).operands());
        }
        String::new()
    }
}

pub(super) fn moment_name(moment: Moment) -> &'static str {
    match moment {
        Moment::Start => "start",
        Moment::Middle => "middle",
        Moment::End => "end",
        Moment::Row => "row",
    }
}

/// The label, the description and the unit, as sentences.
pub(super) fn described(about: &About) -> String {
    let unit = about.unit.as_ref().map(|unit| format!("Unit: {unit}"));
    let label = about.label.as_ref().filter(|&label| Some(label) != about.description.as_ref());
    let parts =
        [label, about.description.as_ref(), unit.as_ref()].into_iter().flatten().map(|text| plain(text));
    let sentence = |text: String| if text.ends_with(['.', '!', '?']) { text } else { text + "." };
    parts.filter(|text| !text.is_empty()).map(sentence).collect::<Vec<_>>().join(" ")
}

pub(super) fn weight_factor_name(weighting: usize) -> String {
    format!("weight_factor_{}", weighting + 1)
}
