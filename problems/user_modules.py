"""Run a Python file that the user has named."""

import hashlib
import importlib
import sys
import traceback
from contextlib import redirect_stdout, suppress
from importlib.util import cache_from_source
from pathlib import Path
from types import ModuleType

from . import limits
from .changes.dependencies import digest, module_files
from .changes.file_use import is_the_users, watching_files
from .errors import InputError
from .text_files import read_bytes

#: The modules of their own that users' files have imported, each with its file and that file's digest.
_helpers: dict[str, tuple[Path, str]] = {}


def _forget_stale_helpers(folder: Path) -> None:
    """Python would hand out a helper that was edited since, or one of the same name from beside another model."""
    edited = [file for file, known in _helpers.values() if digest(file) != known]
    for file in edited:
        # Python takes its compiled copy for current if the edit kept the size and came within the same second.
        with suppress(OSError):
            Path(cache_from_source(str(file))).unlink()
    for name, (file, _) in list(_helpers.items()):
        shadowed = not file.is_relative_to(folder) and any(module_files(folder, name))
        if edited or shadowed:
            del _helpers[name]
            sys.modules.pop(name, None)
    importlib.invalidate_caches()


def _note_helpers(names: set[str], folder: Path) -> None:
    for name in [name for name in names if not name.startswith("paretoscope")]:
        helper = getattr(sys.modules[name], "__file__", None)
        # A compiled extension is never loaded twice, but one beside the model is among the files that it needs.
        if helper and is_the_users(helper) and (helper.endswith(".py") or Path(helper).is_relative_to(folder)):
            _helpers[name] = Path(helper), digest(Path(helper))


def _place_of(error: BaseException, file: Path) -> str:
    """The line of the file, and that of a module beside it if the error arose there."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename == str(file)]
    near = [frame for frame in frames if Path(frame.filename).parent == file.parent]
    if not own:
        return ""
    deeper = "" if near[-1] is own[-1] else f", in {Path(near[-1].filename).name}, line {near[-1].lineno}"
    return f", line {own[-1].lineno}{deeper}"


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
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{file.name}{_place_of(error, file)}: {kind}{error}") from None
    finally:
        # Also after a failure, whose cause may be a helper that is about to be mended.
        _note_helpers(sys.modules.keys() - before, file.parent)
    opened = {Path(name) for name in use.read - use.exchanged}
    # A helper that an earlier load has imported is not read again, but may be needed all the same.
    opened |= {helper for helper, _ in _helpers.values() if helper.is_relative_to(file.parent)}
    vars(module)["__opened__"] = opened
    return module
