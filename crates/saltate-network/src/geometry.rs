//! The positions of nodes in space.

pub(crate) type Position = [f64; 3];

pub(crate) fn distance(a: Position, b: Position) -> f64 {
    let x = a[0] - b[0];
    let y = a[1] - b[1];
    let z = a[2] - b[2];
    (x * x + y * y + z * z).sqrt()
}
