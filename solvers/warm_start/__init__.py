"""Start a run from evaluations that were made before."""

from .source import WarmStart, read_source
from .values import record_from

__all__ = ["WarmStart", "read_source", "record_from"]
