//! The shards of a sweep as bytes, for callers who carry them between processes themselves.

use serde::{Deserialize, Serialize};

use super::{Shard, Sweep, SweepLaunch, SweepResults};
use crate::bytes;
use crate::error::{Error, Result};

const KIND: &str = "shard";

#[derive(Serialize, Deserialize)]
struct Piece {
    fingerprint: u64,
    shard: Shard,
    records: Vec<f64>,
}

impl SweepLaunch<'_> {
    /// Runs part `index` of `count`, counted from 0, for [`Sweep::join`].
    #[doc(hidden)]
    pub fn collect_shard(mut self, index: usize, count: usize) -> Result<Vec<u8>> {
        let layout = &self.sweep.prepared.layout;
        let shard = self.shard(index, count)?;
        let points = shard.points(layout.grid.points());
        let mut records = Vec::new();
        self.sweep.check_room(2 * points.len())?;
        self.sweep.compute(points, &mut self.progress, &mut |record| {
            records.extend(record);
            Ok(())
        })?;
        Ok(bytes::pack(KIND, &Piece { fingerprint: layout.fingerprint, shard, records }))
    }
}

impl Sweep {
    /// The most shards that each have a point. It is an error if their results could not be joined in memory.
    #[doc(hidden)]
    pub fn most_shards(&self) -> Result<usize> {
        let points = self.prepared.layout.grid.points();
        self.check_room(2 * points)?;
        Ok(if self.prepared.scan.is_some() { 1 } else { points })
    }

    /// What [`Sweep::run`] would give, from all parts of [`SweepLaunch::collect_shard`] in their order.
    #[doc(hidden)]
    pub fn join(&self, parts: &[impl AsRef<[u8]>]) -> Result<SweepResults> {
        let layout = &self.prepared.layout;
        let count = parts.len();
        if count == 0 {
            return Err(Error::invalid("there are no parts to join"));
        }
        self.gather(|keep| {
            for (index, part) in parts.iter().enumerate() {
                let Piece { fingerprint, shard, records } = bytes::unpack(KIND, part.as_ref())?;
                if fingerprint != layout.fingerprint {
                    return Err(Error::invalid(format!(
                        "part {index}/{count} is foreign: it belongs to another sweep\nhelp: every worker needs the same files and the same version of saltate"
                    )));
                }
                let expected = Shard { index, count }.points(layout.grid.points()).len() * layout.width();
                if (shard.index, shard.count, records.len()) != (index, count, expected) {
                    let found = format!("{}/{}", shard.index, shard.count);
                    return Err(Error::invalid(format!("expected part {index}/{count}, found {found}")));
                }
                records.chunks_exact(layout.width()).try_for_each(&mut *keep)?;
            }
            Ok(())
        })
    }
}
