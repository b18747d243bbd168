//! NumPy's indexing. A slice of time becomes operations that need not know how long the signal is.

use saltate_signal::{Op, Stride};

use super::{Array, Axis, check_shape, stream_order};
use crate::dag::Dag;
use crate::failure::{Outcome, refuse};

/// An end of a slice. A negative one counts from the end of the axis.
pub(crate) type Bound = Option<isize>;

#[derive(Clone, Debug)]
pub(crate) enum Index {
    At(isize),
    Slice {
        start: Bound,
        stop: Bound,
        step: isize,
    },
    /// An array of positions.
    Take(Array),
    NewAxis,
    Ellipsis,
}

impl Index {
    pub(crate) const ALL: Self = Self::Slice { start: None, stop: None, step: 1 };

    pub(crate) fn range(start: Bound, stop: Bound) -> Self {
        Self::Slice { start, stop, step: 1 }
    }

    pub(crate) fn every(start: usize, step: usize) -> Self {
        Self::Slice { start: Some(start as isize), stop: None, step: step as isize }
    }
}

impl Dag {
    pub(crate) fn index(&mut self, x: &Array, indices: &[Index]) -> Outcome<Array> {
        let used = indices.iter().filter(|index| !matches!(index, Index::NewAxis | Index::Ellipsis)).count();
        if used > x.rank() {
            refuse!("{used} indices are too many for shape {x}");
        }
        if indices.iter().filter(|index| matches!(index, Index::Ellipsis)).count() > 1 {
            refuse!("an index may hold only one `...`");
        }
        if let [Index::Take(mask)] = indices
            && mask.is_truth
            && mask.rank() > 1
        {
            if mask.shape() != x.shape() {
                refuse!("a mask of shape {mask} does not fit shape {x}");
            }
            let flat = self.flatten(x)?;
            let mask = Array { is_truth: true, ..self.flatten(mask)? };
            return self.take(&flat, 0, &mask);
        }
        if let [Index::Take(rows), Index::Take(columns)]
        | [Index::Ellipsis, Index::Take(rows), Index::Take(columns)] = indices
        {
            let axis = if indices.len() == 2 { 0 } else { x.rank() - 2 };
            return self.take_cells(x, axis, rows, columns);
        }
        check_arrays(indices)?;
        let skipped = x.rank() - used;
        let mut x = x.clone();
        let mut axis = 0;
        for index in indices {
            let rank = x.rank();
            x = self.index_axis(&x, axis, index)?;
            axis += match index {
                Index::Ellipsis => skipped,
                Index::NewAxis => 1,
                _ => 1 + x.rank() - rank,
            };
        }
        Ok(x)
    }

    pub(crate) fn index_axis(&mut self, x: &Array, axis: usize, index: &Index) -> Outcome<Array> {
        match *index {
            Index::Ellipsis => Ok(x.clone()),
            Index::NewAxis => {
                let mut x = x.clone();
                x.axes.insert(axis, Axis::plain(1));
                check_shape(&x.axes)?;
                Ok(x)
            }
            Index::At(at) => {
                check_position(at as f64, x, axis)?;
                let one = self.slice(x, axis, Some(at), (at != -1).then_some(at + 1), 1)?;
                Ok(one.squeezed(|index, _| index == axis))
            }
            Index::Slice { start, stop, step } => self.slice(x, axis, start, stop, step),
            Index::Take(ref positions) => self.take(x, axis, positions),
        }
    }

    fn slice(&mut self, x: &Array, axis: usize, start: Bound, stop: Bound, step: isize) -> Outcome<Array> {
        if step == 0 {
            refuse!("the step of a slice cannot be 0");
        }
        let len = x.axes[axis].len as isize;
        let lowest = if step > 0 { 0 } else { -1 };
        let highest = lowest + len;
        let clip = |bound: isize| (if bound < 0 { bound + len } else { bound }).clamp(lowest, highest);
        let first = start.map_or(if step > 0 { lowest } else { highest }, clip);
        let end = stop.map_or(if step > 0 { highest } else { lowest }, clip);
        let count = (((end - first) * step.signum()).max(0) as usize).div_ceil(step.unsigned_abs());
        let mut axes = x.axes.clone();
        axes[axis] = axes[axis].sampled(first as f64, step as f64, count);
        if !axes[axis].is_time() || step < 0 {
            let mut strides = x.strides();
            let offset = first.max(0) * strides[axis];
            if count > 1 {
                strides[axis] *= step;
            }
            return self.view(x, offset as usize, axes, &strides);
        }

        let mut node = x.node;
        let width = x.width();
        let mut stride =
            Stride { start: start.unwrap_or(0).max(0) as usize, step: step as usize, stop: None };
        let from_end = start.filter(|&start| start < 0);
        if let Some(start) = from_end {
            node = self.add(Op::Tail { width, rows: start.unsigned_abs() }, &[node])?;
        }
        match stop {
            Some(_) if from_end.is_some() => stride.stop = Some((end - first).max(0) as usize),
            Some(stop) if stop < 0 => {
                node = self.add(Op::Trim { width, rows: stop.unsigned_abs() }, &[node])?
            }
            _ => stride.stop = stop.map(|stop| stop as usize),
        }
        if stride != Stride::ALL {
            node = self.add(Op::Pick { width, stride }, &[node])?;
        }
        Ok(Array { node, axes, ..*x })
    }

    /// The elements of two neighbouring axes at pairs of positions that are known before the run.
    fn take_cells(&mut self, x: &Array, axis: usize, rows: &Array, columns: &Array) -> Outcome<Array> {
        for (positions, axis) in [(rows, axis), (columns, axis + 1)] {
            if positions.is_truth {
                refuse!("two masks cannot be indices together"; "index in two steps: `X[a][:, b]`");
            }
            for &position in self.numbers(&positions.clone().into())?.iter() {
                check_position(position, x, axis)?;
            }
        }
        let lengths = [x.axes[axis].len, x.axes[axis + 1].len];
        let cells = self.calculate(
            "where(x < 0, x + a, x)*b + where(y < 0, y + b, y)",
            &[rows, columns],
            &lengths.map(|len| len as f64),
        )?;
        let x = if x.axes[axis..axis + 2].iter().any(Axis::is_time) { self.timeless(x)? } else { x.clone() };
        let axes = [&x.axes[..axis], &[Axis::plain(lengths[0] * lengths[1])], &x.axes[axis + 2..]].concat();
        self.take(&Array { axes, ..x }, axis, &cells)
    }

    fn take(&mut self, x: &Array, axis: usize, positions: &Array) -> Outcome<Array> {
        let positions = if positions.is_truth {
            self.positions_of(positions, x, axis)?
        } else {
            self.timeless(positions)?
        };
        let x = if x.axes[axis].is_time() { self.timeless(x)? } else { x.clone() };
        if let Some(known) = self.as_constant(positions.node) {
            for &position in known.iter() {
                check_position(position, &x, axis)?;
            }
        }
        let mut axes = x.axes.clone();
        match positions.shape()[..] {
            [count] if x.node_axis() == Some(axis) => axes[axis] = Axis::nodes(count),
            _ => axes = [&axes[..axis], &positions.axes, &axes[axis + 1..]].concat(),
        }
        check_shape(&axes)?;
        let inner = stream_order(&x.axes).skip_while(|&index| index != axis).skip(1);
        let op = Op::Gather { rows: x.axes[axis].len, width: inner.map(|index| x.axes[index].len).product() };
        Ok(Array { node: self.add(op, &[x.node, positions.node])?, axes, ..x })
    }

    /// Where a mask over one axis is true.
    fn positions_of(&mut self, mask: &Array, x: &Array, axis: usize) -> Outcome<Array> {
        if self.reads_run(mask.node) {
            refuse!("a mask that depends on the run cannot be an index, since the size of the result must be known before";
                "write `where(mask, X, 0)`");
        }
        if mask.shape() != [x.axes[axis].len] {
            refuse!("a mask of shape {mask} does not fit axis {axis} of shape {x}");
        }
        let truths = self.numbers(&mask.clone().into())?;
        let positions: Vec<f64> =
            (0..truths.len()).filter(|&at| truths[at] != 0.0).map(|at| at as f64).collect();
        self.vector(&positions)
    }
}

fn check_position(position: f64, x: &Array, axis: usize) -> Outcome<()> {
    let len = x.axes[axis].len as f64;
    if position.fract() != 0.0 || !(-len..len).contains(&position) {
        refuse!("{position} is not an index of axis {axis} of shape {x}");
    }
    Ok(())
}

/// Refuses the two mixes of indices for which NumPy has special rules: several index arrays, and an index array
/// that a slice separates from a number.
fn check_arrays(indices: &[Index]) -> Outcome<()> {
    let arrays = indices.iter().filter(|index| matches!(index, Index::Take(_))).count();
    let picks = |index: &&Index| matches!(index, Index::Take(_) | Index::At(_));
    let is_parted =
        indices.iter().skip_while(|index| !picks(index)).skip_while(picks).any(|index| picks(&index));
    if arrays > 1 || (arrays == 1 && is_parted) {
        refuse!("this mix of an index array with other indices is not supported"; "index in two steps: `X[a][:, b]`");
    }
    Ok(())
}
