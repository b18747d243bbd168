"""brainmass's `Simulator`."""

import math
import pickle
from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
from conftest import Command
from numpy.testing import assert_allclose, assert_array_equal

from saltate import Dynamics, SimulationExperiment, Simulator, SpecWarning


def adder(nodes: int = 3, **fields: Any) -> Simulator:
    """Each state sums its input."""
    model = Dynamics(state_variables={name: {"equation": f"{name}_in", "initial_value": 0} for name in "xy"})
    model.coupling_inputs = ["x_in", "y_in"]
    return Simulator(SimulationExperiment(model, network=nodes, **fields), dt=0.5)


def test_keys_and_shapes() -> None:
    simulator = Simulator(SimulationExperiment("SupHopf", network=2), dt=0.1)
    result = simulator.run(10.0, monitors=["x"])
    assert {key: own.shape for key, own in result.items()} == {"x": (100, 2), "ts": (100,)}
    assert_array_equal(result["ts"], np.arange(1, 101) * 0.1)
    assert_array_equal(simulator.run(10)["output"], result["x"])
    assert_array_equal(simulator.run(10, transient=1.0)["output"], result["x"][10:])
    assert_array_equal(simulator.run(10, transient=1)["output"], result["x"][1:])
    assert_array_equal(simulator.run(10, transient=2, sample_every=8)["ts"], result["ts"][2:98:8])
    assert simulator.run(1, sample_every=11)["output"].shape == (0, 2)
    assert simulator.run(10, batch_size=4)["output"].shape == (100, 4, 2)
    simulator.model.dynamics.output = ["y", "growth", "x"]
    assert_array_equal(simulator.run(10)["output"][:, 2], result["x"])
    simulator.model.dynamics.output = "growth"
    assert simulator.run(10)["output"].shape == (100, 2)
    with pytest.warns(SpecWarning, match="not an integer multiple"):
        assert len(simulator.run(1.07)["ts"]) == 10


@pytest.mark.parametrize("jit", [True, False])
def test_the_bits_are_the_commands(command: Command, jit: bool) -> None:
    command("run network.yaml -o out.npz --trials 2 --transient 2 --sample-every 3 --record y,s=exp(x)-power")
    monitors: dict[str, Any] = {"second": "y", "own": lambda m: np.exp(m.x.value) - m.power()}
    result = Simulator("network.yaml").run(20, monitors=monitors, transient=2.0, sample_every=3, batch_size=2, jit=jit)
    expected = np.load("out.npz")["data"][..., 0].transpose(2, 1, 0, 3)
    assert_array_equal([result["second"], result["own"]], expected)


WEIGHTS = np.array([[1.0, -2.0, 0.5], [0.0, 3.0, 1.0]])


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y: 2 - x * (y - 1) / (-3 * y) - (x - y),
        lambda x, y: (-x) ** 2 + 2**y + x % 0.3 + y // 0.25 + abs(x),
        lambda x, y: np.where((x > 0) & ~(y >= 0.1) | (x == y), np.tanh(x), np.arctan2(y, x)),
        lambda x, y: np.clip(x, -0.1, np.inf) + np.maximum(y, -np.inf) + np.log2(np.float32(2) + x),
        lambda x, y: sum(x * k for k in range(300)),
        lambda x, y: np.hypot(x, 2) - y.mean() + np.std(x) * 2,
        lambda x, y: x[2] - (y * WEIGHTS[0]).sum(axis=-1) + 1,
        lambda x, y: WEIGHTS @ x + y @ WEIGHTS.T + np.dot(x, y),
    ],
)
def test_a_traced_monitor_is_what_numpy_gives(function: Callable[[Any, Any], Any]) -> None:
    result = Simulator("network.yaml").run(5, monitors={"x": "x", "y": "y", "own": lambda m: function(m.x, m.y)})
    assert_allclose(result["own"], [function(x, y) for x, y in zip(result["x"], result["y"], strict=True)], rtol=1e-11)


def test_a_monitor_sees_parameters_functions_and_time() -> None:
    result = Simulator("network.yaml").run(2, monitors=lambda m: (m.x, {"own": m.squash(m.x) * m.omega + m.t}))
    x, own = result["output"][0], result["output"][1]["own"]
    assert_allclose(own, x / (1 + abs(x)) * [1.0, 1.3, 0.7] + result["ts"][:, None])


def test_inputs_as_arrays() -> None:
    rows = np.arange(24).reshape(4, 2, 3)
    assert_array_equal(adder().run(2, inputs=rows, batch_size=2)["output"], rows.cumsum(0) / 2)
    assert_array_equal(
        adder().run(2, inputs=np.asfortranarray(rows[::-1, 0] * 1.0))["output"], rows[::-1, 0].cumsum(0) / 2
    )
    result = adder().run(1, inputs={"y_in": [2, 4], "x": lambda i, t: 2}, monitors=["x", "y"])
    assert (result["x"][:, 1].tolist(), result["y"][:, 1].tolist()) == ([1, 2], [1, 3])


def test_a_function_is_called_once_a_step_and_its_tuple_is_spread() -> None:
    calls = []

    def inputs(i: int, t: float) -> tuple[Any, ...]:
        calls.append((i, t))
        return (None if i % 2 else 4), np.array([0, 2, 4 * t])

    result = adder().run(1250, inputs=inputs, monitors=["x", "y"])
    assert calls == [(i, i / 2) for i in range(2500)]
    assert (result["x"][-1].tolist(), result["y"][-1].tolist()) == ([2500] * 3, [0, 2500, sum(range(2500))])


def test_inputs_find_their_target() -> None:
    def last(**states: Any) -> list[float]:
        model = Dynamics(state_variables={name: {"initial_value": 0} | own for name, own in states.items()})
        result = Simulator(model, 1).run(1, inputs=[3], monitors=list(states))
        return [result[name].item() for name in states]

    assert last(x={"equation": "0"}, y={"equation": "2*stimulus"}) == [0, 6]
    assert last(x={"equation": "0"}, y={"equation": "0", "stimulation_variable": True}) == [0, 3]
    assert last(x={"equation": "0"}, y={"equation": "0"}) == [3, 0]


def test_inputs_start_after_the_warm_up() -> None:
    for inputs in ([2, 4], lambda i, t: 2 * t - 2 + i):
        result = adder(1, integration={"transient_time": 2}).run(1, inputs=inputs)
        assert (result["output"].ravel().tolist(), result["ts"].tolist()) == ([1, 3], [2.5, 3])


def test_going_on_equals_one_run() -> None:
    simulator = Simulator("network.yaml")
    whole = simulator.run(12, monitors=["y"], batch_size=2, inputs=lambda i, t: math.sin(t))
    parts = [simulator.run(3, monitors=["x", "y"], batch_size=2, inputs=lambda i, t: math.sin(t))]
    for jit in (True, False, True):
        parts.append(simulator.run(3, monitors=["y"], init_states=False, jit=jit, inputs=lambda i, t: math.sin(t)))
        simulator = pickle.loads(pickle.dumps(simulator))
    for key in ("y", "ts"):
        assert_array_equal(np.concatenate([part[key] for part in parts]), whole[key])


def test_going_on_with_other_parameters() -> None:
    model = Dynamics(parameters={"rate": 1}, state_variables={"x": {"equation": "rate", "initial_value": 0}})
    simulator = Simulator(model, 1)
    simulator.run(2, init_states=False)
    model.parameters.rate = 10
    assert simulator.run(1, init_states=False)["output"].item() == 12
    model.state_variables["y"] = {"equation": "0"}
    with pytest.raises(ValueError, match="states have changed"):
        simulator.run(1, init_states=False)


def test_a_second_run_does_not_compile() -> None:
    simulator = Simulator("network.yaml")
    simulator.model.network.weights = np.ones((3, 3))
    simulator.run(1, monitors=lambda m: m.x - m.y, inputs=np.zeros(10))
    spent = simulator.compile_time
    simulator.run(3, monitors=lambda m: m.x - m.y, inputs=lambda i, t: t, transient=5, sample_every=2)
    simulator.run(1, monitors=lambda m: m.x - m.y, inputs=np.ones(10), init_states=False)
    assert simulator.compile_time == spent > 0
    simulator.run(1, monitors=["x"])
    assert simulator.compile_time > spent


@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        ({"transient": 4}, ValueError, "shorter than the run"),
        ({"transient": 2.0}, ValueError, "shorter than the run"),
        ({"transient": -1}, ValueError, ">= 0"),
        ({"monitors": ["z"]}, ValueError, "'z' is not an attribute"),
        ({"monitors": {"key": "z"}}, ValueError, "'z' is not an attribute"),
        ({"monitors": lambda m: m.E}, AttributeError, "no `E`"),
        ({"monitors": lambda m: math.exp(m.x)}, TypeError, "NumPy's functions"),
        ({"monitors": lambda m: max(0, m.x)}, TypeError, "numpy.where"),
        ({"monitors": lambda m: None}, TypeError, "real numbers"),
        ({"sample_every": 0}, ValueError, ">= 1"),
        ({"batch_size": 0}, ValueError, ">= 1"),
        ({"inputs": np.ones(5)}, ValueError, "length 5, but the run has 4 steps"),
        ({"inputs": np.ones((4, 2))}, ValueError, r"a number, \(3,\) or \(1, 3\), not \(2,\)"),
        ({"inputs": ["a"] * 4}, TypeError, "real numbers"),
        ({"inputs": lambda i, t: None}, TypeError, "real numbers"),
        ({"inputs": lambda i, t: (1, 2, 3)}, ValueError, "only to: x_in, y_in"),
        ({"inputs": lambda i, t: np.ones(i + 1)}, ValueError, r"not \(2,\)"),
        ({"inputs": {"z": np.ones(4)}}, ValueError, "reaches nothing"),
    ],
)
def test_bad_arguments(arguments: dict[str, Any], kind: type[Exception], message: str) -> None:
    with pytest.raises(kind, match=message):
        adder().run(2, **arguments)


def test_dt_and_duration_must_be_given() -> None:
    with pytest.raises(ValueError, match="dt is not set"):
        Simulator("SupHopf").run(1)
    assert len(Simulator(SimulationExperiment("SupHopf", integration={"dt": 0.25})).run(1)["ts"]) == 4
    with pytest.raises(ValueError, match="at least one step"):
        adder().run(0.1)


def test_the_exception_of_a_callback_comes_back_as_itself() -> None:
    simulator, error = adder(), KeyError("mine")

    def fail(*_: object) -> None:
        raise error

    simulator.run(1, inputs=[1, 1])
    for arguments in ({"inputs": lambda i, t: fail() if i == 1500 else 0}, {"monitors": fail}):
        with pytest.raises(KeyError) as raised:
            simulator.run(1000, init_states=False, **arguments)
        assert raised.value is error
    assert simulator.run(0.5, init_states=False)["output"].tolist() == [[1, 1, 1]]
    with pytest.raises(RuntimeError, match="already running"):
        simulator.run(1, inputs=lambda i, t: i and simulator.run(1))
