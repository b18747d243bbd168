//! A step enters; the structs and functions of `model.rs` leave.

use std::collections::BTreeSet;

use saltate_compile::{Replacement, Step, Symbol};
use saltate_expr::Expr;
use saltate_kernel::Precision;
use saltate_plan::{Moment, Owner, ParameterId, Spread};

use super::function::{Function, Signature, Written};
use super::scope::{Field, Scope, described};
use super::text::{Names, comment, plain};

/// The indentation of a function's statements.
pub(super) const FREE: &str = "    ";

/// The model's own code, and how to call it.
#[derive(Default)]
pub(super) struct Pieces {
    /// The structs, each with its constructor.
    pub types: String,
    pub functions: String,
    pub calls: BTreeSet<&'static str>,
    pub coefficients: Option<Signature>,
    pub initial: Signature,
    pub clock: Option<Signature>,
    pub sources: Option<Signature>,
    pub step: Signature,
    pub record: Option<Signature>,
    /// The name of each struct, and those of its fields.
    pub structs: Vec<(&'static str, Vec<String>)>,
}

pub(super) struct Writer {
    pub scope: Scope,
    pub pieces: Pieces,
    pub precision: Precision,
    /// The moments at which the step needs the stimuli.
    pub moments: Vec<Moment>,
}

pub(super) fn owned(fields: &[Field]) -> Vec<(&str, Expr)> {
    fields.iter().map(|field| (field.name.as_str(), field.value)).collect()
}

pub(super) fn values(fields: &[Field]) -> Vec<Expr> {
    fields.iter().map(|field| field.value).collect()
}

impl Writer {
    pub(super) fn new(mut step: Step, precision: Precision) -> Self {
        let staged = step.in_stages(precision);
        let mut writer = Self {
            scope: Scope::new(step, precision),
            pieces: Pieces::default(),
            precision,
            moments: Vec::new(),
        };
        writer.declare();
        let slopes = writer.slopes(&staged);
        let events: Vec<_> =
            staged.events.iter().enumerate().filter_map(|(at, after)| writer.event(at, after)).collect();
        writer.step(&staged, slopes.as_ref(), &events);
        writer.sources();
        writer.record();
        writer.types();
        writer
    }

    /// The spec's own names come first, so that they stay as they are.
    fn declare(&mut self) {
        let scope = &mut self.scope;
        for state in scope.step.states.keys() {
            scope.given(Symbol::State(state));
        }
        let Step { graph, values, .. } = &scope.step;
        let used: BTreeSet<ParameterId> = graph.parameters_in(&scope.step.roots()).collect();
        let owner = |id: ParameterId| values.parameters()[id].owner;
        let is_shown = |&id: &ParameterId| {
            used.contains(&id)
                || owner(id) == Owner::Dynamics && values.resolve(id).spread() != Spread::PerConnection
        };
        let mut parameters: Vec<ParameterId> = values.parameters().keys().filter(is_shown).collect();
        parameters.sort_by_key(|&id| owner(id));
        for index in parameters {
            scope.given(Symbol::Parameter(index));
        }
        let mut names = Names::new();
        for source in scope.step.sources.clone() {
            let has_twin =
                scope.step.sources.iter().any(|other| other.value == source.value && !other.delayed);
            let suffix = if source.delayed && has_twin { "_delayed" } else { "" };
            let name = names.fresh(&(scope.words(source.value).unwrap_or("signal".into()) + suffix));
            let delay = if source.delayed { "It arrives after each connection's delay." } else { "" };
            let doc = format!("{} {delay}", scope.formula("", source.value));
            let value = scope.step.graph.replace(&[source.value], &mut |symbol| match *symbol {
                Symbol::Start(state) => Replacement::Symbol(Symbol::State(state)),
                _ => Replacement::Keep,
            })[0];
            scope.sources.push(Field { name, doc, value });
        }
    }

    pub(super) fn keep(&mut self, written: Written) -> Signature {
        self.pieces.functions += &format!("\n{}", written.text);
        self.pieces.calls.extend(written.calls);
        written.signature
    }

    pub(super) fn declaration(
        &mut self,
        name: &'static str,
        doc: &str,
        fields: &[(String, &str, String)],
    ) -> String {
        self.pieces.structs.push((name, fields.iter().map(|field| field.0.clone()).collect()));
        let field = |(name, kind, doc): &(String, &str, String)| {
            format!("{}    pub {name}: {kind},\n", comment("    ///", doc))
        };
        let derived = if name == "Parameters" { "Clone, Copy, Debug" } else { "Clone, Copy, Debug, Default" };
        let fields: String = fields.iter().map(field).collect();
        format!("\n{}#[derive({derived})]\npub struct {name} {{\n{fields}}}\n", comment("///", doc))
    }

    pub(super) fn plain_struct(
        &mut self,
        name: &'static str,
        doc: &str,
        fields: &[Field],
        number: &str,
    ) -> String {
        self.declaration(
            name,
            doc,
            &fields.iter().map(|field| (field.name.clone(), number, field.doc.clone())).collect::<Vec<_>>(),
        )
    }

    /// A struct, and the function that fills it from the state.
    pub(super) fn filled(
        &mut self,
        kind: &'static str,
        about: &str,
        name: &str,
        doc: &str,
        fields: &[Field],
    ) -> Option<Signature> {
        if fields.is_empty() {
            return None;
        }
        let declaration = self.plain_struct(kind, about, fields, "Real");
        self.pieces.functions += &declaration;
        let operands = self.scope.read(&owned(fields), false);
        let mut function = Function::new(&self.scope, operands, &values(fields), FREE);
        let items = function.fields(fields, false);
        function.give(kind, &items);
        let written = function.finish(name, doc, "Real", kind);
        Some(self.keep(written))
    }

    fn sources(&mut self) {
        let about = "What a node sends along its connections.";
        self.pieces.sources = self.filled(
            "Sources",
            about,
            "sources",
            "What a node in this state sends.",
            &self.scope.sources.clone(),
        );
    }

    fn record(&mut self) {
        let mut after = saltate_expr::ExprMap::default();
        for (state, value) in self.scope.step.next_state.clone().into_iter_enumerated() {
            if !self.scope.is_ahead(value) && self.scope.step.graph.as_constant(value).is_none() {
                after.insert(value, self.scope.step.graph.symbol(Symbol::State(state)));
            }
        }
        let mut names = Names::new();
        let mut fields = Vec::new();
        let step = &mut self.scope.step;
        let roots: Vec<Expr> = step.variables.iter().flat_map(|variable| variable.values.clone()).collect();
        let became = step.graph.rewrite(&roots, |graph, old, node| {
            after.get(&old).copied().unwrap_or_else(|| graph.insert(node))
        });
        for variable in &self.scope.step.variables {
            let definition =
                self.scope.model().definitions.iter().position(|entry| entry.name == variable.name);
            let doc = definition.map(|index| self.scope.describe_definition(index)).unwrap_or_default();
            for (mode, value) in variable.values.iter().enumerate() {
                let name = if variable.values.len() > 1 {
                    format!("{}_{mode}", variable.name)
                } else {
                    variable.name.clone()
                };
                fields.push(Field { name: names.fresh(&name), doc: doc.clone(), value: became[value] });
            }
        }
        let doc = if self.scope.step.lagging {
            "The row of the state at the start of a step, whose coupling is known only then."
        } else {
            "The row of the state that a step has reached."
        };
        self.pieces.record =
            self.filled("Row", "What is recorded, observed or watched for NaN.", "record", doc, &fields);
    }

    /// The comment at the top of the file.
    pub(super) fn heading(&self) -> String {
        let model = self.scope.model();
        let notes = "A number here holds the values of eight nodes. The equations are regrouped as saltate computes \
                     them, so that both give the same bits; `fma(a, b, c)` is `a*b + c`, rounded once.";
        comment("//!", &format!("The model {}. {}\n{notes}", plain(&model.name), described(&model.about)))
    }
}
