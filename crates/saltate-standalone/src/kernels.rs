//! A model's functions enter; the kernels that the runtime calls leave, with their loops over steps and nodes.

use std::sync::Arc;

use saltate_kernel::{Cpu, Frame, Kernel, Lanes, Real, Shape, Tile};
use saltate_plan::Plan;
use saltate_runtime::KernelSet;

use crate::Slots;

/// What the runtime needs of a model. `Parameters` has the order of [`Plan::per_lane`], `Inputs` that of
/// [`Plan::feeds`], and `Times` that of [`Plan::clock_feeds`].
pub trait Model: 'static {
    type Real: Real;
    type Parameters: Slots<f64> + Default;
    type Coefficients: Slots<Self::Real>;
    type State: Slots<Self::Real>;
    type Inputs: Slots<Self::Real>;
    type Times: Slots<f64>;
    type Clock: Slots<Self::Real>;
    type Sources: Slots<Self::Real>;
    type Row: Slots<Self::Real>;
    /// If so, the clock follows `Inputs` among the feeds.
    const HAS_CLOCK_FOR_EACH_NODE: bool;

    fn set_up(parameters: &Self::Parameters) -> (Self::Coefficients, Self::State);

    fn clock(parameters: &Self::Parameters, times: Self::Times) -> Self::Clock;

    fn sources(coefficients: &Self::Coefficients, state: &Self::State) -> Self::Sources;

    fn step(
        coefficients: &Self::Coefficients,
        start: &Self::State,
        inputs: &Self::Inputs,
        clock: &Self::Clock,
    ) -> (Self::State, Self::Row);
}

/// The value that the model's source gives each parameter.
pub fn defaults<M: Model>() -> Vec<f64> {
    let mut values = vec![Tile::<f64>::default(); M::Parameters::COUNT];
    M::Parameters::default().store(&mut values);
    values.iter().map(|tile| tile[0]).collect()
}

/// What eight nodes read and write in one step.
struct Cell<'a, T: Real> {
    uniforms: &'a [T],
    clocks: &'a [T],
    constants: &'a [Tile<T>],
    inputs: &'a [Tile<T>],
    state: &'a mut [Tile<T>],
    outputs: &'a mut [Tile<T>],
}

struct Looped<F> {
    shape: Shape,
    work: F,
}

fn looped<T: Real>(shape: Shape, work: impl Fn(Cell<T>) + Send + Sync + 'static) -> Arc<dyn Kernel<T>> {
    Arc::new(Looped { shape, work })
}

impl<T: Real, F: Fn(Cell<T>) + Send + Sync> Kernel<T> for Looped<F> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn run(&self, frame: Frame<'_, T>) {
        let shape = self.shape;
        Cpu::detect().run(
            #[inline(always)]
            move || {
                for step in 0..frame.steps {
                    for tile in 0..frame.tiles {
                        // Keeps the compiler from vectorising across tiles, which takes gathers and scatters.
                        std::hint::black_box(());
                        let cell = step * frame.tiles + tile;
                        (self.work)(Cell {
                            uniforms: frame.uniforms,
                            clocks: &frame.clocks[step * shape.clocks..],
                            constants: &frame.constants[tile * shape.constants..],
                            inputs: &frame.inputs[cell * shape.inputs..],
                            state: &mut frame.state[tile * shape.states..],
                            outputs: &mut frame.outputs[cell * shape.outputs..],
                        });
                    }
                }
            },
        );
    }
}

/// The kernel of a function from `C` constants, `S` states and `I` inputs to the next states and `O` outputs.
pub fn kernel<T: Real, const C: usize, const S: usize, const I: usize, const O: usize>(
    function: impl Fn([Lanes<T>; C], [Lanes<T>; S], [Lanes<T>; I]) -> ([Lanes<T>; S], [Lanes<T>; O])
    + Send
    + Sync
    + 'static,
) -> Arc<dyn Kernel<T>> {
    looped(
        Shape { constants: C, states: S, inputs: I, outputs: O, ..Shape::default() },
        #[inline(always)]
        move |cell| {
            let (state, outputs) =
                function(Slots::load(cell.constants), Slots::load(cell.state), Slots::load(cell.inputs));
            state.store(cell.state);
            outputs.store(cell.outputs);
        },
    )
}

/// Every coefficient is a node's own, so that any parameter can be given a value for each node.
pub fn kernel_set<M: Model>(
    plan: &Plan,
    weightings: Vec<Arc<dyn Kernel<f64>>>,
    pairwise: Vec<Arc<dyn Kernel<M::Real>>>,
) -> KernelSet<M::Real> {
    let none = Shape::default();
    let entries = plan.per_lane.clone();
    let parameters = M::Parameters::COUNT;
    let constants = M::Coefficients::COUNT;
    let states = M::State::COUNT;
    let times = M::Times::COUNT;
    let clocks = if M::HAS_CLOCK_FOR_EACH_NODE { times } else { M::Clock::COUNT };
    let lane_clocks = if M::HAS_CLOCK_FOR_EACH_NODE { M::Clock::COUNT } else { 0 };
    let sources = M::Sources::COUNT;
    let outputs = sources + M::Row::COUNT;
    KernelSet {
        cpu: Cpu::detect(),
        shared_setup: looped(
            Shape { uniforms: plan.parameters.len(), outputs: parameters, ..none },
            move |cell| {
                for (output, &entry) in cell.outputs.iter_mut().zip(&entries) {
                    *output = Tile::splat(cell.uniforms[entry.index()]);
                }
            },
        ),
        lane_setup: looped(
            Shape { constants: parameters, outputs: constants + states, ..none },
            move |cell| {
                let (coefficients, state) = M::set_up(&Slots::load(cell.constants));
                coefficients.store(cell.outputs);
                state.store(&mut cell.outputs[constants..]);
            },
        ),
        clock: looped(
            Shape { uniforms: parameters, inputs: times, outputs: clocks, ..none },
            #[inline(always)]
            |cell| {
                let times: M::Times = Slots::load(cell.inputs);
                if M::HAS_CLOCK_FOR_EACH_NODE {
                    times.store(cell.outputs);
                } else {
                    M::clock(&Slots::splat(cell.uniforms), times).store(cell.outputs);
                }
            },
        ),
        lane_clock: looped(
            Shape { constants: parameters, clocks, outputs: lane_clocks, ..none },
            #[inline(always)]
            |cell| M::clock(&Slots::load(cell.constants), Slots::splat(cell.clocks)).store(cell.outputs),
        ),
        sources: looped(Shape { constants, states, outputs: sources, ..none }, |cell| {
            M::sources(&Slots::load(cell.constants), &Slots::load(cell.state)).store(cell.outputs);
        }),
        step: looped(
            Shape { clocks, constants, states, inputs: M::Inputs::COUNT + lane_clocks, outputs, ..none },
            #[inline(always)]
            |cell| {
                let coefficients = Slots::load(cell.constants);
                let inputs = Slots::load(cell.inputs);
                let clock = if M::HAS_CLOCK_FOR_EACH_NODE {
                    Slots::load(&cell.inputs[M::Inputs::COUNT..])
                } else {
                    Slots::splat(cell.clocks)
                };
                let (state, row) = M::step(&coefficients, &Slots::load(cell.state), &inputs, &clock);
                state.store(cell.state);
                M::sources(&coefficients, &state).store(cell.outputs);
                row.store(&mut cell.outputs[M::Sources::COUNT..]);
            },
        ),
        weightings,
        pairwise,
    }
}
