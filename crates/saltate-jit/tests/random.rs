//! Random programs: all back ends give the interpreter's bits, which are those of [`Lanes`].

use saltate_expr::{Binary, Expr, Node, Program, Slot, Unary, apply_binary, apply_unary};
use saltate_jit::{Backend, Options};
use saltate_kernel::{LANES, Lanes, Real, Tile};

use crate::harness::{BINARIES, EDGES, Memory, Random, native_backends, unaries};

const CASES: u64 = if cfg!(debug_assertions) { 40 } else { 2000 };

fn number(random: &mut Random) -> f64 {
    match random.below(40) {
        0 => random.pick(&EDGES),
        1..=6 => random.pick(&[0.0, -0.0, 1.0, -1.0, 2.0, 3.0, 0.25]),
        _ => random.between(-2.0, 2.0),
    }
}

/// Operands come from anywhere before, so that many values are alive at once. A `smooth` program is well
/// conditioned, and can be compared to rounding.
pub(crate) fn program(random: &mut Random, size: usize, smooth: bool) -> Program {
    let mut program = Program::new("random");
    let mut pool: Vec<Expr> =
        (0..4).map(|_| program.graph.constant(if smooth { 0.3 } else { number(random) })).collect();
    for slot in [Slot::Uniform, Slot::Clock, Slot::Constant, Slot::State, Slot::Input] {
        let most = random.pick(&[2, 4, 14]);
        pool.extend((0..random.below(most)).map(|k| program.read(slot(k))));
    }
    let leaves = pool.len();
    let unaries = unaries();
    for _ in 0..size {
        let [a, b, c] =
            [6, 40, pool.len()].map(|reach| random.pick(&pool[pool.len().saturating_sub(reach)..]));
        let [a, b, c] = random.pick(&[[a, b, c], [c, a, b], [b, c, a]]);
        let graph = &mut program.graph;
        pool.push(match random.below(16) {
            0..=7 if smooth => {
                graph.unary(random.pick(&[Unary::Sin, Unary::Cos, Unary::Tanh, Unary::Neg]), a)
            }
            0..=2 => graph.fma(a, b, c),
            3 | 4 => graph.neg(a),
            5 => graph.unary(random.pick(&unaries), a),
            6 | 7 => graph.binary(random.pick(&BINARIES), a, b),
            8 if !smooth => graph.select(a, b, c),
            9 => {
                let less = graph.less(a, b);
                let (yes, no) = random.pick(&[(a, b), (b, a), (if smooth { a } else { c }, b)]);
                graph.select(less, yes, no)
            }
            _ => graph.binary(random.pick(&[Binary::Add, Binary::Sub, Binary::Mul]), a, b),
        });
    }
    let root = |random: &mut Random| {
        let reach = random.pick(&[leaves, pool.len(), pool.len()]);
        random.pick(&pool[..reach])
    };
    program.next_state = (0..program.shape.states).map(|_| root(random)).collect();
    (0..random.below(4 + size / 4)).for_each(|_| program.push_output(root(random)));
    program
}

/// Runs the program a step and a tile at a time. `evaluate` gets the tile of each variable, and gives the roots.
fn by_hand<T: Real>(
    program: &Program,
    mut memory: Memory<T>,
    evaluate: impl Fn(&[Tile<T>]) -> Vec<Tile<T>>,
) -> Memory<T> {
    let shape = program.shape;
    for cell in 0..memory.steps * memory.tiles {
        let step = cell / memory.tiles;
        let tile = cell % memory.tiles;
        let read = |&slot| match slot {
            Slot::Uniform(k) => Tile::splat(memory.uniforms[k]),
            Slot::Clock(k) => Tile::splat(memory.clocks[step * shape.clocks + k]),
            Slot::Constant(k) => memory.constants[tile * shape.constants + k],
            Slot::State(k) => memory.state[tile * shape.states + k],
            Slot::Input(k) => memory.inputs[cell * shape.inputs + k],
        };
        let roots = evaluate(&program.slots.iter().map(read).collect::<Vec<_>>());
        let (state, outputs) = roots.split_at(shape.states);
        memory.state[tile * shape.states..][..shape.states].copy_from_slice(state);
        memory.outputs[cell * shape.outputs..][..shape.outputs].copy_from_slice(outputs);
    }
    memory
}

fn on_lanes<T: Real>(program: &Program, variables: &[Tile<T>]) -> Vec<Tile<T>> {
    let mut values: Vec<Lanes<T>> = Vec::new();
    for &node in program.graph.nodes() {
        let of = |expr: Expr| values[expr.index()];
        values.push(match node {
            Node::Const(bits) => Lanes::from_f64(f64::from_bits(bits)),
            Node::Var(var) => variables[var.index()].into(),
            Node::Unary(op, x) => apply_unary(op, of(x)),
            Node::Binary(op, a, b) => apply_binary(op, of(a), of(b)),
            Node::Fma(a, b, c) => of(a).mul_add(of(b), of(c)),
            Node::Select(condition, yes, no) => of(condition).select(of(yes), of(no)),
        });
    }
    program.roots().iter().map(|root| values[root.index()].tile()).collect()
}

fn same_bits<T: Real>(seed: u64) {
    let mut random = Random(seed);
    let size = random.pick(&[0, 5, 30, 30, 150]);
    let program = program(&mut random, size, false);
    let lanes = random.pick(&[1, 1, 2, 3, 4, 5, 7, 8, 9, 20, 84, 256]);
    let tiles = if lanes < LANES { 1 } else { random.pick(&[0, 1, 2, 3, 11, 17]) };
    let steps = random.pick(&[0, 1, 2, 3, 5]);
    let memory = Memory::<T>::new(program.shape, steps, tiles, || number(&mut random));
    let expected =
        by_hand(&program, memory.clone(), |variables| on_lanes(&program, variables)).written(lanes);
    for backend in native_backends().chain([Backend::Interp]) {
        let known = memory.uniforms.iter().map(|value| (random.below(2) == 0).then_some(value.to_f64()));
        let options = Options { backend, lanes, known_uniforms: known.collect() };
        let written = memory.after(&program, &options).written(lanes);
        assert!(written == expected, "seed {seed}, {tiles} tiles, {options:?}\n{program}");
    }
}

#[test]
fn same_bits_in_double() {
    (0..CASES).for_each(same_bits::<f64>);
}

#[test]
fn same_bits_in_single() {
    (CASES..2 * CASES).for_each(same_bits::<f32>);
}

#[test]
fn smooth_programs_agree_with_the_evaluator() {
    for seed in 0..CASES / 2 {
        let mut random = Random(seed);
        let program = program(&mut random, 40, true);
        let memory = Memory::<f64>::new(program.shape, 2, 3, || random.between(-1.0, 1.0));
        let expected = by_hand(&program, memory.clone(), |variables| {
            let mut evaluator = program.graph.evaluator(&program.roots());
            let mut roots = vec![Tile::default(); program.roots().len()];
            for lane in 0..LANES {
                let values = evaluator.evaluate(|var| variables[var.index()][lane]);
                roots.iter_mut().zip(values).for_each(|(root, value)| root[lane] = value);
            }
            roots
        });
        let written = memory.after(&program, &Options::default()).written(LANES);
        for (value, expected) in written.into_iter().zip(expected.written(LANES)) {
            let value = f64::from_bits(value);
            let expected = f64::from_bits(expected);
            assert!(
                (value - expected).abs() <= 1e-11 * (1.0 + expected.abs()),
                "seed {seed}: {value} and {expected}"
            );
        }
    }
}
