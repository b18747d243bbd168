//! Correlations between nodes and between windows, and the distances that fits use.

use saltate_signal::{Op, Segments};

use super::call::RoutineCall;
use super::statistics::{reduce_array, running_sum};
use crate::array::{Array, Axis, Index, Role, Statistic, Value};
use crate::dag::Dag;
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
            2 => dag.move_axis(&x, x.time_axis().unwrap_or(usize::from(by_rows)), 0)?,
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
    let [rows, columns] = dag.diagonals(&sums)?;
    // A series correlates with itself by exactly 1, however the roots round.
    let text = "where((x == y) & (x == z) & (x > 0), 1, clip(x/(sqrt(y)*sqrt(z)), -1, 1))";
    dag.calculate(text, &[&sums, &rows, &columns], &[])
}

pub(super) fn corrcoef(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = series(dag, call)?;
    correlation(dag, &x, None).map(Value::from)
}

pub(super) fn cov(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = series(dag, call)?;
    let ddof = call.number(dag, "ddof", Some(1.0))?;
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
    dag.calculate("where(y == z, 0, x)", &[&fc, &row, &column], &[]).map(Value::from)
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
    let columns = flat_pair(dag, call, "fc1", "fc2")?
        .map(|x| Array::new(x.node, vec![Axis::counting(x.size()), Axis::plain(1)]));
    let both = dag.concatenate(&columns, 1)?;
    let matrix = correlation(dag, &both, None)?;
    dag.index(&matrix, &[Index::At(0), Index::At(1)]).map(Value::from)
}

pub(super) fn rmse(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let mut pair = [call.array(dag, "matrix1")?, call.array(dag, "matrix2")?];
    dag.pair_up(&mut pair)?;
    let squares = dag.calculate("(x - y)**2", &pair.each_ref(), &[])?;
    let mean = reduce_array(dag, call, &squares, Statistic::MEAN)?;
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
