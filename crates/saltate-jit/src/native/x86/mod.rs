//! A body to AVX2 or AVX-512 code, in one pass that allocates registers as it goes.

mod assembler;
mod opcodes;
mod registers;

use std::fmt::Write;

use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter};
use memmap2::MmapMut;
use saltate_kernel::math::Library;

use self::assembler::{Assembler, Reg};
use self::registers::Registers;
use super::abi::{CallRequest, Entry};
use super::body::{Body, Step};
use super::machine::MachineCode;
use crate::Error;
use crate::tape::{Id, Inst, Op};

pub(super) fn compile(body: &Body) -> Result<MachineCode, Error> {
    let (code, scratch_bytes) = emit(body)?;
    let refusal = |error: std::io::Error| Error::Codegen(format!("no executable memory ({error})"));
    let mut memory = MmapMut::map_anon(code.len()).map_err(refusal)?;
    memory.copy_from_slice(&code);
    let memory = memory.make_exec().map_err(refusal)?;
    // SAFETY: the code begins with a function of this signature.
    let entry = unsafe { std::mem::transmute::<*const u8, Entry>(memory.as_ptr()) };
    Ok(MachineCode { entries: vec![entry], scratch_bytes, _memory: Box::new(memory) })
}

pub(super) fn listing(body: &Body) -> Result<String, Error> {
    let (code, _) = emit(body)?;
    let mut text = String::new();
    let mut formatter = IntelFormatter::new();
    let options = formatter.options_mut();
    options.set_space_after_operand_separator(true);
    options.set_branch_leading_zeros(false);
    options.set_hex_prefix("0x");
    options.set_hex_suffix("");
    for instruction in Decoder::new(64, &code, DecoderOptions::NONE) {
        _ = write!(text, "{:6X}  ", instruction.ip());
        formatter.format(&instruction, &mut text);
        text.push('\n');
    }
    Ok(text)
}

/// Returns the code, and the scratch memory that it needs.
fn emit(body: &Body) -> Result<(Vec<u8>, usize), Error> {
    let mut emitter = Emitter { body, registers: Registers::new(body, Assembler::new(body)) };
    emitter.registers.code.load_arguments();
    emitter.registers.load_carried();
    let head = emitter.registers.code.position();
    for (id, step) in body.steps.iter().enumerate() {
        emitter.step(id as Id, step);
    }
    emitter.registers.restore_carried();

    let scratch_bytes = emitter.registers.scratch_bytes();
    let mut code = emitter.registers.code;
    code.repeat_from(head, |base| body.stride(base));
    for (reg, carried) in body.carried.iter().enumerate() {
        code.store(carried.place, reg);
    }
    Ok((code.finish(CallRequest::server(body.precision))?, scratch_bytes))
}

struct Emitter<'a> {
    body: &'a Body,
    registers: Registers<'a>,
}

impl Emitter<'_> {
    fn step(&mut self, id: Id, step: &Step) {
        self.registers.begin(id);
        let result = match *step {
            Step::Memory(_) | Step::Carried => None,
            Step::Copy(value) => Some(self.registers.expendable(value)),
            Step::Compute(inst) => Some(self.compute(inst)),
            Step::Store(place, value) => {
                let reg = self.registers.in_register(value);
                self.registers.code.store(place, reg);
                None
            }
        };
        self.registers.end(result);
    }

    fn compute(&mut self, inst: Inst) -> Reg {
        let Inst { op, args: [a, b, c] } = inst;
        let registers = &mut self.registers;
        registers.load_shared();
        match op {
            Op::Fma { .. } => self.overwriting(op, [a, b, c]),
            Op::Select if registers.code.is_wide() => self.overwriting(op, [a, b, c]),
            Op::Select => {
                let mask = registers.in_register(a);
                let no = registers.in_register(c);
                let yes = registers.operand(b);
                let result = registers.for_result();
                registers.code.blend(result, mask, yes, no);
                result
            }
            Op::Call(function) => {
                let operands = [a, b].map(|value| registers.in_register(value));
                let result = registers.for_result();
                registers.code.call(function, &operands, self.body.layout.data_lanes, result);
                result
            }
            Op::CallWhere(function) => self.call_where(function, a, b, c),
            _ if op.arity() == 1 => {
                let source = registers.in_register(a);
                let result = registers.for_result();
                registers.code.unary(op, result, source);
                result
            }
            _ => {
                let (a, b) = if op.commutes() && !registers.holds(a) { (b, a) } else { (a, b) };
                let first = registers.in_register(a);
                let second = registers.operand(b);
                let result = registers.for_result();
                registers.code.binary(op, result, first, second);
                result
            }
        }
    }

    /// An instruction that takes its three operands in any order, and overwrites the first.
    fn overwriting(&mut self, op: Op, values: [Id; 3]) -> Reg {
        let registers = &mut self.registers;
        let mut order = [0, 1, 2];
        // The best operand to overwrite is in a register and not needed again. The next best must be loaded anyway.
        order.sort_by_key(|&at| {
            let value = values[at];
            if registers.holds(value) {
                if registers.dies(value) { 0 } else { 3 }
            } else if registers.is_addressable(value) {
                2
            } else {
                1
            }
        });
        if !registers.holds(values[order[1]]) && registers.is_addressable(values[order[1]]) {
            order.swap(1, 2);
        }
        let [first, second, third] = order.map(|at| values[at]);
        let second = registers.in_register(second);
        let third = registers.operand(third);
        let result = registers.expendable(first);
        registers.code.ternary(op, order, result, second, third);
        result
    }

    fn call_where(&mut self, function: Library, mask: Id, argument: Id, otherwise: Id) -> Reg {
        let registers = &mut self.registers;
        let mask = registers.in_register(mask);
        let argument = registers.in_register(argument);
        let result = registers.expendable(otherwise);
        registers.code.call_where(function, [mask, argument, result], self.body.layout.data_lanes);
        result
    }
}
