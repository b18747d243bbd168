"""What runs and sweeps give. The arrays own the memory that the run filled."""

import io
import json
import os
from collections.abc import Sequence
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._figure import Figure
from ._options import Path
from ._values import Array

if TYPE_CHECKING:
    import xarray


class Observation(np.ndarray[Any, np.dtype[np.float64]]):
    """The values of an observation, with the marks of its axes. What is computed from it is a plain array."""

    time: Array | None = None
    frequency: Array | None = None
    _axes: Sequence[str] = ()

    @property
    def data(self) -> Array:  # type: ignore[override]
        """The values as a plain array."""
        return self.view(np.ndarray)

    def __getitem__(self, key: Any) -> Any:
        return self.data[key]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array) if array.ndim else array[()]

    def __reduce__(self) -> tuple[Any, ...]:
        return _observation, (self.data, self.time, self.frequency, self._axes)


def _observation(values: Array, time: Array | None, frequency: Array | None, axes: Sequence[str]) -> Observation:
    observation = values.view(Observation)
    observation.time, observation.frequency, observation._axes = time, frequency, axes
    return observation


class Observations(dict[str, Observation]):
    """Observations by name, also as attributes."""

    def __getattr__(self, name: str) -> Observation:
        if name not in self:
            raise AttributeError(f"there is no observation `{name}`, only: {', '.join(self) or 'nothing'}")
        return self[name]


class Result:
    """What the results of runs and of sweeps have in common."""

    def __init__(self, native: _native.Results | _native.SweepResults) -> None:
        self._native = native
        self.variables: list[str] = native.variables()
        self.nodes: list[str] = native.nodes()
        self.observations = Observations((name, _observation(*rest)) for name, *rest in native.observations())  # type: ignore[arg-type]

    @cached_property
    def meta(self) -> dict[str, Any]:
        """The versions, the seed, the precision, the settings and the resolved spec."""
        return dict(json.loads(self._native.meta()))

    def __getitem__(self, name: str) -> Array:
        """An observation, or a variable's part of `data`."""
        if name in self.observations:
            return self.observations[name]
        if name in self.variables and (rows := self._native.data()) is not None:
            return rows[..., self.variables.index(name), :, :]
        raise KeyError(f"there is no `{name}`, only: {', '.join([*self.variables, *self.observations])}")

    def __contains__(self, name: object) -> bool:
        return name in self.variables or name in self.observations

    def save(self, path: Path) -> None:
        """Writes the `.npz` or `.csv` file that the command line would have."""
        self._native.save(os.fspath(path))

    def plot(self, path: Path | None = None, *, ax: Any = None) -> Figure:
        """The picture of `--plot`. It is saved to a `.png` or `.svg` file, or drawn on matplotlib's axes `ax`; with
        neither, a notebook shows it."""
        figure = Figure(self._native)
        if path is not None:
            figure.save(path)
        if ax is not None:
            self._draw(ax, figure)
        if path is None and ax is None:
            figure._show_after_cell()
        return figure

    def _draw(self, ax: Any, figure: Figure) -> None:
        ax.imshow(import_module("matplotlib.image").imread(io.BytesIO(figure.png())))
        ax.set_axis_off()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._native,)

    def __repr__(self) -> str:
        rows = self._native.data()
        parts = [f"data {rows.shape} of {', '.join(self.variables)}"] if rows is not None and self.variables else []
        parts += [f"{name} {values.shape}" for name, values in self.observations.items()]
        return f"<{type(self).__name__}: {'; '.join(parts)}>"


class ExperimentResult(Result):
    """The result of a run. `data` is (time, variable, node, mode), behind a trial axis if there are trials."""

    def __init__(self, native: _native.Results) -> None:
        super().__init__(native)
        self.data: Array = native.data()
        self.time: Array = native.time()

    @property
    def labels_dimensions(self) -> dict[str, list[str] | None]:
        """The labels along each axis of `data`, under TVBO's names for the axes."""
        modes = [f"m{mode}" for mode in range(self.data.shape[-1])]
        labels = {"Time": None, "State Variable": self.variables, "Space": self.nodes, "Mode": modes}
        return labels if self.data.ndim == 4 else {"Trial": None, **labels}

    @property
    def integration(self) -> "ExperimentResult":
        """This result itself, where TVBO keeps the rows."""
        return self

    def _draw(self, ax: Any, figure: Figure) -> None:
        if not self.variables:
            return super()._draw(ax, figure)
        for index, name in enumerate(self.variables):
            traces = np.moveaxis(self.data[..., index, :, :], -3, 0).reshape(len(self.time), -1)
            ax.plot(self.time, traces, color=f"C{index}")[0].set_label(name)
        ax.set_xlabel("time")
        ax.legend()

    def to_xarray(self, observation: str | None = None) -> "xarray.DataArray":
        """The rows, or an observation, with named axes. It needs xarray, and copies nothing."""
        from . import _xarray

        leading = ["trial"] * (self.data.ndim - 4)
        if observation is None:
            return _xarray.rows(self, self.data, self.time, leading)
        return _xarray.observation(self, observation, leading)


class SweepResult(Result):
    """The result of a sweep. Its axes come first in every array, then the trials.

    `axes` has the values of each path, and `ok` tells which points finished. `data` and `time` are None unless rows
    were kept. With independent noise, `seeds` has the seed of each point.
    """

    def __init__(self, native: _native.SweepResults) -> None:
        super().__init__(native)
        self.axes: dict[str, Array] = dict(native.axes())
        self.ok: NDArray[np.bool_] = native.ok()
        self.seeds: NDArray[np.int64] | None = native.seeds()
        self.data: Array | None = native.data()
        self.time: Array | None = native.time()

    def to_xarray(self) -> "xarray.Dataset":
        """`ok`, the observations and `data`, with named axes. It needs xarray, and copies nothing."""
        from . import _xarray

        return _xarray.sweep(self)
