"""Tell whether a model is still the one that gave some earlier values."""

import hashlib
import json
import sys
from contextlib import suppress
from functools import partial
from numbers import Number
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from ..models.formula_model import FormulaModel
from ..models.named_function import NamedFunction
from ..problem import Problem
from .dependencies import digest
from .file_use import is_the_users

#: How many objects are looked at, and how many elements of an array, so that a large mesh costs no time.
_MOST_OBJECTS, _MOST_ELEMENTS = 20_000, 1_000_000


class Identity(NamedTuple):
    """Digests: of all that the costly values depend on, and of the external program alone."""

    whole: str
    program: str


def identity_of(problem: Problem) -> Identity:
    origin, model = problem.origin, problem.model
    if origin is None:
        costly = model.costly_part.function if isinstance(model.costly_part, NamedFunction) else model.costly_part
        whole = _Walk().digest([costly, *map(digest, problem.files.values())] if problem.files else costly)
        whole = whole if model.runs_user_code else ""
        return Identity(whole, whole)
    files = [origin.needs, origin.mentions]
    whole = _digest([origin.fingerprint, files])
    if isinstance(model, FormulaModel) and model.command:
        return Identity(whole, _digest([*model.command.identity, files]))
    return Identity(whole, whole)


def digest_of(problem: Problem) -> str:
    """Of all the user's code in it, the cheap constraints too."""
    return _Walk().digest([identity_of(problem).whole, problem.model.cheap_part])


def own_modules(model: Any) -> set[str]:
    """The names of the user's own modules whose code or values a model refers to."""
    walk = _Walk()
    walk.digest(model)
    functions = [thing for thing in walk.seen.values() if isinstance(thing, FunctionType) and _is_own(thing)]
    names = {thing.__name__ for thing in walk.seen.values() if isinstance(thing, ModuleType)}
    names.update(thing.__module__ for thing in walk.seen.values() if isinstance(thing, type))
    # A function may import a module by itself.
    names.update(name for function in functions for name in (function.__module__, *_names_in(function.__code__)))
    loaded = names.intersection(sys.modules) - {"__main__"}
    return {name for name in loaded if not name.startswith("paretoscope") and _is_own(sys.modules[name])}


def _digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()[:24]


def _is_own(thing: Any) -> bool:
    """Whether a function or module is the user's own, and not a library's."""
    file = thing.__code__.co_filename if isinstance(thing, FunctionType) else getattr(thing, "__file__", None)
    return bool(file) and is_the_users(str(file))


class _Walk:
    """Digests a function's code and the values that it refers to."""

    def __init__(self) -> None:
        self._hash = hashlib.sha256()
        #: Kept alive, so that no id is used twice.
        self.seen: dict[int, Any] = {}

    def digest(self, thing: Any) -> str:
        waiting = [thing]
        for _ in range(_MOST_OBJECTS):
            if waiting:
                waiting += self._visit(waiting.pop(0))
        return self._hash.hexdigest()[:24]

    def _visit(self, thing: Any) -> list[Any]:
        """Take in what is plain, and return the parts of what is not."""
        if thing is None or isinstance(thing, Number | str | bytes | PurePath):
            self._hash.update(repr(thing).encode())
            return []
        if id(thing) in self.seen:
            return []
        self.seen[id(thing)] = thing
        if isinstance(thing, np.ndarray) or hasattr(type(thing), "to_numpy"):
            sample = np.asarray(thing).flat[:_MOST_ELEMENTS]
            return sample[:100].tolist() if sample.dtype == object else [hashlib.sha256(sample.tobytes()).digest()]
        if isinstance(thing, dict):
            return [part for item in list(thing.items())[:1000] for part in item]
        if isinstance(thing, list | tuple):
            return list(thing[:1000])
        if isinstance(thing, CodeType):
            return [thing.co_code, thing.co_names, thing.co_consts]
        if isinstance(thing, FunctionType):
            return _references(thing) if _is_own(thing) else [thing.__qualname__, *_enclosed(thing)]
        if isinstance(thing, MethodType):
            return [thing.__func__, thing.__self__]
        if isinstance(thing, partial):
            return [thing.func, thing.args, thing.keywords]
        if isinstance(thing, ModuleType):
            return [thing.__name__]
        if isinstance(thing, type):
            members = [member for base in thing.__mro__ for member in vars(base).items()]
            own = any(isinstance(member, FunctionType) and _is_own(member) for _, member in members)
            return [member for member in members if member[0] == "__call__" or member[0][:2] != "__"] if own else []
        return [type(thing), getattr(thing, "__dict__", None)]


def _enclosed(function: FunctionType) -> list[Any]:
    values = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):
            values.append(cell.cell_contents)
    return values


def _names_in(code: CodeType) -> list[str]:
    inner = [part for part in code.co_consts if isinstance(part, CodeType)]
    return [*code.co_names, *(name for part in inner for name in _names_in(part))]


def _references(function: FunctionType) -> list[Any]:
    names = _names_in(function.__code__)
    used = [function.__globals__[name] for name in names if name in function.__globals__] + _enclosed(function)
    modules = [vars(value) for value in used if isinstance(value, ModuleType) and _is_own(value)]
    attributes = [module[name] for module in modules for name in names if name in module]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, *used, *attributes]
