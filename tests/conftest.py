import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def binary():
    """The command under test: `SALTATE_BINARY`, or else the debug build."""
    target = Path(__file__).parents[1] / os.environ.get("CARGO_TARGET_DIR", "target")
    return os.environ.get("SALTATE_BINARY", str(target / "debug/saltate"))
