"""`Network`, under the path that it has in TVBO."""

from .._models import Network

__all__ = ["Network"]
