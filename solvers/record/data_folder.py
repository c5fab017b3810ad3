"""The folder in which a user's runs and studies are kept."""

import hmac
import os
import re
import secrets
import time
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

from ...problems import InputError
from .atomic_files import SUFFIX, save_new

_LINK = ".link"
_TIME = "%Y%m%d-%H%M%S"


def folder(name: str) -> Path:
    path = (
        Path(os.environ.get("PARETOSCOPE_HOME") or user_data_path("paretoscope", appauthor=False)).expanduser() / name
    )
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot use {path} for runs: {error.strerror}. Set PARETOSCOPE_HOME to another folder"
        ) from None
    return path.absolute()


def new_id() -> str:
    """Sorts by age, and cannot be guessed: whoever knows it may look at the run."""
    return f"{time.strftime(_TIME)}-{secrets.token_hex(12)}"


def time_of(made_id: str) -> float | None:
    """When `new_id` made this id; None for any other text."""
    with suppress(ValueError):
        return time.mktime(time.strptime(made_id.rpartition("-")[0], _TIME))
    return None


def study_folder(study_id: str) -> Path:
    if not re.fullmatch(r"[\w-]{1,100}", study_id, re.ASCII) or not (folder("studies") / study_id).is_dir():
        raise InputError("there is no such study: it may have been deleted, or the link is incomplete")
    return folder("studies") / study_id


def new_run_path() -> Path:
    return folder("runs") / f"{new_id()}{SUFFIX}"


def path_of_copy(run_id: str, owner: str) -> Path:
    """Where a visitor's first copy of a shared run lies, so that it can be found again."""
    digest = hmac.new(secret(), f"{run_id}\0{owner}".encode(), "sha256").hexdigest()
    return folder("runs") / f"{run_id.rpartition('-')[0]}-{digest[:24]}{SUFFIX}"


def secret() -> bytes:
    """This user's own key, made on first use."""
    path = folder("") / "secret"
    with suppress(FileExistsError), open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(secrets.token_bytes(32))
    # Another process may have made the file a moment ago and be writing it still.
    for _ in range(100):
        if key := path.read_bytes():
            return key
        time.sleep(0.01)
    raise InputError(f"{path} is empty: delete it, and it will be made again")


def run_paths() -> dict[str, Path]:
    """The file of every kept run, by id, the newest first."""
    found = {}
    for entry in sorted(folder("runs").iterdir(), key=lambda path: path.name, reverse=True):
        if entry.suffix == SUFFIX:
            found[entry.stem] = entry
        elif entry.suffix == _LINK and (target := Path(entry.read_text("utf-8"))).is_file():
            found[entry.stem] = target
    return found


def link(path: Path) -> str:
    """List a run file that lies elsewhere among the kept runs, and return its id."""
    path = path.absolute()
    for run_id, known in run_paths().items():
        if known == path:
            return run_id
    run_id = new_id()
    save_new(folder("runs") / f"{run_id}{_LINK}", str(path).encode())
    return run_id


def path_of(run_id: str) -> Path:
    """The file of a run. A study's run has the id STUDY.NUMBER."""
    if found := re.fullmatch(r"([\w-]{1,100})(?:\.([0-9]{1,6}))?", run_id, re.ASCII):
        own = folder("studies") / found[1] / f"{found[2]}{SUFFIX}" if found[2] else folder("runs") / f"{run_id}{SUFFIX}"
        if own.exists():
            return own
        if own.with_suffix(_LINK).exists():
            return Path(own.with_suffix(_LINK).read_text("utf-8"))
    raise InputError("there is no such run: it may have been deleted, or the link is incomplete")


def delete(run_id: str) -> None:
    """Delete a kept run. A file that lies elsewhere is only taken off the list."""
    path_of(run_id)
    try:
        for file in folder("runs").glob(f"{run_id}.*"):
            file.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"the run cannot be deleted: {error.strerror}") from None
