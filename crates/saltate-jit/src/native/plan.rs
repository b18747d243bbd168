//! Chooses the loops of a kernel: what they run along, how wide their vectors are, how many are interleaved.

use saltate_kernel::LANES;

use super::abi::SLOT;
use super::body::{Body, Layout};
use super::cost::cycles;
use super::cranelift;
use super::loops::{Loop, Native};
use crate::tape::Tape;
use crate::{Backend, Error};

/// This limit keeps every offset within 32 bits.
const MOST_VALUES: usize = 1 << 22;
const MOST_WAYS: usize = 4;
/// Interleaving stops where a loop would have more instructions than this, to bound the time to compile it
/// and to keep it in the processor's cache of decoded instructions.
const CRANELIFT_BUDGET: usize = 1000;
const EMITTER_BUDGET: usize = 4000;

pub(crate) struct LoopPlan<'a> {
    tape: &'a Tape,
    /// How many lanes of a tile carry data.
    lanes: usize,
    /// The loop that takes a tile, or a part of one, at a time.
    narrow: Layout,
    /// The loops that take several tiles at a time: the main one, and perhaps one for the tiles that it leaves.
    wide: Vec<Layout>,
}

impl<'a> LoopPlan<'a> {
    pub(crate) fn new(tape: &'a Tape, backend: Backend, lanes: usize) -> Result<Self, Error> {
        let shape = tape.shape;
        let counts =
            [shape.uniforms, shape.clocks, shape.constants, shape.states, shape.inputs, shape.outputs];
        if counts.into_iter().chain([tape.insts.len()]).any(|count| count > MOST_VALUES) {
            return Err(Error::Codegen("the kernel is too large".into()));
        }
        let vector_bytes = match backend {
            Backend::Avx512 => SLOT,
            Backend::Avx2 => 32,
            _ => 16,
        };
        let budget = if matches!(backend, Backend::Avx512 | Backend::Avx2) {
            EMITTER_BUDGET
        } else {
            CRANELIFT_BUDGET
        };
        let most_ways = (budget / tape.insts.len().max(1)).clamp(1, MOST_WAYS);
        let number = tape.precision.size();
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
        let wide = if backend == Backend::Cranelift {
            Vec::new()
        } else {
            cheapest_wide_loops(tape, narrow, vector_bytes, most_ways, tiles)
        };
        Ok(Self { tape, lanes, narrow, wide })
    }

    pub(crate) fn compile(&self) -> Result<Native, Error> {
        let compile = |layout| Loop::new(Body::new(self.tape, layout));
        let narrow = compile(self.narrow)?;
        let wide = self.wide.iter().copied().map(compile).collect::<Result<_, _>>()?;
        Ok(Native::new(self.tape.shape, self.lanes, narrow, wide))
    }

    pub(crate) fn clif(&self) -> Result<String, Error> {
        cranelift::listing(&self.main_body(), cranelift::ListingKind::Clif)
    }

    pub(crate) fn assembly(&self) -> Result<String, Error> {
        let body = self.main_body();
        match body.layout.vector_bytes {
            #[cfg(target_arch = "x86_64")]
            32.. => super::x86::listing(&body),
            _ => cranelift::listing(&body, cranelift::ListingKind::Assembly),
        }
    }

    fn main_body(&self) -> Body {
        Body::new(self.tape, *self.wide.first().unwrap_or(&self.narrow))
    }
}

/// The loops over several tiles that make a step fastest. There are none if the narrow loop alone is as fast.
fn cheapest_wide_loops(
    tape: &Tape,
    narrow: Layout,
    vector_bytes: usize,
    most_ways: usize,
    tiles: usize,
) -> Vec<Layout> {
    let width = vector_bytes / tape.precision.size();
    let tiles_of = |layout: &Layout| layout.ways * width / LANES;
    let narrow_per_tile = cycles(tape, narrow) * (LANES as f64 / (narrow.ways * narrow.data_lanes) as f64);
    let candidates: Vec<(Layout, f64)> = (1..=most_ways)
        .map(|ways| Layout { vector_bytes, ways, data_lanes: width, along_steps: false })
        .filter(|wide| (wide.ways * width).is_multiple_of(LANES) && (2..=tiles).contains(&tiles_of(wide)))
        .map(|wide| (wide, cycles(tape, wide)))
        .collect();
    let mut cheapest = Vec::new();
    let mut lowest_cost = tiles as f64 * narrow_per_tile;
    for &(main, main_cycles) in &candidates {
        let mut loops = vec![main];
        let mut cost = (tiles / tiles_of(&main)) as f64 * main_cycles;
        let mut left_over = tiles % tiles_of(&main);
        if let Some(&(rest, rest_cycles)) = candidates.iter().rfind(|(rest, _)| tiles_of(rest) <= left_over) {
            loops.push(rest);
            cost += rest_cycles;
            left_over -= tiles_of(&rest);
        }
        cost += left_over as f64 * narrow_per_tile;

        if cost < lowest_cost {
            cheapest = loops;
            lowest_cost = cost;
        }
    }
    cheapest
}
