"""A working folder of its own for each evaluation of a function that works through files."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

from ..errors import InputError
from ..processes.scratch import scratch_folder

#: Whether to have one, or the files and folders to copy into it.
Wish = bool | str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def files_for(wish: Wish) -> tuple[str, ...] | None:
    """Their full paths; None if no folder is wanted."""
    if isinstance(wish, bool):
        return () if wish else None
    paths = [Path(each).expanduser().resolve() for each in ([wish] if isinstance(wish, str | os.PathLike) else wish)]
    for path in [path for path in paths if not path.exists()]:
        raise InputError(f"own_folder lists {path}, which does not exist")
    return tuple(map(str, paths))


@contextmanager
def working_folder(files: tuple[str, ...] | None) -> Iterator[None]:
    """Inside, the current folder of this whole process is a fresh one with copies of the `files`, if there are any."""
    if files is None:
        yield
        return
    with scratch_folder() as name:
        for path in map(Path, files):
            (shutil.copytree if path.is_dir() else shutil.copy)(path, Path(name, path.name))
        with chdir(name):
            yield
