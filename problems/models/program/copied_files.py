"""The files and folders that a [command] puts into each working folder."""

import glob
import os
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path

from ...errors import FieldError, listed, unknown
from .working_folder import KEPT, Workplace

#: More than this is a mistake, or a folder that links to itself.
_MOST_FILES = 20_000
#: These change by themselves, and no program needs them.
_LEFT_OUT = (KEPT, "__pycache__", ".git", ".DS_Store", "*.pareto", "*.pareto[-.]*")
_NOT_FOUND = re.compile(
    r"no such file|not found|not exist"
    r"|(?:cannot|can't|could not|couldn't|unable to|failed to|error) (?:open|find|read)",
    re.IGNORECASE,
)
#: No more of a crowded folder is looked at.
_MOST_LOOKED_AT = 500


def name_inside(entry: str) -> str:
    """A file keeps its path from the problem's folder. One from elsewhere keeps only its last name."""
    path = Path(os.path.normpath(entry))
    return path.name if path.anchor or ".." in path.parts else path.as_posix()


def not_found(entry: str, key: str, folder: Path) -> FieldError:
    parent = (folder / entry).parent
    near = [path.name for path in parent.iterdir()] if parent.is_dir() else []
    return FieldError(
        f"'{entry}' in '{key}' is not beside the problem file ({unknown('file', Path(entry).name, near)})"
    )


def matches(name: str, patterns: Collection[str]) -> bool:
    return any(name == pattern or fnmatchcase(name, pattern) for pattern in patterns)


class Copies:
    """The files to copy, without those that match `results`, so that an old result cannot pass for a new one."""

    def __init__(self, entries: list[str], folder: Path, results: Collection[str]) -> None:
        #: By its name in the working folder, where each file comes from.
        self.files: dict[str, Path] = {}
        self.folders: list[str] = []
        for entry in entries:
            found = [entry] if (folder / entry).exists() else sorted(glob.glob(entry, root_dir=folder))
            if not found:
                raise not_found(entry, "files", folder)
            for each in found:
                for name, path in _walk(name_inside(each), Path(os.path.normpath(folder / each))):
                    self._add(name, path, results)

    def _add(self, name: str, path: Path, results: Collection[str]) -> None:
        if path.is_dir():
            self.folders.append(name)
        elif not (path.is_file() and os.access(path, os.R_OK)):
            raise FieldError(f"{path} in 'files' cannot be read")
        elif not matches(name, results) and self.files.setdefault(name, path) != path:
            raise FieldError(f"two entries of 'files' would both be put there as {name}")
        if len(self.files) + len(self.folders) > _MOST_FILES:
            raise FieldError(f"'files' holds more than {_MOST_FILES:,} files. Point the program to {{folder}} instead")

    def put_into(self, place: Workplace) -> None:
        for name in self.folders:
            (place.work / name).mkdir(parents=True, exist_ok=True)
        for name, path in self.files.items():
            place.copy(path, name)


def _walk(name: str, path: Path) -> Iterator[tuple[str, Path]]:
    if matches(path.name, _LEFT_OUT):
        return
    yield name, path
    for inner in sorted(path.iterdir()) if path.is_dir() else ():
        yield from _walk(Path(name, inner.name).as_posix(), inner)


def hint_on_missing_files(said: str, folder: Path, place: Workplace) -> str:
    """Suggest `files` for those in the problem file's `folder` that a failed program `said` it could not find."""
    names = []
    with suppress(OSError), os.scandir(folder) as entries:
        names = sorted(entry.name for entry in islice(entries, _MOST_LOOKED_AT))
    complains = _NOT_FOUND.search(said)
    # A file that is named with its full path has been found.
    said = re.sub(re.escape(os.path.join(folder, "")) + r"\S+", "", said.replace(str(place.work), ""))
    missed = [
        name
        for name in names
        if (complains or "." in name)
        and re.search(rf"(?<![\w.-]){re.escape(name)}(?![\w-]|\.\w)", said)
        and not (place.work / name).exists()
    ]
    if not missed:
        return ""
    quoted = ", ".join(f'"{name}"' for name in missed)
    return f"The program runs in a fresh folder, without {listed(missed)}. Add to [command]: files = [{quoted}]"
