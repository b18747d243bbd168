"""`Dynamics`, under the path that it has in TVBO."""

from .._models import Dynamics

__all__ = ["Dynamics"]
