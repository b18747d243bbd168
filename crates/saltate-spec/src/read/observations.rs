//! Reads functions, steps and observations.

use saltate_written::{
    Aggregate, Aggregation, Argument, Callable, ClassReference, DataSource, Function, Located, Observation,
    Step, TimeRange,
};

use super::cursor::{NamedEntry, SpecCursor};
use super::fields::Fields;
use super::files;
use super::values::{self, has_expression, partial_equation};

pub(super) fn functions(parent: &Fields) -> Vec<Function> {
    parent.each("functions", |NamedEntry { name, place, at }| {
        let (read, problems) =
            at.reader.deferring(at.node, || at.record(|fields| (fields.about(), step_keys(fields))));
        let (about, body) = read.unwrap_or_default();
        Some(Function { name, place, about, body, problems })
    })
}

/// Reads a step, or the name of a function.
pub(super) fn step(at: &SpecCursor) -> Option<Step> {
    match at.node.as_text() {
        Some(_) => Some(Step { place: at.place.clone(), function: at.text(), ..Step::default() }),
        None => at.record(step_keys),
    }
}

fn step_keys(fields: &Fields) -> Step {
    fields.skip(&["iri", "requirements", "environment", "software", "imaging_modality"]);
    fields.refuse(&["output_equation"]);
    let written = fields.get("equation");
    let pycode = written.as_ref().and_then(|at| at.get("pycode")?.text());
    let source_code = fields.text("source_code");
    let mut step = Step {
        place: fields.place(),
        function: fields.text("function"),
        name: fields.text("name"),
        time_range: fields.get("time_range").and_then(|at| at.record(time_range)),
        callable: fields.get("callable").and_then(|at| at.record(callable)?),
        equation: None,
        source_code,
        arguments: values::arguments(fields, "arguments"),
        input: fields.text("input"),
        output: fields.names("output").iter().flat_map(split_at_commas).collect(),
        apply_on_dimension: fields.text("apply_on_dimension"),
        aggregate: fields.get("aggregate").and_then(|at| at.record(aggregate)),
    };
    match written.and_then(|at| partial_equation(&at)) {
        Some(equation) if has_expression(&equation) => step.equation = Some(equation),
        Some(equation) => {
            step.source_code = step.source_code.or(pycode);
            if step.source_code.is_none() || !equation.parameters.is_empty() {
                fields.at.reader.error(&equation.place, "the equation has no `rhs`");
            }
        }
        None => {}
    }
    step
}

fn split_at_commas(names: &Located<String>) -> impl Iterator<Item = Located<String>> {
    let parts = names.split(',').map(str::trim).filter(|name| !name.is_empty());
    parts.map(|name| Located::new(name.to_owned(), names.place.clone()))
}

fn time_range(fields: &Fields) -> TimeRange {
    let lo = fields.get("lo").and_then(|at| at.literal());
    let hi = fields.get("hi").and_then(|at| at.literal());
    let n = fields.get("n").and_then(|at| at.literal());
    fields.allow(&["step"]);
    let step = if n.is_none() { fields.get("step").and_then(|at| at.literal()) } else { None };
    fields.skip_default("enforce", "none");
    fields.refuse(&["log_scale", "explored_values", "enforce"]);
    TimeRange { place: fields.place(), lo, hi, n, step }
}

fn aggregate(fields: &Fields) -> Aggregate {
    Aggregate { place: fields.place(), over: fields.text("over"), kind: fields.text("type") }
}

pub(super) fn callable(fields: &Fields) -> Option<Callable> {
    fields.skip(&["software", "requirements", "environment"]);
    Some(Callable { module: fields.text("module"), name: fields.require("name")?.text()? })
}

/// The observations, and the names of those that are an `analysis` of the model, which a run can do without.
pub(super) fn observations(experiment: &Fields) -> (Vec<Observation>, Vec<String>) {
    let mut analyses = Vec::new();
    let observations = experiment.each("observations", |entry| {
        let Some(analysis) = entry.at.get("analysis").filter(|at| !at.node.is_empty()) else {
            return Some(observation(entry));
        };
        analysis.warning(format!("`analysis` is not supported, so `{}` is not computed", entry.name));
        entry.at.mark_read();
        analyses.push(entry.name);
        None
    });
    (observations, analyses)
}

pub(super) fn observation(entry: NamedEntry) -> Observation {
    let NamedEntry { name, place, at } = entry;
    let read = at.record(|fields| {
        fields.skip(&["requirements", "environment", "software", "analysis"]);
        fields.refuse(&["aux_data", "downsample_period", "warmup_source"]);
        fields.refuse_with(&["equation"], "is not supported here; make it a step of `pipeline`");
        let class = fields.get("class_reference");
        // Beside a class, a pipeline is a second description of the same model.
        if class.is_some() {
            fields.skip(&["pipeline"]);
        }
        let mut data_source = fields.get("data_source").and_then(|at| data_source(&at));
        let lists_sensors = data_source
            .as_ref()
            .is_some_and(|source| source.file.path.extension().is_some_and(|ending| ending == "yaml"));
        if class.is_some() && lists_sensors {
            data_source = None;
            fields.warn_of(
                &["data_source"],
                "is not used: no lead field is computed from sensors; give `gain`",
            );
        }
        Observation {
            about: fields.about(),
            sources: fields.names("source"),
            voi: fields.count("voi"),
            skip_t: fields.count("skip_t"),
            pipeline: if class.is_some() { Vec::new() } else { fields.list("pipeline", |at| step(&at)) },
            class_reference: class.and_then(|at| at.record(class_reference)?),
            iri: fields.text("iri"),
            imaging_modality: fields.text("imaging_modality"),
            tail_samples: fields.count("tail_samples"),
            aggregation: fields.get("aggregation").and_then(|at| aggregation(&at)),
            window_size: fields.count("window_size"),
            period: fields.number("period"),
            time_scale: fields.text("time_scale"),
            parameters: settings(fields),
            data_source,
            ..Observation::default()
        }
    });
    Observation { name, place, folder: at.node.origin.folder().to_owned(), ..read.unwrap_or_default() }
}

fn aggregation(at: &SpecCursor) -> Option<Located<Aggregation>> {
    let choices = [
        ("mean", Some(Aggregation::Mean)),
        ("first", Some(Aggregation::First)),
        ("last", Some(Aggregation::Last)),
        ("window", Some(Aggregation::Window)),
        ("none", None),
    ];
    Some(at.with(at.choice("aggregation", &choices)??))
}

fn settings(fields: &Fields) -> Vec<Argument> {
    let mut settings = values::arguments(fields, "parameters");
    for key in ["gain", "spatial_mask", "reference_electrode"] {
        let Some(at) = fields.get(key) else { continue };
        if settings.iter().any(|other| other.name == key && other.value.is_some()) {
            at.error(format!("`{key}` is given twice: here and in `parameters`"));
        }
        settings.retain(|other| other.name != key);
        settings.push(Argument { name: key.into(), place: at.place.clone(), value: at.literal() });
    }
    settings
}

fn class_reference(fields: &Fields) -> Option<ClassReference> {
    fields.refuse(&["call_args", "warmup_source"]);
    let constructor_args = values::arguments(fields, "constructor_args");
    Some(ClassReference { class: callable(fields)?, constructor_args })
}

fn data_source(at: &SpecCursor) -> Option<DataSource> {
    if !at.node.is_map() {
        return Some(DataSource { file: files::file(at)?, ..DataSource::default() });
    }
    at.record(|fields| {
        fields.skip(&["format"]);
        fields.refuse_with(&["loader", "preprocessing"], "needs Python; save the array as `.npy` or `.npz`");
        let sample_period = fields.get("sample_period").and_then(|at| match at.number()?.value {
            period if period > 0.0 && period.is_finite() => Some(period),
            _ => at.expected("a positive `sample_period`"),
        });
        let allows_missing = fields.is_set("allow_missing");
        Some(DataSource { file: files::picked(fields)?, sample_period, allows_missing })
    })?
}
