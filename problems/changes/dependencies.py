"""Find the user's files that a model depends on, so that a change in any of them is noticed."""

import ast
import hashlib
import os
import re
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from importlib.machinery import all_suffixes
from pathlib import Path

from .file_use import is_the_users

#: Of a larger file only the size and this many bytes at each end are looked at.
_BYTES = 32_000_000
_LARGEST_SCRIPT = 200_000
_LOOK_SECONDS = 0.2
_WRITERS = re.compile(r"save.*|to_\w+|write.*|dump|remove|unlink")


def digest(file: Path) -> str:
    """Empty if the file cannot be read."""
    try:
        with file.open("rb") as opened:
            size = os.fstat(opened.fileno()).st_size
            found = hashlib.sha256(str(size).encode() + opened.read(_BYTES))
            opened.seek(max(opened.tell(), size - _BYTES))
            found.update(opened.read(_BYTES))
        return found.hexdigest()[:24]
    except OSError:
        return ""


def _is_file(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_file() and ".pareto" not in path.suffix
    return False


def module_files(root: Path, dotted: str) -> Iterator[Path]:
    """The files that importing this name from `root` would run: each package's own, and then the module's."""
    place = root
    for part in filter(None, dotted.split(".")):
        place /= part
        candidates = [place / "__init__.py", *(place.with_name(part + suffix) for suffix in all_suffixes())]
        yield from [path for path in candidates if _is_file(path)][:1]


class Dependencies:
    """`needs` are the files that a model is known to run or read. It only `mentions` others, and may write those."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        searched = (os.path.abspath(entry) for entry in sys.path)
        self._roots = [folder, *(Path(entry) for entry in searched if is_the_users(entry))]
        self.needs: set[Path] = set()
        self.mentions: set[Path] = set()
        self._written: set[Path] = set()

    def add(self, file: Path) -> None:
        """A script or a module, with all that it imports or mentions, also inside its functions."""
        if file in self.needs:
            return
        self.needs.add(file)
        with suppress(OSError, SyntaxError, ValueError, RecursionError):
            if file.suffix == ".py":
                self._add_python(file, ast.parse(file.read_bytes()))
            elif file.stat().st_size < _LARGEST_SCRIPT:
                self.add_words(file.read_text("utf-8"))

    def add_data(self, paths: Iterable[Path]) -> None:
        """Files that were read, unless the code also writes them."""
        self.needs.update(path for path in paths if path not in self._written and _is_file(path))

    def add_words(self, text: str) -> None:
        """The files beside the model that a command or a shell script names."""
        for word in set(re.findall(r"[\w.+-][\w./+-]*", text)):
            parts = word.split("/")
            for ending in {word, "/".join(parts[1:]), parts[-1]}:
                self._mention(self._folder / ending)

    def _mention(self, path: Path) -> None:
        if _is_file(path) and is_the_users(str(path)):
            if path.suffix == ".py":
                self.add(path)
            else:
                self.mentions.add(path)

    def _add_python(self, file: Path, tree: ast.AST) -> None:
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                self._import([file.parent, *self._roots], [alias.name for alias in node.names])
            elif isinstance(node, ast.ImportFrom):
                roots = list(file.parents[node.level - 1 : node.level]) if node.level else [file.parent, *self._roots]
                self._import(roots, [f"{node.module or ''}.{alias.name}" for alias in node.names])
            elif isinstance(node, ast.Call) and (texts := _texts(node)):
                called = getattr(node.func, "attr", getattr(node.func, "id", ""))
                if called in ("import_module", "__import__"):
                    self._import(self._roots, texts[:1])
                elif _WRITERS.fullmatch(called) or (called == "open" and texts[-1] in ("w", "wb", "a", "ab", "w+")):
                    self._written.add(self._folder / texts[0])
            elif isinstance(node, ast.Constant) and isinstance(node.value, str) and len(node.value) < 300:
                for word in {node.value, *node.value.split()}:
                    self._mention(self._folder / word)

    def _import(self, roots: list[Path], names: list[str]) -> None:
        for name in [name for name in names if not name.startswith("paretoscope")]:
            for file in next(filter(None, (list(module_files(root, name)) for root in roots)), []):
                self.add(file)

    def named(self, files: Iterable[Path]) -> dict[str, Path]:
        """By a name that stays the same when the model's folder moves."""
        found = {}
        for file in sorted(files):
            root = next((root for root in self._roots if file.is_relative_to(root)), file.parent)
            found[file.relative_to(root).as_posix()] = file
        return found

    def only_mentioned(self) -> set[Path]:
        return self.mentions - self.needs - self._written


def changed_files(digests: Mapping[str, str]) -> list[str]:
    """Of these files, by their full paths, those that are still there and have other contents."""
    return [path for path, known in digests.items() if _is_file(Path(path)) and digest(Path(path)) != known]


class ChangeWatch:
    """Notices when one of a model's files is edited while it runs."""

    def __init__(self, files: Mapping[str, Path], digests: Mapping[str, str]) -> None:
        self._files, self._digests, self._looked = dict(files), digests, 0.0
        self._stamps: dict[str, tuple[int, int]] = {}

    def changed(self) -> list[str]:
        """The names of those that differ now and did not before."""
        if not self._files or time.monotonic() - self._looked < _LOOK_SECONDS:
            return []
        self._looked, names = time.monotonic(), []
        for name, file in list(self._files.items()):
            with suppress(OSError):
                stamp, before = (file.stat().st_mtime_ns, file.stat().st_size), self._stamps.get(name)
                self._stamps[name] = stamp
                if stamp != before and digest(file) != self._digests.get(name):
                    names.append(name)
                    del self._files[name]
        return names


def _texts(call: ast.Call) -> list[str]:
    arguments = [*call.args, *(keyword.value for keyword in call.keywords if keyword.arg == "mode")]
    return [node.value for node in arguments if isinstance(node, ast.Constant) and isinstance(node.value, str)]
