//! Warnings about networks that run, but are unlikely to be what their owner means.

use saltate_io::Matrix;
use saltate_spec::{Place, Problems};

/// The numbers of entries above the diagonal and below it.
fn triangles(matrix: &Matrix) -> [usize; 2] {
    let mut counts = [0; 2];
    for row in 0..matrix.rows() {
        let columns = &matrix.indices()[matrix.row_starts()[row]..matrix.row_starts()[row + 1]];
        counts[0] += columns.len() - columns.partition_point(|&column| column as usize <= row);
        counts[1] += columns.partition_point(|&column| (column as usize) < row);
    }
    counts
}

/// MRtrix stores one triangle of an undirected connectome, unless it is told `-symmetric`.
pub(crate) fn half_of_weights(weights: &Matrix, place: &Place, problems: &mut Problems) {
    let ([count, 0] | [0, count]) = triangles(weights) else { return };
    // A chain or a tree is triangular too, and is meant so.
    if count >= 2 * weights.rows() {
        problems
            .warning(place, "the weights fill only one triangle, so each connection runs one way and no activity comes back")
            .help("if they are half of an undirected connectome, add `transforms: [{name: weight, equation: W + W.T}]`");
    }
}

pub(crate) fn half_of_lengths(weights: &Matrix, lengths: &Matrix, place: &Place, problems: &mut Problems) {
    if !triangles(lengths).contains(&0) {
        return;
    }
    let lacks_length = |&(target, source, _): &(usize, usize, f64)| {
        lengths.get(target, source) == 0.0 && lengths.get(source, target) > 0.0
    };
    let count = weights.entries().filter(lacks_length).count();
    // With two nodes, one delayed way beside an instant one is a common test.
    if count > 1 {
        problems
            .warning(place, format!("the lengths fill only one triangle, so {count} connections have no delay"))
            .help("if they are half of an undirected connectome, add `transforms: [{name: length, equation: L + L.T}]`");
    }
}
