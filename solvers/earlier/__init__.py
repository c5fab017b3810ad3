"""Start a run from evaluations that were made before."""

from .source import Source, read_source
from .values import record_from

__all__ = ["Source", "read_source", "record_from"]
