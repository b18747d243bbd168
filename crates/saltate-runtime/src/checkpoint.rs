//! All that a run needs to go on, as a file: [`MAGIC`], the format version (`u32`), the length and the checksum of
//! the body (`u64`; all little-endian), then the body, which is [`Checkpoint`] in postcard's encoding.
//!
//! Released checkpoints must keep opening: a change to any type in the body needs a new version, and a reader for
//! the old one.

use std::io::{Read, Write};
use std::path::Path;

use saltate_base::stable_hash;
use saltate_plan::{MAX_STEPS, Schedule, Seed};
use saltate_write::AtomicFile;
use serde::{Deserialize, Serialize};

use crate::engine::Snapshot;
use crate::error::Error;
use crate::identity::Identity;
use crate::recorder::SavedMember;

const MAGIC: &[u8; 19] = b"saltate checkpoint\n";
const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    pub identity: Identity,
    pub seed: Seed,
    pub schedule: Schedule,
    pub snapshot: Snapshot,
    /// One for each trial.
    pub members: Vec<SavedMember>,
}

impl Checkpoint {
    pub fn write(&self, path: &Path) -> Result<(), Error> {
        let body = postcard::to_stdvec(self).expect("a checkpoint is plain data");
        let mut file = AtomicFile::create(path)?;
        let sizes = [body.len() as u64, stable_hash(&body)].map(u64::to_le_bytes);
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
        let checkpoint = postcard::from_bytes::<Self>(&body)
            .ok()
            .filter(|read| stable_hash(&body) == sum && read.is_sound());
        checkpoint.ok_or("it is damaged".into())
    }

    fn is_sound(&self) -> bool {
        let Schedule { start, warm, observe_from, rows_from, stride, end } = self.schedule;
        [start, warm, observe_from, rows_from, end, MAX_STEPS].is_sorted()
            && (start..=end).contains(&self.snapshot.step)
            && stride > 0
            && self.members.len() == self.identity.trials
    }
}
