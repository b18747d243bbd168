//! Some steps of a body to one loop in Cranelift's intermediate language.

use std::ops::Range;

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::{BlockArg, FuncRef, InstBuilder, MemFlagsData, Type, Value, types};
use cranelift_frontend::FunctionBuilder;
use rustc_hash::FxHashMap;
use saltate_kernel::Precision;
use saltate_kernel::math::Library;

use crate::native::abi::{Base, CallRequest};
use crate::native::body::{Body, Place, Spread, Step};
use crate::tape::{Id, Inst, Op};

/// A longer body becomes several functions, which keeps the time to compile it linear and its frames small.
pub(super) const PART_STEPS: usize = 4000;
const VECTOR_BYTES: usize = 16;
const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// Where values wait in scratch memory for a later part of the body.
pub(super) struct Crossings(FxHashMap<Id, Place>);

impl Crossings {
    pub(super) fn new(body: &Body) -> Self {
        let mut crossings = Self(FxHashMap::default());
        for (at, step) in body.steps.iter().enumerate() {
            for &operand in step.operands() {
                let computed = !matches!(body.steps[operand as usize], Step::Memory(_));
                if computed && operand as usize / PART_STEPS != at / PART_STEPS {
                    let place = Place::scratch(crossings.scratch_bytes() as i32);
                    crossings.0.entry(operand).or_insert(place);
                }
            }
        }
        crossings
    }

    pub(super) fn scratch_bytes(&self) -> usize {
        size_of::<CallRequest>() + self.0.len() * VECTOR_BYTES
    }
}

pub(super) fn translate(
    builder: &mut FunctionBuilder<'_>,
    arguments: &[Value],
    body: &Body,
    steps: Range<usize>,
    crossings: &Crossings,
    gate: Option<FuncRef>,
) {
    let cursor = arguments[0];
    let passes = arguments[1];
    let word = builder.func.dfg.value_type(cursor);
    let pointers =
        Base::ALL.map(|base| builder.ins().load(word, TRUSTED, cursor, base as i32 * word.bytes() as i32));
    let float = if body.precision == Precision::F64 { types::F64X2 } else { types::F32X4 };
    let mut part = Part {
        builder,
        body,
        crossings,
        gate,
        float,
        pointers,
        values: FxHashMap::default(),
        loaded: FxHashMap::default(),
        current: 0,
    };
    let moving: Vec<Base> = Base::ALL.into_iter().filter(|&base| body.stride(base) > 0).collect();

    // The loop's variables are the passes left, the pointers that move, and the carried states.
    let mut first = vec![passes];
    first.extend(moving.iter().map(|&base| pointers[base as usize]));
    first.extend(body.carried.iter().map(|carried| part.load(carried.place)));
    let head = part.builder.create_block();
    let exit = part.builder.create_block();
    part.builder.ins().jump(head, &block_arguments(&first));
    part.builder.switch_to_block(head);
    let variable = |&value| part.builder.append_block_param(head, part.builder.func.dfg.value_type(value));
    let variables: Vec<Value> = first.iter().map(variable).collect();
    let (addresses, states) = variables[1..].split_at(moving.len());
    for (&base, &address) in moving.iter().zip(addresses) {
        part.pointers[base as usize] = address;
    }
    for (carried, &state) in body.carried.iter().zip(states) {
        part.values.insert(carried.old, state);
    }

    for at in steps {
        part.step(at as Id);
    }

    let states: Vec<Value> = body.carried.iter().map(|carried| part.value(carried.new)).collect();
    let mut next = vec![part.builder.ins().iadd_imm_s(variables[0], -1)];
    for (&base, &address) in moving.iter().zip(addresses) {
        next.push(part.builder.ins().iadd_imm_s(address, body.stride(base) as i64));
    }
    next.extend(&states);
    part.builder.ins().brif(next[0], head, &block_arguments(&next), exit, &[]);
    part.builder.switch_to_block(exit);
    for (carried, value) in body.carried.iter().zip(states) {
        part.store(carried.place, value);
    }
}

fn block_arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}

/// Every value has the floating-point vector type; casts to and from integers cost nothing.
struct Part<'a, 'f> {
    builder: &'a mut FunctionBuilder<'f>,
    body: &'a Body,
    crossings: &'a Crossings,
    gate: Option<FuncRef>,
    float: Type,
    pointers: [Value; Base::ALL.len()],
    values: FxHashMap<Id, Value>,
    /// The step at which each place was last read, and what that gave.
    loaded: FxHashMap<Id, (Id, Value)>,
    current: Id,
}

impl Part<'_, '_> {
    fn step(&mut self, id: Id) {
        self.current = id;
        let value = match self.body.steps[id as usize] {
            Step::Memory(_) | Step::Carried => return,
            Step::Store(place, value) => {
                let value = self.value(value);
                return self.store(place, value);
            }
            Step::Copy(value) => self.value(value),
            Step::Compute(inst) => self.compute(inst),
        };
        self.values.insert(id, value);
        if let Some(&place) = self.crossings.0.get(&id) {
            self.store(place, value);
        }
    }

    /// Memory is read anew for each group of interleaved instructions, so that it holds no register for long.
    fn value(&mut self, id: Id) -> Value {
        match self.body.steps[id as usize] {
            Step::Memory(place) => {
                if let Some(&(at, value)) = self.loaded.get(&id)
                    && ((self.current - at) as usize) < self.body.layout.ways
                {
                    return value;
                }
                let value = self.load(place);
                self.loaded.insert(id, (self.current, value));
                value
            }
            _ => self.values.get(&id).copied().unwrap_or_else(|| self.load(self.crossings.0[&id])),
        }
    }

    fn load(&mut self, place: Place) -> Value {
        let Place { base, offset, spread } = place;
        let pointer = self.pointers[base as usize];
        if spread == Spread::Broadcast {
            let number = self.builder.ins().load(self.float.lane_type(), TRUSTED, pointer, offset);
            return self.builder.ins().splat(self.float, number);
        }
        self.builder.ins().load(self.float, TRUSTED, pointer, offset)
    }

    fn store(&mut self, place: Place, value: Value) {
        self.builder.ins().store(TRUSTED, value, self.pointers[place.base as usize], place.offset);
    }

    fn compute(&mut self, inst: Inst) -> Value {
        let operands: Vec<Value> = inst.operands().iter().map(|&operand| self.value(operand)).collect();
        let [a, b, c] = [0, 1, 2].map(|at| operands[at % operands.len()]);
        match inst.op {
            Op::Const(_) | Op::Load(_) => unreachable!("{inst:?} is read, not computed"),
            Op::Add => self.builder.ins().fadd(a, b),
            Op::Sub => self.builder.ins().fsub(a, b),
            Op::Mul => self.builder.ins().fmul(a, b),
            Op::Div => self.builder.ins().fdiv(a, b),
            Op::Fma { negate_product, negate_addend } => {
                let a = if negate_product { self.builder.ins().fneg(a) } else { a };
                let c = if negate_addend { self.builder.ins().fneg(c) } else { c };
                self.builder.ins().fma(a, b, c)
            }
            Op::Sqrt => self.builder.ins().sqrt(a),
            Op::Floor => self.builder.ins().floor(a),
            // Cranelift makes one instruction of exactly this pattern.
            Op::Min | Op::Max => {
                let (low, high) = if inst.op == Op::Min { (a, b) } else { (b, a) };
                let mask = self.compare(FloatCC::LessThan, low, high);
                self.builder.ins().bitselect(mask, a, b)
            }
            Op::Less => self.compare(FloatCC::LessThan, a, b),
            Op::LessEqual => self.compare(FloatCC::LessThanOrEqual, a, b),
            Op::Equal => self.compare(FloatCC::Equal, a, b),
            Op::NotEqual => self.compare(FloatCC::NotEqual, a, b),
            Op::Select => self.builder.ins().bitselect(a, b, c),
            Op::And => self.builder.ins().band(a, b),
            Op::AndNot => self.builder.ins().band_not(b, a),
            Op::Or => self.builder.ins().bor(a, b),
            Op::Xor => self.builder.ins().bxor(a, b),
            Op::IntAdd => self.on_integers([a, b], |f, [a, b]| f.ins().iadd(a, b)),
            Op::IntSub => self.on_integers([a, b], |f, [a, b]| f.ins().isub(a, b)),
            Op::ShiftLeft(count) => self.on_integers([a], |f, [a]| f.ins().ishl_imm_u(a, i64::from(count))),
            Op::ShiftRight(count) => self.on_integers([a], |f, [a]| f.ins().ushr_imm_u(a, i64::from(count))),
            Op::Call(function) => self.call(function, &operands),
            Op::CallWhere(function) => self.call_where(function, a, b, c),
        }
    }

    fn cast(&mut self, to: Type, value: Value) -> Value {
        self.builder.ins().bitcast(to, MemFlagsData::new(), value)
    }

    fn compare(&mut self, condition: FloatCC, a: Value, b: Value) -> Value {
        let mask = self.builder.ins().fcmp(condition, a, b);
        self.cast(self.float, mask)
    }

    fn on_integers<const N: usize>(
        &mut self,
        operands: [Value; N],
        operation: impl FnOnce(&mut FunctionBuilder<'_>, [Value; N]) -> Value,
    ) -> Value {
        let integers = operands.map(|operand| self.cast(self.float.as_int(), operand));
        let result = operation(self.builder, integers);
        self.cast(self.float, result)
    }

    fn call(&mut self, function: Library, operands: &[Value]) -> Value {
        let request = self.pointers[Base::Scratch as usize];
        for (index, &operand) in operands.iter().enumerate() {
            self.store(Place::scratch(CallRequest::operand_offset(index)), operand);
        }
        for (offset, field) in CallRequest::header(function, operands.len() == 3, self.body.layout.data_lanes)
        {
            let field = self.builder.ins().iconst(types::I32, i64::from(field));
            self.builder.ins().store(TRUSTED, field, request, offset);
        }
        self.builder.ins().call(self.gate.expect("a body with calls has a gate"), &[request]);
        self.load(Place::scratch(CallRequest::operand_offset(0)))
    }

    fn call_where(&mut self, function: Library, mask: Value, argument: Value, otherwise: Value) -> Value {
        let rare = self.builder.create_block();
        let after = self.builder.create_block();
        self.builder.set_cold_block(rare);
        let integer_mask = self.cast(self.float.as_int(), mask);
        let any = self.builder.ins().vhigh_bits(types::I32, integer_mask);
        self.builder.ins().brif(any, rare, &[], after, &[otherwise.into()]);
        self.builder.switch_to_block(rare);
        let patched = self.call(function, &[mask, argument, otherwise]);
        self.builder.ins().jump(after, &[patched.into()]);
        self.builder.switch_to_block(after);
        self.builder.append_block_param(after, self.float)
    }
}
