"""Connectomes, values and recordings as SciPy, h5py, networkx and pandas write them."""

import gzip
import json
import subprocess
import zipfile

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.signal
import scipy.sparse

RANDOM = np.random.default_rng(5)
N = 5
LABELS = ["V1", "left M1", "τ", "PCC", "A1"]
STACK = np.round(RANDOM.uniform(1, 9, (3, N, N))) * (RANDOM.uniform(size=(3, N, N)) < 0.7)
W = STACK[1]
L = 10 * W + 3 * (W > 0)
BOLD = RANDOM.normal(size=(60, N)).cumsum(axis=0)
MODEL = {
    "dynamics": {
        "parameters": {"a": 0.5},
        "coupling_inputs": {"c": {}},
        "state_variables": {"x": {"equation": "c + a*sin(a*t) - x", "coupling_variable": True}},
    },
    "integration": {"method": "euler", "step_size": 0.5, "duration": 20},
    "observations": {"W": {"source": ["network.edges.weight"]}, "L": {"source": ["network.edges.length"]}},
}


@pytest.fixture
def saltate(binary, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments, **keys):
        (tmp_path / "spec.yaml").write_text(json.dumps(MODEL | keys))
        return subprocess.run([binary, *arguments], capture_output=True, text=True, check=False)

    return call


@pytest.fixture
def run(saltate):
    """Gives the result, with what was said under `said`."""

    def call(*flags, **keys):
        done = saltate("run", "spec.yaml", "-qo", "out.npz", *flags, **keys)
        assert done.returncode == 0, done.stderr
        with np.load("out.npz") as result:
            return dict(result) | {"said": " ".join(done.stderr.split())}

    return call


@pytest.fixture
def refusal(saltate):
    def call(*flags, **keys):
        done = saltate("run", "spec.yaml", *flags, **keys)
        assert done.returncode == 1, done.stderr
        return " ".join(done.stderr.split())

    return call


def text_of(matrix):
    return "".join(" ".join(map(str, row)) + "\n" for row in matrix)


def write_zip(**members):
    with zipfile.ZipFile("net.zip", "w") as archive:
        for name, text in members.items():
            archive.writestr(f"subject/{name}.txt", text)
    return "net.zip"


def cells(items):
    array = np.empty(len(items), object)
    array[:] = list(items)
    return array


def graph():
    made = nx.DiGraph()
    made.add_nodes_from((node, {"label": LABELS[node]}) for node in reversed(range(N)))
    for target, source in np.argwhere(W):
        made.add_edge(source, target, weight=W[target, source], length=L[target, source])
    return made


def in_struct():
    scipy.io.savemat("a.mat", {"net": {"weights": W, "lengths": L, "labels": cells(LABELS)}}, do_compression=True)
    return "a.mat"


def in_struct_array():
    subjects = np.array([(own, L, "note") for own in STACK], [("sc", object), ("length", object), ("id", object)])
    scipy.io.savemat("a.mat", {"subjects": subjects, "labels": LABELS})
    return {"path": "a.mat", "key": "subjects.sc", "index": 1}


def in_cells():
    stored = cells([scipy.sparse.csc_array(own) for own in STACK])
    scipy.io.savemat("a.mat", {"SC": stored, "tract_lengths": L, "region_labels": cells(LABELS)})
    return {"path": "a.mat", "index": 1}


def in_matlab_stack():
    scipy.io.savemat("a.mat", {"group": np.moveaxis(STACK, 0, 2), "lengths": np.dstack([0 * L, L, L]), "names": LABELS})
    return {"path": "a.mat", "key": "group", "index": 1}


def in_matlab_4():
    names = np.array([[ord(letter) for letter in "\n".join(LABELS) + "\n"]], np.uint16)
    scipy.io.savemat("a.mat", {"connectivity": scipy.sparse.coo_array(W), "length": L, "name": names}, format="4")
    return "a.mat"


def in_matlab_73():
    with h5py.File("a.mat", "w", userblock_size=512) as file:

        def store(group, name, array, kind):
            group[name] = array.T
            group[name].attrs["MATLAB_class"] = np.bytes_(kind)
            return group[name].ref

        def store_cells(name, arrays, kind):
            references = [store(hidden, f"{name}{at}", array, kind) for at, array in enumerate(arrays)]
            store(study, name, np.array([references], h5py.ref_dtype), "cell")

        hidden = file.create_group("#refs#")
        study = file.create_group("study")
        store_cells("sc", STACK, "double")
        store_cells("labels", [np.array([list(map(ord, label))], np.uint16) for label in LABELS], "char")
        store(study, "lengths", L, "double")
    with open("a.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")
    return {"path": "a.mat", "key": "study.sc", "index": 1}


def in_numpy_stack():
    np.savez("a.npz", all=STACK, tractLengths=L, region_labels=LABELS)
    return {"path": "a.npz", "key": "all", "index": 1}


def behind_links():
    with h5py.File("a.h5", "w") as file:
        file["raw/a"], file["raw/b"], file["region_labels"] = W, L, LABELS
        file["weights"], file["tract_lengths"] = h5py.SoftLink("/raw/a"), h5py.SoftLink("/raw/b")
        file["raw/loop"] = h5py.SoftLink("/")
    return "a.h5"


def in_prefixed_members():
    centres = "".join(f"{label};0;0;{at}\n" for at, label in enumerate(LABELS))
    return write_zip(sub01_weights=text_of(W), sub01_tract_lengths=text_of(L), sub01_centres=centres)


def in_graphml():
    nx.write_graphml(graph(), "a.graphml.gz")
    return "a.graphml.gz"


def in_edge_list():
    edges = nx.to_pandas_edgelist(nx.relabel_nodes(graph(), dict(enumerate(LABELS))))
    first = pd.DataFrame({"source": LABELS, "target": LABELS, "weight": np.diag(W), "length": np.diag(L)})
    pd.concat([first, edges]).to_csv("a.csv.gz")
    return "a.csv.gz"


CONNECTOMES = [in_struct, in_struct_array, in_cells, in_matlab_stack, in_matlab_4, in_matlab_73, in_numpy_stack]
CONNECTOMES += [behind_links, in_prefixed_members, in_graphml, in_edge_list]


@pytest.mark.parametrize("write", CONNECTOMES)
def test_a_connectome_gives_its_weights_lengths_and_labels(run, write):
    result = run(network={"data_file": write()})
    np.testing.assert_array_equal(result["obs.W"], W)
    np.testing.assert_array_equal(result["obs.L"], L)
    assert (list(result["nodes"]), result["said"]) == (LABELS, "")


@pytest.mark.parametrize("version", ["earliest", "latest"])
@pytest.mark.parametrize("largest", [None, (None, N), (N, None), (None, None), (20, 11)])
@pytest.mark.parametrize("filters", [{}, {"compression": "gzip", "shuffle": True}, {"compression": "lzf"}])
def test_chunks_of_every_kind(run, version, largest, filters):
    with h5py.File("a.h5", "w", libver=version) as file:
        file.create_dataset("weights", data=W, chunks=(2, 4), maxshape=largest, **filters)
    np.testing.assert_array_equal(run(network={"weights": "a.h5"})["obs.W"], W)


@pytest.mark.parametrize("matrix", [W, W + W.T, W - W.T, scipy.sparse.coo_array(W), scipy.sparse.coo_array(W + W.T)])
def test_matrix_market(run, matrix):
    scipy.io.mmwrite("a.mtx", matrix)
    np.testing.assert_array_equal(run(network={"weights": "a.mtx"})["obs.W"], scipy.sparse.coo_array(matrix).toarray())


def test_a_header_labels_the_nodes_which_still_answer_to_their_numbers(run):
    pd.DataFrame(W, columns=LABELS).to_csv("w.csv", index=False)
    pushed = [
        run(
            network={"weights": "w.csv"},
            events={"u": {"equation": "1", "target_variable": "x", "target_regions": [name]}},
        )
        for name in ["PCC", "node_3"]
    ]
    assert list(pushed[0]["nodes"]) == LABELS
    np.testing.assert_array_equal(pushed[0]["data"], pushed[1]["data"])


def test_a_second_matrix_is_never_passed_over_in_silence(run, refusal):
    np.savez("a.npz", weights=W, fibres=L)
    assert "`fibres` (5 x 5)" in run(network={"data_file": "a.npz"})["said"]
    assert "fibres" in run(network={"data_file": write_zip(weights=text_of(W), fibres=text_of(L))})["said"]
    assert run(network={"data_file": {"path": "a.npz", "key": "weights"}})["said"] == ""
    assert run(network={"weights": "a.npz", "lengths": {"path": "a.npz", "key": "fibres"}})["said"] == ""
    np.savez("b.npz", counts=STACK, fibres=L)
    assert "`counts` (3 x 5 x 5), `fibres` (5 x 5)" in refusal(network={"weights": "b.npz"})
    assert "index: 0" in refusal(network={"weights": {"path": "b.npz", "key": "counts"}})
    assert "stack of 3" in refusal(network={"weights": {"path": "b.npz", "key": "counts", "index": 3}})


def test_empty_lengths_are_the_distances_between_centres(run):
    centres = "".join(f"r{at} {3 * at} {4 * at} 0\n" for at in range(N))
    result = run(network={"data_file": write_zip(weights=text_of(W), tract_lengths="", centres=centres)})
    np.testing.assert_array_equal(result["obs.L"], 5 * abs(np.arange(N) - np.arange(N)[:, None]))
    assert "straight distances" in result["said"]


def test_one_triangle_is_mended_by_the_transform_that_the_warning_gives(run, refusal):
    half = np.triu(STACK[0] + 1, 1)
    network = {"weights": half.tolist(), "lengths": np.where(half > 0, 7 * half, -1).tolist()}
    assert "W + W.T" in run(network=network)["said"]
    transforms = [{"name": "weight", "equation": "W + W.T"}, {"name": "length", "equation": "L + L.T"}]
    assert "a transform makes a connection there" in refusal(network=network | {"transforms": transforms[:1]})
    result = run(network=network | {"transforms": transforms})
    np.testing.assert_array_equal(result["obs.W"], half + half.T)
    np.testing.assert_array_equal(result["obs.L"], 7 * (half + half.T))
    assert result["said"] == ""


def test_a_flag_replaces_the_connections(run, saltate):
    file = in_numpy_stack()
    want = run(network={"data_file": file})
    other = {"weights": [[0, 1], [1, 0]], "lengths": [[0, 9], [9, 0]], "number_of_nodes": 2}
    replaced = run("--network", "a.npz:all[1]", network=other)
    np.testing.assert_array_equal(replaced["data"], want["data"])
    assert replaced["said"] == ""
    with gzip.open("w.txt.gz", "wt") as packed:
        packed.write(text_of(W))
    assert "nothing is delayed" in run("--network", "w.txt.gz", network={"data_file": file})["said"]
    both = run("--network", "w.txt.gz", "--lengths", "a.npz", network={"data_file": file})
    np.testing.assert_array_equal(both["data"], want["data"])
    assert saltate("run", "Generic2dOscillator", "--duration", "1", "--network", "w.txt.gz").returncode == 0


def test_values_for_each_node_go_by_label(run):
    values = np.array([0.1, 0.7, 0.3, 0.9, 0.5])
    table = pd.DataFrame({"region": [*LABELS, "spare"], "gain": [*values, 9], "start": [*-values, 9]})
    table[::-1].to_csv("map.csv", index=False)
    network = {"data_file": in_struct()}

    def dynamics(a, start):
        state = MODEL["dynamics"]["state_variables"]["x"] | {"initial_value": start}
        return MODEL["dynamics"] | {"parameters": {"a": a}, "state_variables": {"x": state}}

    want = run(network=network, dynamics=dynamics({"value": list(values)}, list(-values)))["data"]
    start = {"path": "map.csv", "key": "start"}
    from_file = run(network=network, dynamics=dynamics({"path": "map.csv", "key": "gain"}, start))
    np.testing.assert_array_equal(from_file["data"], want)
    assert from_file["said"] == ""
    by_flag = run("--set", "a=map.csv:gain", network=network, dynamics=dynamics(1, start))
    np.testing.assert_array_equal(by_flag["data"], want)
    np.save("a.npy", values)
    np.testing.assert_array_equal(run(network=network, dynamics=dynamics({"value": "a.npy"}, start))["data"], want)


@pytest.mark.parametrize("series", [BOLD, BOLD.T])
def test_a_recording_with_a_period_is_filtered_as_a_simulation_is(run, refusal, series):
    np.save("bold.npy", series)
    source = {"path": "bold.npy", "sample_period": 2000}
    observations = {
        "bold": {"data_source": source, "skip_t": 10},
        "fc": {"source": ["bold"], "iri": "tvbo:FC", "parameters": {"fisher_z": False}},
        "fcd": {"data_source": "bold.npy", "iri": "tvbo:FCD", "parameters": {"t_window": 20, "step_size": 20}},
    }
    result = run(network={"number_of_nodes": N}, observations=observations)
    band = scipy.signal.butter(2, [0.01, 0.1], "band", output="sos", fs=0.5)
    np.testing.assert_allclose(result["obs.fc"], np.corrcoef(scipy.signal.sosfiltfilt(band, BOLD[10:].T)), atol=1e-10)
    windows = [np.corrcoef(BOLD[start : start + 20].T)[np.triu_indices(N, 1)] for start in (0, 20, 40)]
    np.testing.assert_allclose(result["obs.fcd"], np.corrcoef(windows), atol=1e-10)
    unfiltered = {"fc": {"data_source": "bold.npy", "iri": "tvbo:FC"}}
    assert "sample_period" in refusal(network={"number_of_nodes": N}, observations=unfiltered)


def test_a_missing_region_is_left_out_of_a_loss(run, saltate):
    pd.DataFrame(BOLD * [np.nan, 1, 1, 1, 1], columns=LABELS).to_csv("bold.tsv", sep="\t", na_rep="n/a", index=False)
    plain = {"iri": "tvbo:FC", "parameters": {"bandpass": False, "fisher_z": False}}
    losses = {
        "corr": "fc_upper_corr(fc, measured)",
        "error": "rmse(fc, measured)",
        "mean": "sqrt(nanmean((fc - measured)**2))",
        "picked": "sqrt(mean((fc - measured)[isfinite(measured)]**2))",
    }
    keys = {
        "dynamics": MODEL["dynamics"] | {"parameters": {"a": {"value": [0.1, 0.7, 0.3, 0.9, 0.5]}}},
        "network": {"weights": W.tolist()},
        "observations": {"fc": plain, "measured": plain | {"data_source": "bold.tsv"}}
        | {name: {"source": ["fc", "measured"], "pipeline": [{"source_code": text}]} for name, text in losses.items()},
    }
    result = run(**keys)
    assert "lacks 60 of its 300 numbers" in result["said"]
    simulated, measured = result["obs.fc"][1:, 1:], np.corrcoef(BOLD[:, 1:].T)
    upper = np.triu_indices(N - 1, 1)
    np.testing.assert_allclose(result["obs.corr"], np.corrcoef(simulated[upper], measured[upper])[0, 1])
    for name in ["error", "mean", "picked"]:
        np.testing.assert_allclose(result[f"obs.{name}"], np.sqrt(np.mean((simulated - measured) ** 2)))

    keys["observations"]["measured"]["data_source"] = {"path": "bold.tsv", "allow_missing": True}
    for name in losses:
        fit = {"free_parameters": ["Linear.a"], "loss": {"function": name}, "max_iterations": 3, "learning_rate": 0.001}
        done = saltate("fit", "spec.yaml", "-q", optimizations={"best": fit}, **keys)
        assert (done.returncode, done.stderr) == (0, ""), name + done.stderr


def test_check_describes_a_connectome(saltate):
    np.savez("a.npz", weights=[[1, 2, 0], [2, 0, 0], [0, 8, 0]], tract=[[0, 6, 0], [6, 0, 0], [0, 30, 0]])
    assert saltate("check", "a.npz").stdout.splitlines() == [
        "a.npz: ok",
        "  nodes        3, without labels",
        "  connections  3 between nodes (density 50%) and 1 loop; not symmetric: 1 run one way only",
        "  weights      1 to 8, median 2, from `a.npz:weights`",
        "  lengths      0 to 30, median 6, from `a.npz:tract`",
        "  delays       0 to 10, median 2, at the conduction speed 3",
    ]
