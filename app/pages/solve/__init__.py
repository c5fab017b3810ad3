"""The Solve page: set up a run, watch it, replay it, and choose a point."""

from ...ui.markup import macros

part = macros("solve.html")
