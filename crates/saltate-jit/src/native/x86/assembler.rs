//! Turns operations on numbered registers into instructions. Only registers that a caller saves are used.

use iced_x86::{Code, Encoder, IcedError, Instruction, MemoryOperand, Register};
use saltate_kernel::Precision;
use saltate_kernel::math::Library;

use super::opcodes::{self, Family};
use crate::Error;
use crate::native::abi::{Base, CallRequest, SLOT};
use crate::native::body::{Body, Place, Spread};
use crate::tape::Op;

/// The number of a vector register.
pub(super) type Reg = usize;

/// Scratch memory holds a request, the registers while it is served, and then the spilled values.
const SAVED: usize = size_of::<CallRequest>();
pub(super) const SPILLS: usize = SAVED + 32 * SLOT;

/// The register of each [`Base`]. The last is the one in which the cursor arrives, and in which a request is passed.
const POINTERS: [Register; Base::ALL.len()] = {
    use Register::*;
    [RAX, R8, R9, RCX, R10, R11, RDX, RDI]
};
const PASSES: Register = Register::RSI;
const MASK: Register = Register::K1;

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Register(Reg),
    Memory(Place),
}

/// A call that is made out of line, from the branch that ends at `resume`.
struct RareCall {
    function: Library,
    operands: [Reg; 3],
    lanes: usize,
    resume: usize,
}

pub(super) struct Assembler {
    encoder: Encoder,
    position: usize,
    wide: bool,
    single: bool,
    /// Where each call to the gate ends.
    gate_calls: Vec<usize>,
    rare_calls: Vec<RareCall>,
    failure: Option<IcedError>,
}

/// Builds an instruction whose last operand but an immediate is an [`Operand`].
macro_rules! with_operand {
    ($self:ident, $with:ident($($before:expr),*; $operand:expr $(; $after:expr)?)) => {
        match $operand {
            Operand::Register(reg) => Instruction::$with($($before,)* $self.vector(reg) $(, $after)?),
            Operand::Memory(place) => {
                let is_broadcast = place.spread == Spread::Broadcast;
                let memory = MemoryOperand { is_broadcast, ..address(place.base, place.offset) };
                Instruction::$with($($before,)* memory $(, $after)?)
            }
        }
    };
}

fn address(base: Base, offset: i32) -> MemoryOperand {
    MemoryOperand::with_base_displ(POINTERS[base as usize], offset.into())
}

impl Assembler {
    pub(super) fn new(body: &Body) -> Self {
        Self {
            encoder: Encoder::new(64),
            position: 0,
            wide: body.layout.vector_bytes == SLOT,
            single: body.precision == Precision::F32,
            gate_calls: Vec::new(),
            rare_calls: Vec::new(),
            failure: None,
        }
    }

    /// Whether the code is AVX-512.
    pub(super) fn is_wide(&self) -> bool {
        self.wide
    }

    pub(super) fn registers(&self) -> usize {
        if self.wide { 32 } else { 16 }
    }

    pub(super) fn position(&self) -> usize {
        self.position
    }

    /// Whether an arithmetic instruction can read the place itself.
    pub(super) fn can_address(&self, place: Place) -> bool {
        place.spread == Spread::Whole || (place.spread == Spread::Broadcast && self.wide)
    }

    pub(super) fn load_arguments(&mut self) {
        for (index, pointer) in POINTERS.into_iter().enumerate() {
            let field = MemoryOperand::with_base_displ(Register::RDI, 8 * index as i64);
            self.emit(Instruction::with2(Code::Mov_r64_rm64, pointer, field));
        }
    }

    /// Advances the pointers, and goes back to `head` while passes remain.
    pub(super) fn repeat_from(&mut self, head: usize, stride: impl Fn(Base) -> usize) {
        for base in Base::ALL.into_iter().filter(|&base| stride(base) > 0) {
            self.emit(Instruction::with2(Code::Add_rm64_imm32, POINTERS[base as usize], stride(base) as i32));
        }
        self.emit(Instruction::with1(Code::Dec_rm64, PASSES));
        self.emit(Instruction::with_branch(Code::Jne_rel32_64, head as u64));
    }

    pub(super) fn copy(&mut self, to: Reg, from: Reg) {
        self.emit(Instruction::with2(self.code(opcodes::LOAD), self.vector(to), self.vector(from)));
    }

    pub(super) fn load(&mut self, reg: Reg, place: Place) {
        let Place { base, offset, spread } = place;
        let whole = self.vector(reg);
        let memory = address(base, offset);
        match spread {
            Spread::Whole => self.emit(Instruction::with2(self.code(opcodes::LOAD), whole, memory)),
            Spread::Broadcast => self.emit(Instruction::with2(self.code(opcodes::BROADCAST), whole, memory)),
            Spread::Halves(gap) => {
                let lower = Register::YMM0 + reg as u32;
                let upper = address(base, offset + gap);
                self.emit(Instruction::with2(Code::EVEX_Vmovaps_ymm_k1z_ymmm256, lower, memory));
                self.emit(Instruction::with4(
                    Code::EVEX_Vinsertf64x4_zmm_k1z_zmm_ymmm256_imm8,
                    whole,
                    whole,
                    upper,
                    1,
                ));
            }
        }
    }

    pub(super) fn store(&mut self, place: Place, reg: Reg) {
        let Place { base, offset, spread } = place;
        let whole = self.vector(reg);
        let memory = address(base, offset);
        if let Spread::Halves(gap) = spread {
            let lower = Register::YMM0 + reg as u32;
            let upper = address(base, offset + gap);
            self.emit(Instruction::with2(Code::EVEX_Vmovaps_ymmm256_k1z_ymm, memory, lower));
            self.emit(Instruction::with3(Code::EVEX_Vextractf64x4_ymmm256_k1z_zmm_imm8, upper, whole, 1));
        } else {
            self.emit(Instruction::with2(self.code(opcodes::STORE), memory, whole));
        }
    }

    pub(super) fn unary(&mut self, op: Op, result: Reg, source: Reg) {
        const DOWN_QUIETLY: u8 = 9;
        let result = self.vector(result);
        let source = self.vector(source);
        let (family, immediate) = match op {
            Op::Sqrt => return self.emit(Instruction::with2(self.code(opcodes::SQRT), result, source)),
            Op::Floor => (opcodes::ROUND, DOWN_QUIETLY),
            Op::ShiftLeft(count) => (opcodes::SHIFT_LEFT, count),
            Op::ShiftRight(count) => (opcodes::SHIFT_RIGHT, count),
            _ => unreachable!("{op:?} is not unary"),
        };
        self.emit(Instruction::with3(self.code(family), result, source, u32::from(immediate)));
    }

    pub(super) fn binary(&mut self, op: Op, result: Reg, first: Reg, second: Operand) {
        let result = self.vector(result);
        let first = self.vector(first);
        let family = match op {
            Op::Add => opcodes::ADD,
            Op::Sub => opcodes::SUB,
            Op::Mul => opcodes::MUL,
            Op::Div => opcodes::DIV,
            Op::Min => opcodes::MIN,
            Op::Max => opcodes::MAX,
            Op::And => opcodes::AND,
            Op::AndNot => opcodes::ANDN,
            Op::Or => opcodes::OR,
            Op::Xor => opcodes::XOR,
            Op::IntAdd => opcodes::INT_ADD,
            Op::IntSub => opcodes::INT_SUB,
            Op::Equal => return self.compare(0, result, first, second),
            Op::Less => return self.compare(1, result, first, second),
            Op::LessEqual => return self.compare(2, result, first, second),
            Op::NotEqual => return self.compare(4, result, first, second),
            _ => unreachable!("{op:?} is not binary"),
        };
        self.emit(with_operand!(self, with3(self.code(family), result, first; second)));
    }

    fn compare(&mut self, predicate: u32, result: Register, first: Register, second: Operand) {
        let target = if self.wide { MASK } else { result };
        self.emit(with_operand!(self, with4(self.code(opcodes::CMP), target, first; second; predicate)));
        if self.wide {
            let spread = if self.single { Code::EVEX_Vpmovm2d_zmm_kr } else { Code::EVEX_Vpmovm2q_zmm_kr };
            self.emit(Instruction::with2(spread, result, MASK));
        }
    }

    /// A fused multiply-add, or a selection in AVX-512. `order` says which of the operation's operands each
    /// of the instruction's is.
    pub(super) fn ternary(&mut self, op: Op, order: [usize; 3], first: Reg, second: Reg, third: Operand) {
        let first = self.vector(first);
        let second = self.vector(second);
        let mut position = [0; 3];
        for (at, operand) in order.into_iter().enumerate() {
            position[operand] = at;
        }
        let instruction = if let Op::Fma { negate_product, negate_addend } = op {
            let family = opcodes::FMA[usize::from(negate_product)][usize::from(negate_addend)][position[2]];
            with_operand!(self, with3(self.code(family), first, second; third))
        } else {
            // These are the truth tables of `vpternlog`'s first, second and third operand.
            let [mask, yes, no] = position.map(|at| [0xF0u32, 0xCC, 0xAA][at]);
            let truth_table = mask & yes | !mask & no;
            with_operand!(self, with4(self.code(opcodes::SELECT), first, second; third; truth_table))
        };
        self.emit(instruction);
    }

    /// A selection in AVX2.
    pub(super) fn blend(&mut self, result: Reg, mask: Reg, yes: Operand, no: Reg) {
        let result = self.vector(result);
        let mask = self.vector(mask);
        let no = self.vector(no);
        self.emit(with_operand!(self, with4(self.code(opcodes::SELECT), result, no; yes; mask)));
    }

    pub(super) fn call(&mut self, function: Library, operands: &[Reg], lanes: usize, result: Reg) {
        for (index, &operand) in operands.iter().enumerate() {
            self.store(Place::scratch(CallRequest::operand_offset(index)), operand);
        }
        for (offset, field) in CallRequest::header(function, operands.len() == 3, lanes) {
            self.emit(Instruction::with2(Code::Mov_rm32_imm32, address(Base::Scratch, offset), field));
        }
        self.emit(Instruction::with_branch(Code::Call_rel32_64, 0));
        self.gate_calls.push(self.position);
        self.load(result, Place::scratch(CallRequest::operand_offset(0)));
    }

    /// The result replaces the last operand.
    pub(super) fn call_where(&mut self, function: Library, operands: [Reg; 3], lanes: usize) {
        let test = self.code(opcodes::TEST);
        let mask = self.vector(operands[0]);
        if self.wide {
            self.emit(Instruction::with3(test, MASK, mask, mask));
            self.emit(Instruction::with2(Code::VEX_Kortestw_kr_kr, MASK, MASK));
        } else {
            self.emit(Instruction::with2(test, mask, mask));
        }
        self.emit(Instruction::with_branch(Code::Jne_rel32_64, 0));
        self.rare_calls.push(RareCall { function, operands, lanes, resume: self.position });
    }

    /// Returns from the function, and appends what lies outside its loop.
    pub(super) fn finish(mut self, server: u64) -> Result<Vec<u8>, Error> {
        self.emit(Ok(Instruction::with(Code::VEX_Vzeroupper)));
        self.emit(Ok(Instruction::with(Code::Retnq)));
        let mut branches = Vec::new();
        for RareCall { function, operands, lanes, resume } in std::mem::take(&mut self.rare_calls) {
            branches.push((resume, self.position));
            self.call(function, &operands, lanes, operands[2]);
            self.emit(Instruction::with_branch(Code::Jmp_rel32_64, resume as u64));
        }
        branches.extend(self.gate_calls.iter().map(|&end| (end, self.position)));
        if !self.gate_calls.is_empty() {
            self.gate(server);
        }
        let mut code = self.encoder.take_buffer();
        if let Some(failure) = self.failure {
            return Err(Error::Codegen(failure.to_string()));
        }
        for (end, target) in branches {
            code[end - 4..end].copy_from_slice(&((target - end) as u32).to_le_bytes());
        }
        Ok(code)
    }

    /// Emits the gate: a subroutine that saves all registers, calls the server of requests, and restores them.
    fn gate(&mut self, server: u64) {
        let saved = |reg: Reg| Place::scratch((SAVED + reg * SLOT) as i32);
        // Two return addresses and an even number of registers leave the stack aligned.
        let kept = || POINTERS.into_iter().chain([PASSES; 2]);
        for reg in 0..self.registers() {
            self.store(saved(reg), reg);
        }
        for register in kept() {
            self.emit(Instruction::with1(Code::Push_r64, register));
        }
        self.emit(Ok(Instruction::with(Code::VEX_Vzeroupper)));
        self.emit(Instruction::with2(Code::Mov_r64_imm64, Register::RAX, server));
        self.emit(Instruction::with1(Code::Call_rm64, Register::RAX));
        for register in kept().rev() {
            self.emit(Instruction::with1(Code::Pop_r64, register));
        }
        for reg in 0..self.registers() {
            self.load(reg, saved(reg));
        }
        self.emit(Ok(Instruction::with(Code::Retnq)));
    }

    fn code(&self, family: Family) -> Code {
        family[usize::from(self.wide)][usize::from(self.single)]
    }

    fn vector(&self, reg: Reg) -> Register {
        (if self.wide { Register::ZMM0 } else { Register::YMM0 }) + reg as u32
    }

    fn emit(&mut self, instruction: Result<Instruction, IcedError>) {
        match instruction.and_then(|instruction| self.encoder.encode(&instruction, self.position as u64)) {
            Ok(length) => self.position += length,
            Err(failure) => self.failure = Some(failure),
        }
    }
}
