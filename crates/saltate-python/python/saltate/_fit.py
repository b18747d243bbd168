"""A spec with an optimization enters; fitted values leave, or the loss as a function for another optimiser."""

import json
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _options, _values
from ._errors import warn
from ._options import Options, Path
from ._values import Array

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._models import Runnable

Data = Mapping[str, ArrayLike]
FitProgress = Callable[[str, int, float], object]


class FitResult:
    """What `saltate fit` writes. `parameters` can be passed as the option of that name, to run the fitted model."""

    def __init__(self, text: str) -> None:
        fields = json.loads(text)
        self._text = text
        self.parameters = _by_path(fields["parameters"])
        self.loss: float = fields["loss"]
        self.history: Array = np.array(fields["history"])
        self.status: str = fields["status"]
        self.reason: str | None = fields["reason"]
        self.stages: list[dict[str, Any]] = fields["stages"]

    def to_json(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<FitResult {self.status}, loss {self.loss:.6g}: {', '.join(self.parameters)}>"


class Objective:
    """Takes a vector of the free values, and gives the loss and its gradient.

    It suits `scipy.optimize.minimize(objective, objective.x0, jac=True, bounds=objective.bounds)`.
    """

    def __init__(self, compiled: _native.Objective) -> None:
        self._compiled = compiled
        self.x0: Array = np.array(compiled.start())
        self.bounds = compiled.bounds()

    def __call__(self, x: ArrayLike) -> tuple[float, Array]:
        return self._compiled.value_and_grad(_vector(x))

    def parameters(self, x: ArrayLike) -> dict[str, float | Array]:
        """A vector as the values of each path."""
        return _by_path(dict(self._compiled.parameters(_vector(x))))


def fit(
    model: "Runnable | Path",
    name: str | None = None,
    *,
    stage: str | None = None,
    data: Data | None = None,
    output: Path | None = None,
    progress: FitProgress | None = None,
    **options: "Unpack[Options]",
) -> FitResult:
    """Runs the spec's optimization `name`, or its only one, as `saltate fit` does.

    `stage` runs only that one. `data` fills the loss's arguments that have no value, `output` also writes the JSON, and
    `progress(stage, iteration, loss)` hears of each iteration. After Ctrl-C it warns and returns the best values so
    far, and after a loss of NaN the last good ones.
    """
    from ._models import runnable

    model = runnable(model)
    compiled = model._spec().fit(_optimization(name, stage, data), _options.settings(options))
    model._warn(compiled.warnings())
    text, warnings = compiled.run(output, progress)
    result = FitResult(text)
    warn(warnings)
    if result.status == "stopped":
        warn(["the fit was stopped; the result holds the best values so far"])
    elif result.reason:
        warn([f"{result.reason}; the result holds the last good values"])
    return result


def value_and_grad(
    model: "Runnable | Path",
    name: str | None = None,
    *,
    stage: str | None = None,
    data: Data | None = None,
    **options: "Unpack[Options]",
) -> Objective:
    """Compiles the loss of an optimization and its gradient, in the free parameters of `stage` or of the first one."""
    from ._models import runnable

    model = runnable(model)
    compiled = model._spec().objective(_optimization(name, stage, data), _options.settings(options))
    model._warn(compiled.warnings())
    return Objective(compiled)


def _optimization(name: str | None, stage: str | None, data: Data | None) -> _native.Optimization:
    given = _options.by_name({} if data is None else data, "`data`")
    return _native.Optimization(name, stage, [(key, _values.array(values, f"`{key}`")) for key, values in given])


def _vector(x: ArrayLike) -> list[float]:
    return list(_values.array(x, "the free values", 0, 1).ravel().tolist())


def _by_path(parameters: Mapping[str, Any]) -> dict[str, float | Array]:
    return {path: np.asarray(own) if np.ndim(own) else float(own) for path, own in parameters.items()}
