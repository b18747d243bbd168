//! Chooses the loops of a kernel: what they run along, how wide their vectors are, how many are interleaved.

use saltate_kernel::LANES;

use super::abi::SLOT;
use super::body::{Body, Layout, number_bytes};
use super::{Loop, Native, cranelift};
use crate::tape::Tape;
use crate::{Backend, Error};

/// Keeps every offset within 32 bits.
const MOST_VALUES: usize = 1 << 22;
/// Interleaving stops where a loop would have more instructions than this, to bound the time to compile it
/// and to keep it in the processor's cache of decoded instructions.
const CRANELIFT_BUDGET: usize = 1500;
const EMITTER_BUDGET: usize = 6000;

pub(crate) struct Plan<'a> {
    tape: &'a Tape,
    /// Lanes of a tile that carry data.
    lanes: usize,
    /// Takes a tile, or a part of one, at a time.
    narrow: Layout,
    /// Takes several tiles at a time.
    wide: Option<Layout>,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(tape: &'a Tape, backend: Backend, lanes: usize) -> Result<Self, Error> {
        let shape = tape.shape;
        let counts =
            [shape.uniforms, shape.clocks, shape.constants, shape.states, shape.inputs, shape.outputs];
        if counts.into_iter().chain([tape.insts.len()]).any(|count| count > MOST_VALUES) {
            return Err(Error::Codegen("the kernel is too large".into()));
        }
        let (vector_bytes, most_ways, budget) = match backend {
            Backend::Avx512 => (SLOT, 4, EMITTER_BUDGET),
            Backend::Avx2 => (32, 4, EMITTER_BUDGET),
            _ => (16, 4, CRANELIFT_BUDGET),
        };
        let ways = 1 << (budget / tape.insts.len().max(1)).clamp(1, most_ways).ilog2();
        let number = number_bytes(tape.precision);
        let (tiles, lanes) = (lanes.div_ceil(LANES), lanes.clamp(1, LANES));

        let narrow_bytes = if lanes * number <= 32 { vector_bytes.min(32) } else { vector_bytes };
        let width = narrow_bytes / number;
        let narrow = Layout {
            vector_bytes: narrow_bytes,
            ways: lanes.div_ceil(width).min(ways),
            data_lanes: lanes.min(width),
            along_steps: tiles <= 1,
        };
        let width = vector_bytes / number;
        let ways = ways.min(tiles.saturating_mul(LANES) / width);
        let wide = Layout { vector_bytes, ways, data_lanes: width, along_steps: false };
        let gains = backend != Backend::Cranelift && ways * width > LANES;
        Ok(Self { tape, lanes, narrow, wide: gains.then_some(wide) })
    }

    pub(crate) fn compile(&self) -> Result<Native, Error> {
        let compile = |layout| Loop::new(Body::new(self.tape, layout));
        let (narrow, wide) = (compile(self.narrow)?, self.wide.map(compile).transpose()?);
        Ok(Native { shape: self.tape.shape, lanes: self.lanes, narrow, wide })
    }

    pub(crate) fn clif(&self) -> Result<String, Error> {
        cranelift::listing(&self.main_body(), cranelift::Stage::Clif)
    }

    pub(crate) fn assembly(&self) -> Result<String, Error> {
        let body = self.main_body();
        match body.layout.vector_bytes {
            #[cfg(target_arch = "x86_64")]
            32.. => super::x86::listing(&body),
            _ => cranelift::listing(&body, cranelift::Stage::Assembly),
        }
    }

    fn main_body(&self) -> Body {
        Body::new(self.tape, self.wide.unwrap_or(self.narrow))
    }
}
