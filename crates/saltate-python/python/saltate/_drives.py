"""The `inputs` of a `Simulator` enter; for each target, an array or a source of blocks of rows leaves."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from . import _options, _values
from ._values import Array

Drive = Array | Callable[[int], Array]

BLOCK_STEPS = 1024
BLOCK_NUMBERS = 1 << 18


class Frame(NamedTuple):
    """The run that inputs are for."""

    dt: float
    # The steps of earlier runs.
    start: int
    # The spec's `transient_time`, which has no inputs.
    warm_up: int
    steps: int
    trials: int
    nodes: int


def drives(inputs: Any, targets: Sequence[str], frame: Frame) -> list[tuple[str, Drive]]:
    if inputs is None:
        return []
    if not isinstance(inputs, Mapping):
        return Calls(inputs, targets, frame).drives() if callable(inputs) else [(targets[0], _rows(inputs, frame))]
    return [drive for target, own in _options.by_name(inputs, "`inputs`") for drive in drives(own, [target], frame)]


def _rows(inputs: Any, frame: Frame) -> Array:
    rows = _values.array(inputs, "`inputs`", 1, 2, 3)
    if len(rows) != frame.steps:
        raise ValueError(f"`inputs` has length {len(rows)}, but the run has {frame.steps} steps")
    _check_row(rows.shape[1:], frame)
    return np.concatenate([np.zeros((frame.warm_up, *rows.shape[1:])), rows]) if frame.warm_up else rows


def _check_row(shape: tuple[int, ...], frame: Frame) -> None:
    full = (frame.trials, frame.nodes)
    if len(shape) > 2 or any(own not in (1, size) for own, size in zip(shape[::-1], full[::-1], strict=False)):
        raise ValueError(f"a row of `inputs` must be a number, ({frame.nodes},) or {full}, not {shape}")


class Calls:
    """Calls `function(i, t)` once for each step, in order, a block ahead of the run."""

    def __init__(self, function: Callable[[int, float], Any], targets: Sequence[str], frame: Frame) -> None:
        self.function, self.frame = function, frame
        # Its first result tells which targets it has.
        self.first = self._call(0)
        self.targets = list(self.first if isinstance(self.first, Mapping) else targets[: len(_positional(self.first))])
        if not isinstance(self.first, Mapping) and len(_positional(self.first)) > len(targets):
            raise ValueError(f"`inputs` gave {len(self.first)} values, but they can go only to: {', '.join(targets)}")
        self.start, self.block = -1, np.empty(0)

    def drives(self) -> list[tuple[str, Drive]]:
        return [(target, partial(self._block, index)) for index, target in enumerate(self.targets)]

    def _call(self, step: int) -> Any:
        return self.function(step, (self.frame.start + self.frame.warm_up + step) * self.frame.dt)

    def _block(self, index: int, start: int) -> Array:
        frame = self.frame
        if start != self.start:
            length = max(1, min(BLOCK_STEPS, BLOCK_NUMBERS // (frame.trials * frame.nodes)))
            steps = range(start - frame.warm_up, min(start - frame.warm_up + length, frame.steps))
            self.start, self.block = start, np.zeros((len(self.targets), len(steps), frame.trials, frame.nodes))
            for row, step in enumerate(steps):
                if step >= 0:
                    self._store(row, self._call(step) if step else self.first)
        return self.block[index]  # type: ignore[no-any-return]

    def _store(self, row: int, result: Any) -> None:
        if isinstance(result, dict) and result.keys() == set(self.targets):
            result = tuple(result[target] for target in self.targets)
        values = _positional(result)
        if len(values) != len(self.targets) or isinstance(result, dict):
            raise ValueError(f"`inputs` must give a value at every step for each of: {', '.join(self.targets)}")
        for index, value in enumerate(values):
            if not isinstance(value, float | int):
                # None stands for no input only within a tuple: alone, it is a forgotten `return`.
                value = _values.array(0 if value is None and values is result else value, "the result of `inputs`")
                _check_row(value.shape, self.frame)
            self.block[index, row] = value


def _positional(result: Any) -> tuple[Any, ...]:
    return result if isinstance(result, tuple) else (result,)
