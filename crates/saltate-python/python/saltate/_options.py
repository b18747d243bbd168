"""The keyword arguments of a run enter; the compiler's settings leave."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypedDict

from numpy.typing import ArrayLike

from . import _values
from ._native import Settings

Path = str | os.PathLike[str]
Progress = Callable[[int, int], object]


class Options(TypedDict, total=False):
    """Each is the command line's flag of that name, and `None` leaves it to the spec."""

    duration: float | None
    dt: float | None
    method: str | None
    transient: float | None
    sample_every: int | None
    seed: int | None
    parameters: Mapping[str, ArrayLike] | None
    record: str | Sequence[str] | None
    trials: int | None
    initial_states: Mapping[str, ArrayLike] | None
    precision: str | None
    threads: int | None
    backend: str | None


def settings(options: Mapping[str, Any], **internal: object) -> Settings:
    return Settings(checked(options) | {key: value for key, value in internal.items() if value is not None})


def checked(options: Mapping[str, Any]) -> dict[str, object]:
    for key in options.keys() - _CHECKS.keys():
        raise TypeError(f"unknown option {key!r}; the options are {', '.join(_CHECKS)}")
    return {key: _CHECKS[key](value, f"`{key}`") for key, value in options.items() if value is not None}


def by_name(value: Any, what: str) -> list[tuple[str, Any]]:
    if not isinstance(value, Mapping):
        raise TypeError(f"{what} must be a dict from names to values, not {type(value).__name__}")
    return [(_values.text(name, f"a key of {what}"), own) for name, own in value.items()]


def _parameters(value: Any, what: str) -> object:
    return [(path, _values.array(own, f"`{path}`", 0, 1).ravel().tolist()) for path, own in by_name(value, what)]


def _initial_states(value: Any, what: str) -> object:
    states = [(name, _values.array(own, f"the initial states of `{name}`", 1, 2)) for name, own in by_name(value, what)]
    return [(name, rows[:, None] if rows.ndim == 1 else rows) for name, rows in states]


def _record(value: Any, what: str) -> object:
    if isinstance(value, str):
        return [] if value == "none" else [value]
    return [_values.text(monitor, f"an entry of {what}") for monitor in value]


def _precision(value: Any, what: str) -> object:
    return _values.text(value, what).replace("float", "f")


_CHECKS: dict[str, Callable[[Any, str], object]] = {
    "duration": _values.real,
    "dt": _values.real,
    "method": _values.text,
    "transient": _values.real,
    "sample_every": _values.count,
    "seed": _values.count,
    "parameters": _parameters,
    "record": _record,
    "trials": _values.count,
    "initial_states": _initial_states,
    "precision": _precision,
    "threads": _values.count,
    "backend": _values.text,
}
