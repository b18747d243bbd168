"""Arrays on their way in and out."""

import gc
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import scipy.sparse
from conftest import Command
from numpy.testing import assert_allclose, assert_array_equal

from saltate import DataInput, Dynamics, Network, SimulationExperiment, sweep

LAYOUTS: dict[str, Callable[[Any], Any]] = {
    "plain": np.array,
    "fortran": np.asfortranarray,
    "strided": lambda values: np.repeat(values, 2, axis=-1)[..., ::2],
    "reversed": lambda values: values[::-1].copy()[::-1],
    "integer": lambda values: values.astype(np.int16),
    "big-endian": lambda values: values.astype(">f4"),
    "unaligned": lambda values: np.frombuffer(b" " + values.tobytes(), offset=1).reshape(values.shape),
    "list": lambda values: values.tolist(),
}
INTEGRATION = {"method": "heun", "step_size": 0.25, "duration": 5}


def whole_numbers(*shape: int) -> Any:
    return np.random.default_rng(shape).integers(0, 4, shape).astype(float)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("nodes", [3, 101])
def test_arrays_have_the_bits_of_files(command: Command, layout: str, nodes: int) -> None:
    weights, lengths, samples = (
        whole_numbers(nodes, nodes),
        whole_numbers(nodes, nodes).T * 2,
        whole_numbers(120, nodes),
    )
    omega, times, given = whole_numbers(nodes), np.arange(120.0), LAYOUTS[layout]
    for name, values in {"weights": weights, "lengths": lengths, "samples": samples, "times": times}.items():
        np.save(name, values)
    Path("files.yaml").write_text(f"""
        dynamics:
          iri: tvbo:Kuramoto
          parameters: {{omega: {omega.tolist()}}}
          state_variables: {{theta: {{initial_value: {omega[::-1].tolist()}}}}}
        network: {{weights: weights.npy, lengths: lengths.npy}}
        coupling: KuramotoCoupling
        events: {{push: {{times: times.npy, values: samples.npy, interpolation: cubic, target_variable: theta}}}}
        integration: {INTEGRATION}
    """)
    command("run files.yaml -o files.npz")
    experiment = SimulationExperiment(
        dynamics=Dynamics(iri="tvbo:Kuramoto", parameters={"omega": given(omega)}),
        network=Network(given(weights), given(lengths)),
        coupling="KuramotoCoupling",
        events={"push": DataInput(given(times), given(samples), "cubic", target_variable="theta")},
        integration=INTEGRATION,
    )
    experiment.dynamics.state_variables.theta.initial_value = given(omega[::-1])
    assert_array_equal(experiment.run().data, np.load("files.npz")["data"])


def test_a_row_is_a_target_also_in_a_sparse_matrix() -> None:
    model = Dynamics(state_variables={"x": {"equation": "c", "coupling_variable": True}}, coupling_inputs=["c"])
    model.state_variables.x.initial_value = np.array([1, 10, 100])
    weights = np.array([[0, 2, 0], [0, 0, 0], [1, 0, 0]])
    coupling = {"iri": "tvbo:Linear", "parameters": {"a": 1, "b": 0}}
    for network in (weights, Network.from_matrix(scipy.sparse.csc_array(weights), labels=["A", "B", "C"])):
        result = SimulationExperiment(model, network=network, coupling=coupling).run(dt=1, duration=1)
        assert result["x"].ravel().tolist() == [21, 10, 101]
    assert result.nodes == ["A", "B", "C"]


def test_a_change_within_a_long_array_counts() -> None:
    rates = np.ones(10_001)
    model = Dynamics(iri="tvbo:Kuramoto", parameters={"omega": rates}, state_variables={"theta": {"initial_value": 0}})
    experiment = SimulationExperiment(model, network=len(rates))
    before = experiment.run(dt=1, duration=1)
    rates[-1] = 2
    after = experiment.run(dt=1, duration=1)
    assert_allclose(after.data.ravel(), rates)
    assert before.meta != after.meta


@pytest.mark.parametrize(
    ("make", "kind", "message"),
    [
        (lambda: Network(np.ones((2, 3))), ValueError, r"square matrix .* not \(2, 3\)"),
        (lambda: Network(np.ones((2, 2, 2))), ValueError, "square matrix"),
        (lambda: Network(np.eye(2) * 1j), TypeError, "real numbers .* complex128"),
        (lambda: Network([[1, 2], [3]]), ValueError, "rows of one length"),
        (lambda: Network(np.ma.masked_equal(np.eye(2), 0)), ValueError, "masked"),
        (lambda: DataInput(np.arange(3), np.ones((2, 3))), ValueError, r"must be \(3,\) or \(3, nodes\)"),
        (lambda: SimulationExperiment("Kuramoto", network=Network(np.eye(2), np.eye(3))).run(), ValueError, "3 x 3"),
        (lambda: SimulationExperiment("Kuramoto", network=np.full((2, 2), np.nan)).run(), ValueError, "NaN"),
        (lambda: Dynamics.from_db("Kuramoto").run(parameters={"omega": [1, 2]}), ValueError, "2 values"),
        (lambda: Dynamics.from_db("Kuramoto").run(parameters={"omega": "1"}), TypeError, "real numbers"),
        (lambda: Dynamics(iri="tvbo:Kuramoto", parameters={"omega": np.ones(2)}).run(), ValueError, "omega"),
        (lambda: Dynamics(iri="tvbo:Kuramoto", parameters={"omega": np.ones(0)}).run(), ValueError, "omega"),
        (lambda: Dynamics(iri="tvbo:Kuramoto", parameters={"omega": object()}), TypeError, "parameters.omega.value"),
    ],
)
def test_a_wrong_array_says_what_was_expected(make: Callable[[], object], kind: type[Exception], message: str) -> None:
    with pytest.raises(kind, match=message):
        make()


def test_an_input_takes_indices_and_no_mask() -> None:
    model = Dynamics(state_variables={"x": {"equation": "push", "initial_value": 0}})
    push = {"equation": "1", "nodes": np.array([2, 0]), "weights": np.array([3, 4])}
    experiment = SimulationExperiment(model, network=3, events={"push": push})
    assert experiment.run(dt=1, duration=1).data.ravel().tolist() == [4, 0, 3]
    experiment.events.push.nodes = np.array([True, False])
    with pytest.raises(TypeError, match="not a mask"):
        experiment.run()


def test_a_batch_of_initial_states() -> None:
    model = Dynamics(state_variables={"x": {"equation": "-x"}})
    result = model.run(duration=1, dt=0.5, method="euler", initial_states={"x": [4, 8]})
    assert result["x"][:, :, 0, 0].tolist() == [[2, 1], [4, 2]]
    assert result.to_xarray().dims == ("trial", "time", "variable", "node", "mode")


def test_results_are_views_that_outlive_their_owner() -> None:
    result = SimulationExperiment.from_file("network.yaml").run()
    data, expected = result.data, result.data.copy()
    assert not data.flags.owndata
    assert np.shares_memory(data, result["y"]) and np.shares_memory(data, result.to_xarray().values)
    del result
    gc.collect()
    SimulationExperiment.from_file("network.yaml").run(seed=1)
    assert_array_equal(data, expected)


def test_results_pickle_and_get_named_axes() -> None:
    result = SimulationExperiment.from_file("network.yaml").run()
    copy = pickle.loads(pickle.dumps(result))
    assert_array_equal(copy.data, result.data)
    assert_array_equal(pickle.loads(pickle.dumps(copy.observations)).slow.time, result.observations.slow.time)
    assert (copy.meta, copy.labels_dimensions) == (result.meta, result.labels_dimensions)
    assert_array_equal(copy.to_xarray().sel(variable="y", node=copy.nodes[2], mode=0), result.data[:, 1, 2, 0])
    assert_array_equal(copy.to_xarray("slow").time, result.observations.slow.time)
    assert copy.to_xarray("slow").node.values.tolist() == result.nodes
    assert type(result.observations.slow[1:]) is type(result.observations.slow + 1) is np.ndarray
    damaged = bytearray(pickle.dumps(result))
    damaged[len(damaged) // 2] ^= 1
    with pytest.raises(ValueError, match="damaged"):
        pickle.loads(damaged)


def test_edits_in_place_reach_what_is_saved_and_pickled(tmp_path):
    model = Dynamics(parameters={"a": 1}, state_variables={"x": {"equation": "a - x"}})
    swept = sweep(model, {"a": [1, 2, 3]}, duration=1, dt=0.5)
    swept.data[0] *= 2
    swept.ok.view(np.uint8)[1:] = [7, 0]
    swept.save(tmp_path / "swept.npz")
    for again in np.load(tmp_path / "swept.npz"), vars(pickle.loads(pickle.dumps(swept))):
        assert_array_equal(again["data"], swept.data)
        assert again["ok"].view(np.uint8).tolist() == [1, 1, 0]
