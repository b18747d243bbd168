"""Sweeps in this process, and on executors."""

import multiprocessing
import os
import pickle
import time
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from conftest import Command
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal

from saltate import Dynamics, SimulationExperiment, SpecError, SpecWarning, SweepResult, sweep

AXES = {"a": "-0.5:0.5:5", "Linear.a": "0:0.1:3"}


def assert_same(result: SweepResult, expected: SweepResult) -> None:
    assert result.to_xarray().identical(expected.to_xarray())


def test_a_sweep_has_the_bits_of_the_command(command: Command) -> None:
    command("sweep network.yaml --vary a=-0.5:0.5:5 --vary Linear.a=0:0.1:3 --trials 2 -o command.npz")
    result = pickle.loads(pickle.dumps(sweep("network.yaml", AXES, trials=2)))
    result.save("python.npz")
    with np.load("command.npz") as expected, np.load("python.npz") as saved:
        assert {key: saved[key].tobytes() for key in saved} == {key: expected[key].tobytes() for key in expected}
        assert_array_equal(result.data, expected["data"])
        assert_array_equal(result.axes["a"], expected["axis.a"])
        assert_array_equal(result.to_xarray().swing.sel({"a": 0.25, "Linear.a": 0}), expected["obs.swing"][3, 0])


def test_points_that_diverge_are_marked() -> None:
    model = Dynamics(parameters={"a": 0}, state_variables={"x": {"equation": "a*x**2", "initial_value": 1}})
    with pytest.warns(SpecWarning, match="1 of 3 points"):
        result = model.sweep({"a": np.array([-1, 0, 1])}, duration=10, dt=0.1)
    assert result.ok.tolist() == [True, True, False]


@pytest.mark.parametrize("shards", [None, 4])
def test_executors_give_the_same_bits(shards: int | None) -> None:
    experiment = SimulationExperiment.from_file("network.yaml")
    experiment.network.weights = np.arange(9).reshape(3, 3).T
    expected = experiment.sweep(AXES, trials=2)
    for executor in (ThreadPoolExecutor(2), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))):
        with executor:
            assert_same(experiment.sweep(AXES, trials=2, executor=executor, shards=shards), expected)


@pytest.mark.parametrize("exploration", [{"mode": "zip"}, {"strategy": "adiabatic_scan"}])
def test_explorations_of_the_spec(exploration: dict[str, Any]) -> None:
    experiment = SimulationExperiment.from_file("network.yaml")
    paths = ["a", "Linear.a"] if "mode" in exploration else ["a"]
    space = {path: {"explored_values": np.array([0.0, 0.1, 0.2])} for path in paths}
    experiment.explorations["own"] = exploration | {"space": space, "record": ["swing"]}
    with ThreadPoolExecutor(2) as executor:
        result = experiment.sweep(name="own", executor=executor)
    assert (result.ok.shape, result.data) == ((3,), None)
    assert_same(result, experiment.sweep())


def test_a_task_that_is_lost_is_submitted_again() -> None:
    class Lossy(ThreadPoolExecutor):
        losses = 2

        def submit(self, *arguments: Any) -> Future[Any]:  # type: ignore[override]
            self.losses -= 1
            return super().submit(*(arguments if self.losses < 0 else (os.stat, "lost")))

    with Lossy(1) as executor:
        assert_same(sweep("network.yaml", AXES, executor=executor), sweep("network.yaml", AXES))
        executor.losses = 100
        with pytest.raises(FileNotFoundError, match="lost"):
            sweep("network.yaml", AXES, executor=executor)


def test_a_worker_with_other_files_is_found_out() -> None:
    np.save("weights", np.ones((3, 3)))
    experiment = SimulationExperiment.from_file("network.yaml")
    experiment.network.weights = Path("weights.npy")
    executor = ThreadPoolExecutor(1, initializer=np.save, initargs=("weights", np.eye(3)))
    with executor, pytest.raises(SpecError, match="foreign"):
        experiment.sweep(AXES, executor=executor)


def test_a_dask_cluster_that_loses_a_worker() -> None:
    def stall_at_second_task(function: Any, *arguments: Any) -> Any:
        """So the worker is certain to be in the middle of a task when it is killed."""
        own = Path(folder, f"ran-{os.getpid()}")
        if own.exists() and os.getpid() == victim:
            Path(folder, "stalled").touch()
            time.sleep(600)
        own.touch()
        return function(*arguments)

    def kill_once_stalled(done: int, total: int) -> None:
        if not killed and Path("stalled").exists():
            os.kill(victim, 9)
            killed.append(done / total)

    class Stalling:
        def submit(self, *arguments: Any) -> Any:
            return executor.submit(stall_at_second_task, *arguments)

    axes, folder = {"a": "-0.5:0.5:48"}, os.getcwd()
    killed: list[float] = []
    expected = sweep("network.yaml", axes)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        victim, executor = min(client.run(os.getpid).values()), client.get_executor()
        stalling: Any = Stalling()
        assert_same(sweep("network.yaml", axes, executor=stalling, progress=kill_once_stalled), expected)
        assert killed and killed[0] < 1
        assert_same(sweep("network.yaml", axes, executor=client, shards=3), expected)


def test_bad_axes() -> None:
    with pytest.raises(ValueError, match="LO:HI:N"):
        sweep("network.yaml", {"a": "0:1"})
    with pytest.raises(ValueError, match="1 dimensions"):
        sweep("network.yaml", {"a": np.eye(2)})
    with pytest.raises(SpecError, match="unknown parameter `aa`"):
        sweep("network.yaml", {"aa": [1]})
    model = Dynamics(parameters={f"p{index}": 0 for index in range(70)}, state_variables={"x": {"equation": "0"}})
    with pytest.raises(ValueError, match="70 axes"):
        model.sweep({name: [1] for name in model.parameters}, duration=1, dt=1)


def test_points_come_from_a_dict_a_frame_or_a_file() -> None:
    frame = pd.DataFrame({"a": [0.1, -0.3, 0.2], "Linear.a": [0.0, 0.1, 0.05]}, index=[7, 8, 9])
    frame.to_csv("points.csv")
    columns = {name: frame[name].to_numpy() for name in frame}
    np.savez("points.npz", **columns)
    expected = sweep("network.yaml", points=columns, independent_noise=True, record="swing")
    assert list(expected.observations) == ["swing"]
    with ThreadPoolExecutor(2) as executor:
        for points in (frame, "points.csv", Path("points.npz")):
            result = sweep("network.yaml", points=points, independent_noise=True, record="swing", executor=executor)
            assert_same(pickle.loads(pickle.dumps(result)), expected)
    assert expected.seeds is not None
    alone = SimulationExperiment.from_file("network.yaml").run(
        parameters={"a": -0.3, "Linear.a": 0.1}, seed=int(expected.seeds[1])
    )
    assert_array_equal(expected["swing"].data[1], alone["swing"].data)
