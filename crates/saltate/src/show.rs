//! What a spec becomes at each stage of compiling, as text for people.

use saltate_compile::{Variation, hoist};
use saltate_expr::Program;
use saltate_jit::Options;
use saltate_kernel::{LANES, Precision, Real};

use crate::code::Compiler;
use crate::error::{Error, Result, unless_errors};
use crate::experiment::Experiment;
use crate::settings::Settings;
use crate::spec::Spec;

/// How far to compile.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// The resolved equations, what each coupling became, and the planned observations.
    #[default]
    Model,
    /// The simplified programs of all kernels.
    Ir,
    /// Cranelift's input.
    Clif,
    /// The machine code.
    Asm,
}

impl Spec {
    /// Text for people, whose layout may change between releases.
    pub fn show(&self, stage: Stage, settings: &Settings) -> Result<String> {
        let mut problems = self.problems.clone();
        let lowered = Experiment::new(self, &settings.code, &mut problems).and_then(|experiment| {
            let (_, observations, step) = experiment.lower(settings, &mut problems)?;
            Some((experiment, observations, step))
        });
        let (experiment, observations, mut step) = unless_errors(lowered, &problems)?;
        if stage != Stage::Ir {
            step.drop_zero_terms();
        }
        let programs = hoist(&mut step, &Variation::default());
        let pipelines =
            if observations.plan.outputs.is_empty() { String::new() } else { observations.to_string() };
        let mut text = String::new();
        match stage {
            Stage::Model => {
                text += &experiment.model.to_string();
                text.extend(step.forms.iter().map(ToString::to_string));
                text += &format!(
                    "integration: {}, dt = {}\n{pipelines}",
                    experiment.method_name(),
                    experiment.dt
                );
            }
            Stage::Ir => {
                text.extend(step.forms.iter().map(ToString::to_string));
                text.extend(
                    programs.all().filter(|program| !program.roots().is_empty()).map(ToString::to_string),
                );
                text += &pipelines;
            }
            Stage::Clif | Stage::Asm => {
                let compiler = Compiler::new(settings.code.backend);
                let code = if experiment.precision == Precision::F64 { code::<f64> } else { code::<f32> };
                text +=
                    &code(stage, &programs.step, &compiler.step_options(&programs, experiment.model.nodes)?)?;
                for program in &programs.pairwise {
                    text += &code(stage, program, &Options { lanes: LANES, ..compiler.wide_options() })?;
                }
                for program in [&programs.clock].into_iter().chain(&observations.programs) {
                    if !program.roots().is_empty() {
                        text += &self::code::<f64>(stage, program, &compiler.wide_options())?;
                    }
                }
            }
        }
        Ok(text)
    }
}

fn code<T: Real>(stage: Stage, program: &Program, options: &Options) -> Result<String> {
    let translate = if stage == Stage::Clif { saltate_jit::clif::<T> } else { saltate_jit::assembly::<T> };
    Ok(format!("; kernel {}\n{}\n", program.name, translate(program, options).map_err(Error::invalid)?))
}
