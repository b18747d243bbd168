"""Where a spec was read from. A changed copy keeps the lines, for messages, and the folder, for its paths."""

import os
from functools import cached_property
from typing import Any

from ._errors import MissingSpecError, SpecError
from ._native import Document, Spec

# Past the limit of a spec, so that the reader is the one to refuse it.
MOST_BYTES = 65 << 20


class Source:
    """YAML, or without it the library's entry `name`."""

    def __init__(self, yaml: bytes | None, name: str, folder: str, lenient: bool) -> None:
        self.yaml, self.name, self.lenient = yaml, name, lenient
        self.folder = os.path.abspath(folder)

    @classmethod
    def of_file(cls, path: str, lenient: bool) -> "Source":
        try:
            with open(path, "rb") as file:
                return cls(file.read(MOST_BYTES), path, os.path.dirname(path), lenient)
        except OSError:
            return cls(None, path, "", lenient)

    def read(self) -> Spec:
        if self.yaml is not None:
            return Spec.read(self.yaml, self.name, self.folder, self.lenient)
        return Spec.load(self.name, self.lenient)

    def first_read(self) -> Spec:
        """Fails as the command line does, which names the spec's files as they were written."""
        try:
            spec = self.read()
        except SpecError as error:
            if self.yaml is not None:
                try:
                    Spec.read(self.yaml, self.name, os.path.dirname(self.name), self.lenient)
                except SpecError as as_written:
                    raise as_written from None
            elif not os.path.exists(self.name):
                raise MissingSpecError(*error.args) from None
            raise
        self.document = spec.document()
        return spec

    @cached_property
    def document(self) -> Document | None:
        """After unpickling, the files that it includes may be gone, which the copy does not need."""
        try:
            return self.read().document()
        except SpecError:
            return None

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "document"}

    def __deepcopy__(self, memo: object) -> "Source":
        return self
