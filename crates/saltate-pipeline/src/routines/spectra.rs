//! Power spectra and the analytic signal.

use std::f64::consts::TAU;
use std::sync::Arc;

use saltate_signal::{Detrend, Marks, Op, Reduction, Segments};

use super::call::RoutineCall;
use crate::array::{Array, Axis, Index, Role, Statistic, Value};
use crate::dag::Dag;
use crate::failure::{Outcome, refuse};

/// Each window is `c0 - c1*cos(x) + c2*cos(2x)` over one period.
const WINDOWS: [(&str, [f64; 3]); 5] = [
    ("hann", [0.5, 0.5, 0.0]),
    ("hann_periodic", [0.5, 0.5, 0.0]),
    ("hamming", [0.54, 0.46, 0.0]),
    ("blackman", [0.42, 0.5, 0.08]),
    ("boxcar", [1.0, 0.0, 0.0]),
];

pub(super) fn welch(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    let axis = call.signal_axis(dag, &x, -1)?;
    let length = call.count(dag, "nperseg", 1, Some(256))?.min(x.axes[axis].len.max(1));
    let overlap = call.count(dag, "noverlap", 0, Some(length / 2))?;
    if overlap >= length {
        refuse!("`noverlap` must be less than the {length} samples of a segment");
    }
    let nfft = call.count(dag, "nfft", length, Some(length))?;
    spectrum(dag, call, &x, Segments { length, hop: length - overlap }, nfft, call.word("window", &WINDOWS)?)
}

pub(super) fn periodogram(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let mut x = dag.array(call.signal()?)?;
    let axis = call.signal_axis(dag, &x, -1)?;
    let rows = x.axes[axis].len.max(1);
    let nfft = call.count(dag, "nfft", 1, Some(rows))?;
    if nfft < rows {
        x = dag.index_axis(&x, axis, &Index::range(None, Some(nfft as isize)))?;
    }
    let length = rows.min(nfft);
    // The first choice is the default, which for a periodogram is the boxcar.
    let mut windows = WINDOWS;
    windows.rotate_right(1);
    spectrum(dag, call, &x, Segments { length, hop: length }, nfft, call.word("window", &windows)?)
}

/// The pair of frequencies and powers.
fn spectrum(
    dag: &mut Dag,
    call: &RoutineCall,
    x: &Array,
    segments: Segments,
    nfft: usize,
    shape: [f64; 3],
) -> Outcome<Value> {
    dag.afford(nfft)?;
    let axis = call.signal_axis(dag, x, -1)?;
    let fs = call.positive(dag, "fs", Some(1.0))?;
    let window = window(shape, segments.length);
    let is_density = call.word("scaling", &[("density", true), ("spectrum", false)])?;
    let divisor = if is_density {
        fs * window.iter().map(|weight| weight * weight).sum::<f64>()
    } else {
        window.iter().sum::<f64>().powi(2)
    };
    let is_off = matches!(call.given("detrend"), Some(Value::Array(_) | Value::None))
        && !call.flag(dag, "detrend", true)?;
    let trends = [
        ("constant", Detrend::Constant),
        ("linear", Detrend::Linear),
        ("false", Detrend::None),
        ("False", Detrend::None),
    ];
    let detrend = if is_off { Detrend::None } else { call.word("detrend", &trends)? };
    let average = call.word("average", &[("mean", Reduction::Mean), ("median", Reduction::Median)])?;
    let marks = Marks::Even { first: 0.0, step: 1.0, unit: fs / nfft as f64, count: nfft / 2 + 1 };
    let per = if let Role::Time { period, .. } = x.axes[axis].role { fs * period } else { 0.0 };
    let bins = Axis { len: marks.count(), role: Role::Frequency { marks: marks.clone(), per } };

    let power = dag.along(x, axis, &|dag, x| {
        let count = (x.axes[0].len - segments.length) / segments.hop + 1;
        let node = dag.add(
            Op::Spectra { width: x.width(), segments, nfft, window: Arc::clone(&window), detrend },
            &[x.node],
        )?;
        let each = Array::new(node, [&[Axis::counting(count), bins.clone()], &x.axes[1..]].concat());
        let power = dag.reduce(&each, Statistic::Simple(average), &[0])?;
        let divisor = divisor * if average == Reduction::Median { median_bias(count) } else { 1.0 };
        let column: Vec<usize> = (0..x.rank()).map(|axis| if axis == 0 { bins.len } else { 1 }).collect();
        // All bins but the outer ones also stand for their negative frequency.
        let sides = |bin: usize| if bin == 0 || 2 * bin == nfft { 1.0 } else { 2.0 };
        let scale = dag.tabulate(&column, &|bin| sides(bin) / divisor)?;
        dag.calculate("x*y", &[&power, &scale], &[])
    })?;
    let frequencies = dag.tabulate(&[bins.len], &|bin| marks.at(bin))?;
    Ok(Value::pair(Array::new(frequencies.node, vec![bins]), power, Some(1)))
}

fn window(coefficients: [f64; 3], length: usize) -> Arc<[f64]> {
    let [constant, first, second] = coefficients;
    let weight = |index: usize| {
        let angle = TAU * index as f64 / length as f64;
        if length == 1 { 1.0 } else { constant - first * angle.cos() + second * (2.0 * angle).cos() }
    };
    (0..length).map(weight).collect()
}

/// The median of so many exponentially distributed powers, over their mean (Allen and others 2012, appendix B).
fn median_bias(count: usize) -> f64 {
    1.0 + (1..=(count - 1) / 2)
        .take(1 << 24)
        .map(|index| 1.0 / (2 * index + 1) as f64 - 1.0 / (2 * index) as f64)
        .sum::<f64>()
}

pub(super) fn hilbert(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    let axis = call.signal_axis(dag, &x, -1)?;
    let turned = dag.along(&x, axis, &|dag, x| {
        Ok(Array::new(dag.add(Op::Hilbert { width: x.width() }, &[x.node])?, x.axes.clone()))
    })?;
    Ok(Value::Complex(x, turned))
}
