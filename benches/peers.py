#!/usr/bin/env python3
"""Times saltate beside its fastest peers, on the generated networks of benches/workloads.

usage: peers.py BINARY [WORKLOAD ...]        after `pip install tvboptim==0.4.0 neurolib==0.6.2`

On one core, the best of three. A peer is timed warm and in process; saltate as a whole process, with its compiling.
"""

import os
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Run = Callable[[], Array]
DT, SPEED, CHECKED_STEPS = 0.1, 3.0, 1000
# The steps for the peer and for saltate, and how closely the two must agree; noise loosens that.
WORKLOADS = {
    "node": (5_000_000, 50_000_000, 1e-7),
    "population": (2_000, 10_000, 1e-3),
    "rww84": (50_000, 500_000, 5e-2),
    "jr84": (5_000, 300_000, 1e-6),
    "kuramoto84": (3_000, 300_000, 1e-6),
    "hopf84": (30_000, 500_000, 1e-6),
    "sparse998": (1_000, 80_000, 1e-4),
}
MATRICES = "observations: {weights: {source: [network.edges.weight]}, lengths: {source: [network.edges.length]}}\n"


def tvboptim_solver(name: str, weights: Array, lengths: Array, steps: int, buffer: str) -> tuple[Any, Any]:
    import jax

    jax.config.update("jax_enable_x64", True)
    from tvboptim.experimental.network_dynamics import Network, coupling, graph, noise, prepare, solvers
    from tvboptim.experimental.network_dynamics.dynamics import tvb

    model, first, states = {
        "rww84": (tvb.ReducedWongWang, "S", 1),
        "kuramoto84": (tvb.Kuramoto, "theta", 1),
        "jr84": (tvb.JansenRit, "y0", 6),
        "population": (tvb.JansenRit, "y0", 6),
    }.get(name, (tvb.Generic2dOscillator, "V", 2))
    system: Any = model(INITIAL_STATE=(0.1,) * states, VARIABLES_OF_INTEREST=(first,))
    options = {}
    if name in ("node", "population"):
        options["n_nodes"] = 1 if name == "node" else 4096
    elif name == "rww84":
        link = {"instant": coupling.FastLinearCoupling(local_states="S", G=0.15)}
        hiss = noise.AdditiveNoise(sigma=1e-4, key=jax.random.key(0))
        system = Network(dynamics=system, coupling=link, graph=graph.DenseGraph(weights), noise=hiss)
    else:
        delayed = {
            "jr84": partial(coupling.DelayedSigmoidalJansenRit, incoming_states=("y1", "y2"), G=1.0),
            "kuramoto84": partial(coupling.DelayedKuramotoCoupling, incoming_states=first, local_states=first, G=0.01),
            "sparse998": partial(coupling.DelayedLinearCoupling, incoming_states=first, G=0.01),
        }[name](buffer_strategy=buffer)
        wiring = (graph.SparseDelayGraph if name == "sparse998" else graph.DenseDelayGraph)(weights, lengths / SPEED)
        system = Network(dynamics=system, coupling={"delayed": delayed}, graph=wiring)
    solve, config = prepare(system, solvers.Heun(), t1=steps * DT, dt=DT, **options)
    return solve, config


def tvboptim(name: str, weights: Array, lengths: Array, steps: int) -> Run:
    import jax

    solve, config = tvboptim_solver(name, weights, lengths, steps, "preallocated")
    compiled = jax.jit(lambda given: solve(given).ys[-1, 0])
    return lambda: np.asarray(compiled(config))


def neurolib(_: str, weights: Array, lengths: Array, steps: int) -> Run:
    from neurolib.models.hopf import HopfModel

    model, start = HopfModel(Cmat=weights, Dmat=lengths), np.full((len(weights), 1), 0.1)
    model.params.update(dt=DT, duration=steps * DT, signalV=SPEED, K_gl=0.01, xs_init=start, ys_init=start)

    def run() -> Array:
        model.run()
        return np.asarray(model.x[:, -1])

    return run


def saltate(binary: str, spec: str, steps: int, stride: int) -> dict[str, Array]:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "out.npz"
        flags = ["--duration", str(steps * DT), "--sample-every", str(stride), "--threads", "1", "-q", "-o", str(out)]
        subprocess.run([binary, "run", "-", *flags], input=spec.encode(), check=True)
        with np.load(out) as result:
            return dict(result)


def microseconds(run: Callable[[], object], steps: int) -> float:
    return min(timeit.repeat(run, number=1, repeat=3)) / steps * 1e6


def compare(binary: str, name: str) -> None:
    peer_steps, own_steps, tolerance = WORKLOADS[name]
    spec = (Path(__file__).parent / "workloads" / f"{name}.yaml").read_text()
    own = saltate(binary, spec + (MATRICES if "coupling:" in spec else ""), CHECKED_STEPS, 1)
    peer = neurolib if name == "hopf84" else tvboptim
    build = partial(peer, name, own.get("obs.weights", np.zeros(0)), own.get("obs.lengths", np.zeros(0)))
    np.testing.assert_allclose(own["data"][-1, 0].ravel(), build(CHECKED_STEPS)().ravel(), rtol=tolerance)
    warm = build(peer_steps)
    warm()
    theirs = microseconds(warm, peer_steps)
    ours = microseconds(lambda: saltate(binary, spec, own_steps, own_steps // 100), own_steps)
    print(
        f"{name:11} µs a step: {peer.__name__} {theirs:.4g}, saltate {ours:.4g}; ratio {theirs / ours:.1f}", flush=True
    )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    for workload in sys.argv[2:] or WORKLOADS:
        compare(sys.argv[1], workload)
