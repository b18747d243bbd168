"""The picture of some results."""

import os
import sys
from typing import Any

from . import _native
from ._options import Path


class Figure:
    """A panel for each variable and observation. It needs no plotting library, and a notebook shows it."""

    def __init__(self, results: _native.Results | _native.SweepResults) -> None:
        self._results, self._shown = results, False

    def svg(self) -> str:
        """The text of an SVG file."""
        return self._results.svg()

    def png(self) -> bytes:
        """The bytes of a PNG file."""
        return self._results.png()

    def save(self, path: Path) -> None:
        """Writes a `.png` or `.svg` file."""
        self._results.plot(os.fspath(path))

    savefig = save

    def _repr_svg_(self) -> str:
        self._shown = True
        return self.svg()

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        self._shown, png = True, self.png()
        # Its header holds the width, which is twice that of the SVG.
        return png, {"width": int.from_bytes(png[16:20], "big") // 2}

    def _show_after_cell(self) -> None:
        """A notebook shows only a cell's last value, but a script's `plot()` may stand anywhere."""
        ipython: Any = sys.modules.get("IPython")
        shell = ipython and ipython.get_ipython()

        def show(_: object) -> None:
            shell.events.unregister("post_run_cell", show)
            if not self._shown:
                ipython.display.display(self)

        if hasattr(shell, "kernel"):
            shell.events.register("post_run_cell", show)

    def __repr__(self) -> str:
        return "<Figure: shows in a notebook; `save` writes it as .png or .svg>"
