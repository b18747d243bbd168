//! Fuses neighbouring maps, and moves a choice of rows towards the source and into convolutions.
//!
//! No rule asks what else reads a node, or how long the run is. So a result keeps its bits when other
//! observations come or go, and its nodes keep their signatures when the run is extended.

use saltate_expr::{Expr, Graph};
use saltate_signal::{Convolution, Op, Reduction, Source, Stride};

use super::{Dag, ElementFormula, Id, Item, MapInput, MapInputs, SMALL};
use crate::failure::Outcome;

const MAX_DEPTH: usize = 48;
/// A map with more operations stays a function of its own.
const MAX_FUSED: usize = 400;

impl Dag {
    /// A cheaper node with the same values, if there is one.
    pub(super) fn rewrite(&mut self, item: &Item) -> Outcome<Option<Id>> {
        if self.as_written || self.depth >= MAX_DEPTH {
            return Ok(None);
        }
        self.depth += 1;
        let rewritten = match item.op {
            Op::Map { ref repeated } => self.fuse(item, repeated),
            Op::Pick { width, .. } | Op::Tail { width, .. } => {
                self.choose_earlier(&item.op, width, item.inputs[0])
            }
            _ => Ok(None),
        };
        self.depth -= 1;
        rewritten
    }

    /// Convolves by whichever method costs less for each row of the signal.
    pub(crate) fn convolution(&mut self, mut convolution: Convolution, signal: Id, taps: Id) -> Outcome<Id> {
        let count = self.len(taps);
        // This is the cost of a pair of transforms, in multiply-adds. A narrow signal cannot fill the vectors.
        let transforms = if convolution.width < 4 { 24 } else { 128 };
        let direct = count.saturating_mul(convolution.divisor) / convolution.step;
        let size = count.saturating_mul(if count <= 4096 { 4 } else { 2 }).next_power_of_two();
        convolution.fft = (direct > transforms).then_some(size);
        self.add(Op::Convolve(convolution), &[signal, taps])
    }

    /// Inlines the maps that feed a map into its formula.
    fn fuse(&mut self, item: &Item, repeated: &[bool]) -> Outcome<Option<Id>> {
        let inputs = MapInput::all(&item.inputs, repeated);
        if inputs.iter().all(|&input| self.fusable(input).is_none()) {
            return Ok(None);
        }
        let mut graph = Graph::default();
        let mut leaves = MapInputs::default();
        let mut operands = Vec::new();
        for input in inputs {
            operands.push(match self.fusable(input) {
                Some((formula, inner_inputs)) => {
                    let variables: Vec<Expr> =
                        inner_inputs.into_iter().map(|inner| leaves.variable(&mut graph, inner)).collect();
                    formula.inline(&mut graph, &variables)[0]
                }
                None => leaves.variable(&mut graph, input),
            });
        }
        let roots = item.formula.as_ref().expect("a map has a formula").inline(&mut graph, &operands);
        self.add_map(&graph, roots[0], leaves).map(Some)
    }

    /// The formula and the inputs of the map that gives `input`, if that map can be inlined.
    fn fusable(&self, input: MapInput) -> Option<(&ElementFormula, Vec<MapInput>)> {
        let item = &self.items[input.node];
        let Op::Map { repeated } = &item.op else { return None };
        let formula = item.formula.as_deref()?;
        if input.repeated || formula.graph.nodes().len() > MAX_FUSED {
            return None;
        }
        Some((formula, MapInput::all(&item.inputs, repeated)))
    }

    /// Moves a `Pick` or a `Tail` of the rows of `input`, which are `width` wide, into or before that input.
    fn choose_earlier(&mut self, choice: &Op, width: usize, input: Id) -> Outcome<Option<Id>> {
        let from = self.items[input].clone();
        let id = match (choice, &from.op) {
            (_, Op::Source(source)) if source.variables.len() * self.cells != width => return Ok(None),
            (&Op::Pick { stride, .. }, Op::Source(source)) if source.last.is_none() => {
                self.add(Op::Source(Source { stride: compose(source.stride, stride), ..source.clone() }), &[])
            }
            (&Op::Tail { rows, .. }, Op::Source(source)) => {
                let last = Some(source.last.map_or(rows, |last| last.min(rows)));
                self.add(Op::Source(Source { last, ..source.clone() }), &[])
            }
            (&Op::Pick { stride, .. }, &Op::Pick { width: inner_width, stride: inner })
                if inner_width == width =>
            {
                self.add(Op::Pick { width, stride: compose(inner, stride) }, &from.inputs)
            }
            (&Op::Pick { stride, .. }, &Op::Convolve(inner))
                if inner.width == width && (stride.start, stride.step) != (0, 1) =>
            {
                let Stride { start, step, .. } =
                    compose(Stride { start: inner.start, step: inner.step, stop: None }, stride);
                let kept =
                    self.convolution(Convolution { start, step, ..inner }, from.inputs[0], from.inputs[1])?;
                let Some(stop) = stride.stop else { return Ok(Some(kept)) };
                let stride = Stride { stop: Some(stride.count(stop)), ..Stride::ALL };
                self.add(Op::Pick { width, stride }, &[kept])
            }
            _ => return self.choose_from_inputs(choice, width, from),
        };
        id.map(Some)
    }

    /// Applies the choice of rows to the inputs of `from` instead of to its result.
    fn choose_from_inputs(&mut self, choice: &Op, width: usize, from: Item) -> Outcome<Option<Id>> {
        let Some(widths) = self.row_widths(&from, width) else { return Ok(None) };
        let wider: usize = widths.iter().flatten().sum();
        if matches!(*choice, Op::Tail { rows, .. } if wider > width && wider.saturating_mul(rows) > SMALL) {
            return Ok(None);
        }
        let mut inputs = from.inputs;
        for (input, width) in inputs.iter_mut().zip(widths) {
            *input = match (choice, width) {
                (&Op::Pick { stride, .. }, Some(width)) => self.add(Op::Pick { width, stride }, &[*input])?,
                (&Op::Tail { rows, .. }, Some(width)) => self.add(Op::Tail { width, rows }, &[*input])?,
                _ => *input,
            };
        }
        self.insert(from.op, &inputs, from.formula).map(Some)
    }

    /// The width of a row of each input, if each row of `width` numbers comes from one row of each input. An
    /// input that all rows share has no width.
    fn row_widths(&self, item: &Item, width: usize) -> Option<Vec<Option<usize>>> {
        let scaled =
            |gives: usize, takes: usize| width.is_multiple_of(gives).then(|| Some(width / gives * takes));
        match item.op {
            Op::Map { ref repeated } => {
                let mut widths = Vec::new();
                for (&input, &repeated) in item.inputs.iter().zip(repeated) {
                    if repeated && !width.is_multiple_of(self.len(input)) {
                        return None;
                    }
                    widths.push(if repeated { None } else { Some(width) });
                }
                Some(widths)
            }
            Op::View(ref view) => Some(vec![scaled(view.size(), view.block)?]),
            Op::Gather { rows, width } => {
                Some(vec![scaled(self.len(item.inputs[1]) * width, rows * width)?, None])
            }
            Op::Interleave { ref widths } => {
                widths.iter().map(|&takes| scaled(widths.iter().sum(), takes)).collect()
            }
            Op::Reduce { kind, length: Some(length), width } if kind != Reduction::WindowMean => {
                Some(vec![scaled(width, length * width)?; item.inputs.len()])
            }
            Op::Product { inner, columns } => Some(vec![scaled(columns, inner)?, None]),
            _ => None,
        }
    }
}

/// The rows that `outer` takes from those that `inner` takes.
fn compose(inner: Stride, outer: Stride) -> Stride {
    let stop = [inner.stop, outer.stop.map(|stop| inner.at(stop))].into_iter().flatten().min();
    Stride { start: inner.at(outer.start), step: inner.step.saturating_mul(outer.step), stop }
}
