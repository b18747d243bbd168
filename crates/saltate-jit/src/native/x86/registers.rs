//! Keeps track of where each value is. When registers run out, the value needed last makes room.

use super::assembler::{Assembler, Operand, Reg, SPILLS};
use crate::native::abi::Base;
use crate::native::body::{Body, Place, Step};
use crate::tape::Id;

const NEVER: Id = Id::MAX;

#[derive(Clone, Copy)]
struct Location {
    reg: Option<Reg>,
    memory: Option<Place>,
    next_use: Id,
}

pub(super) struct Registers<'a> {
    pub(super) code: Assembler,
    body: &'a Body,
    values: Vec<Location>,
    contents: Vec<Option<Id>>,
    /// For each operand of each step, the next step that uses it.
    later_uses: Vec<[Id; 3]>,
    current: Id,
    /// A bit for each register that the current step needs.
    pinned: u32,
    spills: usize,
    free_spills: Vec<Place>,
}

impl<'a> Registers<'a> {
    pub(super) fn new(body: &'a Body, code: Assembler) -> Self {
        let location = |step: &Step| {
            let memory = if let Step::Memory(place) = *step { Some(place) } else { None };
            Location { reg: None, memory, next_use: NEVER }
        };
        let mut values: Vec<_> = body.steps.iter().map(location).collect();
        for carried in &body.carried {
            values[carried.new as usize].next_use = body.steps.len() as Id;
        }
        let mut later_uses = vec![[NEVER; 3]; body.steps.len()];
        for (at, step) in body.steps.iter().enumerate().rev() {
            for (later, &operand) in later_uses[at].iter_mut().zip(step.operands()) {
                *later = values[operand as usize].next_use;
            }
            for &operand in step.operands() {
                values[operand as usize].next_use = at as Id;
            }
        }
        let contents = vec![None; code.registers()];
        Self {
            code,
            body,
            values,
            contents,
            later_uses,
            current: 0,
            pinned: 0,
            spills: 0,
            free_spills: Vec::new(),
        }
    }

    pub(super) fn scratch_bytes(&self) -> usize {
        SPILLS + self.spills * self.body.layout.vector_bytes
    }

    /// The `k`th carried state begins in register `k`.
    pub(super) fn load_carried(&mut self) {
        for (reg, carried) in self.body.carried.iter().enumerate() {
            self.code.load(reg, carried.place);
            if !self.dies(carried.old) {
                self.assign(carried.old, reg);
            }
        }
    }

    /// Puts the new states where the next pass expects them.
    pub(super) fn restore_carried(&mut self) {
        for (reg, carried) in self.body.carried.iter().enumerate() {
            if self.contents[reg] != Some(carried.new) {
                let waiting = |&value: &Id| self.body.carried[reg..].iter().any(|later| later.new == value);
                if self.contents[reg].as_ref().is_some_and(waiting) {
                    self.evict(reg);
                }
                self.copy(reg, carried.new);
            }
        }
    }

    pub(super) fn begin(&mut self, id: Id) {
        self.current = id;
        self.pinned = 0;
        for (&operand, &later) in self.operands().iter().zip(&self.later_uses[id as usize]) {
            let value = &mut self.values[operand as usize];
            value.next_use = later;
            if let Some(reg) = value.reg {
                self.pinned |= 1 << reg;
            }
        }
    }

    /// Loads each operand that the next step needs too, as long as registers are to spare. Interleaved vectors share
    /// their literals, and to read those for each vector would take more loads than a processor can do in the time.
    pub(super) fn load_shared(&mut self) {
        for &operand in self.operands() {
            if self.holds(operand) || self.values[operand as usize].next_use != self.current + 1 {
                continue;
            }
            let idlest = self.idlest();
            if self.contents[idlest].is_none_or(|value| self.values[value as usize].memory.is_some()) {
                self.in_register(operand);
            }
        }
    }

    pub(super) fn end(&mut self, result: Option<Reg>) {
        for &operand in self.operands() {
            let value = &mut self.values[operand as usize];
            if value.next_use == NEVER {
                if let Some(reg) = value.reg.take() {
                    self.contents[reg] = None;
                }
                if let Some(spill) = value.memory.take_if(|place| place.base == Base::Scratch) {
                    self.free_spills.push(spill);
                }
            }
        }
        if let Some(reg) = result {
            self.assign(self.current, reg);
        }
    }

    pub(super) fn holds(&self, value: Id) -> bool {
        self.values[value as usize].reg.is_some()
    }

    /// Whether no step after the current one needs the value.
    pub(super) fn dies(&self, value: Id) -> bool {
        self.values[value as usize].next_use == NEVER
    }

    pub(super) fn is_addressable(&self, value: Id) -> bool {
        self.values[value as usize].memory.is_some_and(|place| self.code.can_address(place))
    }

    pub(super) fn in_register(&mut self, value: Id) -> Reg {
        self.values[value as usize].reg.unwrap_or_else(|| {
            let reg = self.vacate();
            self.copy(reg, value);
            self.assign(value, reg);
            reg
        })
    }

    /// The value as the last operand of an instruction, which may be in memory.
    pub(super) fn operand(&mut self, value: Id) -> Operand {
        match self.values[value as usize] {
            Location { reg: None, memory: Some(place), .. } if self.code.can_address(place) => {
                Operand::Memory(place)
            }
            _ => Operand::Register(self.in_register(value)),
        }
    }

    /// A register that holds the value, and may be overwritten.
    pub(super) fn expendable(&mut self, value: Id) -> Reg {
        match self.values[value as usize].reg {
            Some(reg) if self.dies(value) => reg,
            _ => {
                let reg = self.vacate();
                self.copy(reg, value);
                reg
            }
        }
    }

    /// A register for an instruction that reads all its operands before it writes.
    pub(super) fn for_result(&mut self) -> Reg {
        let dying = self.operands().iter().filter(|&&operand| self.dies(operand));
        let reused = dying.filter_map(|&operand| self.values[operand as usize].reg).next();
        reused.unwrap_or_else(|| self.vacate())
    }

    fn operands(&self) -> &'a [Id] {
        self.body.steps[self.current as usize].operands()
    }

    fn assign(&mut self, value: Id, reg: Reg) {
        self.values[value as usize].reg = Some(reg);
        self.contents[reg] = Some(value);
    }

    fn copy(&mut self, reg: Reg, value: Id) {
        match self.values[value as usize] {
            Location { reg: Some(source), .. } => self.code.copy(reg, source),
            Location { memory: Some(place), .. } => self.code.load(reg, place),
            _ => unreachable!("value {value} is used before it is made"),
        }
    }

    /// Frees the idlest register, and pins it.
    fn vacate(&mut self) -> Reg {
        let reg = self.idlest();
        self.evict(reg);
        self.pinned |= 1 << reg;
        reg
    }

    /// The register whose value is needed last, of those that the current step does not need.
    fn idlest(&self) -> Reg {
        let idleness = |&reg: &Reg| match self.contents[reg].map(|value| self.values[value as usize]) {
            None => u64::MAX,
            // What is in memory too can go without a store.
            Some(value) => u64::from(value.next_use - self.current) << u8::from(value.memory.is_some()),
        };
        let unpinned = (0..self.contents.len()).filter(|reg| self.pinned & 1 << reg == 0);
        unpinned.max_by_key(idleness).expect("a step pins at most four registers")
    }

    fn evict(&mut self, reg: Reg) {
        let Some(value) = self.contents[reg].take() else { return };
        self.values[value as usize].reg = None;
        if self.values[value as usize].memory.is_none() {
            let place = self.free_spills.pop().unwrap_or_else(|| {
                let offset = self.scratch_bytes() as i32;
                self.spills += 1;
                Place::scratch(offset)
            });
            self.code.store(place, reg);
            self.values[value as usize].memory = Some(place);
        }
    }
}
