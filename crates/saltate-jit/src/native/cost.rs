//! A rough model of an out-of-order processor, which tells how much interleaving a tape needs.

use super::abi::SLOT;
use super::body::Layout;
use crate::tape::{Op, Tape};

/// How many instructions the processor looks ahead.
const WINDOW: usize = 96;
/// What each further vector adds in spills, as a fraction of the work, with 16 registers.
const SPILLING: f64 = 0.06;

/// The cycles that one pass of a loop takes.
pub(super) fn cycles(tape: &Tape, layout: Layout) -> f64 {
    let window = WINDOW / layout.ways;
    let mut ready = vec![0; tape.insts.len()];
    // `retired` holds the cycle at which each instruction leaves the window.
    // A few passes show how far one overlaps the next.
    let mut retired = vec![0u64; window];
    let mut pass_ends = [0; 4];
    for end in &mut pass_ends {
        for (at, inst) in tape.insts.iter().enumerate().filter(|(_, inst)| inst.op.arity() > 0) {
            let operands = inst.operands().iter().map(|&operand| ready[operand as usize]);
            ready[at] = operands.fold(retired[retired.len() - window], u64::max) + latency(inst.op);
            retired.push(ready[at].max(retired[retired.len() - 1]));
        }
        *end = retired[retired.len() - 1];
    }
    let instructions = (retired.len() - window) / pass_ends.len();
    let spilling = if layout.vector_bytes == SLOT { SPILLING / 3.0 } else { SPILLING };
    let working = (instructions * layout.ways) as f64 / 2.0 * (1.0 + spilling * (layout.ways - 1) as f64);
    // Waiting and working hide each other only in part.
    working.hypot((pass_ends[3] - pass_ends[1]) as f64 / 2.0)
}

fn latency(op: Op) -> u64 {
    match op {
        Op::Div | Op::Sqrt => 15,
        Op::And | Op::AndNot | Op::Or | Op::Xor | Op::IntAdd | Op::IntSub => 1,
        Op::ShiftLeft(_) | Op::ShiftRight(_) | Op::CallWhere(_) => 1,
        _ => 4,
    }
}
