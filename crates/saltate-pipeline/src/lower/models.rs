//! Predefined models: finds the library entry that an observation names, and runs it with the user's settings.

use rustc_hash::FxHashMap;
use saltate_written::{Argument, ClassReference, Literal, Located, Observation, Problems};

use super::Lowerer;
use super::scope::{Offered, PipelineFrame};
use super::step_text::mentions;
use crate::Resources;
use crate::array::Value;
use crate::failure::{Failure, Outcome, refuse};

/// TVB's monitors that have an entry of the same name.
const MONITORS: [&str; 10] = [
    "Raw",
    "SubSample",
    "TemporalAverage",
    "GlobalAverage",
    "SpatialAverage",
    "EEG",
    "MEG",
    "iEEG",
    "AfferentCoupling",
    "AfferentCouplingTemporalAverage",
];
const HRF_KERNELS: [(&str, &str); 4] = [
    ("FirstOrderVolterra", "BOLD_TVB"),
    ("Gamma", "BOLD_Gamma"),
    ("DoubleExponential", "BOLD_DoubleExponential"),
    ("MixtureOfGammas", "BOLD_MixtureOfGammas"),
];
/// TVB computes a lead field from these settings. Here the lead field is given as `gain`.
const LEAD_FIELD: [&str; 3] = ["conductivity", "permeability", "sigma"];
/// The period of TVB's class `Bold`, in ms.
const BOLD_CLASS_PERIOD: f64 = 2000.0;

pub(super) struct PredefinedModel {
    name: Located<String>,
    /// Library entries, each of which runs on the result of the one before.
    stages: Vec<Observation>,
    /// The user's settings. A later one overrides an earlier one.
    settings: Vec<Argument>,
    default_period: Option<f64>,
}

impl PredefinedModel {
    pub(super) fn of(
        observation: &Observation,
        library: &dyn Resources,
        problems: &mut Problems,
    ) -> Outcome<Option<Self>> {
        let is_bare = observation.pipeline.is_empty() && observation.data_source.is_none();
        let modality =
            observation.imaging_modality.as_ref().filter(|name| is_bare && name.eq_ignore_ascii_case("BOLD"));
        let name = match (&observation.class_reference, &observation.iri, modality) {
            (Some(reference), iri, _) => {
                if let Some(iri) = iri {
                    problems.warning(&iri.place, "`iri` has no effect beside `class_reference`");
                }
                let entry = entry_of_class(reference).map_err(|why| why.at(&reference.class.name.place))?;
                reference.class.name.clone().map(|_| entry.to_owned())
            }
            (None, Some(iri), _) => iri.clone(),
            (None, None, Some(modality)) => modality.clone().map(|_| "BOLD_TVB".to_owned()),
            (None, None, None) => return Ok(None),
        };
        let mut settings = user_settings(observation);

        let mut stages = Vec::new();
        let mut next = Some(name.value.clone());
        while let Some(wanted) = next {
            let Some(stage) = library.predefined(&wanted) else {
                let known = library.predefined_names().into_iter().map(|name| format!("tvbo:{name}"));
                return Err(Failure::unknown("model", &wanted, known).at(&name.place));
            };
            next = stage.iri.as_ref().map(|iri| iri.value.clone());
            stages.insert(0, stage);
        }
        let is_class =
            observation.class_reference.as_ref().is_some_and(|reference| *reference.class.name == "Bold");
        let default_period = stages.iter().rev().find_map(|stage| stage.period.as_deref().copied());
        if HRF_KERNELS.iter().any(|(_, entry)| *entry == stages[0].name)
            && let Some(stage) = take_hrf_kernel(&mut settings)?.and_then(|entry| library.predefined(entry))
        {
            stages[0] = stage;
        }
        Ok(Some(Self {
            name,
            stages,
            settings,
            default_period: if is_class { Some(BOLD_CLASS_PERIOD) } else { default_period },
        }))
    }

    pub(super) fn observes_coupling(&self) -> bool {
        self.stages.iter().flat_map(|stage| &stage.sources).any(|source| **source == "coupling")
    }
}

/// The settings that have a value: `parameters`, then `period`, then the class's `constructor_args`.
fn user_settings(observation: &Observation) -> Vec<Argument> {
    let mut settings = observation.parameters.clone();
    if let Some(period) = &observation.period {
        let value = Some(period.clone().map(Literal::Number));
        settings.push(Argument { name: "period".into(), place: period.place.clone(), value });
    }
    if let Some(reference) = &observation.class_reference {
        settings.extend_from_slice(&reference.constructor_args);
    }
    settings.retain(|setting| setting.value.is_some());
    settings
}

/// The setting that a name stands for.
fn meaning(name: &str) -> &str {
    if name == "TR" { "period" } else { name }
}

fn entry_of_class(reference: &ClassReference) -> Outcome<&str> {
    let name = reference.class.name.as_str();
    let module = reference.class.module.as_deref().map_or("tvb.simulator.monitors", String::as_str);
    match (module, name) {
        ("tvb.simulator.monitors", "Bold") => Ok("BOLD_TVB"),
        ("tvb.simulator.monitors", "BoldRegionROI") => Ok("BOLD_RegionROI"),
        ("tvb.simulator.monitors", _) if MONITORS.contains(&name) => Ok(name),
        (_, "BalloonWindkesselBold") if module.starts_with("tvboptim.observations") => Ok(name),
        (_, "HRFBold" | "Bold") if module.starts_with("tvboptim") => {
            refuse!("tvboptim's class `{name}` is not supported"; "`iri: tvbo:BOLD_TVB` is a near relative, with other numbers")
        }
        ("tvb.simulator.monitors", _) => {
            Err(Failure::unknown("class", name, MONITORS.iter().chain(&["Bold", "BoldRegionROI"])))
        }
        _ => refuse!("unknown class `{module}.{name}`"; "`saltate models` lists the predefined observations"),
    }
}

/// The library's entry for the kernel that the settings name.
fn take_hrf_kernel(settings: &mut Vec<Argument>) -> Outcome<Option<&'static str>> {
    let Some(given) = settings.extract_if(.., |setting| setting.name == "hrf_kernel").last() else {
        return Ok(None);
    };
    let word = if let Some(Literal::Text(word)) = given.value.as_deref() { word.as_str() } else { "" };
    match HRF_KERNELS.iter().find(|(kernel, _)| *kernel == word) {
        Some((_, entry)) => Ok(Some(entry)),
        None => {
            Err(Failure::unknown("`hrf_kernel`", word, HRF_KERNELS.map(|(kernel, _)| kernel))
                .at(&given.place))
        }
    }
}

impl Lowerer<'_> {
    /// Replaces the frame's signal by the model's result.
    pub(super) fn predefined(
        &mut self,
        model: &PredefinedModel,
        observation: &Observation,
        frame: &mut PipelineFrame,
    ) -> Outcome<()> {
        let settings = self.settings(model, observation)?;
        let subject = format!("model `{}`", model.stages[model.stages.len() - 1].name);
        let place = &model.name.place;
        self.dag.origin = self.dag.origin.with_part(&subject, place);
        let signal = match &frame.signal {
            // Every model but those that compare two matrices takes a series, so a table of data is one.
            Some(Value::Array(table))
                if frame.sources.len() < 2
                    && table.rank() == 2
                    && table.time_axis().is_none()
                    && !self.dag.reads_run(table.node) =>
            {
                Some(self.as_series(table, f64::NAN)?.into())
            }
            other => other.clone(),
        };
        let transient = frame.transient.clone();
        let mut inner = PipelineFrame {
            result: signal.clone(),
            signal,
            transient,
            sources: frame.sources.clone(),
            has_separate_sources: frame.has_separate_sources,
            ..settings
        };
        // The library's expressions mean the built-in functions, whatever the spec defines.
        let functions = std::mem::take(&mut self.functions);
        let observations = std::mem::take(&mut self.observations);
        let mut steps = model.stages.iter().flat_map(|stage| &stage.pipeline);
        let ran = steps.try_for_each(|step| self.step(&mut inner, step).map(drop));
        self.functions = functions;
        self.observations = observations;
        ran.map_err(|why| why.unplaced().at(place).within(&subject))?;
        frame.signal = inner.signal;
        frame.has_separate_sources = false;
        Ok(())
    }

    /// A frame with the model's parameters and period.
    fn settings(&mut self, model: &PredefinedModel, observation: &Observation) -> Outcome<PipelineFrame> {
        let defaults = || model.stages.iter().flat_map(|stage| &stage.parameters);
        let mut parameters = FxHashMap::default();
        parameters.insert("ms".to_owned(), self.dag.scalar(self.context.millisecond)?.into());
        for default in defaults() {
            parameters.insert(default.name.clone(), self.parameter(default, observation)?);
        }
        let mut period =
            model.default_period.map(|period| Located::nowhere(period * self.context.millisecond));
        for (position, setting) in model.settings.iter().enumerate() {
            let name = setting.name.as_str();
            let value = self.parameter(setting, observation)?;
            let is_period = meaning(name) == "period";
            let winner =
                model.settings[position..].iter().rfind(|later| meaning(&later.name) == meaning(name));
            if let Some(winner) = winner
                && winner.value.as_deref() != setting.value.as_deref()
            {
                self.problems.warning(
                    &setting.place,
                    format!("this `{name}` is not used, since `{}` is given too", winner.place.path()),
                );
            }
            if is_period && period.is_some() {
                let number = self.dag.number(&value).map_err(|why| why.at(&setting.place))?;
                period = Some(Located::new(number, setting.place.clone()));
            } else if let Some(slot) = parameters.get_mut(name)
                && name != "ms"
            {
                *slot = value;
            } else if LEAD_FIELD.contains(&name)
                && parameters.contains_key("gain")
                && observation.pipeline.is_empty()
            {
                self.problems.warning(
                    &setting.place,
                    format!("`{name}` has no effect: `gain` is the whole lead field"),
                );
            } else if is_period {
                if observation.pipeline.is_empty() && observation.aggregation.is_none() {
                    self.problems.warning(
                        &setting.place,
                        format!("`{name}` has no effect: `{}` does not resample", model.name),
                    );
                }
            } else if !observation
                .pipeline
                .iter()
                .any(|step| self.whole_step(step).is_ok_and(|step| mentions(&step, name)))
            {
                let mut known: Vec<&str> = defaults().map(|default| default.name.as_str()).collect();
                if period.is_some() {
                    known.push("period");
                }
                return Err(Failure::unknown("setting", name, known).at(&setting.place));
            }
        }
        if let Some(period) = &period {
            parameters.insert("period".into(), self.dag.scalar(period.value)?.into());
        }
        let parameters = parameters.into_iter().map(|(name, value)| (name, Offered::new(value))).collect();
        Ok(PipelineFrame {
            parameters,
            period: period.map(Offered::new),
            is_predefined: true,
            ..PipelineFrame::default()
        })
    }
}
