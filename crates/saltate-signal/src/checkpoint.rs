//! A pipeline's state to bytes, and back into the same plan or that of a longer or shorter run.
//!
//! A node takes the saved state of the node with its signature. One that has no such twin starts afresh, which
//! is sound only if its inputs have forgotten nothing.

use std::collections::HashMap;

use crate::pipeline::Stage;
use crate::{Error, Op, Pipeline, Prepared};

const VERSION: u32 = 1;

impl Pipeline {
    /// The version, a checksum, then the state.
    pub fn save(&self) -> Vec<u8> {
        let plan = self.prepared.plan();
        let stages: Vec<_> = plan.nodes.iter().map(|node| node.signature).zip(&self.stages).collect();
        let state =
            postcard::to_stdvec(&(self.pushed, plan.transient_rows, stages)).expect("it is plain data");
        [&VERSION.to_le_bytes()[..], &checksum(&state).to_le_bytes(), &state].concat()
    }
}

impl Prepared {
    /// Goes on from what [`Pipeline::save`] wrote, or says why the result would not be that of an unbroken run.
    pub fn restore(&self, bytes: &[u8]) -> Result<Pipeline, Error> {
        let (pushed, transient_rows, saved) = decode(bytes)?;
        let mut saved: HashMap<u64, Stage> = saved.into_iter().collect();
        let plan = self.plan();
        let mut pipeline = self.start();
        for (index, node) in plan.nodes.iter().enumerate() {
            let twin = saved.remove(&node.signature);
            let missed_rows = twin.is_none() && pushed > 0 && matches!(node.op, Op::Source(_));
            if let Some(twin) = twin {
                pipeline.stages[index] = twin;
            }
            let stage = &pipeline.stages[index];
            let is_there = |(&input, &read): (&usize, &usize)| pipeline.stages[input].forgotten <= read;
            if missed_rows || !(stage.done || node.inputs.iter().zip(&stage.read).all(is_there)) {
                return Err(Error::Unfit(node.origin.to_string()));
            }
        }
        let is_cut = |node: usize| pipeline.stages[node].forgotten > 0;
        if let Some(output) = plan.outputs.iter().find(|output| output.nodes.iter().copied().any(is_cut)) {
            return Err(Error::Unfit(format!("`{}`", output.name)));
        }
        // A plan that reads no transient does not count its rows.
        pipeline.pushed = match plan.transient_rows {
            0 => pushed.saturating_sub(transient_rows),
            rows if rows == transient_rows => pushed,
            _ => return Err(Error::Unfit("the transient".into())),
        };
        let planned = plan.transient_rows + plan.rows;
        if pipeline.pushed > planned {
            return Err(Error::Rows { planned, pushed: pipeline.pushed });
        }
        Ok(pipeline)
    }
}

type State = (usize, usize, Vec<(u64, Stage)>);

fn decode(bytes: &[u8]) -> Result<State, Error> {
    let (version, rest) = bytes.split_first_chunk().ok_or(Error::Damaged)?;
    let (sum, state) = rest.split_first_chunk().ok_or(Error::Damaged)?;
    match u32::from_le_bytes(*version) {
        VERSION if u64::from_le_bytes(*sum) == checksum(state) => {
            postcard::from_bytes(state).map_err(|_| Error::Damaged)
        }
        VERSION => Err(Error::Damaged),
        other => Err(Error::Version(other)),
    }
}

/// A hash that is the same on every machine and in every release. It guards against accidents only.
pub fn checksum(bytes: &[u8]) -> u64 {
    bytes.chunks(8).fold(bytes.len() as u64, |hash, chunk| {
        let mut word = [0; 8];
        word[..chunk.len()].copy_from_slice(chunk);
        // The finaliser of SplitMix64.
        let x = (hash ^ u64::from_le_bytes(word)).wrapping_add(0x9e37_79b9_7f4a_7c15);
        let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ (x >> 31)
    })
}
