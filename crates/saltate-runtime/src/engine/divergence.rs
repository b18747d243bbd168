//! Finds the first NaN or infinity of each member. A quick look ends every chunk; only if that sees one is the
//! chunk replayed, step by step, from the inputs that are still in its buffers.

use saltate_kernel::{LANES, Real, Tile};

use super::interface::Divergence;
use super::lane_block::{Context, LaneBlock};

/// The first NaN or infinity of a lane.
pub(super) struct FirstDivergence {
    /// The step of the chunk, and the variable's place among those that are checked. They say which came first.
    pub step: usize,
    pub rank: usize,
    pub member: usize,
    pub divergence: Divergence,
}

impl<T: Real> LaneBlock<T> {
    /// Looks at the last `steps` steps. Members that diverged before are left out.
    pub(super) fn find_divergences(&mut self, context: &Context<T>, steps: usize) -> Vec<FirstDivergence> {
        let mut suspects = self.suspects(context, steps);
        suspects.retain(|lane| {
            self.map
                .owner(self.lanes.start + lane)
                .is_some_and(|(member, _)| context.divergences[member].is_none())
        });
        let mut found = Vec::new();
        if !suspects.is_empty() {
            self.state.clone_from(&self.earlier_state);
            for step in 0..steps {
                self.run(context, step..step + 1);
                suspects.retain(|&lane| {
                    self.divergence_at(context, step, lane).map(|seen| found.push(seen)).is_none()
                });
            }
        }
        found
    }

    /// Lanes of this block that end with such a state, or had such a watched variable.
    fn suspects(&self, context: &Context<T>, steps: usize) -> Vec<usize> {
        let plan = context.plan;
        let shape = self.shape;
        let rows = &self.outputs_from(usize::from(plan.lagging))[..steps * self.tiles * shape.outputs];
        let mut suspects = Vec::new();
        context.batch.cpu.run(
            #[inline(always)]
            || {
                for tile in 0..self.tiles {
                    let mut spoilt = [false; LANES];
                    for (values, state) in self.state[tile * shape.states..].iter().zip(&plan.states) {
                        if state.checked {
                            mark(&mut spoilt, values);
                        }
                    }
                    for variable in plan.variables.iter().filter(|variable| variable.watched) {
                        for &output in &variable.outputs {
                            for row in rows.chunks_exact(self.tiles * shape.outputs) {
                                mark(&mut spoilt, &row[tile * shape.outputs + output]);
                            }
                        }
                    }
                    if spoilt != [false; LANES] {
                        suspects
                            .extend((tile * LANES..(tile + 1) * LANES).filter(|lane| spoilt[lane % LANES]));
                    }
                }
            },
        );
        suspects
    }

    fn divergence_at(&self, context: &Context<T>, step: usize, lane: usize) -> Option<FirstDivergence> {
        let plan = context.plan;
        let tile = lane / LANES;
        let states = plan.states.iter().zip(&self.state[tile * self.shape.states..]);
        let states = states.filter(|(state, _)| state.checked).map(|(state, values)| (&state.name, values));
        let row = &self.outputs_from(step + usize::from(plan.lagging))[tile * self.shape.outputs..];
        let watched = plan.variables.iter().filter(|variable| variable.watched);
        let watched = watched
            .flat_map(|variable| variable.outputs.iter().map(|&output| (&variable.name, &row[output])));
        let values = states.chain(watched).map(|(name, values)| (name, values[lane % LANES].to_f64()));
        let (rank, (name, value)) = values.enumerate().find(|(_, (_, value))| !value.is_finite())?;
        let (member, node) = self.map.owner(self.lanes.start + lane)?;
        let reached = context.steps.start + step as u64 + 1;
        let divergence = Divergence {
            variable: name.clone(),
            node,
            node_label: plan.node_labels[node].clone(),
            step: reached,
            time: reached as f64 * plan.dt,
            is_nan: value.is_nan(),
        };
        Some(FirstDivergence { step, rank, member, divergence })
    }
}

#[inline(always)]
fn mark<T: Real>(spoilt: &mut [bool; LANES], values: &Tile<T>) {
    for lane in 0..LANES {
        spoilt[lane] |= !values[lane].is_finite();
    }
}
