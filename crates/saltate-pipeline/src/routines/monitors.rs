//! The parts of the predefined models that the pipeline language cannot express.

use saltate_base::Diagnostic;
use saltate_expr::{Expr, Graph};
use saltate_signal::{Convolution, Marks, Op, Reduction};

use super::call::RoutineCall;
use crate::array::{Array, Axis, Index, Role, Statistic, Value};
use crate::dag::{Dag, Id, MAX_LEN, expression};
use crate::failure::{Failure, Outcome, refuse};

pub(super) const BALLOON_PARAMETERS: &str =
    "*x history period ms dt_bw kappa gamma tau alpha rho V_0 k_1 k_2 k_3";

/// A response that is stretched in time by a larger share than this is worth a warning.
const MOST_STRETCH: f64 = 0.01;

/// How many samples a period holds. Halves go to the even number, as in Python.
pub(crate) fn samples(period: f64, sample_period: f64) -> Outcome<usize> {
    if sample_period.is_nan() {
        return Err(no_sample_period());
    }
    match (period / sample_period).round_ties_even() {
        count if count >= 1.0 => Ok((count as usize).min(MAX_LEN)),
        _ => {
            refuse!("a period of {period} is too short for samples that are {sample_period} apart"; "give a longer `period`")
        }
    }
}

pub(crate) fn no_sample_period() -> Failure {
    Failure::new("the input has no sample period")
        .help("a `data_source` takes one, as in `{path: bold.tsv, sample_period: 2000}`")
}

/// Runs `work` on the signal and its sample period, with the time first.
fn in_time(
    dag: &mut Dag,
    call: &RoutineCall,
    work: &dyn Fn(&mut Dag, &Array, f64) -> Outcome<Array>,
) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    let Some(time) = x.time_axis() else {
        refuse!("it needs a time axis, and the source of shape {x} has none");
    };
    let period = x.period().expect("a time axis has a period");
    dag.along(&x, time, &|dag, x| work(dag, x, period)).map(Value::from)
}

/// Only variables have a history, and they have their time first.
fn history(dag: &mut Dag, call: &RoutineCall) -> Outcome<Option<Array>> {
    Ok(Some(call.array(dag, "history")?).filter(|history| history.size() > 0))
}

pub(super) fn temporal_average(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let window = call.count(dag, "window", 1, None)?;
    in_time(dag, call, &|dag, x, _| dag.window_mean(x, window, 0.5))
}

fn node_signal(dag: &mut Dag, call: &RoutineCall) -> Outcome<(Array, usize)> {
    let x = dag.array(call.signal()?)?;
    let Some(axis) = x.node_axis() else {
        refuse!("it needs a node axis, and the source of shape {x} has none")
    };
    Ok((x, axis))
}

pub(super) fn group_mean(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let (x, axis) = node_signal(dag, call)?;
    let mask = call.read("spatial_mask", None, |mask| dag.numbers(mask))?;
    let nodes = x.axes[axis].len;
    if mask.len() != nodes {
        refuse!("`spatial_mask` has {} numbers for {nodes} nodes", mask.len());
    }
    let mut sizes = vec![0.0; nodes];
    for &group in mask.iter() {
        if group.fract() == 0.0 && (0.0..nodes as f64).contains(&group) {
            sizes[group as usize] += 1.0;
        }
    }
    let groups = sizes.iter().take_while(|&&size| size > 0.0).count();
    if sizes[..groups].iter().sum::<f64>() != nodes as f64 {
        refuse!("`spatial_mask` must number its groups 0, 1, 2, ... without a gap");
    }
    let weight =
        |index: usize| f64::from(mask[index % nodes] as usize == index / nodes) / sizes[index / nodes];
    let weights = dag.tabulate(&[groups, nodes], &weight)?;
    dag.mix_nodes(&weights, &x, axis).map(Value::from)
}

pub(super) fn sensors(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let help =
        "give a (sensor, node) matrix, inline or as a file; lead fields are not computed from geometry";
    let (x, axis) = node_signal(dag, call)?;
    let mut gain = call.array(dag, "gain").map_err(|why| why.help(help))?;
    if gain.rank() != 2 {
        let columns = if gain.rank() < 2 { x.axes[axis].len } else { 0 };
        gain = dag
            .reshape(&gain, &[gain.size() / columns.max(1), columns])
            .map_err(|why| why.within("`gain`").help(help))?;
    }
    let mut signal = dag.mix_nodes(&gain, &x, axis).map_err(|why| why.within("`gain`"))?;
    if call.word("reference_electrode", &[("none", false), ("average", true)])? {
        let mean = dag.reduce_keeping(&signal, Statistic::MEAN, &[axis])?;
        signal = dag.calculate("x - y", &[&signal, &mean], &[])?;
    }
    let modes: Vec<usize> = (0..signal.rank()).filter(|&axis| signal.axes[axis].role == Role::Mode).collect();
    dag.reduce(&signal, Statistic::SUM, &modes).map(Value::from)
}

/// Convolves the means of blocks with `hrf`, one block late and with its last weight on the newest block, as TVB's
/// ring buffer does.
pub(super) fn hrf_response(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let mut taps = call.read("hrf", None, |hrf| dag.numbers(hrf))?.to_vec();
    taps.rotate_right(1);
    let block = call.positive(dag, "block", None)?;
    let period = call.positive(dag, "period", None)?;
    let history = history(dag, call)?;
    let taps = dag.vector(&taps)?;
    in_time(dag, call, &|dag, x, sample_period| {
        let too_coarse = |why: Failure| why.help(format!("the source needs a sample at least every {block}"));
        let wanted = block;
        let block = samples(wanted, sample_period).map_err(too_coarse)?;
        let stretch = block as f64 * sample_period / wanted - 1.0;
        if stretch.abs() > MOST_STRETCH {
            let message = format!(
                "samples {sample_period} apart do not fill its blocks of {wanted}, so the haemodynamic response is {:.0}% too {}",
                100.0 * stretch.abs(),
                if stretch > 0.0 { "long" } else { "short" }
            );
            dag.doubt(
                Diagnostic::new(message)
                    .help(format!("use a step that divides {wanted}, or `tvbo:BalloonWindkessel`")),
            );
        }
        let window = samples(period, sample_period)?;
        // A row of zeros stands for all blocks before the first, in case a sample precedes that.
        let mut one_row = x.shape();
        one_row[0] = 1;
        let mut parts = vec![dag.tabulate(&one_row, &|_| 0.0)?.node];
        let earlier = history.as_ref().map_or(0, |history| (history.axes[0].len / block).min(taps.size()));
        if let Some(history) = &history
            && earlier > 0
        {
            let start = history.axes[0].len - earlier * block;
            let recent = dag.index_axis(history, 0, &Index::every(start, 1))?;
            parts.push(block_means(dag, &recent, block)?);
        }
        parts.push(block_means(dag, x, block)?);
        let blocks = dag.add(Op::Chain, &parts)?;
        let start = window + earlier * block;
        let convolution =
            Convolution { width: x.width(), start, step: window, divisor: block, overhang: 0, fft: None };
        let mut node = dag.convolution(convolution, blocks, taps.node)?;
        let clock = dag.index_axis(x, 0, &Index::every(window - 1, window))?;
        if !window.is_multiple_of(block) {
            // A sample's last block may be complete before the sample is due.
            node = dag.add(Op::Pace, &[node, clock.node])?;
        }
        Ok(Array::new(node, clock.axes))
    })
}

fn block_means(dag: &mut Dag, x: &Array, block: usize) -> Outcome<Id> {
    let op = Op::Reduce { kind: Reduction::WindowMean, length: Some(block), width: x.width() };
    if block == 1 { Ok(x.node) } else { dag.add(op, &[x.node]) }
}

/// Integrates the model of Friston and others (2003) by forward Euler.
pub(super) fn balloon_windkessel(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let step_in_ms = call.positive(dag, "dt_bw", None)?;
    let step = step_in_ms * call.positive(dag, "ms", None)?;
    let history = history(dag, call)?;
    let window = samples(call.number(dag, "period", None)?, step)?;
    let mut constants = vec![("h", step_in_ms / 1000.0)];
    for name in BALLOON_PARAMETERS.split(' ').skip_while(|name| *name != "kappa") {
        constants.push((name, call.number(dag, name, None)?));
    }
    in_time(dag, call, &|dag, x, sample_period| {
        let resample = Op::Resample { width: x.width(), from: sample_period, to: step };
        let mut parts = Vec::new();
        if let Some(history) = &history {
            parts.push(dag.add(resample.clone(), &[history.node])?);
        }
        parts.push(dag.add(resample, &[x.node])?);
        let drive = if let [only] = parts[..] { only } else { dag.add(Op::Chain, &parts)? };
        let steps = dag.len(drive) / x.width();
        let own = dag.len(parts[parts.len() - 1]) / x.width();
        let bold = dag.scan(
            &x.with_rows(drive, Axis::counting(steps)),
            vec![0.0, 1.0, 1.0, 1.0],
            &|graph, z, states| balloon_step(graph, z, states, &constants),
        )?;
        let kept = dag.index_axis(&bold, 0, &Index::every(steps - own + window - 1, window))?;
        let Role::Time { stamps, .. } = &x.axes[0].role else { unreachable!("the time comes first") };
        let first = window as f64 + (stamps.at(0) - sample_period) / step;
        let stamps = Marks::Even { first, step: window as f64, unit: step, count: own / window };
        Ok(x.with_rows(kept.node, Axis::time(stamps, window as f64 * step)))
    })
}

/// The next states `s`, `f`, `v` and `q` for the neural drive `z`, and then the BOLD signal.
fn balloon_step(graph: &mut Graph, z: Expr, states: &[Expr], constants: &[(&str, f64)]) -> Vec<Expr> {
    let mut names = Vec::new();
    for &(name, value) in constants {
        names.push((name, graph.constant(value)));
    }
    names.extend([("s", states[0]), ("f", states[1]), ("v", states[2]), ("q", states[3]), ("z", z)]);
    names.push(("outflow", expression(graph, "exp(log(v)*(1/alpha))", &names)));
    let s = expression(graph, "s + h*(z - kappa*s - gamma*(f - 1))", &names);
    let f = expression(graph, "f + h*s", &names);
    let v = expression(graph, "v + (h/tau)*(f - outflow)", &names);
    let q = expression(graph, "q + (h/tau)*(f*(1 - exp(log(1 - rho)/f))*(1/rho) - q*outflow/v)", &names);
    // The signal is that of the new states, whose names hide the old ones.
    names.extend([("v", v), ("q", q)]);
    let bold = expression(graph, "V_0*(k_1*(1 - q) + k_2*(1 - q/v) + k_3*(1 - v))", &names);
    vec![s, f, v, q, bold]
}
