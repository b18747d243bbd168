//! The fields that a model's functions read enter; their structs leave, with the constructors that compute ahead.

use saltate_kernel::Precision;
use saltate_plan::ParameterId;

use super::body::Label;
use super::function::{Function, Signature, Written};
use super::model::{Writer, owned, values};
use super::scope::{Field, Group, moment_name};
use super::text::{list, literal};

/// The indentation of a method's statements.
const METHOD: &str = "        ";

impl Writer {
    /// The `impl` of a function that computes ahead. `calls` are further fields: a name, a function, its numbers.
    fn constructor(
        &mut self,
        path: &str,
        doc: &str,
        fields: &[Field],
        calls: &[(String, Signature)],
    ) -> (String, Signature) {
        let passed = calls.iter().flat_map(|(_, callee)| owned(&callee.loose));
        let operands = self.scope.read(&passed.chain(owned(fields)).collect::<Vec<_>>(), true);
        let mut function = Function::new(&self.scope, operands, &values(fields), METHOD);
        if !path.starts_with("State") {
            for field in fields {
                function
                    .body
                    .labels
                    .insert(field.value, Label { name: field.name.clone(), ..Label::default() });
            }
        }
        let mut items = Vec::new();
        for (name, callee) in calls {
            for &group in &callee.groups {
                function.pass(group);
            }
            let numbers = callee.loose.iter().map(|field| field.name.clone());
            let arguments: Vec<String> = callee.arguments("").into_iter().chain(numbers).collect();
            items.push(format!("{name}: {}({})", callee.path, arguments.join(", ")));
        }
        items.extend(function.fields(fields, self.precision == Precision::F32));
        function.give("Self", &items);
        let Written { text, signature, calls } = function.finish(path, doc, self.double(), "Self");
        self.pieces.calls.extend(calls);
        (format!("\nimpl {} {{\n{text}}}\n", path.split(':').next().unwrap_or(path)), signature)
    }

    /// The type of what is always in double precision.
    pub(super) fn double(&self) -> &'static str {
        if self.precision == Precision::F32 { "Double" } else { "Real" }
    }

    /// The structs whose fields the functions have asked for.
    pub(super) fn types(&mut self) {
        let states = self.scope.fields(Group::State).iter().zip(&self.scope.step.initial);
        let states: Vec<Field> = states.map(|(field, &value)| Field { value, ..field.clone() }).collect();
        let mut text = self.plain_struct("State", "The state of a node.", &states, "Real");
        let (constructor, initial) = self.constructor("State::initial", "The state at time 0.", &states, &[]);
        text += &constructor;
        self.pieces.initial = initial;

        let fields = self.scope.fields(Group::Coefficients).to_vec();
        if !fields.is_empty() {
            let is_derived = |field: &Field| self.scope.symbol(field.value).is_none();
            let brief = |field: &Field| Field {
                doc: if is_derived(field) { field.doc.clone() } else { String::new() },
                ..field.clone()
            };
            let brief: Vec<Field> = fields.iter().map(brief).collect();
            text += &self.plain_struct(
                "Coefficients",
                "The parameters as the equations use them, combined once before a run.",
                &brief,
                "Real",
            );
            let (constructor, signature) = self.constructor("Coefficients::new", "", &fields, &[]);
            text += &constructor;
            self.pieces.coefficients = Some(signature);
        }
        text += &self.clock();
        let fields = self.scope.fields(Group::Inputs).to_vec();
        if !fields.is_empty() {
            text += &self.plain_struct(
                "Inputs",
                "What reaches a node from outside during one step.",
                &fields,
                "Real",
            );
        }
        self.pieces.types = self.parameters() + &text;
    }

    fn clock(&mut self) -> String {
        let mut text = String::new();
        let mut calls = Vec::new();
        let fields = self.scope.fields(Group::Stimuli).to_vec();
        if !fields.is_empty() {
            text += &self.plain_struct(
                "Stimuli",
                "What the equations read of time, at one moment.",
                &fields,
                "Real",
            );
            let (constructor, signature) = self.constructor("Stimuli::at", "", &fields, &[]);
            text += &constructor;
            for moment in self.moments.clone() {
                let loose = signature.loose.iter().map(|field| self.at_moment(field, moment)).collect();
                calls.push((format!("at_{}", moment_name(moment)), Signature { loose, ..signature.clone() }));
            }
        }
        let fields = self.scope.fields(Group::Clock).to_vec();
        if !(fields.is_empty() && calls.is_empty()) {
            let moments = calls.iter().map(|(name, _)| (name.clone(), "Stimuli", String::new()));
            let all: Vec<_> = moments
                .chain(fields.iter().map(|field| (field.name.clone(), "Real", field.doc.clone())))
                .collect();
            text += &self.declaration(
                "Clock",
                if self.scope.has_clock_for_each_node() {
                    "All that depends on time and on no state during one step."
                } else {
                    "All that depends on time alone during one step. The nodes share it."
                },
                &all,
            );
            let (constructor, signature) = self.constructor("Clock::new", "", &fields, &calls);
            text += &constructor;
            self.pieces.clock = Some(signature);
        }
        text
    }

    /// The entry of each field of `Parameters`.
    pub(super) fn parameter_entries(&self) -> Vec<ParameterId> {
        let entry = |field: &Field| self.scope.step.graph.parameters_in(&[field.value]).next();
        self.scope.fields(Group::Parameters).iter().filter_map(entry).collect()
    }

    fn parameters(&mut self) -> String {
        let fields = self.scope.fields(Group::Parameters).to_vec();
        let number = self.double();
        let values = &self.scope.step.values;
        let item = |(field, entry): (&Field, ParameterId)| {
            format!("{}: {number}::from({})", field.name, literal(values.resolve(entry).typical()))
        };
        let items: Vec<String> = fields.iter().zip(self.parameter_entries()).map(item).collect();
        let doc = "The parameters. A run starts from their defaults.";
        let declaration = self.plain_struct("Parameters", doc, &fields, number);
        let default = list(METHOD.len(), "Self {", &items, "}");
        format!(
            "{declaration}\nimpl Default for Parameters {{\n    fn default() -> Self {{\n{default}    }}\n}}\n"
        )
    }
}
