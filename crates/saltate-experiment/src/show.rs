//! What a spec becomes at each stage of compiling, as text for people.

use saltate_base::Diagnostic;
use saltate_expr::Program;
use saltate_jit::Options;
use saltate_kernel::{Precision, Real};

use crate::codegen::Compiler;
use crate::error::{Error, unless_errors};
use crate::experiment::Experiment;
use crate::lower::{Lowered, lower};
use crate::lower_step::Variation;
use crate::request::Request;
use crate::resolve::resolve;
use crate::settings::{Settings, StudySettings};
use crate::spec::LoadedSpec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Model,
    Ir,
    Clif,
    Asm,
}

pub fn show(spec: &LoadedSpec, stage: Stage, settings: &Settings) -> Result<String, Error> {
    let mut problems = spec.problems.clone();
    let Some(experiment) = resolve(spec, settings, StudySettings::default(), &mut problems) else {
        return Err(Error::Problems(problems));
    };
    // The programs are shown with every term of the model, also those that a parameter of 0 switches off.
    let variation = if stage == Stage::Ir { Variation::Any } else { Variation::None };
    let lowered = lower(&experiment, &Request { variation, ..Request::run(&experiment) }, &mut problems);
    let lowered = unless_errors(lowered, &problems)?;

    let forms: String = lowered.step.step.forms.iter().map(ToString::to_string).collect();
    let observations = &lowered.observations;
    let pipelines =
        if observations.plan.outputs.is_empty() { String::new() } else { observations.to_string() };
    Ok(match stage {
        Stage::Model => {
            let model = experiment.model.describe(&experiment.values);
            let method = experiment.integrator.method.name();
            format!("{model}{forms}integration: {method}, dt = {}\n{pipelines}", experiment.integrator.dt)
        }
        Stage::Ir => {
            let programs = lowered.step.programs.all().filter(|program| !program.roots().is_empty());
            forms + &programs.map(ToString::to_string).collect::<String>() + &pipelines
        }
        Stage::Clif | Stage::Asm => all_code(stage, &experiment, &lowered)?,
    })
}

fn all_code(stage: Stage, experiment: &Experiment, lowered: &Lowered) -> Result<String, Diagnostic> {
    let compiler = Compiler::new(experiment.settings.backend);
    let programs = &lowered.step.programs;
    let of_states = if experiment.precision == Precision::F64 { code::<f64> } else { code::<f32> };
    let mut text =
        of_states(stage, &programs.step, &compiler.step_options(&lowered.step, experiment.model.nodes)?)?;
    for (index, program) in programs.pairwise.iter().enumerate() {
        text += &of_states(stage, program, &compiler.pairwise_options(&programs.plan, index))?;
    }
    for program in [&programs.clock].into_iter().chain(&lowered.observations.programs) {
        if !program.roots().is_empty() {
            text += &code::<f64>(stage, program, &compiler.wide_options())?;
        }
    }
    Ok(text)
}

fn code<T: Real>(stage: Stage, program: &Program, options: &Options) -> Result<String, Diagnostic> {
    let translate = if stage == Stage::Clif { saltate_jit::clif::<T> } else { saltate_jit::assembly::<T> };
    let text = translate(program, options).map_err(|error| error.to_string())?;
    Ok(format!("; kernel {}\n{text}\n", program.name))
}
