"""brainmass's way to run a model: compiled once, and run many times."""

import math
import numbers
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from . import _native, _options, _values
from ._drives import Frame, drives
from ._errors import warn
from ._models import Dynamics, Runnable, runnable
from ._trace import Traced, TracedModel, operand

Monitor = str | Callable[[Any], Any]

STUDIES = ("observations", "explorations", "optimizations")
# A duration this close to a whole number of steps is that number.
TOLERANCE = 1e-6


class Simulator:
    """Drives a `Dynamics` or a `SimulationExperiment`, and collects what its monitors see.

    Times are plain numbers in the model's unit. `dt`, and the other arguments, default to the experiment's.
    """

    def __init__(
        self,
        model: Runnable | _options.Path,
        dt: float | None = None,
        *,
        method: str | None = None,
        seed: int | None = None,
        precision: str | None = None,
        threads: int | None = None,
    ) -> None:
        self.model, self.dt = runnable(model), dt
        self._options = {"method": method, "seed": seed, "precision": precision, "threads": threads}
        _options.checked(self._options)
        self._compiled: tuple[_native.Spec, _native.Simulation] | None = None
        self._earlier_compile_time = 0.0
        # Where the last run ended: its steps, its batch size, its states' names and, unless it is compiled, its bytes.
        self._end: tuple[int, int | None, list[str]] | None = None
        self._saved: bytes | None = None
        self._lock = threading.RLock()

    @property
    def compile_time(self) -> float:
        """The seconds spent compiling so far. They grow only when something is compiled again."""
        with self._lock:
            return self._earlier_compile_time + (self._compiled[1].compile_time() if self._compiled else 0.0)

    def run(
        self,
        duration: float,
        *,
        inputs: Any = None,
        monitors: Monitor | Iterable[str] | Mapping[str, Monitor] | None = None,
        transient: float | None = None,
        sample_every: int | None = None,
        batch_size: int | None = None,
        init_states: bool = True,
        jit: bool = True,
    ) -> dict[str, Any]:
        """Runs for `duration`, and returns each monitor's trajectory and, as `ts`, the time after each kept step.

        inputs: an array with a row for each step, a function `(i, t)` that gives a value or a tuple of them, or a
            dict from targets to either.
        monitors: names; a function of the model, under `output`; or a dict from keys to either.
        transient: what to cut from the start: steps if it is an `int`, and else time.
        sample_every: keeps the first of each complete group of this many steps.
        batch_size: runs this many trials, each with its own noise and draws. Results are (time, batch, node).
        init_states: False goes on from the end of the last run.
        jit: False uses the interpreter.
        """
        with self._lock:
            spec, dt = self.model._spec(without=STUDIES), self._step_size()
            steps = _steps(_values.real(duration, "`duration`"), dt)
            cut = _transient(transient, dt, steps)
            stride = 1 if sample_every is None else _values.count(sample_every, "`sample_every`", 1)
            batch = None if batch_size is None else _values.count(batch_size, "`batch_size`", 1)
            start = 0
            if self._end is not None and not init_states:
                start, batch = self._end[0], batch or self._end[1]
                if self._end[2] != spec.states():
                    raise ValueError("the model's states have changed, so the run needs `init_states=True`")
            warm_up = 0 if start else round((self._integration("transient_time") or 0) / dt)

            traces = self._trace(monitors, spec)
            record = _names(traces, spec)
            driven = drives(inputs, spec.drive_targets(), Frame(dt, start, warm_up, steps, batch or 1, spec.nodes()))
            options = {"duration": steps * dt, "dt": dt, "trials": batch, "backend": "auto" if jit else "interp"}
            settings = _options.settings(
                self._options | options,
                transient_steps=cut,
                sample_every=min(stride, steps - cut),
                record=[name if name == text else f"{name}={text}" for text, name in record.items()],
                drives=[target for target, _ in driven],
            )
            simulation = self._configure(spec, settings)
            results = simulation.run(driven, go_on=start > 0)
            self._end = (start + warm_up + steps, batch, spec.states())
            self.model._warn([*simulation.warnings(), *results.warnings()])
            return _collect(traces, list(record), results, rows=(steps - cut) // stride)

    def _integration(self, *spellings: str) -> float | None:
        block = self.model.integration if "integration" in self.model else {}
        return next((float(block[key]) for key in spellings if key in block and block[key] is not None), None)

    def _step_size(self) -> float:
        dt = self._integration("step_size", "dt") if self.dt is None else _values.real(self.dt, "`dt`")
        if dt is None:
            raise ValueError("dt is not set: pass `Simulator(model, dt=...)`, or give the experiment a `step_size`")
        if not 0 < dt < math.inf:
            raise ValueError(f"`dt` must be positive and finite, not {dt}")
        return dt

    def _trace(self, monitors: Any, spec: _native.Spec) -> dict[str, Any]:
        symbols = spec.symbols()
        if monitors is None:
            model = self.model if isinstance(self.model, Dynamics) else self.model.dynamics
            output = getattr(model, "output", [])
            listed = [getattr(own, "name", own) for own in ([output] if isinstance(output, str) else output)]
            traces = tuple(map(Traced, dict.fromkeys(listed or spec.states()[:1])))
            stacked = Traced(step=lambda *rows: np.stack(rows, axis=1), operands=traces)
            return {"output": traces[0] if len(traces) == 1 else stacked}
        if callable(monitors):
            monitors = {"output": monitors}
        elif not isinstance(monitors, Mapping):
            names = [monitors] if isinstance(monitors, str) else monitors
            monitors = {_values.text(name, "an entry of a list of `monitors`"): name for name in names}
        if "ts" in monitors:
            raise ValueError("`ts` is the key of the times; give the monitor another, with a dict")

        def trace(monitor: Any) -> Any:
            if callable(monitor):
                return _map(operand, monitor(TracedModel(symbols)))
            if _values.text(monitor, "a monitor that is not callable") not in symbols:
                raise ValueError(f"the monitor {monitor!r} is not an attribute of the model: {', '.join(symbols)}")
            return Traced(monitor)

        return {key: trace(monitor) for key, monitor in monitors.items()}

    def _configure(self, spec: _native.Spec, settings: _native.Settings) -> _native.Simulation:
        if self._compiled is not None and self._compiled[0] is spec:
            self._compiled[1].configure(settings)
            return self._compiled[1]
        simulation = spec.compile(settings)
        if (state := self._state()) is not None:
            simulation.restore_state(state)
        self._earlier_compile_time = self.compile_time
        self._compiled, self._saved = (spec, simulation), None
        return simulation

    def _state(self) -> bytes | None:
        return self._compiled[1].save_state() if self._compiled else self._saved

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            return vars(self) | {"_compiled": None, "_lock": None, "_saved": self._state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.RLock())


def _steps(duration: float, dt: float) -> int:
    ratio = duration / dt
    if not 1 - TOLERANCE <= ratio < math.inf:
        raise ValueError(f"`duration` must be finite and at least one step of {dt}, not {duration}")
    if math.isclose(ratio, round(ratio), rel_tol=1e-15, abs_tol=TOLERANCE):
        return round(ratio)
    warn([f"the duration {duration} is not an integer multiple of dt {dt}; the run takes {int(ratio)} steps"])
    return int(ratio)


def _transient(transient: Any, dt: float, steps: int) -> int:
    if transient is None:
        return 0
    length = _values.real(transient, "`transient`")
    cut = length if isinstance(transient, numbers.Integral) else length / dt
    if not 0 <= cut < math.inf or round(cut) >= steps:
        raise ValueError(f"`transient` ({cut:g} steps) must be >= 0, and shorter than the run ({steps} steps)")
    return round(cut)


def _map(function: Callable[[Any], Any], tree: Any) -> Any:
    """A monitor may give a tuple, a list or a dict of values."""
    if isinstance(tree, dict):
        return {key: _map(function, own) for key, own in tree.items()}
    if isinstance(tree, tuple | list):
        return (list if isinstance(tree, list) else tuple)(_map(function, own) for own in tree)
    return function(tree)


def _names(traces: dict[str, Any], spec: _native.Spec) -> dict[str, str]:
    """The name under which each expression is recorded."""
    expressions: list[str] = []
    _map(lambda trace: expressions.extend(trace.expressions()), traces)
    states, symbols, stem = spec.states(), spec.symbols(), "monitor_"
    while any(symbol.startswith(stem) for symbol in symbols):
        stem += "_"
    distinct = enumerate(dict.fromkeys(expressions))
    return {text: text if text in states else f"{stem}{index}" for index, text in distinct}


def _collect(traces: dict[str, Any], texts: list[str], results: _native.Results, rows: int) -> dict[str, Any]:
    data, time = results.data(), results.time()
    # Trials and times, as one axis.
    leading = (*data.shape[:-4], len(time))
    flat = data.reshape(math.prod(leading), *data.shape[-3:])
    recorded = {
        text: flat[:, index, :, 0] if flat.shape[-1] == 1 else flat[:, index] for index, text in enumerate(texts)
    }

    def trajectory(trace: Traced) -> Any:
        values = trace.evaluate(recorded)
        if len(values) != len(flat):
            values = np.repeat(values, len(flat), axis=0)
        return np.moveaxis(values.reshape(*leading, *values.shape[1:]), len(leading) - 1, 0)[:rows]

    return {**_map(trajectory, traces), "ts": time[:rows]}
