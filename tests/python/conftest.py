"""The package is compared with the native command, which `tests/run` builds."""

import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BINARY = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug/saltate"
Command = Callable[..., subprocess.CompletedProcess[str]]

NETWORK = """\
dynamics:
  name: Rotor
  parameters: {a: 0.2, omega: {value: [1.0, 1.3, 0.7]}}
  functions:
    squash: {arguments: [{name: u}], equation: u/(1 + abs(u))}
  derived_variables:
    power: {equation: x**2 + y**2}
  coupling_inputs: {c: {}}
  state_variables:
    x: {equation: (a - power)*x - omega*y + c, initial_value: 0.3, coupling_variable: true}
    y: {equation: (a - power)*y + omega*x, initial_value: -0.1}
network:
  weights: [[0, 1, 0], [0, 0, 2], [3, 0, 0]]
  lengths: [[0, 3, 0], [0, 0, 6], [2, 0, 0]]
coupling: {iri: "tvbo:Linear", parameters: {a: 0.05}}
integration: {method: heun, step_size: 0.1, duration: 20, noise: {parameters: {sigma: 0.01}}}
observations:
  swing: {source: [x], pipeline: [{equation: std(X)}]}
  slow: {source: [x], iri: "tvbo:TemporalAverage", period: 2.0}
"""


@pytest.fixture(autouse=True)
def scratch(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    Path("network.yaml").write_text(NETWORK)


@pytest.fixture
def command() -> Command:
    def run(line: str, check: bool = True) -> subprocess.CompletedProcess[str]:
        done = subprocess.run([BINARY, *line.split()], capture_output=True, text=True, check=False)
        assert not check or done.returncode == 0, done.stderr
        return done

    return run
