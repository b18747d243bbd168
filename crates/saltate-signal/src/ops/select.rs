//! Operations that move numbers and change none.

use super::call::{OpCall, Status};
use crate::{Stride, View};

/// A view may give far more than it takes, so it lets its readers catch up after this many numbers.
const BURST: usize = 1 << 16;

pub(crate) fn keep_last(values: &mut Vec<f64>, count: usize) {
    values.drain(..values.len().saturating_sub(count));
}

impl OpCall<'_, '_> {
    pub(super) fn view(&mut self, view: &View) -> Status {
        let ready = self.ready() / view.block;
        let blocks = ready.min(BURST.div_ceil(view.size()));
        self.out.reserve(blocks * view.size());
        let blocks_of_input = self.inputs[0].take(blocks * view.block).chunks_exact(view.block);
        if view.size() == 1 {
            self.out.extend(blocks_of_input.map(|block| block[view.offset]));
        } else {
            for block in blocks_of_input {
                copy_axes(block, view.offset, &view.axes, self.out);
            }
        }
        if blocks < ready { Status::HasMore } else { self.status() }
    }

    /// An index that names no row gives a row of NaN.
    pub(super) fn gather(&mut self, rows: usize, width: usize) {
        let Some(indices) = self.inputs[1].whole() else { return };
        for block in self.inputs[0].take_rows(rows * width).chunks_exact(rows * width) {
            for &index in indices {
                let row = if index < 0.0 { index + rows as f64 } else { index };
                if row >= 0.0 && row < rows as f64 && row.fract() == 0.0 {
                    self.out.extend_from_slice(&block[row as usize * width..][..width]);
                } else {
                    self.out.resize(self.out.len() + width, f64::NAN);
                }
            }
        }
    }

    pub(super) fn pick(&mut self, width: usize, stride: Stride) -> Status {
        let rows = self.inputs[0].take_rows(width);
        let first = self.progress.seen;
        self.progress.seen += rows.len() / width;
        for index in stride.count(first)..stride.count(self.progress.seen) {
            self.out.extend_from_slice(&rows[(stride.at(index) - first) * width..][..width]);
        }
        if stride.stop.is_some_and(|stop| self.progress.seen >= stop) { Status::Done } else { self.status() }
    }

    pub(super) fn tail(&mut self, count: usize) {
        let input = &mut self.inputs[0];
        input.take(input.values.len().saturating_sub(count));
        self.out.extend_from_slice(input.whole().unwrap_or_default());
    }

    pub(super) fn trim(&mut self, count: usize) {
        let ready = self.ready().saturating_sub(count);
        self.out.extend_from_slice(self.inputs[0].take(ready));
    }

    pub(super) fn resample(&mut self, width: usize, from: f64, to: f64) {
        let input = &mut self.inputs[0];
        let first = self.progress.seen;
        let rows = first + input.values.len() / width;
        let count = (rows as f64 * from / to + 1e-9) as usize;
        let row_of = |index: usize| (index as f64 * to / from + 1e-9) as usize;
        for index in self.progress.given..count {
            self.out.extend_from_slice(&input.values[(row_of(index) - first) * width..][..width]);
        }
        self.progress.given = count;
        self.progress.seen = row_of(count).min(rows);
        input.take((self.progress.seen - first) * width);
    }

    pub(super) fn pace(&mut self) {
        let (values, _) = self.take_pair(self.ready());
        self.out.extend_from_slice(values);
    }

    pub(super) fn chain(&mut self) {
        for input in self.inputs.iter_mut() {
            self.out.extend_from_slice(input.take_rows(1));
            if !input.ended {
                break;
            }
        }
    }

    pub(super) fn interleave(&mut self, widths: &[usize]) {
        let rows = self.inputs.iter().zip(widths).map(|(input, width)| input.values.len() / width).min();
        for _ in 0..rows.unwrap_or(0) {
            for (input, &width) in self.inputs.iter_mut().zip(widths) {
                self.out.extend_from_slice(input.take(width));
            }
        }
    }
}

fn copy_axes(block: &[f64], offset: usize, axes: &[(usize, isize)], out: &mut Vec<f64>) {
    let at = |index: usize, stride: isize| offset.wrapping_add_signed(index as isize * stride);
    match *axes {
        [] => out.push(block[offset]),
        [(len, 0)] => out.resize(out.len() + len, block[offset]),
        [(len, 1)] => out.extend_from_slice(&block[offset..offset + len]),
        [(len, stride)] => out.extend((0..len).map(|index| block[at(index, stride)])),
        [(len, stride), ref inner @ ..] => {
            for index in 0..len {
                copy_axes(block, at(index, stride), inner, out);
            }
        }
    }
}
