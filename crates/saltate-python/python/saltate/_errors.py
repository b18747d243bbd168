"""The package's exceptions and warnings. Their text is the command line's."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

MOST_WARNINGS = 20


class Error(Exception):
    """What saltate's own exceptions have in common."""


class SpecError(Error, ValueError):
    """The spec, one of its files or an option is wrong, or asks for too much."""


class MissingSpecError(SpecError, FileNotFoundError):
    """There is no such file."""


class DivergenceError(Error, FloatingPointError):
    """A state or an output became NaN or infinite."""


class SpecWarning(UserWarning):
    """Something that does not stop a run, but may not be what was meant."""


def warn(messages: Iterable[str]) -> None:
    """Warns at the line that called into the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    listed = list(messages)
    if len(listed) > MOST_WARNINGS:
        listed[MOST_WARNINGS:] = [f"and {len(listed) - MOST_WARNINGS} more"]
    for message in listed:
        warnings.warn(message.removeprefix("warning: "), SpecWarning, stacklevel=level)
