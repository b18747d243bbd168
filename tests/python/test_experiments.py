"""TVBO's names, and specs that are changed from Python."""

import pickle
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import NETWORK, Command
from numpy.testing import assert_allclose, assert_array_equal

import saltate
from saltate import Dynamics, SimulationExperiment, SpecError, SpecWarning
from saltate._options import Options

SPRING = """\
name: Spring
parameters: {k: 4}
state_variables:
  - {name: x, equation: v, initial_value: 1}
  - {name: v, equation: -k*x, initial_value: 0}
derived_variables:
  energy: {equation: (v**2 + k*x**2)/2}
output: [x, energy]
"""


def test_a_model_tells_its_parts_and_runs_with_the_defaults() -> None:
    from saltate.classes.experiment import SimulationExperiment

    model = Dynamics.from_string(SPRING)
    assert (model.name, model.iri, model.output) == ("Spring", None, ["x", "energy"])
    assert (list(model.state_variables.keys()), list(model.derived_variables)) == (["x", "v"], ["energy"])
    assert (model.parameters["k"].value, model.parameters.k.name, model.state_variables.v.equation.rhs) == (
        4,
        "k",
        "-k*x",
    )
    with pytest.warns(SpecWarning, match="own back end") as caught:
        result = SimulationExperiment(dynamics=model).run("jax")
    assert caught[0].filename == __file__
    assert (type(result).__name__, result.data.shape, len(result.time)) == ("ExperimentResult", (81920, 2, 1, 1), 81920)
    assert result.labels_dimensions["State Variable"] == ["x", "energy"]
    assert_allclose(result["x"][:100, 0, 0], np.cos(2 * result.time[:100]), atol=1e-3)


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, ""),
        ({"duration": 5, "dt": 0.05, "method": "euler", "seed": 7}, "--duration 5 --dt 0.05 --method euler --seed 7"),
        ({"transient": 4, "sample_every": 3, "trials": 2}, "--transient 4 --sample-every 3 --trials 2"),
        ({"parameters": {"a": [0.1, 0.2, 0.3]}, "record": ["y", "s=x+y"]}, "--set a=[0.1,0.2,0.3] --record y,s=x+y"),
        ({"precision": "f32", "backend": "interp"}, "--precision f32"),
    ],
)
def test_a_run_has_the_bits_of_the_command(command: Command, options: Options, flags: str) -> None:
    command(f"run network.yaml -o command.npz {flags}")
    result = SimulationExperiment.from_file("network.yaml").run(**options)
    result.save("python.npz")
    with np.load("command.npz") as expected, np.load("python.npz") as saved:
        assert_array_equal(result.data, expected["data"])
        assert_array_equal(result.time, expected["time"])
        assert_array_equal(result.observations.swing, expected["obs.swing"])
        assert_array_equal(result.observations["slow"].time, expected["obs.slow.time"])
        assert {key: saved[key].tobytes() for key in saved} == {key: expected[key].tobytes() for key in expected}


@pytest.mark.parametrize("name", Dynamics.list_db() + SimulationExperiment.list_db())
def test_the_library_survives_pickling_and_rendering(name: str) -> None:
    experiment = SimulationExperiment.from_db(name)
    experiment.observations = experiment.explorations = {}
    experiment.integration.transient_time = 0
    copies = [experiment, pickle.loads(pickle.dumps(experiment)), SimulationExperiment.from_string(experiment.render())]
    first, *others = (own.run(dt=0.001, duration=0.01).data for own in copies)
    assert_array_equal(others, [first, first])
    latex = experiment.render("latex")
    assert latex.count(r"\frac{d") >= len(experiment.dynamics.state_variables)
    assert (latex.count("{"), latex.count(r"\left")) == (
        latex.count("}"),
        latex.count(r"\right") + latex.count(r"\leftarrow"),
    )


def test_changes_count_and_leave_the_method_alone() -> None:
    model = Dynamics.from_string(SPRING)
    experiment = SimulationExperiment(dynamics=model)
    experiment.integration.duration = 2
    experiment.integration.step_size = 0.1
    model.parameters["k"].value = 9
    expected = Dynamics.from_string(SPRING.replace("k: 4", "k: 9")).run(duration=2, dt=0.1, method="heun")
    assert_array_equal(experiment.run().data, expected.data)

    other = experiment.copy()
    other.dynamics.parameters.k = 1
    other.dynamics.output.append("v")
    assert_array_equal(experiment.run().data, expected.data)
    assert other.run().variables == ["x", "energy", "v"]
    other.integration.durtion = 3
    with pytest.raises(SpecError, match="did you mean `duration`"):
        other.run()


def test_an_iri_starts_from_the_library() -> None:
    model = Dynamics(iri="tvbo:SupHopf", parameters={"a": 0.25})
    assert (list(model.state_variables), model.parameters.a.unit) == (["x", "y"], "per_ms")
    assert_allclose(np.hypot(*model.run(duration=100, dt=0.01).data[-1, :, 0, 0]), 0.5, rtol=1e-4)
    with pytest.warns(SpecWarning, match="no parameter `omgea`"):
        Dynamics(iri="tvbo:SupHopf", parameters={"omgea": 2})
    with pytest.raises(ValueError, match="cannot change"):
        model.iri = "tvbo:Kuramoto"
    with pytest.raises(ValueError, match="cannot change"):
        SimulationExperiment.from_file("network.yaml").coupling.name = "Difference"


def test_paths_stay_relative_to_their_file(monkeypatch: pytest.MonkeyPatch) -> None:
    expected = SimulationExperiment.from_file("network.yaml").run(duration=4).data
    Path("study/parts").mkdir(parents=True)
    start, end = NETWORK.index("network:"), NETWORK.index("coupling: {iri")
    Path("study/all.yaml").write_text(f"{NETWORK[:start]}network: !include parts/net.yaml\n{NETWORK[end:]}")
    Path("study/parts/net.yaml").write_text("weights: w.csv\nlengths: [[0, 3, 0], [0, 0, 6], [2, 0, 0]]")
    Path("study/parts/w.csv").write_text("0,1,0\n0,0,2\n3,0,0\n")
    experiment = SimulationExperiment.from_file(Path("study/all.yaml"))
    Path("study/all.yaml").unlink()
    monkeypatch.chdir("study/parts/..")
    experiment.integration.duration = 4
    moved = SimulationExperiment.from_string(NETWORK)
    moved.network = experiment.network
    for own in (experiment, pickle.loads(pickle.dumps(experiment)), moved):
        assert_array_equal(own.run(duration=4).data, expected)
    shutil.rmtree("parts")
    with pytest.raises(SpecError, match="w.csv"):
        experiment.copy().run()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("omega*y", "omgea*y"),
        ("step_size", "stepsize"),
        ("[[0, 1, 0], [0, 0, 2], [3, 0, 0]]", "gone.csv"),
        ("{a: 0.2", "{a: ["),
    ],
)
def test_a_bad_spec_has_the_message_of_the_command(command: Command, old: str, new: str) -> None:
    Path("bad.yaml").write_text(NETWORK.replace(old, new))
    with pytest.raises(SpecError) as raised:
        SimulationExperiment.from_file("bad.yaml").run()
    assert str(raised.value) == command("run bad.yaml", check=False).stderr.strip()
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_a_model_keeps_its_lines_within_an_experiment() -> None:
    Path("spring.yaml").write_text(SPRING.replace("-k*x", "-kk*x"))
    with pytest.raises(SpecError, match="spring.yaml:5:26"):
        SimulationExperiment(dynamics=Dynamics.from_file("spring.yaml"), network=2).check()


def test_other_failures_have_their_types() -> None:
    model = Dynamics.from_string(SPRING)
    with pytest.raises(FileNotFoundError, match="`gone.yaml` does not exist"):
        Dynamics.from_file("gone.yaml")
    with pytest.raises(saltate.DivergenceError, match="`(x|v|energy)`"):
        model.run(parameters={"k": -1e6})
    with pytest.raises(OSError, match="nowhere"):
        model.run(duration=1, dt=0.5).save("nowhere/out.npz")
    with pytest.raises(SpecError, match="memory"):
        model.run(duration=1e11, dt=1)
    with pytest.raises(TypeError, match="unknown option 'durtion'"):
        model.run(durtion=1)  # type: ignore[call-arg]
    with pytest.raises(ValueError, match="`seed` must be >= 0"):
        model.run(seed=-1)
    with pytest.raises(ValueError, match="unknown format `jxa`"):
        model.run("jxa")


def test_rendering_matches_the_command(command: Command) -> None:
    Path("cell.yaml").write_text(
        "dynamics: {name: Cell, iri: 'neuroml:fitzHughNagumo1969Cell', parameters: {a: 0.7, b: 0.08, I: 1, phi: 0.08},"
        " state_variables: {V: {initial_value: 0}, W: {initial_value: 0}}}\nintegration: {step_size: 0.01, duration: 2}"
    )
    experiment = SimulationExperiment.from_file("cell.yaml")
    command("emit cell.yaml --to lems -o cell.xml")
    command("emit cell.yaml --to rust -o project")
    assert experiment.dynamics.iri == "neuroml:fitzHughNagumo1969Cell"
    assert experiment.render("lems") == Path("cell.xml").read_text()
    assert ElementTree.fromstring(experiment.render("lems")).tag.endswith("Lems")
    assert experiment.render_code("rust") in [path.read_text() for path in Path("project").rglob("*.rs")]
    with pytest.warns(SpecWarning, match="writes Rust"):
        assert experiment.render_code("jax") == experiment.render_code()
    assert r"\frac{d v}{dt} &= -k \, x" in str(Dynamics.from_string(SPRING)._repr_latex_())


def test_a_run_resumes_from_a_checkpoint() -> None:
    experiment = SimulationExperiment.from_file("network.yaml")
    parts = [
        experiment.run(duration=8, checkpoint="state").data,
        experiment.run(duration=12, resume=Path("state")).data,
    ]
    assert_array_equal(np.concatenate(parts), experiment.run().data)
