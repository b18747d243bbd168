"""A caller's numbers and arrays enter; checked ones leave, or an error that says what was expected."""

import numbers
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def array(value: Any, what: str, *dimensions: int) -> Array:
    """Real numbers, in any layout. An array of float64 is not copied."""
    masked = sys.modules.get("numpy.ma")
    if masked and masked.is_masked(value):
        raise ValueError(f"{what} has masked values; expected a number in every place, as `.filled(0)` gives")
    try:
        found = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{what} must be an array of numbers, with rows of one length") from error
    if found.dtype.kind not in "biuf":
        kind = f"an array of {found.dtype}" if found.ndim else type(value).__name__
        raise TypeError(f"{what} must hold real numbers (floats or integers), not {kind}")
    if dimensions and found.ndim not in dimensions:
        expected = " or ".join(map(str, dimensions))
        raise ValueError(f"{what} must have {expected} dimensions, but has the shape {found.shape}")
    return found.astype(np.float64, copy=not found.flags.aligned)


def real(value: Any, what: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{what} must be a plain number, not {type(value).__name__}")
    return float(value)


def count(value: Any, what: str, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{what} must be an integer, not {type(value).__name__}")
    if not least <= int(value) < 2**64:
        raise ValueError(f"{what} must be >= {least} and below 2**64, not {value}")
    return int(value)


def text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{what} must be a string, not {type(value).__name__}")
    return value
