"""Experiments by hand: the designs to try, their results, and the front so far."""

from ...ui.markup import macros

part = macros("experiments.html")
