//! NumPy's arrays over the flat streams of the graph: shapes, the meaning of axes, and their checks.
//!
//! A stream is in row-major order, except that a time axis always comes first, wherever the array has it.
//! So transposing a signal costs nothing, and never stops it from streaming.

mod diagonal;
mod elementwise;
mod index;
mod join;
mod layout;
mod pairing;
mod reduce;
mod value;

use std::sync::Arc;

pub(crate) use index::{Bound, Index};
pub(crate) use reduce::Statistic;
use saltate_signal::Marks;
pub(crate) use value::Value;

use crate::Data;
use crate::dag::{Dag, Id, MAX_LEN};
use crate::failure::{Failure, Outcome, refuse};

const MAX_RANK: usize = 32;

/// A function from an array to an array. It is `dyn` so that what takes one is compiled only once.
pub(crate) type ArrayFn<'a> = &'a dyn Fn(&mut Dag, &Array) -> Outcome<Array>;

#[derive(Clone, Debug)]
pub(crate) struct Array {
    pub node: Id,
    /// Only a time axis may be empty, and there is at most one.
    pub axes: Vec<Axis>,
    /// Whether it holds the results of a comparison, which NumPy would not take for indices.
    pub is_truth: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub len: usize,
    pub role: Role,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Role {
    Plain,
    Node,
    Mode,
    Time {
        stamps: Marks,
        period: f64,
    },
    /// The marks count cycles in `per` units of the model's time. `per` is 0 if the signal did not lie along time.
    Frequency {
        marks: Marks,
        per: f64,
    },
    /// The axis was reduced, and stays until the end of the step only so that the result broadcasts.
    Reduced,
}

impl Axis {
    pub(crate) fn plain(len: usize) -> Self {
        Self { len, role: Role::Plain }
    }

    pub(crate) fn nodes(len: usize) -> Self {
        Self { len, role: Role::Node }
    }

    pub(crate) fn time(stamps: Marks, period: f64) -> Self {
        Self { len: stamps.count(), role: Role::Time { stamps, period } }
    }

    /// An axis stamped 0, 1, 2, ... that stands in for time, so that what streams in time streams along it.
    pub(crate) fn counting(count: usize) -> Self {
        Self::time(Marks::Even { first: 0.0, step: 1.0, unit: 1.0, count }, 1.0)
    }

    pub(crate) fn is_time(&self) -> bool {
        matches!(self.role, Role::Time { .. })
    }

    pub(crate) fn timeless(&self) -> Self {
        if self.is_time() { Self::plain(self.len) } else { self.clone() }
    }

    /// The axis of `count` elements at `start`, `start + step`, ...; marks go on evenly past its ends.
    pub(crate) fn sampled(&self, start: f64, step: f64, count: usize) -> Self {
        let sample = |marks: &Marks, spacing: f64| match *marks {
            Marks::Even { first, step: old, unit, .. } => {
                Marks::Even { first: first + start * old, step: step * old, unit, count }
            }
            Marks::Listed(ref marks) => {
                let at = |index: usize| {
                    let position = start + index as f64 * step;
                    let known = (position as usize).min(marks.len() - 1);
                    marks[known] + (position - known as f64) * spacing
                };
                Marks::Listed((0..count).map(at).collect())
            }
        };
        let role = match &self.role {
            Role::Time { stamps, period } => {
                Role::Time { stamps: sample(stamps, *period), period: period * step.abs() }
            }
            Role::Frequency { marks, per } => Role::Frequency { marks: sample(marks, 0.0), per: *per },
            role => role.clone(),
        };
        Self { len: count, role }
    }
}

impl Array {
    pub(crate) fn new(node: Id, axes: Vec<Axis>) -> Self {
        Self { node, axes, is_truth: false }
    }

    pub(crate) fn rank(&self) -> usize {
        self.axes.len()
    }

    pub(crate) fn shape(&self) -> Vec<usize> {
        self.axes.iter().map(|axis| axis.len).collect()
    }

    pub(crate) fn size(&self) -> usize {
        size(&self.axes)
    }

    pub(crate) fn time_axis(&self) -> Option<usize> {
        self.axes.iter().position(Axis::is_time)
    }

    pub(crate) fn node_axis(&self) -> Option<usize> {
        self.axes.iter().position(|axis| axis.role == Role::Node)
    }

    pub(crate) fn period(&self) -> Option<f64> {
        self.axes
            .iter()
            .find_map(|axis| if let Role::Time { period, .. } = axis.role { Some(period) } else { None })
    }

    /// How many numbers a row of its stream holds.
    pub(crate) fn width(&self) -> usize {
        stream_order(&self.axes).skip(1).map(|index| self.axes[index].len).product()
    }

    /// The index of the axis that NumPy calls `number`, which counts from the end if it is negative.
    pub(crate) fn axis(&self, number: isize) -> Outcome<usize> {
        let index = if number < 0 { self.rank().checked_add_signed(number) } else { Some(number as usize) };
        index
            .filter(|&index| index < self.rank())
            .ok_or_else(|| Failure::new(format!("shape {self} has no axis {number}")))
    }

    /// The array of `node`, with this signal's axes except that `rows` replaces the first, which is time.
    pub(crate) fn with_rows(&self, node: Id, rows: Axis) -> Self {
        Self::new(node, [&[rows], &self.axes[1..]].concat())
    }

    /// The array without those axes of length 1 for which `drop` holds.
    pub(crate) fn squeezed(&self, drop: impl Fn(usize, &Axis) -> bool) -> Self {
        let mut axes = Vec::new();
        for (index, axis) in self.axes.iter().enumerate() {
            if axis.len != 1 || !drop(index, axis) {
                axes.push(axis.clone());
            }
        }
        Self { axes, ..*self }
    }

    /// How far apart the elements of each axis lie in its stream.
    fn strides(&self) -> Vec<isize> {
        let mut strides = vec![0; self.rank()];
        let mut stride = 1;
        for index in stream_order(&self.axes).rev() {
            strides[index] = stride as isize;
            stride *= self.axes[index].len;
        }
        strides
    }
}

impl std::fmt::Display for Array {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&shape_text(&self.shape()))
    }
}

pub(crate) fn shape_text(shape: &[usize]) -> String {
    format!("({})", shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", "))
}

/// The number of elements, which saturates instead of overflowing.
fn size(axes: &[Axis]) -> usize {
    axes.iter().map(|axis| axis.len).fold(1, usize::saturating_mul)
}

/// The indices of the axes, from the outermost in the stream to the innermost.
fn stream_order(axes: &[Axis]) -> impl DoubleEndedIterator<Item = usize> + use<> {
    let time = axes.iter().position(Axis::is_time);
    time.into_iter().chain((0..axes.len()).filter(move |&index| Some(index) != time))
}

/// Refuses a shape that the graph cannot hold.
fn check_shape(axes: &[Axis]) -> Outcome<()> {
    if axes.len() > MAX_RANK {
        refuse!("an array may have at most {MAX_RANK} axes");
    }
    if axes.iter().map(|axis| axis.len.max(1)).fold(1, usize::saturating_mul) > MAX_LEN {
        refuse!("the result is too large to compute");
    }
    if axes.iter().any(|axis| axis.len == 0 && !axis.is_time()) {
        let shape: Vec<usize> = axes.iter().map(|axis| axis.len).collect();
        refuse!("the result is empty, of shape {}", shape_text(&shape));
    }
    Ok(())
}

impl Dag {
    pub(crate) fn scalar(&mut self, value: f64) -> Outcome<Array> {
        Ok(Array::new(self.constant([value])?, Vec::new()))
    }

    /// A constant whose element at each row-major index is `value(index)`.
    pub(crate) fn tabulate(&mut self, shape: &[usize], value: &dyn Fn(usize) -> f64) -> Outcome<Array> {
        let axes: Vec<Axis> = shape.iter().map(|&len| Axis::plain(len)).collect();
        check_shape(&axes)?;
        self.afford(size(&axes))?;
        Ok(Array::new(self.constant((0..size(&axes)).map(value).collect::<Arc<[f64]>>())?, axes))
    }

    pub(crate) fn vector(&mut self, values: &[f64]) -> Outcome<Array> {
        self.tabulate(&[values.len()], &|index| values[index])
    }

    pub(crate) fn data(&mut self, data: &Data) -> Outcome<Array> {
        if data.shape.iter().copied().fold(1, usize::saturating_mul) != data.values.len() {
            refuse!("{} numbers do not fill shape {}", data.values.len(), shape_text(&data.shape));
        }
        self.tabulate(&data.shape, &|index| data.values[index])
    }
}
