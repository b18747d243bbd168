//! From a tape to the body of a loop: several vectors in lockstep, with every address worked out.

use saltate_expr::Slot;
use saltate_kernel::{LANES, Precision, Shape};

use super::abi::{Aligned, Base, SLOT};
use crate::tape::{Id, Inst, Op, Tape};

/// More vectors of state than this would only spill if they were carried in registers.
const MOST_CARRIED: usize = 10;
/// In a longer body, loading and storing the state costs too little to matter.
const LONGEST_CARRYING: usize = 2000;

/// How a loop covers the frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub(super) vector_bytes: usize,
    /// How many vectors are interleaved. Together they are whole tiles, or they lie within one.
    pub(super) ways: usize,
    /// How many lanes of a vector may carry data.
    pub(super) data_lanes: usize,
    /// Whether the loop runs over the steps of one tile, rather than over the tiles of one step.
    pub(super) along_steps: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spread {
    Whole,
    /// One number, for all lanes.
    Broadcast,
    /// The upper half lies in the next tile, this many bytes on.
    Halves(i32),
}

/// A vector in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub(super) base: Base,
    pub(super) offset: i32,
    pub(super) spread: Spread,
}

impl Place {
    pub(super) fn scratch(offset: i32) -> Self {
        Self { base: Base::Scratch, offset, spread: Spread::Whole }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// A value that stays in memory until its last use, so a back end reads it wherever and as often as it likes.
    Memory(Place),
    /// A state that is in a register when the body begins.
    Carried,
    /// A value that is read now, before a store overwrites it.
    Copy(Id),
    Compute(Inst),
    Store(Place, Id),
}

impl Step {
    pub(super) fn operands(&self) -> &[Id] {
        match self {
            Step::Memory(_) | Step::Carried => &[],
            Step::Copy(value) | Step::Store(_, value) => std::slice::from_ref(value),
            Step::Compute(inst) => inst.operands(),
        }
    }
}

/// A state that is loaded before the loop and stored after it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Carried {
    pub(super) place: Place,
    pub(super) old: Id,
    pub(super) new: Id,
}

pub(super) struct Body {
    pub(super) layout: Layout,
    pub(super) precision: Precision,
    pub(super) steps: Vec<Step>,
    pub(super) carried: Vec<Carried>,
    pub(super) literals: Vec<Aligned>,
    shape: Shape,
    literal_bytes: usize,
}

impl Body {
    pub(super) fn new(tape: &Tape, layout: Layout) -> Self {
        let shape = tape.shape;
        let ways = layout.ways;
        let mut body = Self {
            layout,
            precision: tape.precision,
            steps: Vec::new(),
            carried: Vec::new(),
            literals: Vec::new(),
            shape,
            literal_bytes: 0,
        };
        if layout.along_steps
            && shape.states * ways <= MOST_CARRIED
            && (tape.insts.len() + shape.outputs) * ways <= LONGEST_CARRYING
        {
            for at in 0..shape.states * ways {
                let place = body.in_tile(Slot::State(at / ways), at % ways);
                let old = body.push(Step::Carried);
                body.carried.push(Carried { place, old, new: old });
            }
        }
        let mut values = Vec::with_capacity(tape.insts.len() * ways);
        for inst in &tape.insts {
            body.expand(inst, &mut values);
        }
        let of = |id: Id, way: usize| values[id as usize * ways + way];
        for way in 0..ways {
            for (k, &output) in tape.outputs.iter().enumerate() {
                body.push(Step::Store(body.place(Base::Outputs, shape.outputs, k, way), of(output, way)));
            }
        }
        body.replace_state((0..shape.states * ways).map(|at| of(tape.next_state[at / ways], at % ways)));
        body.hoist_stores();
        body
    }

    /// How many lanes one vector has.
    pub(super) fn width(&self) -> usize {
        self.layout.vector_bytes / self.precision.size()
    }

    /// How many lanes one pass of the loop covers.
    pub(super) fn lanes(&self) -> usize {
        self.width() * self.layout.ways
    }

    /// How many bytes a pointer advances after each pass.
    pub(super) fn stride(&self, base: Base) -> usize {
        let number = self.precision.size();
        let along_steps = self.layout.along_steps;
        let tiles = self.lanes().div_ceil(LANES) * LANES * number;
        match base {
            Base::Clocks if along_steps => self.shape.clocks * number,
            Base::Constants if !along_steps => self.shape.constants * tiles,
            Base::State if !along_steps => self.shape.states * tiles,
            Base::Inputs => self.shape.inputs * tiles,
            Base::Outputs => self.shape.outputs * tiles,
            _ => 0,
        }
    }

    fn push(&mut self, step: Step) -> Id {
        self.steps.push(step);
        self.steps.len() as Id - 1
    }

    /// Appends the instruction's value in each way to `values`.
    fn expand(&mut self, inst: &Inst, values: &mut Vec<Id>) {
        let ways = self.layout.ways;
        let number = self.precision.size();
        let broadcast =
            |base, k: usize| Place { base, offset: (k * number) as i32, spread: Spread::Broadcast };
        let shared = match inst.op {
            Op::Const(bits) => Some(self.literal(bits)),
            Op::Load(Slot::Uniform(k)) => Some(broadcast(Base::Uniforms, k)),
            Op::Load(Slot::Clock(k)) => Some(broadcast(Base::Clocks, k)),
            _ => None,
        };
        let shared = shared.map(|place| self.push(Step::Memory(place)));
        for way in 0..ways {
            let value = shared.unwrap_or_else(|| match inst.op {
                Op::Load(Slot::State(k)) if !self.carried.is_empty() => self.carried[k * ways + way].old,
                Op::Load(slot) => self.push(Step::Memory(self.in_tile(slot, way))),
                op => {
                    let args = inst.args.map(|arg| values[arg as usize * ways + way]);
                    // What comes from uniforms and clocks alone is the same in every way.
                    let first = inst.args.map(|arg| values[arg as usize * ways]);
                    let same = way > 0 && args[..op.arity()] == first[..op.arity()];
                    if same { values[values.len() - 1] } else { self.push(Step::Compute(Inst { op, args })) }
                }
            });
            values.push(value);
        }
    }

    fn replace_state(&mut self, next: impl Iterator<Item = Id>) {
        let ways = self.layout.ways;
        let mut stores = Vec::new();
        for (at, value) in next.enumerate() {
            let place = self.in_tile(Slot::State(at / ways), at % ways);
            match (self.carried.get_mut(at), self.steps[value as usize]) {
                (Some(carried), _) => carried.new = value,
                (None, Step::Memory(old)) if old == place => {}
                (None, Step::Memory(Place { base: Base::State, .. })) => {
                    stores.push(Step::Store(place, self.push(Step::Copy(value))));
                }
                (None, _) => stores.push(Step::Store(place, value)),
            }
        }
        self.steps.extend(stores);
    }

    /// Moves each store up to where its value is ready and what it overwrites is no longer needed.
    fn hoist_stores(&mut self) {
        let mut last_read = rustc_hash::FxHashMap::default();
        let mut order = Vec::with_capacity(self.steps.len());
        for (at, step) in self.steps.iter().enumerate() {
            let position = match *step {
                Step::Store(Place { base: Base::State, offset, .. }, value) => {
                    last_read.get(&offset).map_or(value, |&read| value.max(read))
                }
                Step::Store(_, value) => value,
                _ => at as Id,
            };
            for &operand in step.operands() {
                if let Step::Memory(Place { base: Base::State, offset, .. }) = self.steps[operand as usize] {
                    last_read
                        .entry(offset)
                        .and_modify(|read| *read = position.max(*read))
                        .or_insert(position);
                }
            }
            order.push((position, at));
        }
        order.sort();
        let mut moved = vec![0; order.len()];
        for (to, &(_, from)) in order.iter().enumerate() {
            moved[from] = to as Id;
        }
        let renumber = |id: Id| moved[id as usize];
        let step = |&(_, from): &(Id, usize)| match self.steps[from] {
            Step::Copy(value) => Step::Copy(renumber(value)),
            Step::Compute(Inst { op, args }) => Step::Compute(Inst { op, args: args.map(renumber) }),
            Step::Store(place, value) => Step::Store(place, renumber(value)),
            leaf => leaf,
        };
        self.steps = order.iter().map(step).collect();
        for carried in &mut self.carried {
            carried.old = renumber(carried.old);
            carried.new = renumber(carried.new);
        }
    }

    /// Only the widest instructions can broadcast an operand; for the others, a literal fills a vector.
    fn literal(&mut self, bits: u64) -> Place {
        let can_broadcast = self.layout.vector_bytes == SLOT;
        let copies = if can_broadcast { 1 } else { self.width() };
        let spread = if can_broadcast { Spread::Broadcast } else { Spread::Whole };
        let bytes = match self.precision {
            Precision::F64 => bits.to_ne_bytes().repeat(copies),
            Precision::F32 => (bits as u32).to_ne_bytes().repeat(copies),
        };
        let offset = self.literal_bytes;
        self.literal_bytes += bytes.len();
        self.literals.resize(self.literal_bytes.div_ceil(SLOT), Aligned([0; SLOT]));
        self.literals[offset / SLOT].0[offset % SLOT..][..bytes.len()].copy_from_slice(&bytes);
        Place { base: Base::Literals, offset: offset as i32, spread }
    }

    fn in_tile(&self, slot: Slot, way: usize) -> Place {
        let place = match slot {
            Slot::Constant(k) => self.place(Base::Constants, self.shape.constants, k, way),
            Slot::State(k) => self.place(Base::State, self.shape.states, k, way),
            Slot::Input(k) => self.place(Base::Inputs, self.shape.inputs, k, way),
            Slot::Uniform(_) | Slot::Clock(_) => unreachable!("{slot:?} is not in a tile"),
        };
        // Idle lanes that repeat the only one cannot slow it down with subnormal or huge numbers.
        if self.layout.data_lanes == 1 { Place { spread: Spread::Broadcast, ..place } } else { place }
    }

    /// The vector of one way, in the `index`th of `count` values that each tile has.
    fn place(&self, base: Base, count: usize, index: usize, way: usize) -> Place {
        let number = self.precision.size();
        let lane = way * self.width();
        let offset = (((lane / LANES * count + index) * LANES + lane % LANES) * number) as i32;
        let halves = Spread::Halves((count * LANES * number) as i32);
        Place { base, offset, spread: if self.width() > LANES { halves } else { Spread::Whole } }
    }
}
