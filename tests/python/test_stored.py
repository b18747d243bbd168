"""Pickles of each released format. Every later release must open them as they are."""

import pickle

import numpy as np
from conftest import ROOT

STORED = ROOT / "crates/saltate/tests/stored"


def test_pickled_results_of_version_1_open() -> None:
    run, sweep = pickle.loads((STORED / "results-1.pickle").read_bytes())
    with np.load(STORED / "result-1.npz") as file:
        np.testing.assert_array_equal(run.data, file["data"])
        np.testing.assert_array_equal(sweep["mean"][0], file["obs.mean"])
