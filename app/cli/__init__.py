"""The commands."""

from .arguments import main

__all__ = ["main"]
