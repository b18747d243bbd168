//! The parameters of the standard types that saltate sets itself.

/// The parameter of the adaptive cells that must hold the step size under Euler's method.
pub const EULER_STEP: &str = "euler_step";
/// The parameter of a cell that its inputs replace.
pub const INPUT: &str = "J";
