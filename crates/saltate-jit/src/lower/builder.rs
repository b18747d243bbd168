//! Interns instructions, and rewrites them on the way in. No rewrite changes a bit of any result but a NaN.

use std::marker::PhantomData;

use rustc_hash::FxHashMap;
use saltate_expr::Slot;
use saltate_kernel::{Real, Tile};

use crate::tape::{Id, Inst, Op};

#[derive(Default)]
pub(super) struct Builder<T> {
    pub(super) insts: Vec<Inst>,
    interned: FxHashMap<Inst, Id>,
    /// Whether each value is known to be a mask.
    masks: Vec<bool>,
    precision: PhantomData<T>,
}

impl<T: Real> Builder<T> {
    const ALL_ONES: u64 = u64::MAX >> (64 - 8 * size_of::<T>());

    pub(super) fn constant(&mut self, value: T) -> Id {
        self.intern(Op::Const(value.to_word()), [0; 3])
    }

    pub(super) fn load(&mut self, slot: Slot) -> Id {
        self.intern(Op::Load(slot), [0; 3])
    }

    pub(super) fn negate(&mut self, x: Id) -> Id {
        self.negated(x).unwrap_or_else(|| {
            let sign = self.constant(-T::ZERO);
            self.push(Op::Xor, &[x, sign])
        })
    }

    pub(super) fn push(&mut self, op: Op, operands: &[Id]) -> Id {
        let mut args = [0; 3];
        args[..operands.len()].copy_from_slice(operands);
        if operands.iter().all(|&operand| self.bits(operand).is_some()) {
            let [a, b, c] = args.map(|arg| Tile::splat(T::from_word(self.bits(arg).unwrap_or(0))));
            return self.constant(op.apply([&a, &b, &c])[0]);
        }
        // Constants go second, where the rewrites look for them.
        let rank = |id: Id| (self.bits(id).is_some(), id);
        if (op.commutes() || matches!(op, Op::Fma { .. })) && rank(args[0]) > rank(args[1]) {
            args.swap(0, 1);
        }
        let [a, b, c] = args;
        let rewritten = match op {
            Op::Add | Op::Sub | Op::Mul | Op::Div => self.rewrite_arithmetic(op, a, b),
            Op::Fma { negate_product, negate_addend } => {
                self.rewrite_fma(negate_product, negate_addend, a, b, c)
            }
            Op::Select => self.rewrite_select(a, b, c),
            _ => self.rewrite_logic(op, a, b),
        };
        rewritten.unwrap_or_else(|| self.intern(op, args))
    }

    fn rewrite_arithmetic(&mut self, op: Op, a: Id, b: Id) -> Option<Id> {
        Some(match (op, self.negated(a), self.negated(b)) {
            (Op::Add, ..) if self.is(b, -0.0) => a,
            (Op::Sub, ..) if self.is(b, 0.0) => a,
            (Op::Mul | Op::Div, ..) if self.is(b, 1.0) => a,
            (Op::Mul | Op::Div, ..) if self.is(b, -1.0) => self.negate(a),
            (Op::Add, _, Some(b)) => self.push(Op::Sub, &[a, b]),
            (Op::Add, Some(a), _) => self.push(Op::Sub, &[b, a]),
            (Op::Sub, _, Some(b)) => self.push(Op::Add, &[a, b]),
            (Op::Mul | Op::Div, Some(a), Some(b)) => self.push(op, &[a, b]),
            (Op::Mul | Op::Div, Some(a), _) if self.bits(b).is_some() => {
                let b = self.negate(b);
                self.push(op, &[a, b])
            }
            (Op::Div, ..) => {
                let inverse = self.exact_inverse(b)?;
                self.push(Op::Mul, &[a, inverse])
            }
            _ => return None,
        })
    }

    fn rewrite_fma(&mut self, negate_product: bool, negate_addend: bool, a: Id, b: Id, c: Id) -> Option<Id> {
        let flipped = Op::Fma { negate_product: !negate_product, negate_addend };
        Some(match [a, b, c].map(|operand| self.negated(operand)) {
            [Some(a), ..] => self.push(flipped, &[a, b, c]),
            [_, Some(b), _] => self.push(flipped, &[a, b, c]),
            [.., Some(c)] => self.push(Op::Fma { negate_product, negate_addend: !negate_addend }, &[a, b, c]),
            _ if self.is(b, 1.0) || self.is(b, -1.0) => {
                let a = if negate_product == self.is(b, 1.0) { self.negate(a) } else { a };
                let c = if negate_addend { self.negate(c) } else { c };
                self.push(Op::Add, &[a, c])
            }
            _ => return None,
        })
    }

    fn rewrite_select(&mut self, mask: Id, yes: Id, no: Id) -> Option<Id> {
        let Inst { op, args: [a, b, _] } = self.insts[mask as usize];
        Some(match op {
            Op::Const(0) => no,
            Op::Const(_) => yes,
            _ if yes == no => yes,
            Op::Less if (a, b) == (yes, no) => self.push(Op::Min, &[yes, no]),
            Op::Less if (a, b) == (no, yes) => self.push(Op::Max, &[yes, no]),
            _ if self.is(no, 0.0) => self.push(Op::And, &[mask, yes]),
            _ if self.is(yes, 0.0) => self.push(Op::AndNot, &[mask, no]),
            _ => return None,
        })
    }

    fn rewrite_logic(&mut self, op: Op, a: Id, b: Id) -> Option<Id> {
        let is_zero = self.bits(b) == Some(0);
        let is_all_ones = self.bits(b) == Some(Self::ALL_ONES);
        Some(match op {
            Op::And if is_zero => b,
            Op::And if is_all_ones => a,
            Op::Or | Op::Xor if is_zero => a,
            Op::Or if is_all_ones => b,
            Op::NotEqual if is_zero => self.mask_of_truth(a)?,
            Op::Equal if is_zero => {
                let mask = self.mask_of_truth(a)?;
                let all = self.constant(T::from_word(Self::ALL_ONES));
                self.push(Op::Xor, &[mask, all])
            }
            _ => return None,
        })
    }

    /// The mask from which a 1 or 0 was made.
    fn mask_of_truth(&self, truth: Id) -> Option<Id> {
        let Inst { op, args: [mask, one, _] } = self.insts[truth as usize];
        (op == Op::And && self.masks[mask as usize] && self.is(one, 1.0)).then_some(mask)
    }

    /// What `x` is the negation of.
    fn negated(&self, x: Id) -> Option<Id> {
        let Inst { op, args: [inner, sign, _] } = self.insts[x as usize];
        (op == Op::Xor && self.is(sign, -0.0)).then_some(inner)
    }

    /// The reciprocal of a power of two of moderate size.
    fn exact_inverse(&mut self, x: Id) -> Option<Id> {
        let value = T::from_word(self.bits(x)?).to_f64();
        let exact = value.to_bits() << 12 == 0 && (1e-30..1e30).contains(&value.abs());
        exact.then(|| self.constant(T::from_f64(1.0 / value)))
    }

    fn bits(&self, x: Id) -> Option<u64> {
        if let Op::Const(bits) = self.insts[x as usize].op { Some(bits) } else { None }
    }

    fn is(&self, x: Id, value: f64) -> bool {
        self.bits(x) == Some(T::from_f64(value).to_word())
    }

    fn intern(&mut self, op: Op, args: [Id; 3]) -> Id {
        let inst = Inst { op, args };
        *self.interned.entry(inst).or_insert_with(|| {
            self.masks.push(match op {
                Op::Const(bits) => bits == 0 || bits == Self::ALL_ONES,
                Op::Less | Op::LessEqual | Op::Equal | Op::NotEqual => true,
                Op::And | Op::Or | Op::Xor => inst.operands().iter().all(|&x| self.masks[x as usize]),
                _ => false,
            });
            self.insts.push(inst);
            self.insts.len() as Id - 1
        })
    }
}
