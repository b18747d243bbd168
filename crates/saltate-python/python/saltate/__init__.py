"""saltate compiles brain models, written in TVBO's YAML, to native code and runs them.

>>> from saltate import SimulationExperiment
>>> SimulationExperiment(dynamics="JansenRit").run(duration=100, dt=0.5).data.shape
(200, 6, 1, 1)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._errors import DivergenceError, Error, SpecError, SpecWarning
from ._native import VERSION as __version__

if TYPE_CHECKING:
    from ._figure import Figure
    from ._fit import FitResult, Objective, fit, value_and_grad
    from ._models import DataInput, Dynamics, Network, SimulationExperiment
    from ._results import ExperimentResult, Observation, SweepResult
    from ._simulator import Simulator
    from ._sweep import sweep

__all__ = [
    "DataInput",
    "DivergenceError",
    "Dynamics",
    "Error",
    "ExperimentResult",
    "Figure",
    "FitResult",
    "Network",
    "Objective",
    "Observation",
    "SimulationExperiment",
    "Simulator",
    "SpecError",
    "SpecWarning",
    "SweepResult",
    "__version__",
    "fit",
    "sweep",
    "value_and_grad",
]

if not TYPE_CHECKING:
    # These need NumPy, which the `saltate` command should not wait for.
    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in ("_models", "_fit", "_results", "_simulator", "_sweep"):
                if found := vars(import_module(f".{module}", __name__)).get(name):
                    globals()[name] = found
                    return found
        raise AttributeError(f"module 'saltate' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
