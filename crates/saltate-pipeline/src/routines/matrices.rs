//! Routines for the diagonals and triangles of matrices.

use super::call::RoutineCall;
use crate::array::{Array, Index, Statistic, Value};
use crate::dag::Dag;
use crate::failure::{Outcome, refuse};

pub(super) fn eye(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let rows = call.count(dag, if call.takes("N") { "N" } else { "n" }, 1, None)?;
    let columns = call.count(dag, "M", 1, Some(rows))?;
    let offset = call.integer(dag, "k", Some(0))?;
    dag.tabulate(&[rows, columns], &|index| f64::from(diagonal_of(index, columns) == offset)).map(Value::from)
}

/// The number of the diagonal that an element lies on: 0 for the main one, and positive above it.
fn diagonal_of(index: usize, columns: usize) -> isize {
    (index % columns) as isize - (index / columns) as isize
}

/// Whether the routine, whose name begins with `triu` or `tril`, keeps an element.
fn is_in_triangle(call: &RoutineCall, diagonal: isize, offset: isize) -> bool {
    if call.name.starts_with("triu") { diagonal >= offset } else { diagonal <= offset }
}

/// The lengths of the last two axes.
fn matrix_shape(call: &RoutineCall, x: &Array) -> Outcome<[usize; 2]> {
    match x.shape()[..] {
        [.., rows, columns] => Ok([rows, columns]),
        _ => refuse!("`{}` needs a matrix, not shape {x}", call.name),
    }
}

pub(super) fn triangle(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let offset = call.integer(dag, "k", Some(0))?;
    dag.linear(call.signal()?, &|dag, x| {
        let shape = matrix_shape(call, x)?;
        let mask = dag.tabulate(&shape, &|index| {
            f64::from(is_in_triangle(call, diagonal_of(index, shape[1]), offset))
        })?;
        Ok(Array { is_truth: x.is_truth, ..dag.calculate("where(y, x, 0)", &[x, &mask], &[])? })
    })
}

/// The pair of the rows and the columns of a triangle's elements.
pub(super) fn triangle_indices(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let [rows, columns] = if call.takes("arr") {
        matrix_shape(call, &dag.outline(call.signal()?)?)?
    } else {
        let rows = call.count(dag, "n", 1, None)?;
        [rows, call.count(dag, "m", 1, Some(rows))?]
    };
    let offset = call.integer(dag, "k", Some(0))?;
    dag.afford(rows.saturating_mul(columns))?;
    let kept: Vec<usize> = (0..rows * columns)
        .filter(|&index| is_in_triangle(call, diagonal_of(index, columns), offset))
        .collect();
    let row_numbers = dag.tabulate(&[kept.len()], &|at| (kept[at] / columns) as f64)?;
    let column_numbers = dag.tabulate(&[kept.len()], &|at| (kept[at] % columns) as f64)?;
    Ok(Value::pair(row_numbers, column_numbers, None))
}

/// A matrix gives one of its diagonals, and a vector the matrix that has it there.
pub(super) fn diag(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let offset = call.integer(dag, "k", Some(0))?;
    dag.linear(call.signal()?, &|dag, x| {
        if x.rank() != 1 {
            return diagonal(dag, call, x, offset);
        }
        let side = x.size().saturating_add(offset.unsigned_abs());
        let mask = dag.tabulate(&[side, side], &|index| f64::from(diagonal_of(index, side) == offset))?;
        let position = |index: usize| (index / side).min(index % side).min(x.size() - 1) as f64;
        let positions = dag.tabulate(&[side, side], &position)?;
        let spread = dag.index_axis(x, 0, &Index::Take(positions))?;
        dag.calculate("where(y, x, 0)", &[&spread, &mask], &[])
    })
}

pub(super) fn trace(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let offset = call.integer(dag, "offset", Some(0))?;
    dag.linear(call.signal()?, &|dag, x| {
        let entries = diagonal(dag, call, x, offset)?;
        dag.reduce_all(&entries, Statistic::SUM)
    })
}

fn diagonal(dag: &mut Dag, call: &RoutineCall, x: &Array, offset: isize) -> Outcome<Array> {
    let [rows, columns] = x.shape()[..] else { refuse!("`{}` needs one matrix, not shape {x}", call.name) };
    let column_in = |row: usize| row.checked_add_signed(offset).filter(|&column| column < columns);
    dag.afford(rows)?;
    let positions: Vec<f64> =
        (0..rows).filter_map(|row| Some((row * columns + column_in(row)?) as f64)).collect();
    let positions = dag.vector(&positions)?;
    let flat = dag.flatten(x)?;
    dag.index_axis(&flat, 0, &Index::Take(positions))
}

pub(super) fn outer(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let a = call.array(dag, "a")?;
    let b = call.array(dag, "b")?;
    let column = dag.reshape(&a, &[a.size(), 1])?;
    let row = dag.flatten(&b)?;
    dag.calculate("x*y", &[&column, &row], &[]).map(Value::from)
}
