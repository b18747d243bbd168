"""Results enter; xarray's labelled arrays leave."""

from typing import Any

from ._results import Result, SweepResult
from ._values import Array

try:
    import xarray
except ImportError as error:
    raise ImportError("`to_xarray` needs xarray: pip install xarray") from error

TAKEN = ("ok", "data", "point", "trial", "time", "variable", "node", "mode")


def rows(result: Result, data: Array, time: Array | None, leading: list[str]) -> xarray.DataArray:
    coords: dict[str, Any] = {"time": time, "variable": result.variables, "node": result.nodes}
    return xarray.DataArray(data, coords, [*leading, "time", "variable", "node", "mode"], name="data")


def observation(result: Result, name: str, leading: list[str], prefix: str = "") -> xarray.DataArray:
    """Axes other than those of the rows get the prefix, and an axis that repeats gets a number."""
    values, dims = result.observations[name], list(leading)
    dims += ["trial"] * (values.ndim - len(values._axes) - len(dims))
    known: dict[str, Any] = {"time": values.time, "frequency": values.frequency, "node": result.nodes}
    coords = {}
    for index, kind in enumerate(values._axes):
        marks = known.get(kind)
        fits = marks is not None and len(marks) == values.shape[len(dims)]
        repeats = values._axes[:index].count(kind)
        dims.append(("" if fits and kind == "node" else prefix) + kind + (f"_{repeats + 1}" if repeats else ""))
        if fits:
            coords[dims[-1]] = marks
    return xarray.DataArray(values.data, coords, dims, name=name)


def sweep(result: SweepResult) -> xarray.Dataset:
    is_product = result.ok.ndim == len(result.axes)
    # A parameter may have the name of another axis.
    paths = [f"axis.{path}" if path in TAKEN else path for path in result.axes]
    dims = paths if is_product else ["point"] * result.ok.ndim
    arrays = {"ok": xarray.DataArray(result.ok, dims=dims)}
    taken = (*TAKEN, *paths)
    if result.seeds is not None:
        arrays["seed"] = xarray.DataArray(result.seeds, dims=dims)
        taken += ("seed",)
    if result.data is not None:
        arrays["data"] = rows(result, result.data, result.time, dims + ["trial"] * (result.data.ndim - len(dims) - 4))
    for name in result.observations:
        arrays[f"obs.{name}" if name in taken else name] = observation(result, name, dims, f"{name}_")
    axes = zip(paths, result.axes.values(), strict=True)
    return xarray.Dataset(arrays, {path: (path if is_product else "point", values) for path, values in axes})
