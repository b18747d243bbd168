//! The coupling sums of every instruction set, and the scheduler, with a kernel written by hand.

use std::sync::Arc;

use saltate_kernel::{Cpu, Frame, Kernel, LANES, Real, Shape, Tile};
use saltate_plan::{
    Feed, Lag, Parameter, ParameterValues, Plan, Schedule, Seed, Source, State, Values, Variable, Wiring,
};
use saltate_runtime::{Batch, Hooks, Job, KernelSet, Kernels, Member, Output, Scheduler, Start, Work, start};

struct ByHand<T: Real>(Shape, fn(Frame<T>));

impl<T: Real> Kernel<T> for ByHand<T> {
    fn shape(&self) -> Shape {
        self.0
    }

    fn run(&self, frame: Frame<'_, T>) {
        self.1(frame);
    }
}

/// `x' = sum/2 + 1`, from `x` = the parameter 1.
fn kernels<T: Real>() -> KernelSet<T> {
    let step = |frame: Frame<T>| {
        for cell in 0..frame.steps * frame.tiles {
            let next =
                Tile::new(frame.inputs[cell].lanes.map(|sum| sum * T::from_f64(0.5) + T::from_f64(1.0)));
            frame.state[cell % frame.tiles] = next;
            frame.outputs[cell] = next;
        }
    };
    let nothing = Arc::new(ByHand::<f64>(Shape::default(), |_| ()));
    let shape = Shape { states: 1, outputs: 1, ..Shape::default() };
    KernelSet {
        cpu: saltate_kernel::Cpu::detect(),
        shared_setup: nothing.clone(),
        lane_setup: Arc::new(ByHand::<f64>(shape, |frame| frame.outputs.copy_from_slice(frame.constants))),
        clock: nothing.clone(),
        lane_clock: nothing,
        sources: Arc::new(ByHand::<T>(shape, |frame| frame.outputs.copy_from_slice(frame.state))),
        step: Arc::new(ByHand::<T>(Shape { inputs: 1, ..shape }, step)),
        weightings: Vec::new(),
        pairwise: Vec::new(),
    }
}

const NODES: usize = 7 * LANES + 3;

fn plan(every: usize, longest_delay: usize) -> Plan {
    let mut wiring = Wiring { row_starts: vec![0], ..Wiring::default() };
    for target in 0..NODES {
        for source in (target % every..NODES).step_by(every) {
            wiring.sources.push(source as u32);
            wiring.weights.push(((target * 3 + source) as f64).sin() * every as f64 / NODES as f64);
            wiring.lags.push(Lag::Length(((target * 7 + source * 13) % (longest_delay + 1)) as f64));
        }
        wiring.row_starts.push(wiring.sources.len());
    }
    let mut values = ParameterValues::default();
    values.add(Parameter { is_single: true, ..Parameter::hidden("speed".into(), Values::Scalar(1.0)) });
    let node_numbers = Values::PerNode((0..NODES).map(|node| node as f64).collect());
    let initial = values.add(Parameter::hidden("initial".into(), node_numbers));
    Plan {
        dt: 1.0,
        nodes: NODES,
        modes: 1,
        parameters: values.parameters().clone(),
        per_lane: vec![initial],
        states: vec![State { name: "x".into(), checked: true }].into(),
        feeds: vec![Feed::Sum { source: 0.into(), weighting: None }],
        sources: vec![Source { delayed: true }].into(),
        variables: vec![Variable { name: "x".into(), outputs: vec![0], watched: false }],
        wiring: wiring.into(),
        ..Plan::default()
    }
}

fn by_definition(plan: &Plan, steps: usize) -> Vec<f64> {
    let wiring = &plan.wiring;
    let mut states = vec![(0..NODES).map(|node| node as f64).collect::<Vec<_>>()];
    for n in 0..steps {
        let term = |at: usize| {
            wiring.weights[at]
                * states[n.saturating_sub(wiring.lags[at].time(1.0) as usize)][wiring.sources[at] as usize]
        };
        states.push((0..NODES).map(|target| wiring.row(target).map(term).sum::<f64>() / 2.0 + 1.0).collect());
    }
    states[1..].concat()
}

/// The rows of the last of the `members`.
fn by_engine(plan: &Plan, kernels: &Kernels, cpu: Cpu, members: usize, chunks: &[usize]) -> Vec<f64> {
    let batch = Batch {
        values: vec![ParameterValues::new(plan.parameters.clone()); members],
        trials: vec![0; members],
        seeds: vec![Seed::default(); members],
        threads: 1,
        cpu,
    };
    let mut engine = start(Arc::new(plan.clone()), kernels, batch).unwrap();
    let mut rows = Vec::new();
    for &count in chunks {
        engine.advance(count, &[]);
        engine.read(members - 1, &[0], saltate_signal::Selection::all(count), &mut rows);
    }
    rows
}

#[test]
fn every_instruction_set_and_chunking_gives_the_same_right_sums() {
    for plan in [plan(1, 0), plan(11, 0), plan(2, 5), plan(3, 100), plan(3, 170)] {
        for (kernels, tolerance) in [(Kernels::F64(kernels()), 1e-13), (Kernels::F32(kernels()), 1e-4)] {
            let portable = by_engine(&plan, &kernels, Cpu::PORTABLE, 1, &[32; 6]);
            assert!(
                portable
                    .iter()
                    .zip(by_definition(&plan, 192))
                    .all(|(got, want)| (got - want).abs() < tolerance)
            );
            for cpu in Cpu::available() {
                for members in [1, 2, 4, 8, 11] {
                    let chunks = [1, 31, 7, 32, 19, 32, 32, 6, 32];
                    assert!(
                        by_engine(&plan, &kernels, cpu, members, &chunks) == portable,
                        "{cpu:?} {members}"
                    );
                }
            }
        }
    }
}

#[test]
#[should_panic(expected = "a kernel gave up")]
fn a_panic_in_a_worker_reaches_the_caller() {
    let working = kernels::<f64>();
    let failing = ByHand::<f64>(working.step.shape(), |_| panic!("a kernel gave up"));
    let job = Arc::new(Job {
        plan: Arc::new(plan(3, 5)),
        kernels: Kernels::F64(KernelSet { step: Arc::new(failing), ..working }),
        changes: Vec::new(),
        seed: Seed::default(),
        schedule: Schedule::new(0, 0, 100, 0, 1),
        recorded: 1,
        observer: None,
        members_share_lanes: true,
    });
    let source = |_| Ok((job.clone(), Member::default()));
    let work = Work { source: &source, members: 0..8, per_batch: 1, start: Start::Initial };
    let _ = Scheduler::new(2).run(&work, Output::Whole(&mut |_| Ok(())), Hooks::default());
}
