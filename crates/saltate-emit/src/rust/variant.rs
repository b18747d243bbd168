//! A step enters; `model.rs`, the `kernels.rs` that hands it to the runtime, and the plan that fits both leave.

use saltate_compile::{Step, Symbol};
use saltate_expr::Program;
use saltate_kernel::Precision;
use saltate_plan::{Feed, Plan, SourceId, Weighting};

use super::function::Signature;
use super::model::Writer;
use super::programs::{self, Small};
use super::scope::{Group, weight_factor_name};
use super::text::{Names, list, literal, plain};

/// One rendering of a model.
pub struct Variant {
    pub plan: Plan,
    pub(super) model: String,
    pub(super) kernels: String,
    /// Statements that take one step.
    pub(super) example: Vec<String>,
}

/// A program of the observations.
pub struct Observing<'a> {
    pub program: &'a Program,
    /// The name of its observation, and the words for the step that it comes from.
    pub owner: &'a str,
    pub origin: &'a str,
}

impl Variant {
    /// `plan` is the one that the step was lowered to.
    pub fn new(step: Step, plan: Plan, precision: Precision, observing: &[Observing]) -> Self {
        let mut writer = Writer::new(step, precision);
        let float = if precision == Precision::F32 { "f32" } else { "f64" };
        let mut names = writer.scope.names.clone();
        let weightings = weightings(&writer, &mut names);
        let pairwise = pairwise(&writer, float, &mut names);
        let observing: Vec<Small> =
            observing.iter().map(|observing| observation(observing, writer.double(), &mut names)).collect();
        let smalls = || weightings.iter().chain(&pairwise).chain(&observing);
        writer.pieces.calls.extend(smalls().flat_map(|small| &small.calls));

        let pieces = &writer.pieces;
        let double = "\n/// Parameters, time and observations are in double precision.\npub type Double = Lanes<f64>;\n";
        let imports: Vec<&str> = ["Lanes"].into_iter().chain(pieces.calls.iter().copied()).collect();
        let model = include_str!("../../template/model.txt")
            .replace(
                "$IMPORTS",
                &if let [only] = imports[..] { only.into() } else { format!("{{{}}}", imports.join(", ")) },
            )
            .replace("$FLOAT", float)
            .replace("$DOUBLE", if precision == Precision::F32 { double } else { "" })
            .replace("$DT", &literal(plan.dt));
        let model = writer.heading() + &model + &pieces.types + &pieces.functions;
        Self {
            model: smalls().fold(model, |text, small| text + &small.function),
            kernels: kernels(&writer, float, &weightings, &pairwise, &observing),
            example: example(&writer),
            plan: fitted(plan, &writer),
        }
    }

    /// The text of `model.rs`.
    pub fn into_model(self) -> String {
        self.model
    }
}

fn weightings(writer: &Writer, names: &mut Names) -> Vec<Small> {
    let step = &writer.scope.step;
    let render = |(index, (weighting, program)): (usize, (Weighting, Program))| {
        let inputs = weighting.parameters.iter().map(|&id| step.name_of(&Symbol::Parameter(id))).collect();
        let name = names.fresh(&weight_factor_name(index));
        let doc = "What its parameters multiply the weight of a connection by.";
        programs::render(&program, &name, doc, &[Vec::new(), Vec::new(), inputs], writer.double(), "f64")
    };
    step.weightings().into_iter().enumerate().map(render).collect()
}

fn pairwise(writer: &Writer, float: &str, names: &mut Names) -> Vec<Small> {
    let scope = &writer.scope;
    let sources = |sources: &[SourceId], end: &str| {
        sources.iter().map(|&at| format!("{}_{end}", scope.sources[at.index()].name)).collect::<Vec<_>>()
    };
    let render = |sum: &saltate_compile::PairwiseSum| {
        let own = sum.plan.per_connection.iter().map(|&index| scope.step.name_of(&Symbol::Parameter(index)));
        let inputs =
            ["weight".into()].into_iter().chain(sources(&sum.plan.at_source, "j")).chain(own).collect();
        let arguments = [sources(&sum.plan.at_target, "i"), vec!["sum".into()], inputs];
        let doc =
            format!("Adds one of the {}, from node j to node i, to their sum.", plain(&sum.program.name));
        programs::render(
            &sum.program,
            &names.fresh(&format!("add_{}", sum.program.name)),
            &doc,
            &arguments,
            "Real",
            float,
        )
    };
    scope.step.pairwise.iter().map(render).collect()
}

fn observation(&Observing { program, owner, origin }: &Observing, number: &str, names: &mut Names) -> Small {
    let numbered = |stem: &str, count: usize| {
        (1..=count).map(|at| if count > 1 { format!("{stem}{at}") } else { stem.into() }).collect()
    };
    let arguments =
        [Vec::new(), numbered("memory", program.shape.states), numbered("x", program.shape.inputs)];
    let name = names.fresh(&format!("observe_{owner}"));
    let result = if program.shape.states > 0 { " It gives the next memory, and the result." } else { "" };
    let doc = format!("The arithmetic of {}, for each element.{result}", plain(&origin.replace('`', "")));
    programs::render(program, &name, &doc, &arguments, number, "f64")
}

/// The plan with the order of the model's structs.
fn fitted(mut plan: Plan, writer: &Writer) -> Plan {
    let scope = &writer.scope;
    let inputs = scope.fields(Group::Inputs).iter().map(|field| scope.symbol(field.value));
    plan.feeds = inputs
        .filter_map(|symbol| if let Symbol::Feed(feed) = symbol? { Some(feed.clone()) } else { None })
        .collect();
    if scope.has_clock_for_each_node() {
        let clocks =
            scope.fields(Group::Clock).len() + writer.moments.len() * scope.fields(Group::Stimuli).len();
        plan.feeds.extend((0..clocks).map(Feed::LaneClock));
    }
    let times =
        writer.pieces.clock.iter().flat_map(|clock| &clock.loose).map(|field| scope.symbol(field.value));
    plan.clock_feeds = times
        .filter_map(|symbol| if let Symbol::Clock(feed) = symbol? { Some(feed.clone()) } else { None })
        .collect();
    plan.pairwise = scope.step.pairwise.iter().map(|sum| sum.plan.clone()).collect();
    plan.per_lane = writer.parameter_entries();
    let outputs = plan.variables.iter_mut().flat_map(|variable| &mut variable.outputs);
    for (output, at) in outputs.zip(plan.sources.len()..) {
        *output = at;
    }
    plan
}

fn kernels(
    writer: &Writer,
    float: &str,
    weightings: &[Small],
    pairwise: &[Small],
    observing: &[Small],
) -> String {
    let pieces = &writer.pieces;
    let structs = pieces.structs.iter().filter(|(name, _)| *name != "Slopes");
    let slots = structs.map(|(name, fields)| {
        format!(
            "support::slots!({name}<{}>: {});\n",
            if *name == "Parameters" { "f64" } else { float },
            fields.join(", ")
        )
    });
    let kind = |name: &str| {
        let is_there = pieces.structs.iter().any(|(own, _)| *own == name);
        format!("    type {name} = {};\n", if is_there { name } else { "()" })
    };
    let call = |signature: &Option<Signature>, state: &str| {
        signature.as_ref().map_or("()".into(), |callee| callee.call(state))
    };
    let times = pieces.clock.as_ref().map_or(0, |clock| clock.loose.len());
    let clock = pieces.clock.as_ref().map_or(String::new(), |clock| {
        let arguments: Vec<String> =
            clock.arguments("").into_iter().chain((0..times).map(|at| format!("times[{at}]"))).collect();
        format!("Clock::new({})", arguments.join(", "))
    });
    let vector = |smalls: &[Small]| {
        list(4, "vec![", &smalls.iter().map(|small| small.kernel.clone()).collect::<Vec<_>>(), "]")
    };
    let is_small = !(weightings.is_empty() && pairwise.is_empty() && observing.is_empty());
    let markers = [
        ("IMPORTS", if is_small { "{self, *}" } else { "*" }.into()),
        ("SLOTS", slots.collect()),
        ("FLOAT", float.into()),
        ("PRECISION", float.to_uppercase()),
        (
            "TYPES",
            ["Parameters", "Coefficients", "State", "Inputs", "Clock", "Sources", "Row"].map(kind).concat(),
        ),
        ("TIMES", times.to_string()),
        ("EACH_NODE", writer.scope.has_clock_for_each_node().to_string()),
        ("COEFFICIENTS", call(&pieces.coefficients, "")),
        ("INITIAL", pieces.initial.call("")),
        ("CLOCK", clock),
        ("SOURCES", pieces.sources.as_ref().map_or(String::new(), |sources| sources.call("state"))),
        ("STEP", pieces.step.call("")),
        ("ROW", call(&pieces.record, "&state")),
        ("WEIGHTINGS", vector(weightings).trim().into()),
        ("PAIRWISE", vector(pairwise).trim().into()),
        ("OBSERVING", vector(observing).trim().into()),
    ];
    let template = include_str!("../../template/kernels.txt").to_owned();
    markers
        .iter()
        .fold(template, |text, (marker, value): &(&str, String)| text.replace(&format!("${marker}"), value))
}

fn example(writer: &Writer) -> Vec<String> {
    let pieces = &writer.pieces;
    let borrowed = |signature: &Signature| {
        let argument = |group: &Group| match group {
            Group::Start => "&state".into(),
            Group::Inputs => "&Inputs::default()".into(),
            Group::Clock => "&Clock::default()".into(),
            _ => format!("&{}", group.argument().0),
        };
        format!(
            "{}({})",
            signature.path,
            signature.groups.iter().map(argument).collect::<Vec<String>>().join(", ")
        )
    };
    let mut lines = vec!["let parameters = Parameters::default();".to_owned()];
    lines.extend(pieces.coefficients.iter().map(|new| format!("let coefficients = {};", borrowed(new))));
    lines.push(format!("let state = {};", borrowed(&pieces.initial)));
    lines.push(format!("let next = {};", borrowed(&pieces.step)));
    let first = writer.scope.fields(Group::State).first();
    lines.extend(first.map(|first| format!("println!(\"{{}}\", next.{}.tile()[0]);", first.name)));
    lines
}
