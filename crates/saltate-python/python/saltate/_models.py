"""Models, networks and experiments under TVBO's names, and what can be done with them."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _options, _values, _yaml
from ._errors import warn
from ._fit import Data, FitProgress, FitResult, Objective, fit, value_and_grad
from ._native import Document, Spec
from ._options import Options, Path, Progress
from ._records import Node, Origin, Record, check_square, is_sparse, map_document
from ._results import ExperimentResult, SweepResult
from ._source import Source
from ._sweep import Points, sweep

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from typing_extensions import Self, Unpack

DYNAMICS_KEYS = ("dynamics", "local_dynamics", "model")
# The back ends of TVBO, whose names scripts pass to `run` and `render_code`.
OTHER_BACK_ENDS = frozenset(
    ["jax", "autodiff", "tvboptim", "tvb", "python", "numpy", "scipy", "cuda", "julia", "c", "pyrates"]
)


class Runnable(Record):
    """What a model and an experiment have in common."""

    _KIND: ClassVar[str]
    _lenient = False
    # The warnings that were given when it was read.
    _told: frozenset[str] = frozenset()

    @classmethod
    def from_file(cls, path: Path, *, allow_unknown_keys: bool = False) -> "Self":
        """Reads a YAML file or, if there is none, the library's entry of that name."""
        return cls._read(Source.of_file(os.fsdecode(path), bool(allow_unknown_keys)))

    @classmethod
    def from_string(cls, yaml: str, *, allow_unknown_keys: bool = False) -> "Self":
        """Reads YAML whose paths are relative to the working folder."""
        return cls._read(Source(_values.text(yaml, "the YAML").encode(), "<text>", "", bool(allow_unknown_keys)))

    @classmethod
    def from_db(cls, name: str) -> "Self":
        """Reads an entry of the built-in library."""
        return cls._read(Source(None, _values.text(name, "the name").removeprefix("tvbo:"), "", False))

    @classmethod
    def list_db(cls) -> list[str]:
        """The library's entries of this kind."""
        return [name for name, kind in _native.library() if kind == cls._KIND]

    @classmethod
    def _read(cls, source: Source) -> "Self":
        spec = source.first_read()
        fields = json.loads(spec.document().to_json())
        is_experiment = any(key in fields for key in (*DYNAMICS_KEYS, "network"))
        warn(told := spec.warnings())
        self = cls._of_spec(fields, Origin(source, ()), is_experiment)
        vars(self).update(_name=spec.name(), _lenient=source.lenient, _told=frozenset(told))
        if is_experiment <= (cls._KIND == "experiment"):
            self._built[()] = (self._document(), spec)
        return self

    @classmethod
    def _of_spec(cls, fields: dict[str, Any], origin: Origin, is_experiment: bool) -> "Self":
        raise NotImplementedError

    @property
    def _built(self) -> dict[tuple[str, ...], tuple[Document, Spec]]:
        """The last spec that was made, and from what, by the keys that it leaves out."""
        return vars(self).setdefault("_specs", {})  # type: ignore[no-any-return]

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_specs"}

    def _document(self, without: Sequence[str] = ()) -> Document:
        return map_document({key: own for key, own in self._entries().items() if key not in without}, self._origin)

    def _build(self, document: Document) -> Spec:
        parts = [self, self._fields.get("dynamics")]
        lenient = any(part._lenient for part in parts if isinstance(part, Runnable))
        return Spec.build(document, self.name or "model", lenient)

    def _spec(self, without: Sequence[str] = ()) -> Spec:
        """The same object for as long as nothing changes, in an array either."""
        absent = tuple(key for key in without if key in self)
        document, known = self._document(absent), self._built.get(absent)
        if known is None or known[0] != document:
            known = self._built[absent] = (document, self._build(document))
        return known[1]

    def _warn(self, messages: Sequence[str]) -> None:
        warn(message for message in messages if message not in self._told)

    def run(
        self,
        format: str | None = None,
        *,
        checkpoint: Path | None = None,
        resume: Path | None = None,
        progress: Progress | None = None,
        **options: "Unpack[Options]",
    ) -> ExperimentResult:
        """Compiles and runs it, as `saltate run` does with the flags of these names.

        `format` may name one of TVBO's back ends, which only warns. `parameters` maps paths to numbers or to one
        number for each node, as `--set`. `progress(done, total)` is called about ten times a second.
        """
        if _format(format or "saltate", {"saltate", "rust"} | OTHER_BACK_ENDS) in OTHER_BACK_ENDS:
            warn([f"saltate's own back end runs, not `{format}`"])
        settings = _options.settings(options, checkpoint=checkpoint, resume=resume, fold_parameters=True)
        simulation = self._spec().compile(settings)
        self._warn(simulation.warnings())
        results = simulation.run(progress=progress)
        warn(results.warnings())
        return ExperimentResult(results)

    def sweep(
        self,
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
        """Runs it at many values of its parameters; see `saltate.sweep`."""
        return sweep(
            self,
            vary,
            points=points,
            independent_noise=independent_noise,
            name=name,
            executor=executor,
            shards=shards,
            progress=progress,
            **options,
        )

    def fit(
        self,
        name: str | None = None,
        *,
        stage: str | None = None,
        data: Data | None = None,
        output: Path | None = None,
        progress: FitProgress | None = None,
        **options: "Unpack[Options]",
    ) -> FitResult:
        """Runs one of its optimizations; see `saltate.fit`."""
        return fit(self, name, stage=stage, data=data, output=output, progress=progress, **options)

    def value_and_grad(
        self,
        name: str | None = None,
        *,
        stage: str | None = None,
        data: Data | None = None,
        **options: "Unpack[Options]",
    ) -> Objective:
        """The loss of one of its optimizations with its gradient, as a function; see `saltate.value_and_grad`."""
        return value_and_grad(self, name, stage=stage, data=data, **options)

    def check(self, **options: "Unpack[Options]") -> None:
        """Raises every problem that can be found without running, as `saltate check`."""
        self._warn(self._spec().check(_options.settings(options)))

    def render(self, format: str = "yaml", **options: "Unpack[Options]") -> str:
        """It as `yaml`, `lems`, `latex` or `rust`."""
        chosen = _format(format, {"yaml", "lems", "neuroml", "latex", "rust"} | OTHER_BACK_ENDS)
        if chosen in ("yaml", "latex"):
            if options:
                raise TypeError(f"`{chosen}` takes no options")
            spec = self._spec()
            return spec.to_latex() if chosen == "latex" else _yaml.block(self._entries())
        if chosen in ("lems", "neuroml"):
            xml, warnings = self._spec().to_lems(_options.settings(options))
            self._warn(warnings)
            return xml
        if chosen != "rust":
            warn([f"saltate writes Rust, not `{format}`"])
        return self._spec().to_rust(_options.settings(options))

    def render_code(self, format: str = "rust", **options: "Unpack[Options]") -> str:
        """The model's source file, as in the project of `saltate emit --to rust`."""
        return self.render(format, **options)

    def _repr_latex_(self) -> str | None:
        try:
            return f"$$\n{self._spec().to_latex()}\n$$"
        except (ValueError, TypeError):
            # A spec that is still being put together shows as text.
            return None

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name or ''}: {', '.join(self)}>"


def _format(format: str, known: set[str]) -> str:
    chosen = _values.text(format, "the format").lower()
    if chosen not in known:
        raise ValueError(f"unknown format `{format}`; expected one of {', '.join(sorted(known - OTHER_BACK_ENDS))}")
    return chosen


class Dynamics(Runnable):
    """The model of one node. Keyword arguments and attributes are the keys of its YAML.

    With `iri="tvbo:NAME"` it starts from a model of the library.
    """

    _KIND = "dynamics"
    _DEFAULTS = Record._DEFAULTS | {"output": []}

    def __init__(self, name: str | None = None, **fields: Any) -> None:
        vars(self).update(vars(self._of(({"name": name} if name else {}) | fields)))
        if self.iri is not None:
            spec = self._spec()
            warn(spec.warnings())
            merged = self._of(json.loads(spec.document().to_json()))
            _restore_arrays(merged, self)
            vars(self).update(vars(merged), _told=frozenset(spec.warnings()))

    @classmethod
    def _of_spec(cls, fields: dict[str, Any], origin: Origin, is_experiment: bool) -> "Dynamics":
        if not is_experiment:
            return cls._of(fields, origin)
        model: Dynamics | None = SimulationExperiment._of_spec(fields, origin, True).dynamics
        if model is None:
            raise ValueError("this is an experiment without `dynamics`; read it with `SimulationExperiment`")
        warn(["this is an experiment, and only its `dynamics` is kept; `SimulationExperiment` reads all of it"])
        return model

    def __setitem__(self, key: str, value: Any) -> None:
        if key == "iri" and value != self.iri:
            raise ValueError("the `iri` of a model cannot change; make a new one with `Dynamics(iri=...)`")
        super().__setitem__(key, value)


def _restore_arrays(merged: Node, own: Node) -> None:
    """JSON gives arrays back as lists, and large ones not at all."""
    for key, value in own._entries().items():
        if isinstance(value, Node) and isinstance(merged._fields.get(key), Node):
            _restore_arrays(merged._fields[key], value)
        elif hasattr(type(value), "shape"):
            merged._fields[key] = value


class Network(Record):
    """Nodes and their connections. A row of `weights` and `lengths` is a target, and a column a source.

    They are arrays, SciPy's sparse matrices or files. Other keyword arguments are the keys of `network` in YAML.
    """

    def __init__(
        self, weights: Any = None, lengths: Any = None, labels: Sequence[str] | None = None, **fields: Any
    ) -> None:
        given = {key: own for key, own in {"weights": weights, "lengths": lengths}.items() if own is not None}
        if labels is not None:
            given["nodes"] = [{"id": index, "label": str(label)} for index, label in enumerate(labels)]
        vars(self).update(vars(self._of(given | fields)))

    @classmethod
    def from_matrix(
        cls, weights: Any, lengths: Any = None, labels: Sequence[str] | None = None, **fields: Any
    ) -> "Network":
        """The same as `Network(...)`."""
        return cls(weights, lengths, labels, **fields)

    @classmethod
    def from_file(cls, path: Path, **fields: Any) -> "Network":
        """The network of a `data_file`: a connectome in any format, or TVBO's sidecar."""
        return cls(data_file=os.path.abspath(path), **fields)

    def _adopt(self, key: str, value: Any, origin: Origin | None) -> Any:
        is_array = not isinstance(value, str | os.PathLike | Mapping | Node | None) or is_sparse(value)
        if key in ("weights", "lengths") and origin is None and is_array:
            check_square((value if is_sparse(value) else _values.array(value, f"`{key}`")).shape, f"`{key}`")
        return super()._adopt(key, value, origin)


class DataInput(Record):
    """An entry of `events` that plays samples: `values` is (time) or (time, node).

    Other keyword arguments, such as `target_variable` and `nodes`, are the keys of an input in YAML.
    """

    def __init__(self, times: ArrayLike, values: ArrayLike, interpolation: str = "linear", **fields: Any) -> None:
        times, values = _values.array(times, "`times`", 1), _values.array(values, "`values`", 1, 2)
        if len(values) != len(times):
            raise ValueError(f"`values` must be ({len(times)},) or ({len(times)}, nodes), not {values.shape}")
        vars(self).update(vars(self._of({"times": times, "values": values, "interpolation": interpolation} | fields)))


class SimulationExperiment(Runnable):
    """A model with its network, inputs, integration and observations.

    Keyword arguments and attributes are the keys of its YAML, and any list of numbers may be an array. `dynamics`
    may also be a name in the library, and `network` a matrix of weights or a number of uncoupled nodes.
    """

    _KIND = "experiment"
    # Without the block the method is Heun's, and setting a duration must not change that.
    _DEFAULTS = Record._DEFAULTS | {"integration": {"method": "heun"}, "network": {}, "execution": {}}

    def __init__(self, dynamics: Dynamics | Mapping[str, Any] | str | None = None, **fields: Any) -> None:
        vars(self).update(vars(self._of(({} if dynamics is None else {"dynamics": dynamics}) | fields)))
        self._rename()
        self._name = getattr(self.dynamics, "name", None)

    @classmethod
    def _of_spec(cls, fields: dict[str, Any], origin: Origin, is_experiment: bool) -> "SimulationExperiment":
        self = cls._of(fields, origin) if is_experiment else cls._of({"dynamics": Dynamics._of(fields, origin)})
        self._rename()
        return self

    def _rename(self) -> None:
        for usual, *older in (DYNAMICS_KEYS, ("network", "connectivity")):
            for key in older:
                if self._fields.get(usual) is None and isinstance(self._fields.get(key), Node):
                    self._fields[usual] = self._fields.pop(key)

    def _adopt(self, key: str, value: Any, origin: Origin | None) -> Any:
        if key in DYNAMICS_KEYS and isinstance(value, Mapping):
            return Dynamics._of(value, origin) if origin else Dynamics(**value)
        if key == "dynamics" and isinstance(value, str):
            return Dynamics(iri=value)
        if key == "coupling" and isinstance(value, str):
            value = {"name": value}
        if key in ("network", "connectivity") and not isinstance(value, Node | None):
            if isinstance(value, Mapping):
                return Network._of(value, origin)
            if isinstance(value, str | os.PathLike):
                return Network.from_file(value)
            return Network(number_of_nodes=value) if isinstance(value, int | np.integer) else Network(value)
        return super()._adopt(key, value, origin)


def runnable(model: Runnable | Path) -> Runnable:
    """The model or experiment itself, or that of a file or of the library."""
    if isinstance(model, str | os.PathLike):
        return SimulationExperiment.from_file(model)
    if not isinstance(model, Runnable):
        raise TypeError(f"expected a Dynamics, a SimulationExperiment or a file, not {type(model).__name__}")
    return model
