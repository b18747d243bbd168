//! Seeded numbers, and frames that own their memory.

use saltate_expr::{Binary, Expr, Graph, Program, Slot, Unary};
use saltate_jit::{Backend, Options, compile};
use saltate_kernel::{Frame, Kernel, LANES, Real, Shape, Tile};

pub(crate) const EDGES: [f64; 29] = {
    const INF: f64 = f64::INFINITY;
    [
        0.0,
        -0.0,
        1.0,
        -1.0,
        2.0,
        -2.0,
        3.0,
        -3.0,
        4.0,
        5.0,
        0.5,
        -0.5,
        2.5,
        -2.5,
        INF,
        -INF,
        f64::NAN,
        5e-324,
        -5e-324,
        1e-45,
        1e-310,
        1e-40,
        1e-17,
        3e38,
        -3e38,
        f64::MAX,
        f64::MIN,
        1e15,
        -9007199254740991.0,
    ]
};

/// SplitMix64.
pub(crate) struct Random(pub(crate) u64);

impl Random {
    pub(crate) fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        z ^ z >> 31
    }

    pub(crate) fn below(&mut self, count: usize) -> usize {
        (self.word() % count as u64) as usize
    }

    pub(crate) fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (self.word() as f64 / u64::MAX as f64)
    }

    pub(crate) fn pick<V: Copy>(&mut self, values: &[V]) -> V {
        values[self.below(values.len())]
    }
}

pub(crate) fn native_backends() -> impl Iterator<Item = Backend> {
    [Backend::Cranelift, Backend::Avx2, Backend::Avx512].into_iter().filter(|backend| backend.is_supported())
}

/// The bits of a number, with all NaNs alike.
pub(crate) fn bits<T: Real>(value: T) -> u64 {
    if value.to_f64().is_nan() { u64::MAX } else { value.to_word() }
}

#[derive(Clone)]
pub(crate) struct Memory<T: Real> {
    pub(crate) steps: usize,
    pub(crate) tiles: usize,
    pub(crate) uniforms: Vec<T>,
    pub(crate) clocks: Vec<T>,
    pub(crate) constants: Vec<Tile<T>>,
    pub(crate) state: Vec<Tile<T>>,
    pub(crate) inputs: Vec<Tile<T>>,
    pub(crate) outputs: Vec<Tile<T>>,
}

impl<T: Real> Memory<T> {
    /// What is written has one tile to spare, which shows a write past the end.
    pub(crate) fn new(shape: Shape, steps: usize, tiles: usize, mut draw: impl FnMut() -> f64) -> Self {
        let mut numbers = |count| (0..count).map(|_| T::from_f64(draw())).collect::<Vec<_>>();
        let uniforms = numbers(shape.uniforms);
        let clocks = numbers(steps * shape.clocks);
        let cells = steps * tiles;
        let mut draw_tiles =
            |count: usize| numbers(count * LANES).as_chunks().0.iter().copied().map(Tile::new).collect();
        let constants = draw_tiles(tiles * shape.constants);
        let state = draw_tiles(tiles * shape.states + 1);
        let inputs = draw_tiles(cells * shape.inputs);
        let outputs = draw_tiles(cells * shape.outputs + 1);
        Self { steps, tiles, uniforms, clocks, constants, state, inputs, outputs }
    }

    pub(crate) fn after(&self, program: &Program, options: &Options) -> Self {
        let mut after = self.clone();
        compile::<T>(program, options).unwrap().run(Frame {
            steps: self.steps,
            tiles: self.tiles,
            uniforms: &self.uniforms,
            clocks: &self.clocks,
            constants: &self.constants,
            state: &mut after.state,
            inputs: &self.inputs,
            outputs: &mut after.outputs,
        });
        after
    }

    /// The state and the outputs, in the first lanes of each tile.
    pub(crate) fn written(&self, lanes: usize) -> Vec<u64> {
        let tiles = self.state.iter().chain(&self.outputs);
        tiles.flat_map(|tile| tile.lanes.into_iter().take(lanes).map(bits)).collect()
    }
}

/// A function of two arguments at many points, by one back end.
pub(crate) fn tabulate<T: Real>(
    backend: Backend,
    function: impl FnOnce(&mut Graph, Expr, Expr) -> Expr,
    points: &[(T, T)],
) -> Vec<T> {
    let mut program = Program::new("table");
    let a = program.read(Slot::Input(0));
    let b = program.read(Slot::Input(1));
    let value = function(&mut program.graph, a, b);
    program.push_output(value);
    let mut memory = Memory::new(program.shape, 1, points.len().div_ceil(LANES), || 0.0);
    for (at, &(a, b)) in points.iter().enumerate() {
        memory.inputs[at / LANES * 2][at % LANES] = a;
        memory.inputs[at / LANES * 2 + 1][at % LANES] = b;
    }
    let after = memory.after(&program, &Options { backend, ..Options::default() });
    Tile::flatten(&after.outputs)[..points.len()].to_vec()
}
pub(crate) const BINARIES: [Binary; 15] = {
    use Binary::*;
    [Add, Sub, Mul, Div, Pow, Mod, Atan2, Min, Max, Less, LessEqual, Equal, NotEqual, And, Or]
};

pub(crate) fn unaries() -> Vec<Unary> {
    [&Unary::FUNCTIONS[..], &[Unary::Neg, Unary::Not]].concat()
}
