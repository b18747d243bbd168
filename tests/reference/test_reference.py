"""Runs every case below this folder through the command, on each back end. README.md describes a case."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

HERE = Path(__file__).parent
CASES = sorted(path.parent for path in HERE.glob("*/*/case.json"))
BACK_ENDS = {
    "auto": [],
    "interp": ["--backend", "interp"],
    "cranelift": ["--backend", "cranelift", "--threads", "2"],
    "avx2": ["--backend", "avx2"],
}
STATISTICS = {"mean": np.mean, "var": np.var, "min": np.min, "max": np.max}


@pytest.fixture(scope="session", params=BACK_ENDS)
def back_end_flags(request, binary):
    flags = BACK_ENDS[request.param]
    if request.param == "avx2":
        probe = subprocess.run([binary, "run", "Lorenz", "--duration", "1", *flags], check=False, capture_output=True)
        if probe.returncode != 0 and b"processor" in probe.stderr:
            pytest.skip("this processor has no AVX2")
    return flags


def array_named(result, key):
    if not key.startswith("var."):
        return result[key]
    return result["data"][:, list(result["variables"]).index(key.removeprefix("var."))]


def check_arrays(case, result, expected):
    for key in expected:
        if key.endswith((".rows", ".length")):
            continue
        got = array_named(result, key)
        if f"{key}.rows" in expected:
            assert len(got) == expected[f"{key}.length"], key
            got = got[expected[f"{key}.rows"]]
        got = np.squeeze(got)
        want = np.squeeze(expected[key])
        assert got.shape == want.shape, key
        np.testing.assert_allclose(got, want, case.get("rtol", 1e-8), case.get("atol", 1e-10), err_msg=key)


def check_statistic(statistic, result):
    rows = array_named(result, statistic["array"])[statistic.get("skip_rows", 0) :]
    has_variable = ~np.isnan(rows).all(axis=0)
    lo, hi = statistic["between"]
    assert lo <= STATISTICS[statistic["of"]](rows[:, has_variable]) <= hi, statistic


@pytest.mark.parametrize("folder", CASES, ids=lambda folder: f"{folder.parent.name}/{folder.name}")
def test_case(binary, folder, back_end_flags, tmp_path):
    case = json.loads((folder / "case.json").read_text())
    output = tmp_path / "result.npz"
    command = [binary, "run", "spec.yaml", "-o", output, *case.get("args", []), *back_end_flags]
    done = subprocess.run(command, cwd=folder, check=False, capture_output=True, text=True, errors="replace")

    said = " ".join(done.stderr.split()).lower()
    for words in case.get("error", []) + case.get("warning", []):
        assert words.lower() in said
    assert done.returncode in ([1, 2] if "error" in case else [0]), done.stderr
    if "error" in case:
        return

    with np.load(output) as result:
        if "variables" in case:
            assert list(result["variables"]) == case["variables"]
        if "shape" in case:
            assert list(result["data"].shape) == case["shape"]
        for statistic in case.get("statistics", []):
            check_statistic(statistic, result)
        if "statistics" not in case or (folder / "expected.npz").exists():
            with np.load(folder / "expected.npz") as expected:
                check_arrays(case, result, expected)


def test_every_model_of_the_library_has_a_case(
    binary,
):
    models = {path.stem for path in (HERE.parents[1] / "models/dynamics").iterdir()}
    assert models == {folder.name for folder in CASES if folder.parent.name == "library"}
