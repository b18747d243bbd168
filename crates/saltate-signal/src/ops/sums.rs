//! Weighted sums of rows, the inner loop of means, convolutions, covariances and matrix products.

use super::call::OpCall;

/// Adds `weight(i)` times row i of `rows` to `sums`, row after row, whatever the width of the vectors.
#[inline(always)]
pub(super) fn add_rows(sums: &mut [f64], rows: &[f64], weight: impl Fn(usize) -> f64 + Copy) {
    let done = add_columns::<32>(sums, 0, rows, weight);
    let done = add_columns::<16>(sums, done, rows, weight);
    let done = add_columns::<4>(sums, done, rows, weight);
    add_columns::<1>(sums, done, rows, weight);
}

/// Keeps `N` sums at a time in registers, from column `from` on. Returns the first column that is left.
#[inline(always)]
fn add_columns<const N: usize>(
    sums: &mut [f64],
    mut from: usize,
    rows: &[f64],
    weight: impl Fn(usize) -> f64,
) -> usize {
    let width = sums.len();
    while let Some(part) = sums[from..].first_chunk_mut::<N>() {
        let mut held = *part;
        let mut index = 0;
        let mut start = from;
        while let Some(values) = rows.get(start..start + N) {
            let weight = weight(index);
            for lane in 0..N {
                held[lane] += weight * values[lane];
            }
            index += 1;
            start += width;
        }
        *part = held;
        from += N;
    }
    from
}

impl OpCall<'_, '_> {
    pub(super) fn product(&mut self, inner: usize, columns: usize) {
        let Some(matrix) = self.inputs[1].whole() else { return };
        let rows = self.inputs[0].take_rows(inner);
        let start = self.out.len();
        self.out.resize(start + rows.len() / inner * columns, 0.0);
        let results = self.out[start..].chunks_exact_mut(columns);
        self.cpu.run(
            #[inline(always)]
            || {
                for (sums, row) in results.zip(rows.chunks_exact(inner)) {
                    add_rows(sums, matrix, |index| row[index]);
                }
            },
        );
    }
}
