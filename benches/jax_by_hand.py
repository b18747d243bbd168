#!/usr/bin/env python3
"""Times saltate beside JAX that is written by hand for one model, on the networks of benches/workloads.

usage: jax_by_hand.py BINARY [WORKLOAD ...] [--backend=NAME]        after `pip install jax`

On one core, the best of three, once both agree without noise. JAX is timed warm and in process; saltate as a whole
process, with its compiling.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from peers import DT, Array, Run, microseconds

CHECKED_STEPS = 200
SIGMA = 1e-4
OBSERVED = "observations: {{last: {{source: [{state}], aggregation: last}}{more}}}\n"
WEIGHTS = ", weights: {source: [network.edges.weight]}"

Slopes = Callable[[Any, Any], Any]


def wong_wang(state: Any, drive: Any) -> Any:
    import jax.numpy as jnp

    (gating,) = state
    excess = 0.27 * (0.6 * 0.2609 * gating + 0.33 + 0.2609 * drive) - 0.108
    rate = excess / (1 - jnp.exp(-154 * excess))
    return [0.641 * (1 - gating) * rate - gating / 100]


def jansen_rit(state: Any, _: Any) -> Any:
    import jax

    def rate(potential: Any) -> Any:
        return 0.005 * jax.nn.sigmoid(0.56 * (potential - 5.52))

    y0, y1, y2, y3, y4, y5 = state
    pyramidal = 3.25 * 0.1 * rate(y1 - y2) - 0.2 * y3 - 0.01 * y0
    excitatory = 3.25 * 0.1 * (0.22 + 0.8 * 135 * rate(135 * y0)) - 0.2 * y4 - 0.01 * y1
    inhibitory = 22 * 0.05 * 0.25 * 135 * rate(0.25 * 135 * y0) - 0.1 * y5 - 0.0025 * y2
    return [y3, y4, y5, pyramidal, excitatory, inhibitory]


def linear(weights: Any, sent: Any, gain: Any) -> Any:
    return gain * (weights @ sent)


def saturating(weights: Any, sent: Any, gain: Any) -> Any:
    import jax.numpy as jnp

    return gain * jnp.sum(weights * jnp.tanh(sent[None, :] - sent[:, None] - 0.5), axis=1)


class Workload(NamedTuple):
    states: list[str]
    slopes: Slopes
    coupling: Callable[[Any, Any, Any], Any] | None
    gains: Array
    jax_steps: int
    own_steps: int
    sigma: float = SIGMA
    dtype: str = "float64"


GAINS = np.linspace(0, 0.3, 64)
WORKLOADS = {
    "sweep-rww84": Workload(["S"], wong_wang, linear, GAINS, 10_000, 40_000, dtype="float32"),
    "sweep-rww379": Workload(["S"], wong_wang, linear, GAINS, 1_500, 8_000, dtype="float32"),
    "rww84": Workload(["S"], wong_wang, linear, np.array(0.15), 100_000, 800_000),
    "pairwise84-undelayed": Workload(
        ["theta"], lambda _, pull: [1 + pull], saturating, np.array(0.01), 20_000, 100_000, 0.0
    ),
    "noisy-population": Workload([f"y{k}" for k in range(6)], jansen_rit, None, np.array(0.0), 500, 12_000),
}


def in_jax(work: Workload, weights: Array | None, nodes: int, steps: int) -> Run:
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", work.dtype == "float64")
    matrix = None if weights is None else jnp.asarray(weights, work.dtype)

    def simulate(key: Any, gain: Any) -> Any:
        def heun(state: list[Any], kicks: Any) -> tuple[list[Any], None]:
            drive = work.coupling(matrix, state[0], gain) if work.coupling else 0.0
            kicked = state if kicks is None else [value + kick for value, kick in zip(state, kicks, strict=True)]
            first = work.slopes(state, drive)
            second = work.slopes([value + DT * slope for value, slope in zip(kicked, first, strict=True)], drive)
            return [value + DT / 2 * (a + b) for value, a, b in zip(kicked, first, second, strict=True)], None

        shape = (steps, len(work.states), nodes)
        kicks = work.sigma * DT**0.5 * jax.random.normal(key, shape, work.dtype) if work.sigma else None
        start = [jnp.full(nodes, 0.1, work.dtype) for _ in work.states]
        return jax.lax.scan(heun, start, kicks, length=steps)[0][0]

    compiled = jax.jit(jax.vmap(simulate, (None, 0)) if work.gains.ndim else simulate)
    return lambda: np.asarray(compiled(jax.random.key(0), work.gains.astype(work.dtype)))


def in_saltate(command: list[str], spec: str, steps: int, *flags: str) -> dict[str, Array]:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "out.npz"
        usual = ["-", "--duration", str(steps * DT), "--record", "none", "--threads", "1", "-q", "-o", str(out)]
        subprocess.run([*command, *usual, *flags], input=spec.encode(), check=True)
        with np.load(out) as result:
            return dict(result)


def compare(binary: str, name: str, flags: list[str]) -> None:
    work = WORKLOADS[name]
    written = (Path(__file__).parent / "workloads" / f"{name}.yaml").read_text()
    spec = written + OBSERVED.format(state=work.states[0], more="")
    command = [binary, "sweep" if work.gains.ndim else "run", *flags]
    weights = None
    if work.coupling:
        with_weights = written + OBSERVED.format(state=work.states[0], more=WEIGHTS)
        weights = in_saltate([binary, "run"], with_weights, 1)["obs.weights"]

    start = [f"--set=initial_value.{state}=0.1" for state in work.states]
    silence = ["--set=noise.sigma=0"] if work.sigma else []
    last = in_saltate(command, spec, CHECKED_STEPS, *start, *silence)["obs.last"].squeeze()
    nodes = last.shape[-1]
    expected = in_jax(work._replace(sigma=0.0), weights, nodes, CHECKED_STEPS)()
    np.testing.assert_allclose(last, expected, rtol=1e-4 if work.dtype == "float32" else 1e-6)

    warm = in_jax(work, weights, nodes, work.jax_steps)
    warm()
    theirs = microseconds(warm, work.jax_steps)
    ours = microseconds(lambda: in_saltate(command, spec, work.own_steps, *start), work.own_steps)
    print(f"{name:20} µs a step: JAX {theirs:.4g}, saltate {ours:.4g}; ratio {theirs / ours:.2f}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    options = [word for word in sys.argv[2:] if word.startswith("--")]
    for workload in [word for word in sys.argv[2:] if word not in options] or WORKLOADS:
        compare(sys.argv[1], workload, options)
