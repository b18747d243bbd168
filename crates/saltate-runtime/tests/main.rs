//! The coupling sums of every instruction set, with a kernel written by hand.

use std::sync::Arc;

use saltate_kernel::{Cpu, Frame, Kernel, LANES, Real, Shape, Tile};
use saltate_runtime::*;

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
            (frame.state[cell % frame.tiles], frame.outputs[cell]) = (next, next);
        }
    };
    let nothing = Arc::new(ByHand::<f64>(Shape::default(), |_| ()));
    let shape = Shape { states: 1, outputs: 1, ..Shape::default() };
    KernelSet {
        shared_setup: nothing.clone(),
        lane_setup: Arc::new(ByHand::<f64>(shape, |frame| frame.outputs.copy_from_slice(frame.constants))),
        clock: nothing,
        sources: Arc::new(ByHand::<T>(shape, |frame| frame.outputs.copy_from_slice(frame.state))),
        step: Arc::new(ByHand::<T>(Shape { inputs: 1, ..shape }, step)),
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
    let parameter = |values| Parameter {
        owner: Owner::Other,
        scopes: vec![],
        name: "p".into(),
        element: None,
        values,
        overrides: [].into(),
    };
    let initial = Values::PerNode((0..NODES).map(|node| node as f64).collect());
    Plan {
        dt: 1.0,
        nodes: NODES,
        modes: 1,
        parameters: Parameters {
            entries: vec![parameter(Values::Scalar(1.0)), parameter(initial)],
            single: vec![0],
        },
        per_lane: vec![1],
        states: vec![State { name: "x".into(), checked: true }],
        feeds: vec![Feed::Sum(0)],
        sources: vec![Source { delayed: true }],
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

fn by_engine(plan: &Plan, kernels: &Kernels, cpu: Cpu, chunks: &[usize]) -> Vec<f64> {
    let batch = Batch {
        points: vec![Point::default(); 2],
        seed: Seed { value: 0, explicit: false },
        threads: 1,
        cpu,
    };
    let mut engine = start(Arc::new(plan.clone()), kernels, batch).unwrap();
    let mut rows = Vec::new();
    for &count in chunks {
        engine.advance(count, &[]);
        engine.read(1, &[0], Rows { first: 0, stride: 1, count }, &mut rows);
    }
    rows
}

#[test]
fn every_instruction_set_and_chunking_gives_the_same_right_sums() {
    for plan in [plan(1, 0), plan(11, 0), plan(2, 5), plan(3, 100), plan(3, 170)] {
        for (kernels, tolerance) in [(Kernels::F64(kernels()), 1e-13), (Kernels::F32(kernels()), 1e-4)] {
            let portable = by_engine(&plan, &kernels, Cpu::PORTABLE, &[32; 6]);
            assert!(
                portable
                    .iter()
                    .zip(by_definition(&plan, 192))
                    .all(|(got, want)| (got - want).abs() < tolerance)
            );
            for cpu in Cpu::available() {
                assert!(
                    by_engine(&plan, &kernels, cpu, &[1, 31, 7, 32, 19, 32, 32, 6, 32]) == portable,
                    "{cpu:?}"
                );
            }
        }
    }
}
