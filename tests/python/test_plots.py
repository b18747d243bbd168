"""Pictures, in files and in a notebook."""

import pickle
import sys
from pathlib import Path

import matplotlib.figure
import pytest
from conftest import Command
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from numpy.testing import assert_array_equal

from saltate import SimulationExperiment


@pytest.mark.parametrize("line", ["run network.yaml", "sweep network.yaml --vary a=0:1:3"])
def test_a_plot_is_the_commands(command: Command, line: str) -> None:
    experiment = SimulationExperiment.from_file("network.yaml")
    result = experiment.sweep({"a": "0:1:3"}) if "sweep" in line else experiment.run()
    command(f"{line} --plot command.svg")
    figure = pickle.loads(pickle.dumps(result)).plot(Path("python.png"))
    assert figure.svg() == Path("command.svg").read_text()
    assert figure.png() == Path("python.png").read_bytes() and figure.png().startswith(b"\x89PNG")
    with pytest.raises(ValueError, match="svg"):
        result.plot("python.pdf")


def test_matplotlibs_axes_are_drawn_on() -> None:
    experiment = SimulationExperiment.from_file("network.yaml")
    left, right = matplotlib.figure.Figure().subplots(1, 2)
    result = experiment.run()
    result.plot(ax=left)
    experiment.sweep({"a": [0, 1]}).plot(ax=right)
    assert_array_equal(left.lines[4].get_ydata(), result["y"][:, 1, 0])
    assert len(right.images) == 1


@pytest.mark.parametrize(
    ("cell", "kind"), [("r.plot()", "image/svg+xml"), ("r.plot(); None", "image/png"), ("e", "text/latex")]
)
def test_a_notebook_shows_it_once(cell: str, kind: str, monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell, experiment = InteractiveShell.instance(), SimulationExperiment.from_file("network.yaml")
    monkeypatch.setattr(shell, "kernel", object(), raising=False)
    shell.user_ns.update(e=experiment, r=experiment.run())
    with capture_output() as captured:
        monkeypatch.setattr(shell.display_trap, "hook", sys.displayhook)
        shell.run_cell(cell).raise_error()
    assert [kind in output.data for output in captured.outputs] == [True]
