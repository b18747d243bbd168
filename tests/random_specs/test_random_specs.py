"""Random specs against a plain simulator. `RANDOM_SPECS=SEED:COUNT` chooses others, or more."""

import os
from collections import Counter

import numpy as np
import pytest
from checker import Checker
from generator import Generator

SEED, COUNT = map(int, os.environ.get("RANDOM_SPECS", "1:30").split(":"))


@pytest.mark.parametrize("index", range(COUNT))
def test_a_random_spec_agrees_with_the_simulator(index, binary, tmp_path):
    generator = Generator(f"{SEED}/{index}")
    passed = Counter()
    with np.errstate(all="ignore"):
        Checker(binary, tmp_path, generator.case(), generator, passed).check()
    assert passed
