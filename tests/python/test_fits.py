"""Fits and `value_and_grad`."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from conftest import NETWORK, Command
from scipy.optimize import minimize

import saltate
from saltate import SimulationExperiment, SpecError, SpecWarning

FIT = """\
functions: {mismatch: {equation: "mean((got - want)**2)", arguments: {got: {}, want: {}}}}
optimizations:
  match:
    loss: {function: mismatch, arguments: {got: {value: observations.slow.data}}}
    free_parameters: [{parameter: Linear.a, domain: {lo: 0, hi: 1}}, {parameter: omega}]
    algorithm: lbfgs
"""
TRUTH = {"Linear.a": 0.04, "omega": [1.02, 1.28, 0.71]}


@pytest.fixture
def experiment() -> SimulationExperiment:
    Path("fit.yaml").write_text(NETWORK + FIT)
    return SimulationExperiment.from_file("fit.yaml")


@pytest.fixture
def data(experiment: SimulationExperiment) -> dict[str, np.ndarray]:
    return {"want": np.asfortranarray(experiment.run(parameters=TRUTH)["slow"].squeeze())}


def test_a_fit_is_that_of_the_command_line(experiment, data, command: Command) -> None:
    heard = []
    result = experiment.fit(data=data, output="own.json", progress=lambda *told: heard.append(told))
    np.testing.assert_allclose(result.parameters["omega"], TRUTH["omega"], rtol=1e-6)
    assert heard == [("match", *entry) for entry in enumerate(result.history)]
    np.testing.assert_allclose(experiment.run(parameters=result.parameters)["slow"].squeeze(), data["want"], atol=1e-6)

    np.save("want.npy", data["want"])
    theirs = command("fit fit.yaml --data want=want.npy").stdout
    assert json.loads(theirs) == json.loads(Path("own.json").read_text())
    assert pickle.loads(pickle.dumps(result)).to_json() == theirs


def test_value_and_grad_plugs_into_scipy(experiment, data) -> None:
    objective = saltate.value_and_grad(experiment, data=data)
    assert objective.x0.tolist() == [0.05, 1.0, 1.3, 0.7] and objective.bounds[0] == (0, 1)
    found = objective.parameters(minimize(objective, objective.x0, jac=True, bounds=objective.bounds, tol=1e-14).x)
    for path, want in TRUTH.items():
        np.testing.assert_allclose(found[path], want, rtol=1e-5)
    with pytest.raises(ValueError, match="expected 4 free values, not 2"):
        objective([1, 2])
    with pytest.raises(saltate.DivergenceError):
        objective([1e6, 1, 1, 1])
    with pytest.raises(SpecError, match="`want` has no value"):
        experiment.value_and_grad()


def test_ctrl_c_keeps_the_best_values_and_other_exceptions_come_back(experiment, data) -> None:
    def interrupt(error: type[BaseException]):
        def progress(stage: str, iteration: int, loss: float) -> None:
            if iteration == 2:
                raise error

        return progress

    with pytest.warns(SpecWarning, match="best values"):
        result = experiment.fit(data=data, progress=interrupt(KeyboardInterrupt))
    assert (result.status, len(result.history), result.loss) == ("stopped", 3, result.history.min())
    with pytest.raises(ZeroDivisionError):
        experiment.fit(data=data, progress=interrupt(ZeroDivisionError))
