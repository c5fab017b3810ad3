"""The Compare page: runs side by side, races, and studies."""

from ...ui.markup import macros

part = macros("compare.html")
