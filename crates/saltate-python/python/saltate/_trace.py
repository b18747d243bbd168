"""A Python function of the model enters; an expression for the compiler leaves.

What mixes nodes has no expression. It is kept as a step for NumPy, on the recorded values of its operands.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from . import _values

# By the names of NumPy's functions. Each operator has its level, and the tightest is the highest.
OPERATORS = {
    "add": (" + ", 1),
    "subtract": (" - ", 1),
    "multiply": ("*", 2),
    "divide": ("/", 2),
    "true_divide": ("/", 2),
}
ATOM = 3
TEMPLATES = {
    **{
        name: f"{name}({{}})"
        for name in [
            "exp",
            "expm1",
            "log",
            "log10",
            "sqrt",
            "sin",
            "cos",
            "tan",
            "sinh",
            "cosh",
            "tanh",
            "sign",
            "floor",
            "erf",
            "erfc",
        ]
    },
    **{f"arc{name}": f"a{name}({{}})" for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh"]},
    **{f"{kind}_and": "And({}, {})" for kind in ("logical", "bitwise")},
    **{f"{kind}_or": "Or({}, {})" for kind in ("logical", "bitwise")},
    **dict.fromkeys(("logical_not", "invert"), "Not({})"),
    **dict.fromkeys(("absolute", "fabs"), "abs({})"),
    "negative": "(-({}))",
    "positive": "({})",
    "reciprocal": "(1/({}))",
    "square": "square({})",
    "ceil": "ceiling({})",
    "log2": "log({}, 2)",
    "power": "pow({}, {})",
    "remainder": "Mod({}, {})",
    "floor_divide": "floor(({})/({}))",
    "arctan2": "atan2({}, {})",
    "minimum": "Min({}, {})",
    "maximum": "Max({}, {})",
    "heaviside": "Heaviside({}, {})",
    "less": "(({}) < ({}))",
    "less_equal": "(({}) <= ({}))",
    "greater": "(({}) > ({}))",
    "greater_equal": "(({}) >= ({}))",
    "equal": "Eq({}, {})",
    "not_equal": "Ne({}, {})",
    "where": "where({}, {}, {})",
}
# Truth is recorded as a float, which NumPy's bitwise functions refuse.
LOGICAL: dict[str, Any] = {"bitwise_and": np.logical_and, "bitwise_or": np.logical_or, "invert": np.logical_not}
REDUCTIONS = ("sum", "mean", "std", "var", "prod", "min", "max", "amin", "amax", "median")
LONGEST = 1 << 20


class Traced(NDArrayOperatorsMixin):
    """The value of a monitor at one step: `text` if it can be compiled, else `step` of its `operands`.

    A step takes and gives arrays with one more leading axis, for all steps and trials.
    """

    def __init__(self, text: str = "", level: int = ATOM, step: Any = None, operands: tuple[Any, ...] = ()) -> None:
        if len(text) > LONGEST:
            raise ValueError("the monitor's expression is too long; give its parts names, as derived variables")
        self.text, self.level, self.step, self.operands = text, level, step, operands

    @property
    def value(self) -> "Traced":
        return self

    def __call__(self, *arguments: Any) -> "Traced":
        """Calls a function of the model. A variable may be called too, as in `m.eeg()`."""
        texts = [operand(argument).text for argument in arguments]
        if not all(texts):
            raise TypeError(f"the arguments of `{self.text}` must be numbers, or expressions of one node")
        return Traced(f"{self.text}({', '.join(texts)})") if texts else self

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        # `a += b` makes a new value, as it does for numbers.
        if method != "__call__" or options.keys() - {"out"} or not isinstance(options.get("out", [self])[0], Traced):
            return NotImplemented
        return _product(*inputs) if ufunc is np.matmul else _elementwise(ufunc, inputs)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        name = function.__name__
        if name in REDUCTIONS:
            return _reduce(function, *arguments, **options)
        if name == "clip":
            return operand(arguments[0]).clip(*arguments[1:], **options)
        if name == "where" and len(arguments) == 3:
            return _elementwise(function, arguments)
        if name == "dot":
            return _product(*arguments)
        raise TypeError(f"a monitor cannot use `numpy.{name}`; record its operands, and apply it to the result")

    def __getattr__(self, name: str) -> Any:
        if name not in REDUCTIONS:
            raise AttributeError(f"a traced value has no `{name}`")
        return lambda *arguments, **options: _reduce(getattr(np, name), self, *arguments, **options)

    def clip(self, min: Any = None, max: Any = None) -> "Traced":
        raised = self if min is None else _elementwise(np.maximum, (self, min))
        return raised if max is None else _elementwise(np.minimum, (raised, max))

    def __getitem__(self, key: Any) -> "Traced":
        keys = key if isinstance(key, tuple) else (key,)
        return Traced(step=lambda rows: rows[(slice(None), *keys)], operands=(self,))

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError(
            "a monitor is traced once, so it has no number to test, convert or loop over; "
            "use NumPy's functions, and `numpy.where` in place of `if`"
        )

    __bool__ = __float__ = __int__ = __iter__ = __array__ = _refuse

    def expressions(self) -> Iterator[str]:
        """What has to be recorded for it."""
        if self.text:
            yield self.text
        for own in self.operands:
            yield from own.expressions()

    def evaluate(self, recorded: Mapping[str, _values.Array]) -> Any:
        return recorded[self.text] if self.text else self.step(*(own.evaluate(recorded) for own in self.operands))


def operand(value: Any) -> Traced:
    if isinstance(value, Traced):
        return value
    numbers = _values.array(value, "the value of a monitor")
    if numbers.ndim:
        return Traced(step=lambda: numbers[None])
    number = float(numbers)
    # A model may have its own `inf` and `nan`.
    return Traced(f"({number!r})" if math.isfinite(number) else f"({np.nan_to_num(np.sign(number))}/0)")


def _elementwise(function: Any, inputs: tuple[Any, ...]) -> Traced:
    name, operands = function.__name__, tuple(map(operand, inputs))
    if all(own.text for own in operands):
        if name in OPERATORS:
            (symbol, level), (a, b) = OPERATORS[name], operands
            left = a.text if a.level >= level else f"({a.text})"
            return Traced(left + symbol + (b.text if b.level > level else f"({b.text})"), level)
        if name in TEMPLATES:
            return Traced(TEMPLATES[name].format(*(own.text for own in operands)))

    def step(*arrays: Any) -> Any:
        most = max(array.ndim for array in arrays)
        aligned = (np.expand_dims(array, tuple(range(1, 1 + most - array.ndim))) for array in arrays)
        return LOGICAL.get(name, function)(*aligned)

    return Traced(step=step, operands=tuple(map(_for_numpy, inputs)))


def _for_numpy(value: Any) -> Traced:
    """A number is not recorded, which would give it a node axis."""
    if isinstance(value, Traced):
        return value
    numbers = _values.array(value, "a constant of a monitor")
    return Traced(step=lambda: numbers[None])


def _reduce(function: Callable[..., Any], value: Traced, axis: int | None = None, **options: Any) -> Traced:
    def step(rows: Any) -> Any:
        axes = tuple(range(1, rows.ndim)) if axis is None else axis + (axis >= 0)
        return function(rows, axis=axes, **options)

    return Traced(step=step, operands=(value,))


def _product(a: Any, b: Any) -> Traced:
    def step(left: Any, right: Any) -> Any:
        product = np.matmul(left[:, None] if left.ndim == 2 else left, right[..., None] if right.ndim == 2 else right)
        return product.squeeze(tuple(axis for axis, own in ((1, left), (-1, right)) if own.ndim == 2))

    return Traced(step=step, operands=(_for_numpy(a), _for_numpy(b)))


class TracedModel:
    """What a callable monitor gets: each name of the model, and `t`."""

    def __init__(self, symbols: Collection[str]) -> None:
        self.__symbols = symbols

    def __getattr__(self, name: str) -> Traced:
        if name != "t" and name not in self.__symbols:
            raise AttributeError(f"the model has no `{name}`, only: {', '.join(self.__symbols)}")
        return Traced(name)
