//! Particular programs, and what surrounds compiling.

use saltate_expr::{Binary, Program, Slot, Unary};
use saltate_jit::{Backend, Error, Options, assembly, clif, compile};
use saltate_kernel::{Frame, Kernel, LANES};

use crate::harness::{Memory, Random, native_backends};
use crate::random::program;

fn options(backend: Backend, lanes: usize) -> Options {
    Options { backend, lanes, ..Options::default() }
}

fn power_of_state() -> Program {
    let mut program = Program::new("power");
    let x = program.read(Slot::State(0));
    let exponent = program.read(Slot::Uniform(0));
    program.next_state = vec![program.graph.binary(Binary::Pow, x, exponent)];
    program
}

#[test]
fn states_are_replaced_all_at_once() {
    for (count, lanes) in [(3, 1usize), (3, 8), (3, 40), (20, 1), (20, 6)] {
        let mut program = Program::new("rotation");
        program.next_state = (0..count).map(|k| program.read(Slot::State((k + 1) % count))).collect();
        program.push_output(program.next_state[0]);
        let mut random = Random(3);
        let before = Memory::<f64>::new(program.shape, 2, lanes.div_ceil(LANES), || random.between(0.0, 1.0));
        for backend in native_backends().chain([Backend::Interp]) {
            let after = before.after(&program, &options(backend, lanes));
            (0..count).for_each(|k| assert_eq!(after.state[k][0], before.state[(k + 2) % count][0]));
            assert_eq!(after.outputs[0][0], before.state[1][0]);
        }
    }
}

#[test]
fn a_long_program_needs_little_stack() {
    let mut random = Random(4);
    let program = program(&mut random, if cfg!(debug_assertions) { 1000 } else { 200_000 }, true);
    let memory = Memory::<f64>::new(program.shape, 2, 3, || random.between(-1.0, 1.0));
    let expected = memory.after(&program, &options(Backend::Interp, 24)).written(LANES);
    for backend in native_backends() {
        assert!(memory.after(&program, &options(backend, 24)).written(LANES) == expected, "{backend:?}");
    }
}

#[test]
fn a_known_whole_exponent_leaves_only_products() {
    let known = Options { known_uniforms: vec![Some(3.0)], ..options(Backend::Cranelift, 1) };
    let text = clif::<f64>(&power_of_state(), &known).unwrap();
    assert_eq!((text.matches("fmul").count(), text.matches("fma").count()), (2, 0), "{text}");
}

#[test]
fn sine_and_cosine_share_their_work() {
    let products = |functions: &[Unary]| {
        let mut program = Program::new("phase");
        let x = program.read(Slot::Input(0));
        for &function in functions {
            let value = program.graph.unary(function, x);
            program.push_output(value);
        }
        clif::<f64>(&program, &options(Backend::Cranelift, 1)).unwrap().matches("fma").count()
    };
    assert_eq!(products(&[Unary::Sin, Unary::Cos]), products(&[Unary::Sin]));
}

#[test]
fn each_back_end_shows_its_own_code() {
    for (backend, mark) in [(Backend::Cranelift, "block"), (Backend::Avx2, "ymm"), (Backend::Avx512, "zmm")] {
        let program = power_of_state();
        let options = options(backend, 64);
        if backend.is_supported() {
            assert!(assembly::<f32>(&program, &options).unwrap().contains(mark));
            assert_eq!(compile::<f32>(&program, &options).unwrap().backend(), backend);
        } else {
            assert_eq!(compile::<f32>(&program, &options).unwrap_err(), Error::Unsupported(backend));
        }
    }
}

#[test]
fn a_slot_outside_the_shape_is_refused() {
    let mut program = power_of_state();
    program.shape.uniforms = 0;
    assert_eq!(compile::<f64>(&program, &Options::default()).unwrap_err(), Error::Malformed("power".into()));
}

#[test]
#[should_panic = "too small"]
fn a_short_frame_is_refused() {
    let kernel = compile::<f64>(&power_of_state(), &Options::default()).unwrap();
    kernel.run(Frame { steps: 1, tiles: 1, uniforms: &[2.0], ..Frame::default() });
}
