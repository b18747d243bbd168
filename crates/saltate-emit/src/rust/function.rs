//! Values enter; a Rust function that computes them from the model's structs leaves.

use std::collections::BTreeSet;

use saltate_expr::Expr;

use super::body::{Body, Label};
use super::scope::{Field, Group, Operands, Reads, Scope};
use super::text::{comment, field, list};

/// What a caller has to know of a function.
#[derive(Clone, Default)]
pub(super) struct Signature {
    pub path: String,
    pub groups: Vec<Group>,
    /// Its further arguments.
    pub loose: Vec<Field>,
}

impl Signature {
    /// `state` is the Rust of that argument; every other struct goes by its usual name.
    pub(super) fn arguments(&self, state: &str) -> Vec<String> {
        let argument =
            |&group: &Group| if group == Group::State { state } else { group.argument().0 }.to_owned();
        self.groups.iter().map(argument).collect()
    }

    pub(super) fn call(&self, state: &str) -> String {
        format!("{}({})", self.path, self.arguments(state).join(", "))
    }
}

/// A function that is being written.
pub(super) struct Function<'a> {
    scope: &'a Scope,
    reads: Reads,
    pub body: Body<'a>,
}

impl<'a> Function<'a> {
    /// The spec's definitions among the values become variables. `indent` begins each statement.
    pub(super) fn new(scope: &'a Scope, operands: Operands, roots: &[Expr], indent: &'static str) -> Self {
        let Operands { reads, leaves } = operands;
        let graph = &scope.step.graph;
        let mut inner = graph.reachable_until(roots, |expr| leaves.contains_key(&expr));
        inner.retain(|expr| !leaves.contains_key(expr));
        let mut body = Body::new(graph, scope.names.clone(), leaves, roots);
        body.indent = indent;
        for expr in inner {
            if let Some((name, comment)) = scope.definition(expr) {
                let label = Label { name: body.fresh(&name), comment, always: true };
                body.labels.insert(expr, label);
            }
        }
        Self { scope, reads, body }
    }

    /// Makes the function take a struct that it only passes on.
    pub(super) fn pass(&mut self, group: Group) {
        self.reads.entry(group).or_default();
    }

    /// The items of a struct's literal. With `round`, each value is rounded to single precision.
    pub(super) fn fields(&mut self, fields: &[Field], round: bool) -> Vec<String> {
        let item = |Field { name, value, .. }: &Field| {
            if round {
                self.body.calls.insert("single");
                format!("{name}: single({})", self.body.value(*value, name))
            } else {
                field(name, &self.body.typed(*value, name))
            }
        };
        fields.iter().map(item).collect()
    }

    /// Ends the body with a struct's literal.
    pub(super) fn give(&mut self, name: &str, items: &[String]) {
        self.body.lines += &list(self.body.indent.len(), &format!("{name} {{"), items, "}");
    }

    /// `path` is `name` or `Type::name`, and `number` the type of the loose arguments.
    pub(super) fn finish(self, path: &str, doc: &str, number: &str, result: &str) -> Written {
        let Self { scope, mut reads, body } = self;
        let loose = reads.remove(&Group::Loose).unwrap_or_default();
        let loose: Vec<Field> = loose.iter().map(|&at| scope.fields(Group::Loose)[at].clone()).collect();
        let structs =
            reads.keys().map(|group| group.argument()).map(|(name, kind)| format!("{name}: &{kind}"));
        let arguments: Vec<String> =
            structs.chain(loose.iter().map(|field| format!("{}: {number}", field.name))).collect();

        let outer = &body.indent[4..];
        let name = path.rsplit(':').next().unwrap_or(path);
        let mut text = comment(&format!("{outer}///"), doc) + outer + "#[inline(always)]\n";
        text += &list(outer.len(), &format!("pub fn {name}("), &arguments, &format!(") -> {result} {{"));
        for (&group, used) in reads.iter().filter(|(group, used)| **group != Group::Start && !used.is_empty())
        {
            text += &unpacking(scope, group, used, body.indent.len());
        }
        text += &format!("{}{outer}}}\n", body.lines);
        let signature = Signature { path: path.into(), groups: reads.into_keys().collect(), loose };
        Written { text, signature, calls: body.calls.into_iter().collect() }
    }
}

pub(super) struct Written {
    pub text: String,
    pub signature: Signature,
    pub calls: Vec<&'static str>,
}

/// `let State { x, y, .. } = *state;`
fn unpacking(scope: &Scope, group: Group, used: &BTreeSet<usize>, indent: usize) -> String {
    let fields = scope.fields(group);
    let (name, kind) = group.argument();
    // These structs may gain fields from the functions that are written later.
    let is_whole = group == Group::State && used.len() == fields.len();
    let items: Vec<&str> =
        used.iter().map(|&at| fields[at].name.as_str()).chain((!is_whole).then_some("..")).collect();
    let pad = " ".repeat(indent);
    match format!("{pad}let {kind} {{ {} }} = *{name};\n", items.join(", ")) {
        line if line.len() <= super::text::WIDTH => line,
        _ => format!(
            "{pad}let {kind} {{\n{}{pad}}} = *{name};\n",
            comment(&format!("{pad}   "), &items.join(", "))
        ),
    }
}
