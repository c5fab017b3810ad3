"""After a failure: the key of [command] that would probably mend it."""

import os
import re
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ...errors import listed
from .log import Log
from .outputs import Rule
from .working_folder import Workplace

_NOT_FOUND = re.compile(
    r"no such file|not found|not exist"
    r"|(?:cannot|can't|could not|couldn't|unable to|failed to|error) (?:open|find|read)",
    re.IGNORECASE,
)
#: No more of a crowded folder is looked at.
_MOST_FILES = 500


def on_missing_files(said: str, folder: Path, place: Workplace) -> str:
    """`said` is the end of the program's log, and `folder` that of the problem file."""
    names = []
    with suppress(OSError), os.scandir(folder) as entries:
        names = sorted(entry.name for entry in islice(entries, _MOST_FILES))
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


def on_missing_value(name: str, place: Workplace, rule: Rule) -> str:
    lead, written = "To read it from there, write under [command.outputs]:", place.written()
    if rule.file or rule.after:
        return f"It wrote {listed(written)}." if written else ""
    pattern = re.compile(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", re.IGNORECASE)
    for file in written:
        if key := {".csv": "column", ".tsv": "column", ".json": "key"}.get(Path(file).suffix.lower()):
            return f'It wrote {listed(written)}. {lead} {name} = {{ file = "{file}", {key} = "{name}" }}'
    for log in (Log(place.printed, "the output"), Log(place.errors, "the error output")):
        if line := next(log.backwards(pattern, name), None):
            return f'See {log.place(line)}\n{lead} {name} = {{ after = "the text before the number" }}'
    if written:
        return f'It wrote {listed(written)}. {lead} {name} = {{ file = "{written[0]}", after = "its label" }}'
    return f'If it has another label, write under [command.outputs]: {name} = {{ after = "that label" }}'
