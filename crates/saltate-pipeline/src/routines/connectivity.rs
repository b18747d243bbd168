//! Correlations between nodes and between windows, and the distances that fits use.

use saltate_base::Diagnostic;
use saltate_signal::{Op, Segments};

use super::call::RoutineCall;
use super::statistics::{mean_where, reduce_array, running_sum};
use crate::array::{Array, Axis, Index, Role, Statistic, Value};
use crate::dag::{Dag, Diagonal};
use crate::failure::{Outcome, refuse};

/// The call's series as (sample, variable).
fn series(dag: &mut Dag, call: &RoutineCall) -> Outcome<Array> {
    let by_rows = call.flag(dag, "rowvar", true)?;
    let mut parts = Vec::new();
    for value in [Some(call.signal()?), call.get("y")].into_iter().flatten() {
        let given = dag.array(value)?;
        let x = given.squeezed(|_, axis| !axis.is_time());
        let x = match x.rank() {
            1 => dag.index_axis(&x, 1, &Index::NewAxis)?,
            2 => {
                if x.time_axis().is_none() && call.get("rowvar").is_none() && x.axes[0].len > x.axes[1].len {
                    let message = format!(
                        "`{}` takes each of the {} rows of shape {x} for a series",
                        call.name, x.axes[0].len
                    );
                    dag.doubt(Diagnostic::new(message).help("if time runs down the rows, add `rowvar=False`, or give a `data_source` its `sample_period`"));
                }
                dag.move_axis(&x, x.time_axis().unwrap_or(usize::from(by_rows)), 0)?
            }
            _ => {
                refuse!("`{}` needs series, not shape {given}", call.name; "pick one variable and mode, as in `X[:, 0]`")
            }
        };
        parts.push(x.with_rows(x.node, Axis::counting(x.axes[0].len)));
    }
    dag.concatenate(&parts, 1)
}

/// The sums of products of a (sample, variable) array: one (variable, variable) matrix, or one for each segment.
fn comoments(dag: &mut Dag, x: &Array, segments: Option<Segments>) -> Outcome<Array> {
    let rows = x.axes[0].len;
    let least = segments.map_or(1, |segments| segments.length);
    if rows < least {
        match segments {
            Some(_) => refuse!("a window of {least} samples is longer than the signal, which has {rows}"),
            None => {
                refuse!("the signal has no samples"; "the run may be too short for the steps before this one")
            }
        }
    }
    let node = dag.add(Op::Comoment { width: x.width(), outer: true, segments }, &[x.node])?;
    let windows = segments.map(|segments| Axis::counting((rows - least) / segments.hop + 1));
    let side = if x.axes[1].role == Role::Node { x.axes[1].clone() } else { Axis::plain(x.width()) };
    Ok(Array::new(node, windows.into_iter().chain([side.clone(), side]).collect()))
}

fn correlation(dag: &mut Dag, x: &Array, segments: Option<Segments>) -> Outcome<Array> {
    let sums = comoments(dag, x, segments)?;
    let [rows, columns] = dag.spread_diagonals(&sums)?;
    // A series correlates with itself by exactly 1, however the roots round.
    let text = "where((x == y) & (x == z) & (x > 0), 1, clip(x/(sqrt(y)*sqrt(z)), -1, 1))";
    let correlations = dag.calculate(text, &[&sums, &rows, &columns], &[])?;
    if segments.is_none() {
        dag.diagonals.insert(correlations.node, Diagonal { side: x.width(), value: 1.0 });
    }
    Ok(correlations)
}

pub(super) fn corrcoef(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    if let Some((x, y)) = call.signal()?.outline().zip(call.get("y").and_then(Value::outline)) {
        dag.compare_diagonals(x, y);
    }
    let x = series(dag, call)?;
    correlation(dag, &x, None).map(Value::from)
}

pub(super) fn cov(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = series(dag, call)?;
    // NumPy asks whether `bias == 0`, which `None` is not.
    let is_biased = call.is_none("bias") || call.flag(dag, "bias", false)?;
    let usual = f64::from(!is_biased);
    let ddof = if call.is_none("ddof") { usual } else { call.number(dag, "ddof", Some(usual))? };
    let sums = comoments(dag, &x, None)?;
    dag.calculate("x/a", &[&sums], &[(x.axes[0].len as f64 - ddof).max(0.0)]).map(Value::from)
}

/// `timeseries[skip_t:, s_var, :, mode]`, of which the variable and the mode axis may be absent.
fn node_series(dag: &mut Dag, call: &RoutineCall) -> Outcome<Array> {
    let given = dag.array(call.signal()?)?;
    let time = match given.time_axis() {
        Some(time) => time,
        None => given.axis(0)?,
    };
    let mut x = dag.move_axis(&given, time, 0)?;
    if x.rank() == 2 {
        x = dag.index_axis(&x, 1, &Index::NewAxis)?;
    }
    if x.rank() == 3 {
        x = dag.index_axis(&x, 3, &Index::NewAxis)?;
    }
    if x.rank() != 4 {
        refuse!("`{}` needs (time, variable, node), not shape {given}", call.name);
    }
    let mut number = |name| call.integer(dag, name, Some(0));
    let indices = [
        Index::range(Some(number("skip_t")?), None),
        Index::At(number("s_var")?),
        Index::ALL,
        Index::At(number("mode")?),
    ];
    dag.index(&x, &indices)
}

pub(super) fn compute_fc(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = node_series(dag, call)?;
    let fc = correlation(dag, &x, None)?;
    let nodes = x.width();
    let row = dag.tabulate(&[nodes, 1], &|index| index as f64)?;
    let column = dag.tabulate(&[nodes], &|index| index as f64)?;
    let fc = dag.calculate("where(y == z, 0, x)", &[&fc, &row, &column], &[])?;
    dag.diagonals.insert(fc.node, Diagonal { side: nodes, value: 0.0 });
    Ok(fc.into())
}

/// The entries of the matrices on the last two axes whose column exceeds their row by at least `offset`.
fn upper_triangle(dag: &mut Dag, x: &Array, offset: isize) -> Outcome<Array> {
    let side = x.axes[x.rank() - 1].len;
    dag.afford(side * side / 2)?;
    let is_kept = |index: &usize| (index % side) as isize - (index / side) as isize >= offset;
    let positions: Vec<f64> = (0..side * side).filter(is_kept).map(|index| index as f64).collect();
    if positions.len() < 2 {
        refuse!("a matrix of {side} x {side} has too few entries above its diagonal");
    }
    let positions = dag.vector(&positions)?;
    let flat = Array::new(x.node, [&x.axes[..x.rank() - 2], &[Axis::plain(side * side)]].concat());
    dag.index(&flat, &[Index::Ellipsis, Index::Take(positions)])
}

pub(super) fn compute_fcd(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let segments = Segments {
        length: call.count(dag, "t_window", 2, None)?,
        hop: call.count(dag, "step_size", 1, None)?,
    };
    let x = node_series(dag, call)?;
    let fcs = correlation(dag, &x, Some(segments))?;
    let triangles = upper_triangle(dag, &fcs, 1)?;
    let triangles = dag.timeless(&triangles)?;
    let by_pair = dag.transpose(&triangles)?;
    Ok(Value::pair(correlation(dag, &by_pair, None)?, dag.timeless(&fcs)?, Some(0)))
}

/// Two arguments, flattened. They must be of one size.
fn flat_pair(dag: &mut Dag, call: &RoutineCall, first: &str, second: &str) -> Outcome<[Array; 2]> {
    let a = call.array(dag, first)?;
    let b = call.array(dag, second)?;
    if a.size() != b.size() {
        refuse!("shapes {a} and {b} differ in size");
    }
    Ok([dag.flatten(&a)?, dag.flatten(&b)?])
}

pub(super) fn fc_corr(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let pair = flat_pair(dag, call, "fc1", "fc2")?;
    dag.compare_diagonals(&pair[0], &pair[1]);
    correlation_of_pair(dag, pair)
}

/// Where data among the operands lack no number, if they lack any. A NaN of the run is never left out, so that it shows.
fn known_entries(dag: &mut Dag, operands: &[Array]) -> Outcome<Option<Array>> {
    let mut known: Option<Array> = None;
    for data in operands {
        if !dag.reads_run(data.node) && dag.numbers(&data.clone().into())?.iter().any(|value| value.is_nan())
        {
            let own = dag.calculate("x == x", &[data], &[])?;
            known = Some(dag.calculate("x & y", &[&own, known.as_ref().unwrap_or(&own)], &[])?);
        }
    }
    Ok(known)
}

/// Correlates two vectors, without the entries that data lack.
fn correlation_of_pair(dag: &mut Dag, mut pair: [Array; 2]) -> Outcome<Value> {
    if let Some(known) = known_entries(dag, &pair)? {
        let known = Index::Take(known);
        pair = [dag.index_axis(&pair[0], 0, &known)?, dag.index_axis(&pair[1], 0, &known)?];
    }
    let columns = pair.map(|x| Array::new(x.node, vec![Axis::counting(x.size()), Axis::plain(1)]));
    let both = dag.concatenate(&columns, 1)?;
    let matrix = correlation(dag, &both, None)?;
    dag.index(&matrix, &[Index::At(0), Index::At(1)]).map(Value::from)
}

/// The entries of an argument from its `k`-th diagonal on. It must be square, but for axes of length 1.
fn triangle_of(dag: &mut Dag, call: &RoutineCall, name: &str) -> Outcome<Array> {
    let given = call.array(dag, name)?;
    let matrix = dag.timeless(&given)?.squeezed(|_, _| true);
    if !matches!(matrix.shape()[..], [rows, columns] if rows == columns) {
        refuse!("`{}` needs a square matrix, not shape {given}", call.name);
    }
    let offset = call.integer(dag, "k", Some(1))?;
    upper_triangle(dag, &matrix, offset)
}

pub(super) fn triangle(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    triangle_of(dag, call, "x").map(Value::from)
}

pub(super) fn fc_upper_corr(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let pair = [triangle_of(dag, call, "fc1")?, triangle_of(dag, call, "fc2")?];
    if pair[0].size() != pair[1].size() {
        refuse!("shapes {} and {} differ in size", call.array(dag, "fc1")?, call.array(dag, "fc2")?);
    }
    correlation_of_pair(dag, pair)
}

/// The largest gap between the empirical distributions of two triangles, which may differ in size.
pub(super) fn fcd_ks_distance(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let samples = [triangle_of(dag, call, "fcd1")?, triangle_of(dag, call, "fcd2")?];
    let [first, second] = samples.each_ref().map(Array::size);
    let all = dag.concatenate(&samples, 0)?;
    // Whole steps add up without rounding.
    let steps =
        dag.tabulate(&[first + second], &|at| if at < first { second as f64 } else { -(first as f64) })?;
    let sorted = Array::new(dag.add(Op::Sort { width: 1 }, &[all.node])?, all.axes.clone());
    let steps = Array::new(dag.add(Op::Sort { width: 1 }, &[all.node, steps.node])?, all.axes.clone());
    let gaps = running_sum(dag, &steps, 0)?;
    let but_last = Index::range(None, Some(-1));
    let gaps = dag.index_axis(&gaps, 0, &but_last)?;
    let values = dag.index_axis(&sorted, 0, &but_last)?;
    let next = dag.index_axis(&sorted, 0, &Index::range(Some(1), None))?;
    // Between equal values, a gap is not yet one of the distributions. A NaN is last, and fails both tests.
    let gaps = dag.calculate(
        "where(y < z, abs(x)/a, where(y == z, 0, nan))",
        &[&gaps, &values, &next],
        &[(first * second) as f64],
    )?;
    dag.reduce_all(&gaps, Statistic::MAX).map(Value::from)
}

pub(super) fn rmse(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let mut pair = [call.array(dag, "matrix1")?, call.array(dag, "matrix2")?];
    dag.compare_diagonals(&pair[0], &pair[1]);
    dag.pair_up(&mut pair)?;
    let squares = dag.calculate("(x - y)**2", &pair.each_ref(), &[])?;
    let mean = match known_entries(dag, &pair)? {
        Some(known) => mean_where(dag, call, &squares, &known)?,
        None => reduce_array(dag, call, &squares, Statistic::MEAN)?,
    };
    dag.calculate("sqrt(x)", &[&mean], &[]).map(Value::from)
}

/// How far apart the cumulative sums of `p` and `q` are, each scaled to end at 1.
fn cumulative_gaps(dag: &mut Dag, call: &RoutineCall) -> Outcome<Array> {
    let [p, q] = flat_pair(dag, call, "p", "q")?;
    let sums = [
        running_sum(dag, &p, 0)?,
        dag.reduce_all(&p, Statistic::SUM)?,
        running_sum(dag, &q, 0)?,
        dag.reduce_all(&q, Statistic::SUM)?,
    ];
    dag.calculate("abs(x/y - z/w)", &sums.each_ref(), &[])
}

pub(super) fn ks_distance(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let gaps = cumulative_gaps(dag, call)?;
    dag.reduce_all(&gaps, Statistic::MAX).map(Value::from)
}

fn spacing(dag: &mut Dag, grid: &Value) -> Outcome<f64> {
    match *dag.numbers(grid)? {
        [first, second, ..] => Ok(second - first),
        _ => refuse!("a grid needs at least two points"),
    }
}

pub(super) fn wasserstein(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let gaps = cumulative_gaps(dag, call)?;
    let spacing = call.read("x", None, |grid| spacing(dag, grid))?;
    let total = dag.reduce_all(&gaps, Statistic::SUM)?;
    dag.calculate("x*a", &[&total], &[spacing]).map(Value::from)
}

pub(super) fn fcd_distribution(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let fcd = dag.array(call.signal()?)?;
    if !matches!(fcd.shape()[..], [rows, columns] if rows == columns) {
        refuse!("`fcd_distribution` needs a square matrix, not shape {fcd}");
    }
    let usual = dag.tabulate(&[100], &|index| -0.99 + 0.02 * index as f64)?;
    let grid =
        call.read("midpoints", Some(usual), |grid| dag.array(grid).and_then(|grid| dag.flatten(&grid)))?;
    let spacing = spacing(dag, &grid.clone().into())?;
    let offset = call.integer(dag, "n_diag", Some(1))?;
    let fcd = dag.timeless(&fcd)?;
    let entries = upper_triangle(dag, &fcd, offset)?;
    let deviation = dag.reduce_all(&entries, Statistic::Deviation { ddof: 1.0 })?;
    let width = dag.calculate("a*x", &[&deviation], &[(entries.size() as f64).powf(-0.2)])?;
    let entries = dag.index_axis(&entries, 1, &Index::NewAxis)?;
    let bells = dag.calculate("exp(-0.5*((y - x)/z)**2)", &[&entries, &grid, &width], &[])?;
    let density = dag.reduce(&bells, Statistic::SUM, &[0])?;
    let total = dag.reduce_all(&density, Statistic::SUM)?;
    dag.calculate("x/(y*a)", &[&density, &total], &[spacing]).map(Value::from)
}
