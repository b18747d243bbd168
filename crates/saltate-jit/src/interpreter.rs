//! Runs a tape a tile at a time: the oracle for the other back ends, and the cheapest way to run a kernel once.

use saltate_expr::Slot;
use saltate_kernel::{Cpu, Frame, Real, Shape, Tile};

use crate::tape::{Id, Inst, Op, Tape};

/// A tape whose operands are registers, which are reused so that they stay in the cache.
pub(crate) struct Interpreter {
    shape: Shape,
    /// Each instruction, and the register of its result.
    code: Vec<(Inst, Id)>,
    next_state: Vec<Id>,
    outputs: Vec<Id>,
    registers: usize,
    cpu: Cpu,
}

impl Interpreter {
    pub(crate) fn new(tape: &Tape) -> Self {
        let mut uses = vec![0u32; tape.insts.len()];
        let operands = tape.insts.iter().flat_map(|inst| inst.operands().iter().copied());
        for id in operands.chain(tape.roots()) {
            uses[id as usize] += 1;
        }

        let mut code = Vec::<(Inst, Id)>::new();
        let mut free = Vec::new();
        let mut registers = 0;
        for inst in &tape.insts {
            let mut args = [0; 3];
            for (arg, &operand) in args.iter_mut().zip(inst.operands()) {
                *arg = code[operand as usize].1;
                uses[operand as usize] -= 1;
                if uses[operand as usize] == 0 {
                    free.push(*arg);
                }
            }
            let result = free.pop().unwrap_or(registers);
            registers = registers.max(result + 1);
            code.push((Inst { op: inst.op, args }, result));
        }
        let held = |ids: &[Id]| ids.iter().map(|&id| code[id as usize].1).collect();
        let next_state = held(&tape.next_state);
        let outputs = held(&tape.outputs);
        Self {
            shape: tape.shape,
            code,
            next_state,
            outputs,
            registers: registers as usize,
            cpu: Cpu::detect(),
        }
    }

    pub(crate) fn run<T: Real>(&self, mut frame: Frame<'_, T>) {
        let mut registers = vec![Tile::default(); self.registers];
        self.cpu.run(
            #[inline(always)]
            || {
                for step in 0..frame.steps {
                    for tile in 0..frame.tiles {
                        self.advance(&mut frame, step, tile, &mut registers);
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn advance<T: Real>(
        &self,
        frame: &mut Frame<'_, T>,
        step: usize,
        tile: usize,
        registers: &mut [Tile<T>],
    ) {
        let shape = self.shape;
        let cell = step * frame.tiles + tile;
        for &(Inst { op, args: [a, b, c] }, result) in &self.code {
            registers[result as usize] = match op {
                Op::Load(Slot::Uniform(k)) => Tile::splat(frame.uniforms[k]),
                Op::Load(Slot::Clock(k)) => Tile::splat(frame.clocks[step * shape.clocks + k]),
                Op::Load(Slot::Constant(k)) => frame.constants[tile * shape.constants + k],
                Op::Load(Slot::State(k)) => frame.state[tile * shape.states + k],
                Op::Load(Slot::Input(k)) => frame.inputs[cell * shape.inputs + k],
                _ => op.apply([&registers[a as usize], &registers[b as usize], &registers[c as usize]]),
            };
        }
        for (k, &register) in self.next_state.iter().enumerate() {
            frame.state[tile * shape.states + k] = registers[register as usize];
        }
        for (k, &register) in self.outputs.iter().enumerate() {
            frame.outputs[cell * shape.outputs + k] = registers[register as usize];
        }
    }
}
