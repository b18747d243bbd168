//! The tape: one step of one lane as primitive operations, which is all that a back end translates.

use saltate_expr::Slot;
use saltate_kernel::math::{Library, Primitives};
use saltate_kernel::{Precision, Real, Shape, Tile};

/// The position of an instruction, which stands for its value.
pub(crate) type Id = u32;

/// [`Primitives`], and the combinations of them that are one machine instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// The bits of a number in the tape's precision.
    Const(u64),
    Load(Slot),
    Add,
    Sub,
    Mul,
    Div,
    Fma {
        negate_product: bool,
        negate_addend: bool,
    },
    Sqrt,
    Floor,
    /// `if a < b { a } else { b }`
    Min,
    /// `if a > b { a } else { b }`
    Max,
    Less,
    LessEqual,
    Equal,
    NotEqual,
    Select,
    And,
    /// `!a & b`
    AndNot,
    Or,
    Xor,
    IntAdd,
    IntSub,
    ShiftLeft(u8),
    ShiftRight(u8),
    Call(Library),
    CallWhere(Library),
}

impl Op {
    pub(crate) fn arity(self) -> usize {
        match self {
            Op::Const(_) | Op::Load(_) => 0,
            Op::Sqrt | Op::Floor | Op::ShiftLeft(_) | Op::ShiftRight(_) => 1,
            Op::Fma { .. } | Op::Select | Op::CallWhere(_) => 3,
            _ => 2,
        }
    }

    pub(crate) fn commutes(self) -> bool {
        matches!(self, Op::Add | Op::Mul | Op::Equal | Op::NotEqual | Op::And | Op::Or | Op::Xor | Op::IntAdd)
    }

    /// What the operation computes. Operands past its arity are ignored.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn apply<T: Real>(self, [a, b, c]: [&Tile<T>; 3]) -> Tile<T> {
        match self {
            Op::Const(bits) => Tile::splat(T::from_word(bits)),
            Op::Load(slot) => unreachable!("{slot:?} is read, not computed"),
            Op::Add => a.add(*b),
            Op::Sub => a.sub(*b),
            Op::Mul => a.mul(*b),
            Op::Div => a.div(*b),
            Op::Fma { negate_product: false, negate_addend: false } => a.fma(*b, *c),
            Op::Fma { negate_product: true, negate_addend: false } => a.negate().fma(*b, *c),
            Op::Fma { negate_product: false, negate_addend: true } => a.fma(*b, c.negate()),
            Op::Fma { negate_product: true, negate_addend: true } => a.negate().fma(*b, c.negate()),
            Op::Sqrt => a.sqrt(),
            Op::Floor => a.floor(),
            Op::Min => a.less(*b).select(*a, *b),
            Op::Max => b.less(*a).select(*a, *b),
            Op::Less => a.less(*b),
            Op::LessEqual => a.less_equal(*b),
            Op::Equal => a.equal(*b),
            Op::NotEqual => a.not_equal(*b),
            Op::Select => a.select(*b, *c),
            Op::And => a.and(*b),
            Op::AndNot => a.and(*b).xor(*b),
            Op::Or => a.or(*b),
            Op::Xor => a.xor(*b),
            Op::IntAdd => a.int_add(*b),
            Op::IntSub => a.int_sub(*b),
            Op::ShiftLeft(count) => a.shift_left(count),
            Op::ShiftRight(count) => a.shift_right(count),
            Op::Call(function) => a.call(function, *b),
            Op::CallWhere(function) => a.call_where(function, *b, *c),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Inst {
    pub(crate) op: Op,
    /// The operands. Those past the operation's arity are 0.
    pub(crate) args: [Id; 3],
}

impl Inst {
    pub(crate) fn operands(&self) -> &[Id] {
        &self.args[..self.op.arity()]
    }
}

/// Operands come before their users, and every instruction is needed.
#[derive(Clone, Debug)]
pub(crate) struct Tape {
    pub(crate) shape: Shape,
    pub(crate) precision: Precision,
    pub(crate) insts: Vec<Inst>,
    pub(crate) next_state: Vec<Id>,
    pub(crate) outputs: Vec<Id>,
}

impl Tape {
    pub(crate) fn roots(&self) -> impl Iterator<Item = Id> {
        self.next_state.iter().chain(&self.outputs).copied()
    }

    pub(crate) fn without_dead_code(mut self) -> Self {
        let mut needed = vec![false; self.insts.len()];
        for root in self.roots() {
            needed[root as usize] = true;
        }
        for (at, inst) in self.insts.iter().enumerate().rev() {
            if needed[at] {
                for &operand in inst.operands() {
                    needed[operand as usize] = true;
                }
            }
        }
        let mut moved = vec![0; self.insts.len()];
        let mut kept = Vec::new();
        for (at, inst) in self.insts.iter().enumerate().filter(|&(at, _)| needed[at]) {
            moved[at] = kept.len() as Id;
            kept.push(Inst { op: inst.op, args: inst.args.map(|arg| moved[arg as usize]) });
        }
        self.insts = kept;
        for root in self.next_state.iter_mut().chain(&mut self.outputs) {
            *root = moved[*root as usize];
        }
        self
    }
}
