//! What machine code and Rust agree on: the argument of a loop, and the way back into the library.

use std::mem::offset_of;

use saltate_kernel::math::Library;
use saltate_kernel::{Precision, Real};

/// The size and alignment of the widest vector.
pub(super) const SLOT: usize = 64;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Aligned(pub(super) [u8; SLOT]);

/// The pointers through which a loop reaches memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Base {
    Uniforms,
    Clocks,
    Constants,
    State,
    Inputs,
    Outputs,
    /// The numbers written in the program.
    Literals,
    /// Scratch memory begins with a [`CallRequest`]; the rest is the loop's own.
    Scratch,
}

impl Base {
    pub(super) const ALL: [Base; 8] = {
        use Base::*;
        [Uniforms, Clocks, Constants, State, Inputs, Outputs, Literals, Scratch]
    };
}

/// A pointer for each [`Base`].
pub(super) type Cursor = [*mut u8; Base::ALL.len()];

/// A call into the library. The result replaces the first operand.
#[repr(C)]
pub(super) struct CallRequest {
    operands: [Aligned; 3],
    function: Library,
    /// This is 1 if the operands are those of `call_where`, and 0 if they are those of `call`.
    masked: u32,
    /// How many lanes to compute. The others get the result of the first.
    lanes: u32,
}

impl CallRequest {
    pub(super) fn operand_offset(index: usize) -> i32 {
        (offset_of!(CallRequest, operands) + index * SLOT) as i32
    }

    /// The offset and value of each 32-bit field.
    pub(super) fn header(function: Library, masked: bool, lanes: usize) -> [(i32, u32); 3] {
        [
            (offset_of!(CallRequest, function) as i32, function as u32),
            (offset_of!(CallRequest, masked) as i32, masked.into()),
            (offset_of!(CallRequest, lanes) as i32, lanes as u32),
        ]
    }

    /// The address of the function that serves a request.
    pub(super) fn server(precision: Precision) -> u64 {
        (match precision {
            Precision::F64 => serve::<f64> as *const (),
            Precision::F32 => serve::<f32> as *const (),
        }) as u64
    }
}

macro_rules! in_convention {
    ($convention:literal) => {
        /// Runs a loop at least once, and as many times as the count says.
        pub(super) type Entry = unsafe extern $convention fn(&Cursor, usize);

        /// # Safety
        /// The header, and the lanes that it names of the operands that it names, must have been written.
        unsafe extern $convention fn serve<T: Real>(request: *mut CallRequest) {
            let width = SLOT / size_of::<T>();
            let operands = request.cast::<T>();
            // SAFETY: only what the caller has written is read, and all writes are within the first operand.
            unsafe {
                let function = (*request).function;
                let lanes = (*request).lanes as usize;
                for lane in 0..lanes {
                    let operand = |index: usize| operands.add(index * width + lane).read();
                    operands.add(lane).write(match (*request).masked {
                        0 => function.apply(operand(0), operand(1)),
                        _ if operand(0).to_word() != 0 => function.apply(operand(1), operand(1)),
                        _ => operand(2),
                    });
                }
                for lane in lanes..width {
                    operands.add(lane).write(operands.read());
                }
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
in_convention!("sysv64");
#[cfg(not(target_arch = "x86_64"))]
in_convention!("C");
