"""What a script has set in its own modules, such as `beam.DENSITY = 7.8`, for a process that imports them anew."""

import ast
import importlib
import inspect
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import is_dataclass
from enum import Enum
from numbers import Number
from operator import attrgetter
from pathlib import PurePath
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

#: By module, and by the name of a class in it or "": the plain values by their names.
Settings = dict[tuple[str, str], dict[str, Any]]
#: Anything larger is taken for data that the module reads for itself.
_MOST_ENTRIES, _MOST_BYTES, _DEEPEST = 10_000, 10_000_000, 6
#: What gives each process a value of its own, by which parallel workers keep out of each other's way.
_UNIQUE = re.compile(r"mk[ds]?temp|\w*Temporary\w+|getpid|gethostname|uuid\d|token_\w+|time(_ns)?|now|strftime|rand\w*")


def _is_plain(value: Any, depth: int = 0) -> bool:
    if value is None or isinstance(value, Number | str | PurePath | Enum | np.generic):
        return True
    if isinstance(value, np.ndarray):
        return value.dtype != object and value.nbytes <= _MOST_BYTES
    if isinstance(value, SimpleNamespace) or (is_dataclass(value) and not isinstance(value, type)):
        value = getattr(value, "__dict__", [object()])
    if not isinstance(value, dict | list | tuple | set) or len(value) > _MOST_ENTRIES or depth > _DEEPEST:
        return False
    return all(_is_plain(part, depth + 1) for part in (value.items() if isinstance(value, dict) else value))


def _own_to_a_process(module: ModuleType) -> set[str]:
    """The names that the module computes from something unique, such as a scratch folder."""
    names: set[str] = set()
    with suppress(OSError, TypeError, SyntaxError):
        for node in ast.walk(ast.parse(inspect.getsource(module))):
            if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
                parts = list(ast.walk(node.value))
                calls = [ast.unparse(part.func).rpartition(".")[2] for part in parts if isinstance(part, ast.Call)]
                used = {part.id for part in parts if isinstance(part, ast.Name)}
                if used & names or any(map(_UNIQUE.fullmatch, calls)):
                    targets = node.targets if isinstance(node, ast.Assign) else [node.target]
                    names.update(part.id for each in targets for part in ast.walk(each) if isinstance(part, ast.Name))
    return names


def settings_of(modules: Iterable[str]) -> Settings:
    settings: Settings = {}
    for name in sorted(modules):
        module = sys.modules[name]
        classes = {key: each for key, each in vars(module).items() if isinstance(each, type)}
        owners = {key: each for key, each in classes.items() if each.__module__ == name and not issubclass(each, Enum)}
        unique = _own_to_a_process(module)
        for key, owner in ({"": module} | owners).items():
            public = {label: value for label, value in vars(owner).items() if not label.startswith("_")}
            settings[name, key] = {k: value for k, value in public.items() if k not in unique and _is_plain(value)}
    return settings


def apply(settings: Settings) -> None:
    for (name, key), values in settings.items():
        module = importlib.import_module(name)
        for label, value in values.items():
            # A class may have been made after the import.
            with suppress(AttributeError):
                setattr(attrgetter(key)(module) if key else module, label, value)
