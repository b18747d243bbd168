#!/usr/bin/env python3
"""Times a loss and its gradient on jr84 beside tvboptim, and checks that the two agree.

usage: gradients.py BINARY        after `pip install tvboptim==0.4.0`

On one core, the best of three. tvboptim is timed warm and in process, with each delay buffer, in reverse mode and for
two parameters in forward mode too. saltate is timed as a whole fit, with its compiling.
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from peers import DT, MATRICES, Array, microseconds, saltate, tvboptim_solver

STEPS, NODES, RATE = 2000, 84, 1.0
# The model's parameters with a value for each node. Without any, `mu` and the coupling are two numbers.
CASES: list[tuple[str, ...]] = [(), ("mu",), ("mu", "A"), ("mu", "A", "B", "v0")]
STARTS = {"mu": 0.22, "A": 3.25, "B": 22.0, "v0": 5.52}
SPEC = (Path(__file__).parent / "workloads" / "jr84.yaml").read_text()
FIT = """
observations: {{trace: {{source: [y0]}}}}
functions: {{power: {{equation: {{rhs: "mean(x**2)"}}, arguments: {{x: {{}}}}}}}}
optimizations:
  fit:
    loss: {{function: power, arguments: {{x: {{value: observations.trace.data}}}}}}
    free_parameters: {free}
    algorithm: sgd
    learning_rate: {rate}
    max_iterations: {iterations}
"""


def starts(names: tuple[str, ...]) -> Array:
    return np.repeat([STARTS[name] for name in names], NODES) if names else np.array([STARTS["mu"], 1.0])


def fit(binary: str, names: tuple[str, ...], rate: float, iterations: int) -> Any:
    paths = names or ("mu", "SigmoidalJansenRit.a")
    free = [{"parameter": path, "heterogeneous": bool(names), "domain": {"lo": -1e9}} for path in paths]
    spec = SPEC + FIT.format(free=json.dumps(free), rate=rate, iterations=iterations)
    command = [binary, "fit", "-", "--duration", str(STEPS * DT), "--threads", "1", "-q"]
    return json.loads(subprocess.run(command, input=spec.encode(), check=True, stdout=subprocess.PIPE).stdout)


def peer(matrices: dict[str, Array], names: tuple[str, ...], buffer: str, forward: bool) -> Callable[[], Any]:
    solve, config = tvboptim_solver("jr84", matrices["obs.weights"], matrices["obs.lengths"], STEPS, buffer)
    import jax

    def loss(x: Any) -> Any:
        given = jax.tree.map(lambda leaf: leaf, config)
        if not names:
            given.dynamics.mu, given.coupling.delayed.G = x
        for name, values in zip(names, x.reshape(-1, NODES) if names else [], strict=True):
            given.dynamics[name] = values
        value = (solve(given).ys[:, 0] ** 2).mean()
        return value, value

    compiled = jax.jit((jax.jacfwd if forward else jax.grad)(loss, has_aux=True))
    return lambda: [np.asarray(part) for part in compiled(starts(names))]


def compare(binary: str, names: tuple[str, ...]) -> None:
    stepped = fit(binary, names, RATE, 1)
    gradient = (starts(names) - np.hstack(list(stepped["parameters"].values()))) / RATE
    matrices, times = saltate(binary, SPEC + MATRICES, 1, 1), {}
    for buffer in ("roll", "circular", "preallocated"):
        for forward in (False,) if names else (False, True):
            run = peer(matrices, names, buffer, forward)
            their_gradient, their_loss = run()
            np.testing.assert_allclose(stepped["history"][0], their_loss, rtol=1e-9)
            difference = np.abs(gradient - their_gradient).max() / np.abs(their_gradient).max()
            assert difference < 1e-6, difference
            times[f"{'forward' if forward else 'reverse'}, {buffer}"] = microseconds(run, STEPS)
    iterations = 2 if names else 49
    ours = microseconds(partial(fit, binary, names, 1e-9, iterations), STEPS * (iterations + 1))
    best = min(times, key=lambda mode: times[mode])
    print(
        f"{gradient.size:4} values, µs a step: tvboptim {times[best]:.4g} ({best}), saltate {ours:.4g};"
        f" ratio {times[best] / ours:.1f}; gradients differ by {difference:.0e}"
    )
    print("     " + "; ".join(f"{mode}: {time:.4g}" for mode, time in times.items()), flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    for case in CASES:
        compare(sys.argv[1], case)
