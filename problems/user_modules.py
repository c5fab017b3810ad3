"""Run a Python file that the user has named."""

import hashlib
import importlib
import sys
import traceback
from contextlib import redirect_stdout
from pathlib import Path
from types import ModuleType

from . import limits
from .dependencies import digest, module_files
from .errors import InputError
from .file_use import is_the_users, watching_files
from .text import read_bytes

#: The modules that users' files have imported from beside them, each with its file and that file's digest.
_helpers: dict[str, tuple[Path, str]] = {}


def _forget_stale_helpers(folder: Path) -> None:
    """Python would hand out a helper that was edited since, or one of the same name from beside another model."""
    edited = any(digest(file) != known for file, known in _helpers.values())
    for name, (file, _) in list(_helpers.items()):
        shadowed = not file.is_relative_to(folder) and any(module_files(folder, name))
        if edited or shadowed:
            del _helpers[name]
            sys.modules.pop(name, None)
    importlib.invalidate_caches()


def load_module(file: Path) -> ModuleType:
    """The file as a module, with the modules beside it importable. Its `__opened__` are the files that it read."""
    source = read_bytes(file, limits.UPLOAD_BYTES)
    module = ModuleType(f"paretoscope_user_{hashlib.sha256(bytes(file)).hexdigest()[:12]}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    _forget_stale_helpers(file.parent)
    sys.path[:] = [str(file.parent), *(entry for entry in sys.path if entry != str(file.parent))]
    before = set(sys.modules)
    try:
        with redirect_stdout(sys.stderr), watching_files() as use:
            exec(compile(source, file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
        place = f", line {lines[-1]}" if lines else ""
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{file.name}{place}: {kind}{error}") from None
    opened = {Path(name) for name in use.read - use.exchanged}
    for name in [name for name in sys.modules.keys() - before if not name.startswith("paretoscope")]:
        helper = getattr(sys.modules[name], "__file__", None)
        if helper and is_the_users(helper) and Path(helper).is_relative_to(file.parent):
            _helpers[name] = Path(helper), digest(Path(helper))
    # A helper that an earlier load has imported is not read again, but may be needed all the same.
    opened |= {helper for helper, _ in _helpers.values() if helper.is_relative_to(file.parent)}
    vars(module)["__opened__"] = opened
    return module
