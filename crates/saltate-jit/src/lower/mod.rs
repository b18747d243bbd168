//! From a [`Program`] to a [`Tape`], by running the kernel crate's mathematics on symbols.

mod builder;

use std::cell::RefCell;

use saltate_expr::{Expr, Node, Program, Slot, apply_binary, apply_unary};
use saltate_kernel::math::{Library, Number, Primitives};
use saltate_kernel::{Precision, Real};

use self::builder::Builder;
use crate::Error;
use crate::tape::{Id, Op, Tape};

pub(crate) fn lower(program: &Program, precision: Precision, known: &[Option<f64>]) -> Result<Tape, Error> {
    match precision {
        Precision::F64 => lower_in::<f64>(program, known),
        Precision::F32 => lower_in::<f32>(program, known),
    }
}

fn lower_in<T: Real>(program: &Program, known_uniforms: &[Option<f64>]) -> Result<Tape, Error> {
    let shape = program.shape;
    if program.next_state.len() != shape.states || program.outputs.len() != shape.outputs {
        return Err(Error::Malformed(program.name.clone()));
    }
    let builder = RefCell::new(Builder::<T>::default());
    let symbol = |id: Id| Number(Symbol { builder: &builder, id });
    let constant = |value: f64| builder.borrow_mut().constant(T::from_f64(value));
    let mut ids = vec![0; program.graph.nodes().len()];
    for expr in program.graph.reachable(&program.roots()) {
        let of = |operand: Expr| symbol(ids[operand.index()]);
        ids[expr.index()] = match program.graph.node(expr) {
            Node::Const(bits) => constant(f64::from_bits(bits)),
            Node::Var(var) => match slot_in_shape(program, var.index())? {
                Slot::Uniform(k) if let Some(&Some(value)) = known_uniforms.get(k) => constant(value),
                slot => builder.borrow_mut().load(slot),
            },
            Node::Unary(op, x) => apply_unary(op, of(x)).0.id,
            Node::Binary(op, a, b) => apply_binary(op, of(a), of(b)).0.id,
            Node::Fma(a, b, c) => of(a).mul_add(of(b), of(c)).0.id,
            Node::Select(condition, yes, no) => of(condition).select(of(yes), of(no)).0.id,
        };
    }
    let roots = |exprs: &[Expr]| exprs.iter().map(|expr| ids[expr.index()]).collect();
    let next_state = roots(&program.next_state);
    let outputs = roots(&program.outputs);
    let insts = builder.into_inner().insts;
    Ok(Tape { shape, precision: T::PRECISION, insts, next_state, outputs }.without_dead_code())
}

/// Machine code checks no index, so every slot must lie within the shape that frames are checked against.
fn slot_in_shape(program: &Program, var: usize) -> Result<Slot, Error> {
    let shape = program.shape;
    let slot = program.slots.get(var).copied().filter(|&slot| match slot {
        Slot::Uniform(k) => k < shape.uniforms,
        Slot::Clock(k) => k < shape.clocks,
        Slot::Constant(k) => k < shape.constants,
        Slot::State(k) => k < shape.states,
        Slot::Input(k) => k < shape.inputs,
    });
    slot.ok_or_else(|| Error::Malformed(program.name.clone()))
}

/// A value on the tape under construction.
#[derive(Clone, Copy)]
struct Symbol<'a, T> {
    builder: &'a RefCell<Builder<T>>,
    id: Id,
}

macro_rules! record {
    ($($name:ident($($operand:ident),* $(; $parameter:ident: $type:ty)?) = $op:expr;)*) => {$(
        fn $name(self, $($parameter: $type,)? $($operand: Self),*) -> Self {
            Self { id: self.builder.borrow_mut().push($op, &[self.id, $($operand.id),*]), ..self }
        }
    )*};
}

impl<T: Real> Primitives for Symbol<'_, T> {
    type Real = T;

    fn constant(self, value: T) -> Self {
        Self { id: self.builder.borrow_mut().constant(value), ..self }
    }

    fn negate(self) -> Self {
        Self { id: self.builder.borrow_mut().negate(self.id), ..self }
    }

    record! {
        add(other) = Op::Add;
        sub(other) = Op::Sub;
        mul(other) = Op::Mul;
        div(other) = Op::Div;
        fma(factor, addend) = Op::Fma { negate_product: false, negate_addend: false };
        sqrt() = Op::Sqrt;
        floor() = Op::Floor;
        less(other) = Op::Less;
        less_equal(other) = Op::LessEqual;
        equal(other) = Op::Equal;
        not_equal(other) = Op::NotEqual;
        select(yes, no) = Op::Select;
        and(other) = Op::And;
        or(other) = Op::Or;
        xor(other) = Op::Xor;
        int_add(other) = Op::IntAdd;
        int_sub(other) = Op::IntSub;
        shift_left(; count: u8) = Op::ShiftLeft(count);
        shift_right(; count: u8) = Op::ShiftRight(count);
        call(second; function: Library) = Op::Call(function);
        call_where(argument, otherwise; function: Library) = Op::CallWhere(function);
    }
}
