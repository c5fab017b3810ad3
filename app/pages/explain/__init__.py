"""The Explain page: why a front looks as it does, and what would move it."""

from ...ui.markup import macros

part = macros("explain.html")
