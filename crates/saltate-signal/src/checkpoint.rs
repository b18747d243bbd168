//! A pipeline's state to bytes, and back into the same plan or that of a longer or shorter run.
//!
//! A node takes the saved state of the node with its signature. A node without saved state starts afresh,
//! which is sound only if its inputs have forgotten nothing.

use std::collections::HashMap;

use saltate_base::stable_hash;
use serde::{Deserialize, Serialize};

use crate::pipeline::NodeState;
use crate::{Error, Op, Pipeline, Prepared};

const VERSION: u32 = 1;

/// What a checkpoint stores, in this order. `S` is a [`NodeState`], or a reference to one while it is saved.
#[derive(Serialize, Deserialize)]
struct SavedPipeline<S> {
    pushed: usize,
    transient_rows: usize,
    /// The signature and the state of each node.
    nodes: Vec<(u64, S)>,
}

impl Pipeline {
    /// Writes the version, a checksum, and then the state.
    pub fn save(&self) -> Vec<u8> {
        let plan = self.prepared.plan();
        let nodes = plan.nodes.iter().map(|node| node.signature).zip(&self.states).collect();
        let saved = SavedPipeline { pushed: self.pushed, transient_rows: plan.transient_rows, nodes };
        let state = postcard::to_stdvec(&saved).expect("it is plain data");
        [&VERSION.to_le_bytes()[..], &stable_hash(&state).to_le_bytes(), &state].concat()
    }
}

impl Prepared {
    /// Goes on from what [`Pipeline::save`] wrote, or says why the result would not be that of an unbroken run.
    pub fn restore(&self, bytes: &[u8]) -> Result<Pipeline, Error> {
        let SavedPipeline { pushed, transient_rows, nodes } = decode(bytes)?;
        let mut saved: HashMap<u64, NodeState> = nodes.into_iter().collect();
        let plan = self.plan();
        let mut pipeline = self.start();
        for (index, node) in plan.nodes.iter().enumerate() {
            if let Some(state) = saved.remove(&node.signature) {
                pipeline.states[index] = state;
            } else if pushed > 0 && matches!(node.op, Op::Source(_)) {
                // A new source has missed the rows that were pushed.
                return Err(Error::Unfit(node.origin.to_string()));
            }
            let state = &pipeline.states[index];
            let mut inputs = node.inputs.iter().zip(&state.read);
            let has_lost_input = inputs.any(|(&input, &read)| pipeline.states[input].forgotten > read);
            if has_lost_input && !state.done {
                return Err(Error::Unfit(node.origin.to_string()));
            }
        }
        for output in &plan.outputs {
            if output.nodes.iter().any(|&node| pipeline.states[node].forgotten > 0) {
                return Err(Error::Unfit(format!("`{}`", output.name)));
            }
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

fn decode(bytes: &[u8]) -> Result<SavedPipeline<NodeState>, Error> {
    let (version, rest) = bytes.split_first_chunk().ok_or(Error::Damaged)?;
    let (sum, state) = rest.split_first_chunk().ok_or(Error::Damaged)?;
    match u32::from_le_bytes(*version) {
        VERSION if u64::from_le_bytes(*sum) == stable_hash(state) => {
            postcard::from_bytes(state).map_err(|_| Error::Damaged)
        }
        VERSION => Err(Error::Damaged),
        other => Err(Error::Version(other)),
    }
}
