"""`SimulationExperiment`, under the path that it has in TVBO."""

from .._models import SimulationExperiment

__all__ = ["SimulationExperiment"]
