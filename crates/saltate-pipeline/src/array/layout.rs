//! The same elements in another order or shape.

use saltate_signal::{Op, View};

use super::{Array, ArrayFn, Axis, check_shape, shape_text, stream_order};
use crate::dag::{Dag, Id};
use crate::failure::{Outcome, refuse};

impl Dag {
    /// The array whose axes step through the stream of `x` by the given strides, from `offset`.
    pub(crate) fn view(
        &mut self,
        x: &Array,
        offset: usize,
        axes: Vec<Axis>,
        strides: &[isize],
    ) -> Outcome<Array> {
        check_shape(&axes)?;
        let steps: Vec<_> = stream_order(&axes).map(|index| (axes[index].len, strides[index])).collect();
        Ok(Array { node: self.strided(x, offset, &steps)?, axes, ..*x })
    }

    /// The stream of a view whose `steps` are the length and the stride of each axis, outermost first. It works
    /// row by row if the rows of `x` stay whole and in order, and otherwise needs all of `x` at once.
    pub(super) fn strided(&mut self, x: &Array, offset: usize, steps: &[(usize, isize)]) -> Outcome<Id> {
        let rows = stream_order(&x.axes).next().map_or(1, |index| x.axes[index].len);
        let width = x.width();
        let outermost = steps.iter().position(|&step| step == (rows, width as isize) || step.0 != 1);
        let by_row = outermost
            .filter(|&index| steps[index] == (rows, width as isize))
            .map(|index| &steps[index + 1..]);
        let reach = |steps: &[(usize, isize)]| {
            steps.iter().map(|&(len, stride)| len.saturating_sub(1) * stride.max(0) as usize).sum::<usize>()
        };
        let (block, steps) = match by_row {
            Some(inner) if offset + reach(inner) < width => (width, inner),
            _ => (x.size(), steps),
        };
        let mut axes: Vec<(usize, isize)> = Vec::new();
        for &(len, stride) in steps.iter().filter(|step| step.0 != 1) {
            match axes.last_mut() {
                Some(outer) if outer.1 == stride * len as isize => *outer = (outer.0 * len, stride),
                _ => axes.push((len, stride)),
            }
        }
        let view = View { block, offset, axes };
        if view.size() == 0 || block == 0 {
            return self.constant([]);
        }
        if view.size() == block && matches!(view.axes[..], [] | [(_, 1)]) {
            return Ok(x.node);
        }
        self.add(Op::View(view), &[x.node])
    }

    pub(crate) fn permute(&mut self, x: &Array, order: &[usize]) -> Outcome<Array> {
        let strides = x.strides();
        let axes = order.iter().map(|&index| x.axes[index].clone()).collect();
        let strides: Vec<isize> = order.iter().map(|&index| strides[index]).collect();
        self.view(x, 0, axes, &strides)
    }

    pub(crate) fn transpose(&mut self, x: &Array) -> Outcome<Array> {
        let order: Vec<usize> = (0..x.rank()).rev().collect();
        self.permute(x, &order)
    }

    pub(crate) fn move_axis(&mut self, x: &Array, from: usize, to: usize) -> Outcome<Array> {
        let mut order: Vec<usize> = (0..x.rank()).filter(|&index| index != from).collect();
        order.insert(to, from);
        self.permute(x, &order)
    }

    /// The same array with other roles for its axes.
    pub(crate) fn recast(&mut self, x: &Array, axes: Vec<Axis>) -> Outcome<Array> {
        self.view(x, 0, axes, &x.strides())
    }

    pub(crate) fn timeless(&mut self, x: &Array) -> Outcome<Array> {
        self.recast(x, x.axes.iter().map(Axis::timeless).collect())
    }

    /// The stream of the array's elements in row-major order.
    pub(crate) fn row_major(&mut self, x: &Array) -> Outcome<Id> {
        self.strided(x, 0, &x.shape().into_iter().zip(x.strides()).collect::<Vec<_>>())
    }

    pub(crate) fn reshape(&mut self, x: &Array, shape: &[usize]) -> Outcome<Array> {
        let axes: Vec<Axis> = shape.iter().map(|&len| Axis::plain(len)).collect();
        check_shape(&axes)?;
        if super::size(&axes) != x.size() {
            refuse!("shape {x} cannot become {}", shape_text(shape));
        }
        Ok(Array { node: self.row_major(x)?, axes, ..*x })
    }

    pub(crate) fn flatten(&mut self, x: &Array) -> Outcome<Array> {
        self.reshape(x, &[x.size()])
    }

    /// Runs `work`, which takes and gives a signal with its time first, along any axis that has samples.
    pub(crate) fn along(&mut self, x: &Array, axis: usize, work: ArrayFn) -> Outcome<Array> {
        if x.size() == 0 {
            refuse!("the signal has no samples");
        }
        let own = &x.axes[axis];
        let mut axes = x.axes.iter().map(Axis::timeless).collect::<Vec<_>>();
        axes[axis] = if own.is_time() { own.clone() } else { Axis::counting(own.len) };
        let signal = self.recast(x, axes)?;
        let signal = self.move_axis(&signal, axis, 0)?;
        let result = work(self, &signal)?;
        let result = self.move_axis(&result, 0, axis)?;
        let mut axes = x.axes.clone();
        match &result.axes[axis] {
            new if own.is_time() || !new.is_time() => axes[axis] = new.clone(),
            new if new.len != own.len => axes[axis] = Axis::plain(new.len),
            _ => {}
        }
        self.recast(&result, axes)
    }

    /// Gives each element of the matrices on the last two axes the diagonal element of its row, and that of its
    /// column.
    pub(crate) fn spread_diagonals(&mut self, x: &Array) -> Outcome<[Array; 2]> {
        let step = x.axes[x.rank() - 1].len as isize + 1;
        let mut spread = |last: [isize; 2]| {
            let strides = [&x.strides()[..x.rank() - 2], &last].concat();
            self.view(x, 0, x.axes.clone(), &strides)
        };
        Ok([spread([step, 0])?, spread([0, step])?])
    }
}
