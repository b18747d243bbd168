//! Which optimization the caller means, and the data that the caller brings.

use std::path::PathBuf;

use saltate_base::ArrayFile;
use saltate_experiment::{LoadedSpec, Surroundings};
use saltate_pipeline::{ArraySource, Data, Resources};
use saltate_spec::{DataSource, Located, Optimization, Place, Problems, Stage};

use crate::choose::choose;

/// By default, all stages of the spec's only optimization.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub name: Option<String>,
    /// Only this stage, from the spec's own values.
    pub stage: Option<String>,
    /// For arguments of the loss that have no value.
    pub data: Vec<(String, Data)>,
    pub files: Vec<(String, PathBuf)>,
}

impl Selection {
    pub(super) fn optimization(&self, spec: &LoadedSpec, problems: &mut Problems) -> Option<Optimization> {
        let all = &spec.written.optimizations;
        if all.is_empty() {
            problems
                .error(&spec.written.place, "there is nothing to fit: the spec has no `optimizations`")
                .help("`saltate models PulseFit` prints an example");
            return None;
        }
        let names: Vec<&str> = all.iter().map(|entry| entry.name.as_str()).collect();
        let mut found = all[choose("optimization", self.name.as_deref(), &names, problems)?].clone();
        if let Some(name) = &self.stage {
            let names: Vec<&str> = found.stages.iter().map(|stage| stage.name.as_str()).collect();
            let stage = found.stages[choose("stage", Some(name), &names, problems)?].clone();
            found.stages = vec![Stage { warmup_from: None, ..stage }];
        }
        Some(found)
    }

    pub(super) fn arrays(&self, spec: &LoadedSpec, problems: &mut Problems) -> Option<Vec<(String, Data)>> {
        let mut all = self.data.clone();
        let place = Place::flag("--data");
        for (name, path) in &self.files {
            let source =
                DataSource { file: Located::nowhere(ArrayFile::of_flag(path)), ..DataSource::default() };
            let mut doubts = Vec::new();
            let read = Surroundings(&spec.network).array(ArraySource::Recording(&source), &mut doubts);
            all.push((name.clone(), read.map_err(|error| problems.error(&place, error)).ok()?));
            for doubt in doubts {
                problems.warning(&place, doubt);
            }
        }
        Some(all)
    }
}
