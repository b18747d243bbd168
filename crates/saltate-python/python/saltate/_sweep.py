"""A spec and its axes enter; the results of all points leave, from this process or from an executor's workers."""

import os
import pickle
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _options, _values
from ._errors import Error, warn
from ._options import Options, Progress
from ._results import SweepResult

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from typing_extensions import Unpack

    from ._models import Runnable


class Columns(Protocol):
    """A dict of arrays, or a DataFrame."""

    def items(self) -> Iterable[tuple[Any, ArrayLike]]: ...


Points = Columns | str | os.PathLike[str]

DEFAULT_SHARDS = 64
ATTEMPTS = 3


class Exploration(NamedTuple):
    """What to sweep. The native module reads these fields by name."""

    name: str | None
    axes: list[tuple[str, tuple[float, float, int] | list[float]]]
    table: str | None
    columns: list[tuple[str, _values.Array]]
    independent_noise: bool


def sweep(
    model: "Runnable | _options.Path",
    vary: Mapping[str, ArrayLike | str] | None = None,
    *,
    points: Points | None = None,
    independent_noise: bool = False,
    name: str | None = None,
    executor: "Executor | None" = None,
    shards: int | None = None,
    progress: Progress | None = None,
    **options: "Unpack[Options]",
) -> SweepResult:
    """Runs a model, an experiment or a file at many values of its parameters, as `saltate sweep` does.

    `vary` maps each path to its values, or to "LO:HI:N", and every combination is a point. `points` lists the points
    instead: a dict or a DataFrame with a value of each path for each point, or a file with such a table. With neither,
    the spec's exploration `name` runs. All points share one noise, unless `independent_noise` gives each its own seed.

    With an `executor`, the points are cut into at most `shards` tasks, each on one thread unless `threads` is given, and
    `progress(done, total)` counts the tasks. The bits are the same either way.
    """
    from ._models import runnable

    model = runnable(model)
    axes = [(path, _axis(path, values)) for path, values in _options.by_name({} if vary is None else vary, "`vary`")]
    table = os.path.abspath(points) if isinstance(points, str | os.PathLike) else None
    columns = [] if points is None or table else _columns(points)
    exploration = Exploration(name, axes, table, columns, bool(independent_noise))
    if executor is None:
        compiled = model._spec().sweep(exploration, _options.settings(options))
        model._warn(compiled.warnings())
        results = compiled.run(progress)
    else:
        job = pickle.dumps((model, exploration, {"threads": 1} | _options.checked(options)))
        # From the same bytes as the workers', so that their parts are known to belong to it.
        compiled = _compile(job)
        model._warn(compiled.warnings())
        count = min(_values.count(DEFAULT_SHARDS if shards is None else shards, "`shards`", 1), compiled.most_shards())
        results = compiled.join(_distribute(executor, job, count, progress))
    warn(results.warnings())
    result = SweepResult(results)
    if diverged := np.count_nonzero(~result.ok):
        warn([f"{diverged} of {result.ok.size} points diverged; they are NaN, and false in `ok`"])
    return result


def _axis(path: str, values: Any) -> tuple[float, float, int] | list[float]:
    if not isinstance(values, str):
        return list(_values.array(values, f"the values of `{path}`", 1).tolist())
    try:
        lo, hi, count = values.split(":")
        return float(lo), float(hi), _values.count(int(count), "N")
    except ValueError:
        raise ValueError(f"the values of `{path}` must be an array or 'LO:HI:N', not {values!r}") from None


def _columns(points: Any) -> list[tuple[str, _values.Array]]:
    if not hasattr(points, "items"):
        raise TypeError(f"`points` must be a dict of arrays, a DataFrame or a path, not {type(points).__name__}")
    named = [(_values.text(path, "a column of `points`"), values) for path, values in points.items()]
    if not named:
        raise ValueError("`points` has no columns; give it one for each path")
    return [(path, _values.array(values, f"the points of `{path}`", 1, 2)) for path, values in named]


def _compile(job: bytes) -> _native.Sweep:
    model, exploration, options = pickle.loads(job)
    spec: _native.Spec = model._spec()
    return spec.sweep(exploration, _native.Settings(options))


def run_shard(job: bytes, index: int, count: int) -> bytes:
    return _compile(job).run_shard(index, count)


def _distribute(executor: Any, job: bytes, count: int, progress: Progress | None) -> list[bytes]:
    """A task that is lost with its worker is submitted again."""
    from concurrent.futures import FIRST_COMPLETED, wait

    if hasattr(executor, "get_executor"):
        # A dask client. Its tasks must not be taken for earlier ones, since the spec's files may have changed.
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise TypeError(f"`executor` must be a concurrent.futures.Executor, not {type(executor).__name__}")
    parts: dict[int, bytes] = {}
    pending = {}
    try:
        for index in range(count):
            pending[executor.submit(run_shard, job, index, count)] = (index, 1)
        while pending:
            for future in wait(pending, return_when=FIRST_COMPLETED).done:
                index, attempt = pending.pop(future)
                if attempt < ATTEMPTS and (future.cancelled() or not isinstance(future.exception(), Error | None)):
                    pending[executor.submit(run_shard, job, index, count)] = (index, attempt + 1)
                    continue
                parts[index] = future.result()
                if progress is not None:
                    progress(len(parts), count)
    finally:
        for future in pending:
            future.cancel()
    return [parts[index] for index in range(count)]
