//! Sums of products of deviations, for variances and covariances. Blocks of rows are centred on their own means
//! and merged (Chan, Golub and LeVeque 1979), so a large mean costs no digits and a constant gives exactly 0.

use super::call::OpCall;
use super::sums::add_rows;
use crate::Segments;

const BLOCK: usize = 32;

impl OpCall<'_, '_> {
    pub(super) fn comoment(&mut self, width: usize, outer: bool, segments: Option<Segments>) {
        // The memory holds the means of both inputs, and then the sums.
        self.progress.memory.resize(width * (2 + if outer { width } else { 1 }), 0.0);
        if let Some(segments) = segments {
            while let Some((first, second)) = self.next_segment(width, segments) {
                self.progress.memory.fill(0.0);
                self.merge(first, second, 0, width, outer);
                self.out.extend_from_slice(&self.progress.memory[2 * width..]);
            }
            return;
        }
        let ready = self.ready() / width;
        let rows = if self.ended() { ready } else { ready / BLOCK * BLOCK };
        let (first, second) = self.take_pair(rows * width);
        self.merge(first, second, self.progress.seen, width, outer);
        self.progress.seen += rows;
        if self.ended() {
            self.out.extend_from_slice(&self.progress.memory[2 * width..]);
        }
    }

    /// Adds rows to the sums of the `seen` rows before them.
    fn merge(&mut self, first: &[f64], second: &[f64], mut seen: usize, width: usize, outer: bool) {
        let (means, sums) = self.progress.memory.split_at_mut(2 * width);
        let (first_means, second_means) = means.split_at_mut(width);
        let buffer = &mut self.scratch.numbers;
        let alone = self.inputs.len() == 1;
        self.cpu.run(
            #[inline(always)]
            || {
                for (first, second) in first.chunks(BLOCK * width).zip(second.chunks(BLOCK * width)) {
                    buffer.resize(2 * (first.len() + width), 0.0);
                    let (a, b) = buffer.split_at_mut(first.len() + width);
                    centre(first, first_means, seen, a);
                    if !alone {
                        centre(second, second_means, seen, b);
                    }
                    add_products(sums, a, if alone { a } else { b }, width, outer);
                    seen += first.len() / width;
                }
            },
        );
    }
}

/// Writes the block's deviations from its own means, and a last row that accounts for the distance between
/// those and the `means` of the `seen` rows before. Updates `means`.
#[inline(always)]
fn centre(block: &[f64], means: &mut [f64], seen: usize, out: &mut [f64]) {
    let width = means.len();
    let (deviations, shift) = out.split_at_mut(block.len());
    for (deviations, row) in deviations.chunks_exact_mut(width).zip(block.chunks_exact(width)) {
        for (deviation, (value, first)) in deviations.iter_mut().zip(row.iter().zip(block)) {
            *deviation = value - first;
        }
    }
    shift.fill(0.0);
    add_rows(shift, deviations, |_| 1.0);
    let rows = (block.len() / width) as f64;
    for sum in shift.iter_mut() {
        *sum /= rows;
    }
    for deviations in deviations.chunks_exact_mut(width) {
        for (deviation, shift) in deviations.iter_mut().zip(&*shift) {
            *deviation -= shift;
        }
    }
    let share = rows / (seen as f64 + rows);
    let scale = (seen as f64 * share).sqrt();
    for ((mean, shift), first) in means.iter_mut().zip(shift).zip(block) {
        let distance = (first - *mean) + *shift;
        *mean += distance * share;
        *shift = distance * scale;
    }
}

#[inline(always)]
fn add_products(sums: &mut [f64], a: &[f64], b: &[f64], width: usize, outer: bool) {
    if outer {
        for (column, sums) in sums.chunks_exact_mut(width).enumerate() {
            add_rows(sums, b, |row| a[row * width + column]);
        }
    } else {
        for (a, b) in a.chunks_exact(width).zip(b.chunks_exact(width)) {
            for (sum, (a, b)) in sums.iter_mut().zip(a.iter().zip(b)) {
                *sum += a * b;
            }
        }
    }
}
