"""Uploads that a person is still working with. An address names one by its id, so that it outlasts a reload."""

import re
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ...problems import InputError
from ...solvers.record import data_folder
from ...solvers.record.atomic_files import save_new

_KEPT_SECONDS = 30 * 86400


class Upload(NamedTuple):
    name: str
    content: bytes


def _path(upload_id: str, ending: str) -> Path:
    if not re.fullmatch(r"[\w-]{1,100}", upload_id, re.ASCII):
        raise InputError("there is no such upload")
    return data_folder.folder("uploads") / f"{upload_id}.{ending}"


def keep_upload(upload: Upload, upload_id: str = "") -> str:
    """Store an upload and return its id. Those that are a month old are cleared away."""
    for old in data_folder.folder("uploads").iterdir():
        with suppress(OSError):
            if time.time() - old.stat().st_mtime > _KEPT_SECONDS:
                old.unlink()
    upload_id = upload_id or data_folder.new_id()
    save_new(_path(upload_id, "content"), upload.content)
    save_new(_path(upload_id, "name"), upload.name.encode(errors="replace"))
    return upload_id


def upload_name(upload_id: str) -> str | None:
    """None if there is no such upload."""
    with suppress(OSError, InputError):
        return _path(upload_id, "name").read_text("utf-8")
    return None


def kept_upload(upload_id: str) -> Upload:
    with suppress(OSError):
        if (name := upload_name(upload_id)) is not None:
            return Upload(name, _path(upload_id, "content").read_bytes())
    raise InputError("the uploaded file is no longer here: upload it again")


def answers_path(upload_id: str) -> Path:
    """Where a page may keep what the person has said about an upload."""
    return _path(upload_id, "answers")


def drop_upload(upload_id: str) -> None:
    for ending in ("name", "content", "answers"):
        with suppress(OSError):
            _path(upload_id, ending).unlink()
