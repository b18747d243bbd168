//! All that a run needs to go on, as a file: [`MAGIC`], the format version (`u32`), the length and the checksum of
//! the body (`u64`; all little-endian), then the body, which is [`Checkpoint`] in postcard's encoding.
//!
//! Released checkpoints must keep opening: a change to any type in the body needs a new version, and a reader for
//! the old one.

use std::io::{Read, Write};
use std::path::Path;

use saltate_io::write::AtomicFile;
use saltate_kernel::Precision;
use saltate_signal::checksum;
use serde::{Deserialize, Serialize};

use crate::engine::Snapshot;
use crate::error::Error;
use crate::parameters::{Parameter, Point, Values};
use crate::plan::Plan;
use crate::random::Seed;
use crate::run::SavedTrack;
use crate::schedule::{MAX_STEPS, Schedule};

const MAGIC: &[u8; 19] = b"saltate checkpoint\n";
const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    pub identity: Identity,
    pub seed: Seed,
    pub schedule: Schedule,
    pub snapshot: Snapshot,
    /// One for each trial.
    pub tracks: Vec<SavedTrack>,
}

/// What a saved state belongs to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    pub model: String,
    /// A hash of the model's equations.
    pub equations: u64,
    pub nodes: usize,
    /// A hash of the connections, their weights and their delays.
    pub network: u64,
    pub dt: f64,
    pub method: String,
    pub precision: Precision,
    pub trials: usize,
    /// The path of each parameter, and a hash of its values; then the same for the samples of each input.
    pub parameters: Vec<(String, u64)>,
    pub recorded: Vec<String>,
}

fn hash_numbers(numbers: impl IntoIterator<Item = f64>) -> u64 {
    checksum(&numbers.into_iter().flat_map(f64::to_le_bytes).collect::<Vec<u8>>())
}

impl Identity {
    /// The hash for [`Identity::network`].
    pub fn hash_network(plan: &Plan, point: &Point) -> u64 {
        let wiring = &plan.wiring;
        let speed = point.values(&plan.parameters, plan.wiring.speed).typical();
        let ends = wiring
            .row_starts
            .iter()
            .map(|&start| start as f64)
            .chain(wiring.sources.iter().map(|&source| source.into()));
        hash_numbers(
            ends.chain(wiring.weights.iter().copied())
                .chain(wiring.lags.iter().map(|lag| lag.steps(speed, plan.dt))),
        )
    }

    /// The list for [`Identity::parameters`].
    pub fn hash_parameters(plan: &Plan, point: &Point) -> Vec<(String, u64)> {
        let hash = |(index, parameter): (usize, &Parameter)| {
            let own = parameter.overrides.iter().flat_map(|&(node, value)| [node as f64, value]);
            let numbers = match point.values(&plan.parameters, index) {
                Values::Scalar(value) => vec![*value],
                Values::PerNode(list) | Values::PerConnection(list) => list.to_vec(),
                Values::Drawn { offset, scale, .. } => vec![*offset, *scale],
            };
            (parameter.path(), hash_numbers(numbers.into_iter().chain(own)))
        };
        let samples = plan
            .samples
            .iter()
            .map(|samples| ("samples".into(), hash_numbers(samples.values.iter().copied())));
        plan.parameters.entries.iter().enumerate().map(hash).chain(samples).collect()
    }

    /// Why a state that was saved under this identity cannot serve `now`.
    pub fn mismatch(&self, now: &Identity) -> Option<String> {
        Some(if self.equations != now.equations && self.model != now.model {
            format!("it belongs to another model: `{}`, not `{}`", self.model, now.model)
        } else if self.nodes != now.nodes {
            format!("it belongs to another network: of {} nodes, not {}", self.nodes, now.nodes)
        } else if self.equations != now.equations {
            format!(
                "it belongs to another model: the equations, couplings, inputs or events of `{}` have changed",
                self.model
            )
        } else if self.dt != now.dt {
            format!("it belongs to another step: `step_size` (dt) was {}, and is now {}", self.dt, now.dt)
        } else if self.network != now.network {
            "it belongs to another network: connections, weights or delays have changed".into()
        } else if self.method != now.method {
            format!("it belongs to another method: {}, not {}", self.method, now.method)
        } else if self.precision != now.precision {
            format!(
                "it belongs to another precision: {}, not {}",
                self.precision.name(),
                now.precision.name()
            )
        } else if self.trials != now.trials {
            format!("it holds {} trials, not {}", self.trials, now.trials)
        } else {
            return None;
        })
    }
}

impl Checkpoint {
    pub fn write(&self, path: &Path) -> Result<(), Error> {
        let body = postcard::to_stdvec(self).expect("a checkpoint is plain data");
        let mut file = AtomicFile::create(path)?;
        let sizes = [body.len() as u64, checksum(&body)].map(u64::to_le_bytes);
        file.write_all(&[MAGIC, &VERSION.to_le_bytes()[..], &sizes[0], &sizes[1]].concat())?;
        file.write_all(&body)?;
        Ok(file.commit()?)
    }

    /// The error says what is wrong with the file, without naming it.
    pub fn read(mut file: impl Read) -> Result<Self, String> {
        const CUT_SHORT: &str = "it is cut short";
        let mut take = |count: u64| {
            let mut bytes = Vec::new();
            (&mut file).take(count).read_to_end(&mut bytes).map(|_| bytes).map_err(|error| error.to_string())
        };
        if !MAGIC.starts_with(&take(MAGIC.len() as u64)?) {
            return Err("it is not a saltate checkpoint".into());
        }
        let version = u32::from_le_bytes(take(4)?.try_into().map_err(|_| CUT_SHORT)?);
        if version != VERSION {
            return Err(format!("it has format version {version}, which needs a later saltate"));
        }
        let mut word = || Ok::<_, String>(u64::from_le_bytes(take(8)?.try_into().map_err(|_| CUT_SHORT)?));
        let length = word()?;
        let sum = word()?;
        let body = take(length)?;
        if (body.len() as u64) < length {
            return Err(format!("{CUT_SHORT}: it has {} of {length} bytes", body.len()));
        }
        let checkpoint =
            postcard::from_bytes::<Self>(&body).ok().filter(|read| checksum(&body) == sum && read.is_sound());
        checkpoint.ok_or("it is damaged".into())
    }

    fn is_sound(&self) -> bool {
        let Schedule { start, warm, observe_from, rows_from, stride, end } = self.schedule;
        [start, warm, observe_from, rows_from, end, MAX_STEPS].is_sorted()
            && (start..=end).contains(&self.snapshot.step)
            && stride > 0
            && self.tracks.len() == self.identity.trials
    }
}
