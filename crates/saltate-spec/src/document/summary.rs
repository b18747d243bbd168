//! An array that is too large to list in the record of a result enters; its shape and a hash leave.

use std::hash::{DefaultHasher, Hasher};

use saltate_written::Value;

pub(super) fn of_dense(value: &Value) -> serde_json::Value {
    let shape = match value {
        Value::Matrix(matrix) => vec![matrix.rows, matrix.columns],
        _ => vec![value.numbers().len()],
    };
    describe(&shape, value.numbers().iter().copied())
}

pub(super) fn of_sparse(matrix: &saltate_io::Matrix) -> serde_json::Value {
    let entries = matrix.entries().flat_map(|(row, column, value)| [row as f64, column as f64, value]);
    describe(&[matrix.rows(), matrix.columns()], entries)
}

fn describe(shape: &[usize], numbers: impl Iterator<Item = f64>) -> serde_json::Value {
    let mut hasher = DefaultHasher::new();
    for number in numbers {
        hasher.write_u64(number.to_bits());
    }
    serde_json::json!({"array_shape": shape, "array_hash": format!("{:016x}", hasher.finish())})
}
