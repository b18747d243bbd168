//! What a spec becomes at each stage of compiling, as text for people.

use saltate_experiment as experiment;

use crate::error::{Error, Result};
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
        let stage = match stage {
            Stage::Model => experiment::Stage::Model,
            Stage::Ir => experiment::Stage::Ir,
            Stage::Clif => experiment::Stage::Clif,
            Stage::Asm => experiment::Stage::Asm,
        };
        experiment::show(&self.0, stage, &settings.0).map_err(Error::of)
    }
}
