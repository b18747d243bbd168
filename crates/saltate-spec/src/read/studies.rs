//! Reads `explorations` and `optimizations`. Their problems stay with them, since a plain run needs neither.

use super::cursor::{NamedEntry, SpecCursor};
use super::fields::Fields;
use super::integration::{execution, integration};
use super::observations::step;
use super::values::{self, arguments};
use crate::types::{Axis, Exploration, FreeParameter, Optimization, Stage, Strategy};

pub(super) fn explorations(experiment: &Fields, analyses: &[String]) -> Vec<Exploration> {
    experiment.each("explorations", |NamedEntry { name, place, at }| {
        let (read, problems) =
            at.reader.deferring(at.node, || at.record(|fields| exploration(fields, analyses)));
        Some(Exploration { name, place, problems, ..read.unwrap_or_default() })
    })
}

fn exploration(fields: &Fields, analyses: &[String]) -> Exploration {
    const STRATEGIES: [(&str, Strategy); 2] =
        [("grid", Strategy::Grid), ("adiabatic_scan", Strategy::AdiabaticScan)];
    fields.skip(&["n_parallel", "parallel_mode", "parallel_batch_size", "objectives"]);
    let record = fields.names("record");
    let mut missing = Vec::new();
    let written_strategy = fields.get("strategy");
    let mut strategy = None;
    if let Some(at) = &written_strategy
        && at.read().as_text().is_some_and(|word| word.eq_ignore_ascii_case("nsga2"))
    {
        missing.push(at.with("the strategy `nsga2`".to_owned()));
    } else {
        fields.warn_of(&["objectives"], "is not used by this strategy");
        strategy = written_strategy.and_then(|at| at.choice("strategy", &STRATEGIES));
    }
    if let Some(at) = fields.filled("algorithms") {
        missing.push(at.with("`algorithms` at each point".to_owned()));
    }
    if let Some(name) = record.iter().find(|name| analyses.contains(name)) {
        missing.push(name.clone().map(|name| format!("the `analysis` of `{name}`")));
    }
    Exploration {
        axes: by_path(fields, "space").into_iter().filter_map(axis).collect(),
        zip: fields.choice("mode", &[("product", false), ("zip", true)]) == Some(true),
        observable: fields.get("observable").and_then(|at| step(&at)),
        record,
        missing,
        trials: fields.get("n_trials").and_then(|at| at.count_up_to(u32::MAX as usize)),
        average_trials: fields.choice("average", &[("trials", true), ("none", false)]) == Some(true),
        independent_noise: fields.flag("independent_noise") == Some(true),
        strategy: strategy.unwrap_or_default(),
        parameters: arguments(fields, "parameters"),
        execution: execution(fields),
        ..Exploration::default()
    }
}

/// Reads a collection that is keyed by parameter path.
fn by_path<'a>(fields: &Fields<'a>, key: &'static str) -> Vec<NamedEntry<'a>> {
    fields.get(key).map(|at| at.entries(&["parameter", "name"])).unwrap_or_default()
}

fn axis(entry: NamedEntry) -> Option<Axis> {
    entry.at.record(|fields| {
        let range = fields.any(&["domain", "range"]).and_then(|at| values::range(&at));
        let domain = range.as_ref().map(|range| range.domain.clone());
        let listed = range.and_then(|range| range.explored_values);
        Axis {
            path: fields.text("parameter").unwrap_or_else(|| entry.located_name()),
            explored_values: values::explored_values(fields).or(listed),
            domain,
            log10: fields.choice("transform", &[("log10", true), ("none", false)]) == Some(true),
            element_domains: values::element_domains(fields),
        }
    })
}

pub(super) fn optimizations(experiment: &Fields) -> Vec<Optimization> {
    let Some(all) = experiment.any(&["optimizations", "optimization"]) else { return Vec::new() };
    let is_single = ["free_parameters", "stages"].iter().any(|key| all.node.get(key).is_some());
    let entries = if is_single { vec![single(all)] } else { all.entries(&["name"]) };
    let read = entries.into_iter().map(|entry| {
        let (read, problems) = entry
            .at
            .reader
            .deferring(entry.at.node, || entry.at.record(|fields| optimization(&entry, fields)));
        Optimization { name: entry.name, place: entry.place, problems, ..read.unwrap_or_default() }
    });
    read.collect()
}

/// Names a single optimization that is written in place of the collection.
fn single(at: SpecCursor) -> NamedEntry {
    let name = at.node.get("name").and_then(|name| name.spelling());
    NamedEntry { name: name.unwrap_or_else(|| "optimization".into()), place: at.place.clone(), at }
}

fn optimization(entry: &NamedEntry, fields: &Fields) -> Optimization {
    let own = stage(entry, fields);
    let mut stages = fields.each("stages", |entry| entry.at.record(|fields| stage(&entry, fields)));
    if stages.is_empty() {
        stages.push(own);
    } else {
        let keys = ["free_parameters", "algorithm", "learning_rate", "max_iterations", "hyperparameters"];
        fields.warn_of(&keys, "is not used beside `stages`; give it in each stage");
        fields.warn_of(&["warmup_from", "freeze_parameters"], "is not used beside `stages`");
    }
    Optimization {
        loss: fields.get("loss").and_then(|at| step(&at)),
        stages,
        depends_on: fields.filled("depends_on").map(|at| at.place.clone()),
        integration: integration(fields),
        execution: execution(fields),
        ..Optimization::default()
    }
}

fn stage(entry: &NamedEntry, fields: &Fields) -> Stage {
    Stage {
        name: entry.name.clone(),
        place: entry.place.clone(),
        free_parameters: by_path(fields, "free_parameters").into_iter().filter_map(free_parameter).collect(),
        algorithm: fields.text("algorithm"),
        learning_rate: fields.number("learning_rate"),
        max_iterations: fields.count("max_iterations"),
        hyperparameters: arguments(fields, "hyperparameters"),
        warmup_from: fields.text("warmup_from"),
        freeze_parameters: fields.names("freeze_parameters"),
    }
}

fn free_parameter(entry: NamedEntry) -> Option<FreeParameter> {
    entry.at.record(|fields| FreeParameter {
        path: fields.text("parameter").unwrap_or_else(|| entry.located_name()),
        domain: fields.any(&["domain", "range"]).and_then(|at| values::domain(&at)),
        initial_value: fields.get("initial_value").and_then(|at| at.value()),
        heterogeneous: fields.is_set("heterogeneous"),
        shape: values::shape(fields),
    })
}
