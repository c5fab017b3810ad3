"""Send a model to another process."""

import io
import os
import pickle
import pickletools
import re
import socket
import sys
from functools import cache
from types import FunctionType
from typing import Any

import cloudpickle

from ...problems import InputError, Problem, load_problem
from ...problems.changes.identity import own_modules
from ...problems.models.model import Model
from . import module_settings


@cache
def _importable(name: str) -> bool:
    """Whether a new process would find this module; one loaded from a path or made up is not found."""
    top = name.partition(".")[0]
    specs = (finder.find_spec(top, None) for finder in sys.meta_path if hasattr(finder, "find_spec"))
    return any(specs)


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        name = obj.__module__ if isinstance(obj, FunctionType | type) else "__main__"
        if name != "__main__" and name in sys.modules and not _importable(name):
            cloudpickle.register_pickle_by_value(sys.modules[name])
        return super().reducer_override(obj)


def _this_process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()


def pack(model: Model, problem: Problem) -> bytes:
    """A problem's model as another process can take it: by value, or failing that as the problem's file."""
    try:
        imported = (
            filter(_importable, own_modules([model.costly_part, model.cheap_part])) if model.runs_user_code else ()
        )
        _Pickler(file := io.BytesIO()).dump((model, module_settings.settings_of(imported), _this_process()))
        return file.getvalue()
    except Exception as error:
        if problem.origin and problem.origin.file:
            return pickle.dumps(problem.origin.file)
        raise InputError(f"the function cannot be sent to another process: {error}") from None


def unpack(packed: bytes) -> Model:
    if isinstance(content := pickle.loads(packed), str):
        return load_problem(content).model
    model, settings, sender = content
    if sender != _this_process():
        module_settings.apply(settings)
    return model


def uses_dask(packed: bytes) -> bool:
    """Whether a packed model refers to one of Dask's modules."""
    texts = (argument for _, argument, _ in pickletools.genops(packed) if isinstance(argument, str))
    return any(re.fullmatch(r"dask|distributed|(dask|distributed)\.(?!py$)[\w.]+", text) for text in texts)
