//! Estimates what each step holds, and warns of the large ones before the run.

use rustc_hash::FxHashMap;
use saltate_signal::{Op, Output};
use saltate_written::{Problems, Severity};

use super::{Dag, Id, Item};

const WARN_BYTES: f64 = 1e9;
const REFUSE_BYTES: f64 = 2e12;

/// When a node gives its numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Timing {
    /// It is done by a time that does not depend on the length of the run.
    Early,
    Steadily,
    AtTheEnd,
}

impl Dag {
    pub(crate) fn report_memory(&self, outputs: &[Output], problems: &mut Problems) {
        let mut timings: FxHashMap<Id, Timing> = FxHashMap::default();
        let mut largest: Vec<(&Item, usize)> = Vec::new();
        for id in self.needed_by(outputs) {
            let item = &self.items[id];
            let inputs: Vec<Timing> = item.inputs.iter().map(|input| timings[input]).collect();
            let timing = self.timing(item, &inputs);
            timings.insert(id, timing);
            let is_result = outputs.iter().any(|output| output.nodes.contains(&id));
            let at_once = timing == Timing::AtTheEnd || self.is_constant(item);
            let held = self.held(item, &inputs).max(if is_result || at_once { item.len } else { 0 });
            if bytes(held) <= WARN_BYTES {
                continue;
            }
            match largest.iter_mut().find(|(other, _)| item.origin.includes(&other.origin)) {
                Some((_, most)) => *most = held.max(*most),
                None => largest.push((item, held)),
            }
        }
        for (item, held) in largest {
            let severity = if bytes(held) > REFUSE_BYTES { Severity::Error } else { Severity::Warning };
            let message = format!("{} holds {:.1} GB in memory", item.origin, bytes(held) / 1e9);
            problems.report(severity, &item.origin.place, message).help(
                "average or subsample before it (`window_mean(X, w)`, `X[::k]`), or select fewer nodes; \
                 `sosfilt`, `welch`, means and correlations hold almost nothing",
            );
        }
    }

    /// About how many numbers the steps hold while the run goes on.
    pub(super) fn held_during_run(&self, outputs: &[Output]) -> usize {
        let mut timings: FxHashMap<Id, Timing> = FxHashMap::default();
        // A step that widens a stream waits for the end, so what is held until then is the stream at its narrowest.
        let mut narrowest: FxHashMap<Id, usize> = FxHashMap::default();
        let mut most = 0;
        for id in self.needed_by(outputs) {
            let item = &self.items[id];
            let inputs: Vec<Timing> = item.inputs.iter().map(|input| timings[input]).collect();
            let timing = self.timing(item, &inputs);
            let upstream = item.inputs.iter().map(|input| narrowest[input]).max().unwrap_or(item.len);
            let is_result = outputs.iter().any(|output| output.nodes.contains(&id));
            let as_result = if is_result && timing == Timing::Steadily { item.len } else { 0 };
            most = most.max(self.held(item, &inputs).max(as_result).min(upstream));
            timings.insert(id, timing);
            narrowest.insert(id, upstream.min(item.len));
        }
        most
    }

    fn is_constant(&self, item: &Item) -> bool {
        !matches!(item.op, Op::Source(_))
            && item.inputs.iter().all(|&input| self.as_constant(input).is_some())
    }

    fn timing(&self, item: &Item, inputs: &[Timing]) -> Timing {
        let latest = inputs.iter().copied().max().unwrap_or(Timing::Early);
        let is_barrier = self.waits(item)
            || matches!(
                item.op,
                Op::Tail { .. } | Op::Reduce { length: None, .. } | Op::Comoment { segments: None, .. }
            )
            || needs_a_whole_stream(&item.op, inputs);
        match &item.op {
            Op::Source(source) if source.transient || source.stride.stop.is_some() => Timing::Early,
            Op::Source(source) if source.last.is_some() => Timing::AtTheEnd,
            Op::Source(_) => Timing::Steadily,
            _ if is_barrier && latest > Timing::Early => Timing::AtTheEnd,
            // What comes before the late part is not delayed by it.
            Op::Chain if inputs.contains(&Timing::Steadily) && !blocks_a_stream(inputs) => Timing::Steadily,
            _ => latest,
        }
    }

    /// The most numbers that wait for it or in it.
    fn held(&self, item: &Item, inputs: &[Timing]) -> usize {
        let is_blocked = match item.op {
            Op::Chain => blocks_a_stream(inputs),
            _ => inputs.contains(&Timing::AtTheEnd) || needs_a_whole_stream(&item.op, inputs),
        };
        let longest_input = item.inputs.iter().map(|&input| self.len(input)).max().unwrap_or(0);
        let waiting = if is_blocked { longest_input } else { 0 };
        let own = match item.op {
            Op::Comoment { width, outer: true, .. } => width * width,
            Op::Convolve(convolution) if convolution.fft.is_none() => {
                (self.len(item.inputs[1]) * convolution.divisor / convolution.step)
                    .saturating_mul(convolution.width)
            }
            _ => 0,
        };
        self.window(item).max(own).max(waiting)
    }
}

fn needs_a_whole_stream(op: &Op, inputs: &[Timing]) -> bool {
    let reads_whole = |slot: usize| match op {
        Op::Map { repeated } => repeated[slot],
        Op::Gather { .. } | Op::Product { .. } | Op::Convolve(_) => slot == 1,
        _ => false,
    };
    inputs.iter().enumerate().any(|(slot, &timing)| reads_whole(slot) && timing > Timing::Early)
}

/// Whether a part of a chain has to wait for one that lasts to the end of the run.
fn blocks_a_stream(parts: &[Timing]) -> bool {
    let Some(first_long) = parts.iter().position(|&timing| timing != Timing::Early) else { return false };
    parts[first_long + 1..].contains(&Timing::Steadily)
}

fn bytes(numbers: usize) -> f64 {
    8.0 * numbers as f64
}
