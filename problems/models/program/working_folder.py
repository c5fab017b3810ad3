"""The fresh folder of one evaluation, in which a program is run, and leaves nothing behind."""

import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import psutil

from ...errors import EvaluationError, FailureKind
from ...processes.command_lines import for_a_batch_file
from ...processes.killing import cause_of_crash, end_group, end_marked, end_tree

#: Beside the problem file: where the folders of failed evaluations are kept.
KEPT = "failed-evaluations"
_KEPT_NAME = re.compile(r"\d{8}-\d{6}-\d{9}-\d+")
#: Set in the program's environment, so that whatever it leaves running can be found.
_MARK = "PARETOSCOPE_EVALUATION"
#: Without this, a Python script on Windows fails when it prints a Greek letter into our log.
_PRINTS_ANY_LETTER = {"PYTHONIOENCODING": "utf-8"}
#: No more of the files that a program wrote are listed.
_MOST_LISTED = 200


class Workplace:
    """The program runs in `work`. What it prints goes to two files outside."""

    def __init__(self, scratch: Path) -> None:
        self.work, self.printed, self.errors = scratch / "work", scratch / "stdout", scratch / "stderr"
        self.work.mkdir()
        #: The time and the size of each file that was put there.
        self._given: dict[Path, tuple[int, int]] = {}

    def copy(self, source: Path, name: str) -> None:
        self._given[self.work / name] = _stamp(shutil.copy2(source, self._room_for(name)))

    def write(self, name: str, content: bytes, like: Path | None = None) -> None:
        """With the permissions of the file `like`, which may be a script."""
        path = self._room_for(name)
        path.write_bytes(content)
        if like and os.access(like, os.X_OK):
            path.chmod(0o700)
        # A clock's tick may be longer than a program takes to rewrite the file.
        earlier = time.time() - 2
        os.utime(path, (earlier, earlier))
        self._given[path] = _stamp(path)

    def _room_for(self, name: str) -> Path:
        (self.work / name).parent.mkdir(parents=True, exist_ok=True)
        return self.work / name

    def is_as_given(self, path: Path) -> bool:
        return path in self._given and self._given[path] == _stamp(path)

    def written(self) -> list[str]:
        """The names of the files that the program made or changed."""
        names = []
        for folder, _, files in os.walk(self.work):
            paths = (Path(folder, name) for name in sorted(files))
            names += [p.relative_to(self.work).as_posix() for p in paths if p.is_file() and not self.is_as_given(p)]
            if len(names) >= _MOST_LISTED:
                break
        return names[:_MOST_LISTED]

    def run(self, arguments: list[str], timeout: float | None) -> None:
        older = psutil.pids()
        # Files, unlike pipes, cannot be held open by a child that the program leaves behind.
        with self.printed.open("wb") as stdout, self.errors.open("wb") as stderr:
            try:
                process = subprocess.Popen(
                    _through_cmd(arguments) or arguments,
                    cwd=self.work,
                    env={**_PRINTS_ANY_LETTER, **os.environ, _MARK: str(self.work), "PWD": str(self.work)},
                    stdin=subprocess.DEVNULL,
                    stdout=stdout,
                    stderr=stderr,
                    process_group=0,
                )
            except OSError as error:
                raise EvaluationError(f"the program could not be started: {error}") from None
        try:
            status = process.wait(timeout)
        except subprocess.TimeoutExpired:
            raise EvaluationError(f"timed out after {timeout:g} s", FailureKind.TIMEOUT) from None
        finally:
            if process.poll() is None:
                end_tree(process.pid)
                process.wait()
            end_group(process.pid)
            end_marked(_MARK, str(self.work), older)
        if status:
            how = f"ended with exit status {status}"
            if cause := cause_of_crash(status):
                how = f"was ended by a signal ({cause})" if status < 0 else f"crashed ({cause})"
            raise EvaluationError(f"the program {how}", FailureKind.of_exit(status))

    def keep(self, beside: Path, most: int) -> str:
        """Move the folder and its logs among the kept ones, of which the latest `most` stay. Says where it is."""
        seconds, fraction = divmod(time.time_ns(), 10**9)
        target = beside / KEPT / f"{time.strftime('%Y%m%d-%H%M%S', time.gmtime(seconds))}-{fraction:09}-{os.getpid()}"
        try:
            target.parent.mkdir(exist_ok=True)
            shutil.move(self.work, target)
            for log in (self.printed, self.errors):
                if log.exists():
                    shutil.move(log, target / f"paretoscope-{log.name}.txt")
            kept = sorted(path for path in target.parent.iterdir() if _KEPT_NAME.fullmatch(path.name))
        except OSError as error:
            return f"Its folder could not be kept: {error}"
        for path in kept[:-most]:
            shutil.rmtree(path, ignore_errors=True)
        return f"Its folder is kept, among the latest {most:,}, as {target}"


def _through_cmd(arguments: list[str]) -> str:
    """For a batch file, the line that gives it each argument as it is: cmd.exe would take an & for a second command."""
    program = shutil.which(arguments[0]) if os.name == "nt" else None
    if not (program and program.lower().endswith((".bat", ".cmd"))):
        return ""
    line = " ".join(map(for_a_batch_file, [os.path.abspath(program), *arguments[1:]]))
    return f'"{os.environ.get("COMSPEC", "cmd.exe")}" /d /v:off /s /c "{line}"'


def _stamp(path: Path | str) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_mtime_ns, status.st_size
