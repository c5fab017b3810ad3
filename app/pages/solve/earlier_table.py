"""A table of earlier evaluations that was uploaded, and what the visitor has said about its columns."""

import hashlib
import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ....problems import Problem
from ....solvers.record.atomic_files import save_new
from ....solvers.warm_start.source import WarmStart, read_warm_start
from ..uploads import answers_path, kept_upload
from ..visit import Visitor

#: Before the id of an upload, among the earlier evaluations that a run may start from.
UPLOADED = "upload:"


def _path(visitor: Visitor, problem: Problem) -> Path:
    return answers_path(hashlib.sha256(f"{visitor.owner} {problem.name}".encode(errors="replace")).hexdigest())


def matched_columns(visitor: Visitor, problem: Problem) -> dict[str, str]:
    with suppress(OSError, ValueError):
        return json.loads(_path(visitor, problem).read_bytes())
    return {}


def remember_columns(visitor: Visitor, problem: Problem, names: dict[str, str]) -> None:
    save_new(_path(visitor, problem), json.dumps(names).encode())


def uploaded_table(visitor: Visitor, problem: Problem, key: str) -> WarmStart:
    start = read_warm_start(kept_upload(key.removeprefix(UPLOADED)).content, problem.layout)
    return replace(start, matched_columns=matched_columns(visitor, problem))
