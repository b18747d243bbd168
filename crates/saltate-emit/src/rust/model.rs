//! A step enters; the structs and functions of `model.rs` leave.

use std::collections::BTreeSet;

use saltate_compile::{Replacement, Step, Symbol};
use saltate_expr::Expr;
use saltate_runtime::{Moment, Owner, Values};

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
    pub single: bool,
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
    pub(super) fn new(mut step: Step, single: bool) -> Self {
        let outline = step.outline(single);
        let mut writer =
            Self { scope: Scope::new(step), pieces: Pieces::default(), single, moments: Vec::new() };
        writer.declare();
        let slopes = writer.slopes(&outline);
        let events: Vec<_> =
            outline.events.iter().enumerate().filter_map(|(at, after)| writer.event(at, after)).collect();
        writer.step(&outline, slopes.as_ref(), &events);
        writer.sources();
        writer.record();
        writer.types();
        writer
    }

    /// The spec's own names come first, so that they stay as they are.
    fn declare(&mut self) {
        let scope = &mut self.scope;
        for state in 0..scope.model().states.len() {
            scope.given(Symbol::State(state));
        }
        let model = scope.model();
        let used: BTreeSet<usize> = parameters_within(&scope.step, &scope.step.roots()).collect();
        let is_own = |index: &usize| {
            let entry = &model.parameters.entries[*index];
            entry.owner == Owner::Dynamics && !matches!(entry.values, Values::PerConnection(_))
                || used.contains(index)
        };
        let mut parameters: Vec<usize> = (0..model.parameters.entries.len()).filter(is_own).collect();
        parameters.sort_by_key(|&index| model.parameters.entries[index].owner);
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
            let value = scope.step.model.replace(&[source.value], |symbol| match *symbol {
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
        (kind, about): (&'static str, &str),
        (name, doc): (&str, &str),
        fields: &[Field],
    ) -> Option<Signature> {
        if fields.is_empty() {
            return None;
        }
        let declaration = self.plain_struct(kind, about, fields, "Real");
        self.pieces.functions += &declaration;
        let reads = self.scope.read(&owned(fields), false);
        let mut function = Function::new(&self.scope, reads, &values(fields), FREE);
        let items = function.fields(fields, false);
        function.give(kind, &items);
        let written = function.finish(name, doc, "Real", kind);
        Some(self.keep(written))
    }

    fn sources(&mut self) {
        let kind = ("Sources", "What a node sends along its connections.");
        self.pieces.sources =
            self.filled(kind, ("sources", "What a node in this state sends."), &self.scope.sources.clone());
    }

    fn record(&mut self) {
        let mut after = saltate_expr::ExprMap::default();
        for (state, value) in self.scope.step.next_state.clone().into_iter().enumerate() {
            if !self.scope.is_ahead(value) && self.scope.model().graph.as_constant(value).is_none() {
                after.insert(value, self.scope.step.model.symbol(Symbol::State(state)));
            }
        }
        let mut names = Names::new();
        let mut fields = Vec::new();
        let step = &mut self.scope.step;
        let roots: Vec<Expr> = step.variables.iter().flat_map(|variable| variable.values.clone()).collect();
        let became = step.model.graph.rewrite(&roots, |graph, old, node| {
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
        let doc = match self.scope.step.lagging {
            true => "The row of the state at the start of a step, whose coupling is known only then.",
            false => "The row of the state that a step has reached.",
        };
        self.pieces.record =
            self.filled(("Row", "What is recorded, observed or watched for NaN."), ("record", doc), &fields);
    }

    /// The comment at the top of the file.
    pub(super) fn heading(&self) -> String {
        let model = self.scope.model();
        let notes = "A number here holds the values of eight nodes. The equations are regrouped as saltate computes \
                     them, so that both give the same bits; `fma(a, b, c)` is `a*b + c`, rounded once.";
        comment("//!", &format!("The model {}. {}\n{notes}", plain(&model.name), described(&model.about)))
    }
}

pub(super) fn parameters_within<'a>(step: &'a Step, roots: &[Expr]) -> impl Iterator<Item = usize> + use<'a> {
    let symbols = step.model.symbols.within(&step.model.graph, roots);
    symbols.filter_map(|symbol| if let Symbol::Parameter(index) = symbol { Some(*index) } else { None })
}
