//! Fuses neighbouring maps, and moves a choice of rows towards the source and into convolutions.
//!
//! No rule asks what else reads a node, or how long the run is. So a result keeps its bits when other
//! observations come or go, and its nodes keep their signatures when the run is extended.

use std::rc::Rc;

use saltate_expr::{Expr, Graph, Var};
use saltate_signal::{Convolution, Op, Reduction, Source, Stride};

use super::{Dag, Formula, Id, Item, SMALL};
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
        // What a pair of transforms costs, in multiply-adds; a narrow signal cannot fill the vectors.
        let transforms = if convolution.width < 4 { 24 } else { 128 };
        let direct = count.saturating_mul(convolution.divisor) / convolution.step;
        let size = count.saturating_mul(if count <= 4096 { 4 } else { 2 }).next_power_of_two();
        convolution.fft = (direct > transforms).then_some(size);
        self.add(Op::Convolve(convolution), &[signal, taps])
    }

    fn fuse(&mut self, item: &Item, repeated: &[bool]) -> Outcome<Option<Id>> {
        let fusable = |(&input, &repeated): (&Id, &bool)| match &self.items[input] {
            Item { op: Op::Map { repeated: flags }, formula: Some(formula), inputs, .. }
                if !repeated && formula.graph.nodes().len() <= MAX_FUSED =>
            {
                Some((formula, inputs, flags))
            }
            _ => None,
        };
        if item.inputs.iter().zip(repeated).all(|input| fusable(input).is_none()) {
            return Ok(None);
        }
        let mut graph = Graph::default();
        let mut leaves = Vec::new();
        let mut leaf = |graph: &mut Graph, (&input, &repeated): (&Id, &bool)| -> Expr {
            let index = leaves.iter().position(|&leaf| leaf == (input, repeated)).unwrap_or_else(|| {
                leaves.push((input, repeated));
                leaves.len() - 1
            });
            graph.var(Var(index as u32))
        };
        let mut operands = Vec::new();
        for input in item.inputs.iter().zip(repeated) {
            operands.push(match fusable(input) {
                Some((formula, inputs, flags)) => {
                    let variables: Vec<Expr> =
                        inputs.iter().zip(flags).map(|input| leaf(&mut graph, input)).collect();
                    formula.inline(&mut graph, &variables)[0]
                }
                None => leaf(&mut graph, input),
            });
        }
        let roots = item.formula.as_ref().expect("a map has a formula").inline(&mut graph, &operands);
        let formula = Formula::extract(&graph, &roots, leaves.len(), |index| index);
        let (inputs, repeated): (Vec<Id>, Vec<bool>) = leaves.into_iter().unzip();
        self.insert(Op::Map { repeated }, &inputs, Some(Rc::new(formula))).map(Some)
    }

    /// `choice` picks from rows of `width` numbers of `input`, or keeps the last.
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
                let stop = stride.stop.map(|stop| stride.count(stop));
                stop.map_or(Ok(kept), |_| {
                    self.add(Op::Pick { width, stride: Stride { stop, ..Stride::ALL } }, &[kept])
                })
            }
            _ => return self.choose_from_inputs(choice, width, from),
        };
        id.map(Some)
    }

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

    /// If each row of `width` numbers comes from one row of each input: their widths, or `None` for an input
    /// that all rows share.
    fn row_widths(&self, item: &Item, width: usize) -> Option<Vec<Option<usize>>> {
        let scaled =
            |gives: usize, takes: usize| width.is_multiple_of(gives).then(|| Some(width / gives * takes));
        match item.op {
            Op::Map { ref repeated } => {
                let of = |(&input, &repeated): (&Id, &bool)| match repeated {
                    true => width.is_multiple_of(self.len(input)).then_some(None),
                    false => Some(Some(width)),
                };
                item.inputs.iter().zip(repeated).map(of).collect()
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

/// The rows that `outer` takes of those that `inner` takes.
fn compose(inner: Stride, outer: Stride) -> Stride {
    let stop = [inner.stop, outer.stop.map(|stop| inner.at(stop))].into_iter().flatten().min();
    Stride { start: inner.at(outer.start), step: inner.step.saturating_mul(outer.step), stop }
}
