"""The HTML of this page's parts."""

from ...ui.markup import macros

part = macros("experiments.html")
