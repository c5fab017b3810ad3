"""The Decide page: narrow the options down, understand them, and choose one."""

from ...ui.markup import macros

part = macros("decide.html", trim=False)
