//! Compiled loops, and how they cover the steps and tiles of a frame.

use std::mem::MaybeUninit;

use saltate_kernel::{Frame, LANES, Real, Shape, Tile};

use super::abi::{Aligned, Base, Cursor, SLOT};
use super::body::Body;
use super::cranelift;
use super::machine::MachineCode;
use crate::Error;

/// Scratch memory beyond this many slots comes from the heap, so that no kernel can overflow the stack.
const STACK_SLOTS: usize = 120;
const MOST_WIDE_LOOPS: usize = 2;

pub(super) struct Loop {
    machine: MachineCode,
    literals: Vec<Aligned>,
    strides: [usize; Base::ALL.len()],
    /// How many lanes one pass covers.
    lanes: usize,
    along_steps: bool,
}

impl Loop {
    pub(super) fn new(body: Body) -> Result<Self, Error> {
        let machine = match body.layout.vector_bytes {
            #[cfg(target_arch = "x86_64")]
            32.. => super::x86::compile(&body)?,
            _ => cranelift::compile(&body)?,
        };
        let strides = Base::ALL.map(|base| body.stride(base));
        let lanes = body.lanes();
        Ok(Self { machine, strides, lanes, along_steps: body.layout.along_steps, literals: body.literals })
    }

    /// # Safety
    /// The cursor must be good for so many passes.
    #[inline]
    unsafe fn run(&self, mut cursor: Cursor, passes: usize) {
        cursor[Base::Literals as usize] = self.literals.as_ptr().cast_mut().cast();
        match self.machine.entries[..] {
            // SAFETY: the caller vouches for the memory, and `self` keeps the code alive.
            [entry] if passes > 0 => unsafe { entry(&cursor, passes) },
            _ => {
                for _ in 0..passes {
                    for entry in &self.machine.entries {
                        // SAFETY: as above.
                        unsafe { entry(&cursor, 1) };
                    }
                    cursor = std::array::from_fn(|base| cursor[base].wrapping_add(self.strides[base]));
                }
            }
        }
    }
}

pub(crate) struct Native {
    shape: Shape,
    /// How many lanes of a tile carry data.
    lanes: usize,
    narrow: Loop,
    /// The loops that take several tiles at a time, the widest first.
    wide: Vec<Loop>,
    scratch_slots: usize,
}

impl Native {
    pub(super) fn new(shape: Shape, lanes: usize, narrow: Loop, wide: Vec<Loop>) -> Self {
        let scratch_bytes =
            wide.iter().map(|own| own.machine.scratch_bytes).fold(narrow.machine.scratch_bytes, usize::max);
        Self { shape, lanes, narrow, wide, scratch_slots: scratch_bytes.div_ceil(SLOT) }
    }

    /// Steps are the outer loop, so that the passes of the inner one are independent and overlap.
    ///
    /// # Safety
    /// The code must have been made for `T`, and the frame must fit its shape.
    pub(crate) unsafe fn run<T: Real>(&self, frame: Frame<'_, T>) {
        let Self { shape, narrow, wide, .. } = self;
        let slots = self.scratch_slots;
        let mut stack = MaybeUninit::<[Aligned; STACK_SLOTS]>::uninit();
        let mut heap = Vec::<Aligned>::new();
        let scratch: *mut u8 = if slots <= STACK_SLOTS {
            stack.as_mut_ptr().cast()
        } else {
            heap.reserve_exact(slots);
            heap.as_mut_ptr().cast()
        };

        let steps = frame.steps;
        let tiles = frame.tiles;
        let state = frame.state.as_mut_ptr();
        let outputs = frame.outputs.as_mut_ptr();
        let cursor = |step: usize, tile: usize, lane: usize| -> Cursor {
            let cell = step * tiles + tile;
            let at = |first: *const Tile<T>, index| first.wrapping_add(index).cast::<T>().wrapping_add(lane);
            let pointers = [
                frame.uniforms.as_ptr(),
                frame.clocks.as_ptr().wrapping_add(step * shape.clocks),
                at(frame.constants.as_ptr(), tile * shape.constants),
                at(state, tile * shape.states),
                at(frame.inputs.as_ptr(), cell * shape.inputs),
                at(outputs, cell * shape.outputs),
                std::ptr::null(),
                scratch.cast(),
            ];
            pointers.map(|pointer| pointer.cast_mut().cast())
        };
        let run_narrow = |step, tile, passes| {
            let mut lane = 0;
            while lane < self.lanes {
                // SAFETY: each caller below stays within the frame's steps and tiles.
                unsafe { narrow.run(cursor(step, tile, lane), passes) };
                lane += narrow.lanes;
            }
        };

        if narrow.along_steps && tiles == 1 {
            return run_narrow(0, 0, steps);
        }
        // Each wide loop takes as many passes as fit into what the wider ones leave.
        let mut covered = 0;
        let mut stretches = [(0, 0); MOST_WIDE_LOOPS];
        for (stretch, wide) in stretches.iter_mut().zip(wide) {
            let passes = (tiles - covered) / (wide.lanes / LANES);
            *stretch = (covered, passes);
            covered += passes * (wide.lanes / LANES);
        }
        for step in 0..steps {
            for (wide, &(first_tile, passes)) in wide.iter().zip(&stretches) {
                // SAFETY: these passes end at the last tile of the step, or before it.
                unsafe { wide.run(cursor(step, first_tile, 0), passes) };
            }
            if narrow.along_steps {
                (covered..tiles).for_each(|tile| run_narrow(step, tile, 1));
            } else if covered < tiles {
                run_narrow(step, covered, tiles - covered);
            }
        }
    }
}
