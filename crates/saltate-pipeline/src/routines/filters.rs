//! Convolution, recursive filters and decimation. The helpers take signals with their time first.

use std::f64::consts::PI;

use saltate_expr::Expr;
use saltate_signal::{Convolution, Marks};

use super::call::RoutineCall;
use super::design::{Section, anti_alias};
use crate::array::{Array, Axis, Index, Role, Statistic, Value};
use crate::dag::Dag;
use crate::failure::{Outcome, refuse};

/// The most states that a recursive filter may have.
const MAX_STATES: usize = 4096;
const BACKWARDS: Index = Index::Slice { start: None, stop: None, step: -1 };

#[derive(Clone, Copy)]
enum Mode {
    Full,
    Same,
    Valid,
    /// The first T samples of `Full`.
    Causal,
}

#[derive(Clone, Copy, PartialEq)]
enum Padding {
    Odd,
    Even,
    Constant,
    None,
}

pub(super) fn convolve(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let mode = call.word("mode", &[("full", Mode::Full), ("same", Mode::Same), ("valid", Mode::Valid)])?;
    call.word("method", &[("auto", ()), ("direct", ()), ("fft", ())])?;
    let taps = call.array(dag, "in2")?;
    if taps.squeezed(|_, _| true).rank() > 1 || taps.size() == 0 {
        refuse!("`in2` must have one axis, with some samples, but has shape {taps}");
    }
    dag.linear(call.signal()?, &|dag, x| {
        let axis = convolution_axis(dag, call, x, &taps)?;
        dag.along(x, axis, &|dag, x| convolved(dag, x, &taps, mode))
    })
}

/// A kernel with as many axes as the signal lies along one of them, as in SciPy. A plain list may run along any.
fn convolution_axis(dag: &mut Dag, call: &RoutineCall, x: &Array, taps: &Array) -> Outcome<usize> {
    let asked = call.signal_axis(dag, x, -1)?;
    let Some(own) = taps.axes.iter().position(|axis| axis.len > 1) else { return Ok(asked) };
    if taps.rank() != x.rank() {
        return Ok(asked);
    }
    if own != asked && (call.get("axes").is_some() || call.get("axis").is_some()) {
        refuse!("the kernel of shape {taps} lies along axis {own}, not along axis {asked}");
    }
    Ok(own)
}

fn convolved(dag: &mut Dag, x: &Array, taps: &Array, mode: Mode) -> Outcome<Array> {
    let rows = x.axes[0].len;
    let last = taps.size() - 1;
    let (start, overhang, first_stamp) = match mode {
        Mode::Valid if last >= rows => {
            refuse!("a kernel of {} samples is longer than the signal, which has {rows}", last + 1)
        }
        Mode::Full => (0, last, 0),
        Mode::Same => (last / 2, last / 2, 0),
        Mode::Valid => (last, 0, last),
        Mode::Causal => (0, 0, 0),
    };
    if matches!(x.axes[0].role, Role::Time { stamps: Marks::Listed(_), .. }) {
        dag.afford(rows + overhang)?;
    }
    let convolution = Convolution { width: x.width(), start, step: 1, divisor: 1, overhang, fft: None };
    let node = dag.convolution(convolution, x.node, taps.node)?;
    Ok(x.with_rows(node, x.axes[0].sampled(first_stamp as f64, 1.0, rows + overhang - start)))
}

/// The filter's sections, read from `sos` or from `b` and `a`.
fn sections(dag: &mut Dag, call: &RoutineCall) -> Outcome<Vec<Section>> {
    let pairs: Vec<(Vec<f64>, Vec<f64>)> = if call.takes("sos") {
        let sos = call.array(dag, "sos")?;
        if !matches!(sos.shape()[..], [6] | [_, 6]) {
            refuse!("`sos` must have shape (sections, 6), not {sos}"; "give `butter` the argument `output: sos`");
        }
        dag.numbers(&sos.into())?.chunks(6).map(|row| (row[..3].to_vec(), row[3..].to_vec())).collect()
    } else {
        let mut coefficients = |name| match call.array(dag, name)? {
            array if array.rank() > 1 => {
                refuse!("`{name}` must have one axis, not shape {array}"; "name both results of `butter`: `output: b, a`")
            }
            array => Ok(dag.numbers(&array.into())?.to_vec()),
        };
        vec![(coefficients("b")?, coefficients("a")?)]
    };
    if pairs.iter().any(|(b, a)| b.is_empty() || a.first().is_none_or(|&first| first == 0.0)) {
        refuse!("the first coefficient of a filter's denominator cannot be 0");
    }
    Ok(pairs.iter().map(|(b, a)| normalised(b, a)).collect())
}

/// Pads `b` and `a` to one length, and scales them so that `a[0]` is 1.
fn normalised(b: &[f64], a: &[f64]) -> Section {
    let scaled = |values: &[f64]| {
        let mut scaled: Vec<f64> = values.iter().map(|value| value / a[0]).collect();
        scaled.resize(b.len().max(a.len()), 0.0);
        scaled
    };
    Section { b: scaled(b), a: scaled(a) }
}

pub(super) fn causal(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let sections = sections(dag, call)?;
    call.along(dag, -1, &|dag, x| match &sections[..] {
        [Section { b, a }] if a[1..].iter().all(|&coefficient| coefficient == 0.0) => {
            let taps = dag.vector(b)?;
            convolved(dag, x, &taps, Mode::Causal)
        }
        _ => filtered(dag, x, &sections, false),
    })
}

/// Filters in transposed direct form II. If `settled`, it starts as if its first sample had always been its input.
fn filtered(dag: &mut Dag, x: &Array, sections: &[Section], settled: bool) -> Outcome<Array> {
    let count: usize = sections.iter().map(|section| section.b.len() - 1).sum();
    if count > MAX_STATES {
        refuse!("a recursive filter may have at most {MAX_STATES} states, not {count}");
    }
    dag.scan(x, vec![0.0; count + usize::from(settled)], &|graph, sample, states| {
        let mut roots = Vec::new();
        let mut value = sample;
        let mut level = 1.0;
        for Section { b, a } in sections {
            let gain = b.iter().sum::<f64>() / a.iter().sum::<f64>();
            let mut delays: Vec<Expr> = states[roots.len()..][..b.len() - 1].to_vec();
            if settled {
                for (index, delay) in delays.iter_mut().enumerate() {
                    let steady: f64 = (index + 1..b.len()).rev().map(|tap| b[tap] - a[tap] * gain).sum();
                    let start = graph.scale(steady * level, sample);
                    *delay = graph.select(states[count], *delay, start);
                }
            }
            delays.push(graph.constant(0.0));
            let direct = graph.scale(b[0], value);
            let output = graph.add(delays[0], direct);
            for tap in 1..b.len() {
                let forward = graph.scale(b[tap], value);
                let back = graph.scale(a[tap], output);
                let sum = graph.add(delays[tap], forward);
                roots.push(graph.sub(sum, back));
            }
            value = output;
            level *= gain;
        }
        if settled {
            // The last state is 0 only at the first sample.
            roots.push(graph.constant(1.0));
        }
        roots.push(value);
        roots
    })
}

pub(super) fn zero_phase(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let sections = sections(dag, call)?;
    let words = [("odd", Padding::Odd), ("even", Padding::Even), ("constant", Padding::Constant)];
    let padding = if call.is_none("padtype") { Padding::None } else { call.word("padtype", &words)? };
    let order = if call.takes("sos") {
        let short =
            |part: fn(&Section) -> f64| sections.iter().filter(|section| part(section) == 0.0).count();
        2 * sections.len() - short(|section| section.b[2]).min(short(|section| section.a[2]))
    } else {
        sections[0].b.len() - 1
    };
    let pad = if padding == Padding::None { 0 } else { call.count(dag, "padlen", 0, Some(3 * (order + 1)))? };
    call.along(dag, -1, &|dag, x| both_ways(dag, x, &sections, padding, pad))
}

fn both_ways(dag: &mut Dag, x: &Array, sections: &[Section], padding: Padding, pad: usize) -> Outcome<Array> {
    if x.axes[0].len <= pad {
        refuse!("a zero-phase filter needs more than {pad} samples, and the signal has {}", x.axes[0].len; "run for longer");
    }
    let reach = pad as isize;
    let mut parts = vec![x.with_rows(x.node, Axis::counting(x.axes[0].len))];
    if pad > 0 {
        parts.insert(0, extension(dag, x, 0, &Index::range(Some(1), Some(reach + 1)), padding)?);
        parts.push(extension(dag, x, -1, &Index::range(Some(-reach - 1), Some(-1)), padding)?);
    }
    let mut signal = dag.concatenate(&parts, 0)?;
    for _ in 0..2 {
        let passed = filtered(dag, &signal, sections, true)?;
        signal = dag.index_axis(&passed, 0, &BACKWARDS)?;
    }
    let cut = dag.index_axis(&signal, 0, &Index::range(Some(reach), Some(reach + x.axes[0].len as isize)))?;
    Ok(x.with_rows(cut.node, x.axes[0].clone()))
}

/// The padding beyond the sample at `end`, made by mirroring the samples `near` it.
fn extension(dag: &mut Dag, x: &Array, end: isize, near: &Index, padding: Padding) -> Outcome<Array> {
    let edge = dag.index_axis(x, 0, &Index::At(end))?;
    let near = dag.index_axis(x, 0, near)?;
    let mirrored = dag.index_axis(&near, 0, &BACKWARDS)?;
    let text = match padding {
        Padding::Odd => "2*y - x",
        Padding::Even => "x",
        Padding::Constant | Padding::None => "y",
    };
    let extension = dag.calculate(text, &[&mirrored, &edge], &[])?;
    dag.timeless(&extension)
}

pub(super) fn decimate(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let q = call.count(dag, "q", 1, None)?;
    let is_centred = call.flag(dag, "zero_phase", true)?;
    let is_recursive = call.word("ftype", &[("iir", true), ("fir", false)])?;
    call.along(dag, -1, &|dag, x| {
        let smooth = match (is_recursive, is_centred) {
            (true, true) => both_ways(dag, x, &anti_alias(q), Padding::Odd, 27)?,
            (true, false) => filtered(dag, x, &anti_alias(q), false)?,
            (false, _) => {
                let taps = windowed_sinc(dag, q)?;
                convolved(dag, x, &taps, if is_centred { Mode::Same } else { Mode::Causal })?
            }
        };
        dag.index_axis(&smooth, 0, &Index::every(0, q))
    })
}

fn windowed_sinc(dag: &mut Dag, q: usize) -> Outcome<Array> {
    let taps = dag.tabulate(&[20 * q + 1], &|index| {
        let angle = PI * (index as f64 / q as f64 - 10.0);
        (if angle == 0.0 { 1.0 } else { angle.sin() / angle }) * (0.54 + 0.46 * (angle / 10.0).cos())
    })?;
    let total = dag.reduce_all(&taps, Statistic::SUM)?;
    dag.calculate("x/y", &[&taps, &total], &[])
}
