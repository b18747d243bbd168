"""A spec as objects that can be read and changed. They hold its keys and values; the compiler gives the meaning."""

import copy
import math
import os
from collections.abc import Iterator, Mapping, MutableMapping
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from . import _values
from ._native import Document
from ._source import Source

if TYPE_CHECKING:
    from typing_extensions import Self

COLLECTIONS = frozenset(
    [
        "parameters",
        "state_variables",
        "derived_variables",
        "derived_parameters",
        "functions",
        "coupling_inputs",
        "coupling_terms",
        "events",
        "observations",
        "explorations",
        "optimizations",
    ]
)
# These read as None where the spec does not say.
OPTIONAL = frozenset(
    [
        "label",
        "description",
        "iri",
        "unit",
        "value",
        "equation",
        "rhs",
        "initial_value",
        "domain",
        "distribution",
        "noise",
        "dynamics",
        "coupling",
        "method",
        "step_size",
        "duration",
        "transient_time",
        "time_scale",
        "weights",
        "lengths",
        "number_of_nodes",
    ]
)
SPELLINGS = {".inf": math.inf, "-.inf": -math.inf, ".nan": math.nan}
SCALARS = frozenset({bool, int, float, str, type(None)})
MOST_NESTED = 64


class Origin(NamedTuple):
    source: Source
    keys: tuple[str, ...]

    def under(self, key: str) -> "Origin":
        return Origin(self.source, (*self.keys, key))


class Node:
    """A map of the spec. Its entries are both attributes and items."""

    _fields: dict[str, Any]
    _origin: Origin | None = None

    @classmethod
    def _of(cls, fields: Mapping[str, Any], origin: Origin | None = None, **private: object) -> "Self":
        node = cls.__new__(cls)
        vars(node).update(private, _fields={}, _origin=origin)
        for key, value in fields.items():
            node._fields[str(key)] = node._adopt(str(key), value, origin and origin.under(str(key)))
        return node

    def _adopt(self, key: str, value: Any, origin: Origin | None) -> Any:
        """What a value becomes under this key."""
        return _wrap(value, origin)

    def _entries(self) -> dict[str, Any]:
        return self._fields

    def __getitem__(self, key: str) -> Any:
        return self._fields[key]

    def __setitem__(self, key: str, value: Any) -> None:
        self._fields[key] = self._adopt(_values.text(key, "a key"), value, None)

    def __delitem__(self, key: str) -> None:
        del self._fields[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries())

    def __contains__(self, key: object) -> bool:
        return key in self._entries()

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_"):
            try:
                return self[name]
            except KeyError:
                pass
            raise AttributeError(f"there is no `{name}` here, only: {', '.join(self) or 'nothing'}")
        raise AttributeError(name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith("_"):
            vars(self)[name] = value
        else:
            self[name] = value

    def __delattr__(self, name: str) -> None:
        del self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __repr__(self) -> str:
        return repr(self._entries())

    def __copy__(self) -> "Self":
        return self.copy()

    def copy(self) -> "Self":
        """A copy that shares nothing with this one."""
        return copy.deepcopy(self)


class Record(Node):
    """A part of a spec with fixed keys, such as a parameter, a state variable or the `integration`."""

    # What stands in for a key that is absent, so that it can be filled.
    _DEFAULTS: ClassVar[dict[str, Any]] = {key: {} for key in COLLECTIONS}
    _name: str | None = None
    # The keys whose default has been handed out.
    _implied: frozenset[str] = frozenset()

    def _adopt(self, key: str, value: Any, origin: Origin | None) -> Any:
        if key in COLLECTIONS and not isinstance(value, Collection) and (entries := _by_name(value)) is not None:
            return Collection._of(entries, origin, _holds_parameters=key == "parameters")
        return _wrap({"rhs": value} if key == "equation" and isinstance(value, str) else value, origin)

    def _entries(self) -> dict[str, Any]:
        def is_default(key: str, value: Any) -> bool:
            own = value._entries() if isinstance(value, Node) else value
            return len(own) == len(self._DEFAULTS[key]) and bool(own == self._DEFAULTS[key])

        fields = self._fields.items()
        return {key: value for key, value in fields if not (key in self._implied and is_default(key, value))}

    def __getitem__(self, key: str) -> Any:
        if self._fields.get(key) is None:
            if key == "name":
                return self._name
            if key in OPTIONAL:
                return None
            if key in self._DEFAULTS:
                self[key] = self._DEFAULTS[key]
                self._implied |= {key}
        return self._fields[key]

    def __setitem__(self, key: str, value: Any) -> None:
        # A coupling's name picks it from the library too.
        picks = key == "iri" or key == "name" and "pre_expression" in self._fields
        if picks and self._origin is not None and value != self._fields.get(key):
            raise ValueError(f"the old `{key}` has been merged in, so it cannot change; replace the whole entry")
        super().__setitem__(key, value)
        self._implied -= {key}


class Collection(Node, MutableMapping[str, Any]):
    """Entries by name, in the spec's order, such as the `parameters` or the `state_variables`."""

    _holds_parameters = False

    def _adopt(self, key: str, value: Any, origin: Origin | None) -> Any:
        if self._holds_parameters and value is not None and not isinstance(value, Mapping | Node):
            # As in YAML, a bare value leaves the unit and the rest as they are.
            if isinstance(known := self._fields.get(key), Record):
                known["value"] = value
                return known
            value = {"value": value}
        if isinstance(entry := _wrap(value, origin), Record):
            entry._name = key
        return entry

    def __len__(self) -> int:
        return len(self._fields)


def _by_name(value: Any) -> Mapping[str, Any] | None:
    """A collection as a map, unless it is a list with a mistake that the reader should report."""
    if not isinstance(value, list | tuple):
        return value if isinstance(value, Mapping) else None
    names = [item["name"] if isinstance(item, Mapping | Node) and "name" in item else item for item in value]
    if not all(isinstance(name, str) for name in names) or len(set(names)) < len(names):
        return None
    return {name: None if isinstance(item, str) else item for name, item in zip(names, value, strict=True)}


def _wrap(value: Any, origin: Origin | None) -> Any:
    if isinstance(value, str):
        return SPELLINGS.get(value, value)
    if type(value) in SCALARS or isinstance(value, Node):
        return value
    if isinstance(value, Mapping):
        return Record._of(value, origin)
    if isinstance(value, list | tuple | range):
        return list(value) if set(map(type, value)) <= {int, float} else [_wrap(item, None) for item in value]
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    return value


def is_sparse(value: Any) -> bool:
    return hasattr(type(value), "tocoo")


def to_document(value: Any, path: tuple[str, ...] = (), inherited: Origin | None = None) -> Any:
    """A document, or a scalar that stands for one. `inherited` is the origin that the parent will give it."""
    if type(value) in SCALARS or isinstance(value, str):
        return value
    if len(path) > MOST_NESTED:
        raise ValueError(f"`{path[0]}` holds itself, or is nested deeper than the limit of {MOST_NESTED}")
    if isinstance(value, Node | Mapping):
        fields, origin = (value._entries(), value._origin) if isinstance(value, Node) else (value, None)
        return map_document(fields, origin, path, inherited)
    if isinstance(value, list | tuple | range):
        if set(map(type, value)) <= SCALARS:
            return Document(list(value))
        return Document([to_document(item, (*path, str(index))) for index, item in enumerate(value)])
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    return _array_document(value, path)


def map_document(
    fields: Mapping[str, Any], origin: Origin | None, path: tuple[str, ...] = (), inherited: Origin | None = None
) -> Document:
    own = {
        str(key): to_document(value, (*path, str(key)), origin and origin.under(key)) for key, value in fields.items()
    }
    if origin is None or origin == inherited or (written := origin.source.document) is None:
        return Document(own)
    return Document(own, written.get(origin.keys))


def _array_document(value: Any, path: tuple[str, ...]) -> Any:
    what = f"`{'.'.join(path)}`"
    if is_sparse(value):
        check_square(value.shape, what)
        entries = value.tocoo()
        rows, columns = entries.row.astype(np.uintp), entries.col.astype(np.uintp)
        return Document.sparse(value.shape[0], rows, columns, _values.array(entries.data, what))
    if isinstance(value, np.ndarray) and value.dtype.kind == "U":
        return to_document(value.tolist(), path)
    if isinstance(value, np.bool_ | np.integer):
        return value.item()
    numbers = _values.array(value, what, 0, 1, 2)
    if numbers.ndim == 1 and path[-1] in ("nodes", "regions", "target_regions"):
        if np.asarray(value).dtype == bool:
            raise TypeError(f"{what} must be indices, not a mask; `numpy.flatnonzero` gives them")
        return Document(numbers.tolist())
    return float(numbers) if numbers.ndim == 0 else Document(numbers)


def check_square(shape: tuple[int, ...], what: str) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        raise ValueError(f"{what} must be a square matrix of the shape (nodes, nodes), not {shape}")
