//! Statistics over axes, and means of windows.

use saltate_signal::{Marks, Op, Reduction};

use super::{Array, Axis, Role, stream_order};
use crate::dag::Dag;
use crate::failure::{Outcome, refuse};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Statistic {
    Simple(Reduction),
    Variance { ddof: f64 },
    Deviation { ddof: f64 },
}

impl Statistic {
    pub(crate) const SUM: Self = Self::Simple(Reduction::Sum);
    pub(crate) const MEAN: Self = Self::Simple(Reduction::Mean);
    pub(crate) const MAX: Self = Self::Simple(Reduction::Max);
}

impl Dag {
    /// Reduces over the given axes, which disappear.
    pub(crate) fn reduce(&mut self, x: &Array, statistic: Statistic, axes: &[usize]) -> Outcome<Array> {
        Ok(self.reduce_keeping(x, statistic, axes)?.squeezed(|index, _| axes.contains(&index)))
    }

    pub(crate) fn reduce_all(&mut self, x: &Array, statistic: Statistic) -> Outcome<Array> {
        self.reduce(x, statistic, &(0..x.rank()).collect::<Vec<_>>())
    }

    /// Reduces over the given axes, which stay with length 1.
    pub(crate) fn reduce_keeping(
        &mut self,
        x: &Array,
        statistic: Statistic,
        axes: &[usize],
    ) -> Outcome<Array> {
        if axes.iter().any(|&axis| x.axes[axis].len == 0) {
            refuse!("there are no samples to reduce"; "the run may be too short for the steps before this one");
        }
        if let Some(doubt) = self.doubtful_differences.remove(&x.node) {
            self.doubt(doubt);
        }
        match statistic {
            Statistic::Variance { ddof } => self.variance(x, axes, ddof),
            Statistic::Deviation { ddof } => {
                let variance = self.variance(x, axes, ddof)?;
                self.calculate("sqrt(x)", &[&variance], &[])
            }
            Statistic::Simple(kind @ (Reduction::ArgMin | Reduction::ArgMax | Reduction::Median))
                if axes.len() != 1 =>
            {
                self.reduce_together(x, kind, axes)
            }
            Statistic::Simple(kind) => {
                let mut reduced = x.clone();
                for axis in stream_order(&x.axes).filter(|axis| axes.contains(axis)) {
                    reduced = self.reduce_axis(&reduced, kind, axis)?;
                }
                Ok(reduced)
            }
        }
    }

    fn reduce_axis(&mut self, x: &Array, kind: Reduction, axis: usize) -> Outcome<Array> {
        let len = x.axes[axis].len;
        let mut axes = x.axes.clone();
        axes[axis] = Axis::plain(1);
        if len == 1 && !x.axes[axis].is_time() && !matches!(kind, Reduction::ArgMin | Reduction::ArgMax) {
            return Ok(Array::new(x.node, axes));
        }
        let length = (stream_order(&x.axes).next() != Some(axis)).then_some(len);
        let width = x.strides()[axis] as usize;
        Ok(Array::new(self.add(Op::Reduce { kind, length, width }, &[x.node])?, axes))
    }

    /// Joins the axes in row-major order first, for a reduction that cannot go one axis at a time.
    fn reduce_together(&mut self, x: &Array, kind: Reduction, axes: &[usize]) -> Outcome<Array> {
        let (joined, kept): (Vec<usize>, Vec<usize>) = (0..x.rank()).partition(|axis| axes.contains(axis));
        let moved = self.permute(x, &[&joined[..], &kept].concat())?;
        let width = kept.iter().map(|&axis| x.axes[axis].len).product::<usize>();
        let rows = self.reshape(&moved, &[x.size() / width.max(1), width])?;
        let node = self.reduce_axis(&rows, kind, 0)?.node;
        let left = |axis: usize| if axes.contains(&axis) { Axis::plain(1) } else { x.axes[axis].clone() };
        let result = Array::new(node, (0..x.rank()).map(|axis| left(axis).timeless()).collect());
        self.recast(&result, (0..x.rank()).map(left).collect())
    }

    fn variance(&mut self, x: &Array, axes: &[usize], ddof: f64) -> Outcome<Array> {
        let count = axes.iter().map(|&axis| x.axes[axis].len as f64).product::<f64>();
        let squares = match stream_order(&x.axes).next().filter(|outermost| axes.contains(outermost)) {
            // The spread within each column plus that between them takes one pass, so the signal is not held.
            Some(outermost) => {
                let means = self.reduce_keeping(x, Statistic::MEAN, &[outermost])?;
                let op = Op::Comoment { width: x.width(), outer: false, segments: None };
                let within = Array::new(self.add(op, &[x.node])?, means.axes.clone());
                let mean = self.reduce_keeping(&means, Statistic::MEAN, axes)?;
                if mean.node == means.node {
                    within
                } else {
                    let rows = x.axes[outermost].len as f64;
                    self.calculate("x + a*(y - z)**2", &[&within, &means, &mean], &[rows])?
                }
            }
            None => {
                let mean = self.reduce_keeping(x, Statistic::MEAN, axes)?;
                self.calculate("(x - y)**2", &[x, &mean], &[])?
            }
        };
        let sum = self.reduce_keeping(&squares, Statistic::SUM, axes)?;
        self.calculate("x/a", &[&sum], &[(count - ddof).max(0.0)])
    }

    /// The means of windows of a signal that has its time first. Each stamp is the mean of its window's stamps,
    /// less `early` periods.
    pub(crate) fn window_mean(&mut self, x: &Array, window: usize, early: f64) -> Outcome<Array> {
        let rows = &x.axes[0];
        if window > rows.len {
            refuse!("a window of {window} samples is longer than the signal, which has {}", rows.len);
        }
        let mut axis = rows.sampled((window - 1) as f64 / 2.0 - early, window as f64, rows.len / window);
        if let Role::Time { stamps: Marks::Listed(stamps), period } = &rows.role {
            let means = stamps
                .chunks_exact(window)
                .map(|stamps| stamps.iter().sum::<f64>() / window as f64 - early * period);
            axis = Axis::time(Marks::Listed(means.collect()), period * window as f64);
        }
        let op = Op::Reduce { kind: Reduction::WindowMean, length: Some(window), width: x.width() };
        Ok(x.with_rows(if window == 1 { x.node } else { self.add(op, &[x.node])? }, axis))
    }
}
