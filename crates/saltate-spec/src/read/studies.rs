//! Reads `explorations` and `optimizations`. Their problems stay with them, since a plain run needs neither.

use super::integration::{execution, integration};
use super::observations::step;
use super::values::{self, arguments};
use super::{At, Fields, Named};
use crate::{Axis, Exploration, FreeParameter, Optimization, Stage, Strategy};

pub(super) fn explorations(experiment: &Fields, analyses: &[String]) -> Vec<Exploration> {
    experiment.each("explorations", |Named { name, place, at }| {
        let (read, problems) = at.reader.deferring(|| at.record(|fields| exploration(fields, analyses)));
        Some(Exploration { name, place, problems, ..read.unwrap_or_default() })
    })
}

fn exploration(fields: &Fields, analyses: &[String]) -> Exploration {
    const STRATEGIES: [(&str, Strategy); 2] =
        [("grid", Strategy::Grid), ("adiabatic_scan", Strategy::AdiabaticScan)];
    fields.skip(&["n_parallel", "parallel_mode", "parallel_batch_size", "objectives"]);
    let record = fields.names("record");
    let mut missing = Vec::new();
    let mut strategy = fields.get("strategy");
    let is_search = |at: &mut At| at.node.as_text().is_some_and(|word| word.eq_ignore_ascii_case("nsga2"));
    match strategy.take_if(is_search) {
        Some(at) => missing.push(at.with("the strategy `nsga2`".to_owned())),
        None => fields.warn_of(&["objectives"], "is not used by this strategy"),
    }
    let strategy = strategy.and_then(|at| at.choice("strategy", &STRATEGIES));
    missing.extend(fields.filled("algorithms").map(|at| at.with("`algorithms` at each point".to_owned())));
    let analysis = record.iter().find(|name| analyses.contains(name));
    missing.extend(analysis.map(|name| name.clone().map(|name| format!("the `analysis` of `{name}`"))));
    Exploration {
        axes: by_path(fields, "space").into_iter().filter_map(axis).collect(),
        zip: fields.choice("mode", &[("product", false), ("zip", true)]) == Some(true),
        observable: fields.get("observable").and_then(|at| step(&at)),
        record,
        missing,
        trials: fields.get("n_trials").and_then(|at| at.count_up_to(u32::MAX as usize)),
        average_trials: fields.choice("average", &[("trials", true), ("none", false)]) == Some(true),
        strategy: strategy.unwrap_or_default(),
        parameters: arguments(fields, "parameters"),
        execution: execution(fields),
        ..Exploration::default()
    }
}

/// A collection that is keyed by parameter path.
fn by_path<'a>(fields: &Fields<'a>, key: &'static str) -> Vec<Named<'a>> {
    fields.get(key).map(|at| at.entries(&["parameter", "name"])).unwrap_or_default()
}

fn axis(entry: Named) -> Option<Axis> {
    entry.at.record(|fields| {
        let range = fields.any(&["domain", "range"]).and_then(|at| values::range(&at));
        let (domain, listed) = range.map(|range| (range.domain, range.explored_values)).unzip();
        Axis {
            path: fields.text("parameter").unwrap_or_else(|| entry.located_name()),
            explored_values: values::explored_values(fields).or(listed.flatten()),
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
        let (read, problems) =
            entry.at.reader.deferring(|| entry.at.record(|fields| optimization(&entry, fields)));
        Optimization { name: entry.name, place: entry.place, problems, ..read.unwrap_or_default() }
    });
    read.collect()
}

/// An optimization that stands where the collection would.
fn single(at: At) -> Named {
    let name = at.node.get("name").and_then(|name| name.spelling());
    Named { name: name.unwrap_or_else(|| "optimization".into()), place: at.place.clone(), at }
}

fn optimization(entry: &Named, fields: &Fields) -> Optimization {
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

fn stage(entry: &Named, fields: &Fields) -> Stage {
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

fn free_parameter(entry: Named) -> Option<FreeParameter> {
    entry.at.record(|fields| FreeParameter {
        path: fields.text("parameter").unwrap_or_else(|| entry.located_name()),
        domain: fields.any(&["domain", "range"]).and_then(|at| values::domain(&at)),
        initial_value: fields.get("initial_value").and_then(|at| at.value()),
        heterogeneous: fields.is_set("heterogeneous"),
        shape: values::shape(fields),
    })
}
