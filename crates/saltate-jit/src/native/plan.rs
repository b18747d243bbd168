//! Chooses the loops of a kernel: what they run along, how wide their vectors are, how many are interleaved.

use saltate_kernel::LANES;

use super::abi::SLOT;
use super::body::{Body, Layout, number_bytes};
use super::cost::cycles;
use super::{Loop, Native, cranelift};
use crate::tape::Tape;
use crate::{Backend, Error};

/// Keeps every offset within 32 bits.
const MOST_VALUES: usize = 1 << 22;
const MOST_WAYS: usize = 4;
/// Interleaving stops where a loop would have more instructions than this, to bound the time to compile it
/// and to keep it in the processor's cache of decoded instructions.
const CRANELIFT_BUDGET: usize = 1000;
const EMITTER_BUDGET: usize = 4000;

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
        let (vector_bytes, budget) = match backend {
            Backend::Avx512 => (SLOT, EMITTER_BUDGET),
            Backend::Avx2 => (32, EMITTER_BUDGET),
            _ => (16, CRANELIFT_BUDGET),
        };
        let most_ways = (budget / tape.insts.len().max(1)).clamp(1, MOST_WAYS);
        let number = number_bytes(tape.precision);
        let tiles = lanes.div_ceil(LANES);
        let lanes = lanes.clamp(1, LANES);

        let narrow_bytes = if lanes * number <= 32 { vector_bytes.min(32) } else { vector_bytes };
        let width = narrow_bytes / number;
        let narrow = Layout {
            vector_bytes: narrow_bytes,
            ways: lanes.div_ceil(width).min(1 << most_ways.ilog2()),
            data_lanes: lanes.min(width),
            along_steps: tiles <= 1,
        };

        // A second loop would double Cranelift's time to compile, for little gain.
        let width = vector_bytes / number;
        let candidates = (1..=most_ways)
            .filter(|ways| {
                backend != Backend::Cranelift && ways * width > LANES && (ways * width).is_multiple_of(LANES)
            })
            .map(|ways| Layout { vector_bytes, ways, data_lanes: width, along_steps: false })
            .filter(|wide| wide.ways * width / LANES <= tiles);
        let per_tile = cycles(tape, narrow) * (LANES as f64 / (narrow.ways * narrow.data_lanes) as f64);
        let total = |wide: Option<Layout>| match wide {
            None => tiles as f64 * per_tile,
            Some(wide) => {
                let group = wide.ways * width / LANES;
                (tiles / group) as f64 * cycles(tape, wide) + (tiles % group) as f64 * per_tile
            }
        };
        let costs = [None].into_iter().chain(candidates.map(Some)).map(|wide| (total(wide), wide));
        let wide = costs.min_by(|a, b| a.0.total_cmp(&b.0)).and_then(|(_, wide)| wide);
        Ok(Self { tape, lanes, narrow, wide })
    }

    pub(crate) fn compile(&self) -> Result<Native, Error> {
        let compile = |layout| Loop::new(Body::new(self.tape, layout));
        let narrow = compile(self.narrow)?;
        let wide = self.wide.map(compile).transpose()?;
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
