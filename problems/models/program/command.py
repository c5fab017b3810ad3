"""The [command] table of a problem file: give a program one point, run it, and read its values."""

import json
import os
import re
import shutil
import sys
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from ...attachments import Attachment, attachments_among
from ...errors import EvaluationError, FieldError, unknown
from ...processes.command_lines import command_line
from ...processes.printed_text import tail
from ...processes.scratch import scratch_folder
from ..measured import Measurement
from . import input_checks
from .copied_files import Copies, hint_on_missing_files, matches, name_inside
from .inputs import Inputs
from .outputs import OUTPUT_JSON, NoValue, OutputReader, Rule, hint_on_missing_value, rules_of, values_in_order
from .printed_numbers import PrintedNumber
from .templates import Template, filled_argument, slots_in
from .working_folder import Workplace

#: These keys change no value.
HARMLESS_KEYS = ("timeout", "retries", "keep_failed", "keep")
_KEYS = ("run", "outputs", "convention", "templates", "files", *HARMLESS_KEYS)
#: The file in which each convention puts the variables.
_INPUT_FILES = {"named": "input.json", "nomad": "x.txt"}
#: How many folders `keep_failed = true` keeps.
_USUALLY_KEPT = 10
#: A longer word is a script, and the system may refuse it as a file's name.
_LONGEST_NAME = 200
_TRANSCRIBED_BYTES = 6000


@dataclass
class Transcript:
    """What came back from one evaluation."""

    #: The ends of its two logs, and the names of the files that it wrote.
    printed: str = ""
    errors: str = ""
    written: list[str] = field(default_factory=list)
    readings: dict[str, PrintedNumber] = field(default_factory=dict)
    #: Why it failed, without the log.
    failure: str = ""


def _texts(table: dict[str, Any], key: str, example: str, needed: bool = False) -> list[str]:
    value = table.get(key, [])
    if not (isinstance(value, list) and (value or not needed) and all(isinstance(item, str) for item in value)):
        raise FieldError(f"'{key}' must be a list of texts, such as {example}")
    return value


class Command:
    """The external program of a problem file that lies in `folder`; see docs/programs.md."""

    def __init__(self, table: dict[str, Any], folder: Path, inputs: Inputs) -> None:
        for key in table.keys() - _KEYS:
            raise FieldError(unknown("key", key, _KEYS))
        self.folder = folder
        self._inputs = inputs
        self.words = _texts(table, "run", '["./simulate", "--fast"] (no shell is used)', needed=True)
        self._rules = rules_of(table.get("outputs"))
        self.outputs: list[str] = list(table["outputs"])
        self._read_settings(table)
        self._read_files(table)
        self._check_words()
        #: The uncertain constants that the program is seen to get.
        self.constants_read: list[str] = []
        #: What every run tells the user.
        self.notices = self._proofread()
        #: If it is set, each evaluation fills it in.
        self.transcript: Transcript | None = None

    def _read_settings(self, table: dict[str, Any]) -> None:
        self.convention = str(table.get("convention", "named"))
        if self.convention not in _INPUT_FILES:
            raise FieldError(unknown("convention", self.convention, _INPUT_FILES))
        self.timeout, self.retries = table.get("timeout"), table.get("retries", 0)
        if self.timeout is not None and not (isinstance(self.timeout, int | float) and self.timeout > 0):
            raise FieldError("'timeout' must be a number of seconds above 0")
        if not (isinstance(self.retries, int) and self.retries >= 0):
            raise FieldError("'retries' must be a whole number from 0 on")
        self._kept = _texts(table, "keep", '["shape.png"]')
        for entry in [entry for entry in self._kept if not entry or PurePath(entry).anchor or ".." in entry]:
            raise FieldError(f"'keep' names files inside the program's working folder, and '{entry}' is none")
        self.keep_failed = _USUALLY_KEPT if table.get("keep_failed") is True else table.get("keep_failed", 0)
        if not (isinstance(self.keep_failed, int) and self.keep_failed >= 0):
            raise FieldError("'keep_failed' must be the number of folders to keep, such as 10")

    def _read_files(self, table: dict[str, Any]) -> None:
        names = self._placeholders(self._inputs.example())
        decks, entries = _texts(table, "templates", '["deck.inp"]'), _texts(table, "files", '["mesh.dat"]')
        self._templates = [Template(entry, self.folder, names) for entry in dict.fromkeys(decks)]
        if len(filled := {template.name for template in self._templates}) < len(self._templates):
            raise FieldError("two entries of 'templates' would get the same name in the working folder")
        #: The files that the outputs are read from, as names or patterns.
        self.results = [rule.file for rule in self._rules.values() if rule.file]
        # An input.json that merely lies in a copied folder is left over from a trial by hand.
        leftovers = [name for name in _INPUT_FILES.values() if name not in entries]
        self._copies = Copies(entries, self.folder, [*self.results, OUTPUT_JSON, *filled, *leftovers])
        #: By its name in the working folder, each file that is put there.
        self.placed = self._copies.files | {template.name: template.path for template in self._templates}
        # The program runs in a fresh folder, so other files beside the problem file need their full paths.
        self._beside = {
            word: self.folder / word
            for word in self.words
            if len(word) < _LONGEST_NAME and (self.folder / word).is_file() and not self._inside(word)
        }
        self.files = list(self._beside.values())

    def _inside(self, word: str) -> str:
        """The name in the working folder of the file that a word means, if it is one of those."""
        name = name_inside(word)
        source = self.placed.get(name)
        if source and os.path.normpath(source) == os.path.normpath(self.folder / word):
            return name
        return name if "{" not in word and name == Path(word).as_posix() and matches(name, self.results) else ""

    def _check_words(self) -> None:
        example = self._inputs.example()
        for word in [word for word in self.words if word not in self._beside]:
            input_checks.check_argument(word, self._placeholders(example))
            for template in self._templates:
                if f"{{folder}}/{template.name}" in word.replace(os.sep, "/"):
                    raise FieldError(f"{{folder}}/{template.name} is not filled in: write just {template.name}")
        program = self.placed.get(self._inside(self.words[0])) or self._arguments(example)[0]
        if shutil.which(program) is None:
            raise FieldError(f"the program '{self.words[0]}' was not found, or is not executable")

    def _proofread(self) -> list[str]:
        names = [variable.name for variable in self._inputs.variables]
        pointed_to = {
            name: self.folder / name for name in re.findall(r"\{folder\}[/\\]([\w./\\-]+)", " ".join(self.words))
        }
        texts = input_checks.small_texts(self._beside | pointed_to | self._copies.files)
        sent = {slot.name for word in self.words for slot in slots_in(word, names)}
        readers = [*self.words, *texts.values(), *(template.text for template in self._templates)]
        reads_json = any(_INPUT_FILES["named"] in text for text in readers)
        self.constants_read = list(self._inputs.constants) if reads_json else self.constants_filled_in
        if self.convention == "nomad" or reads_json:
            sent = set(names)
        # A script that is given a value may fill a deck in by itself.
        unsent = [name for name in names if name not in sent]
        unfilled = input_checks.on_unfilled_decks(texts, unsent)
        return unfilled + input_checks.on_templates(self._templates, self._inputs, sent)

    @property
    def identity(self) -> list[Any]:
        """All that decides its values, but for the contents of its files."""
        rules = {name: asdict(rule) for name, rule in self._rules.items() if rule != Rule()}
        parts: list[Any] = [self.words, self.outputs]
        if rules or self.placed:
            parts += [rules, list(self.placed), [template.name for template in self._templates]]
        read = {name: self._inputs.constants[name] for name in self.constants_read}
        return [*parts, read] if read else parts

    @property
    def constants_filled_in(self) -> list[str]:
        """The uncertain constants that have a placeholder."""
        texts = [*self.words, *(template.text for template in self._templates)]
        return [name for name in self._inputs.constants if any(slots_in(text, [name]) for text in texts)]

    def _placeholders(self, x: np.ndarray) -> dict[str, Any]:
        return {"python": sys.executable} | self._inputs.for_text(x) | {"folder": str(self.folder)}

    def _arguments(self, x: np.ndarray, work: Path = Path()) -> list[str]:
        values = self._placeholders(x)
        words = [
            str(self._beside.get(word) or self._inside(word) or filled_argument(word, values)) for word in self.words
        ]
        if self._inside(self.words[0]):
            words[0] = os.path.join(work, words[0])
        return [*words, str(work / _INPUT_FILES["nomad"])] if self.convention == "nomad" else words

    def _input_file(self, x: np.ndarray) -> dict[str, str]:
        """Its name and its content; nothing if the user has a file of that name."""
        name = _INPUT_FILES[self.convention]
        if name in self.placed:
            return {}
        if self.convention == "nomad":
            return {name: self._inputs.as_numbers(x) + "\n"}
        return {name: json.dumps(self._inputs.by_name(x), default=str)}

    def sent(self, x: np.ndarray) -> list[str]:
        """In lines for a person: the command, the input file, and what is filled in."""
        lines = [command_line(self._arguments(x))]
        lines += [f"{name}: {content.strip()}" for name, content in self._input_file(x).items()]
        return lines + [line for template in self._templates for line in template.filled_lines(self._placeholders(x))]

    def run(self, x: np.ndarray, usable: Callable[[np.ndarray], bool] | None = None) -> Measurement:
        """The outputs at `x`. It has failed too if they are not `usable`."""
        with scratch_folder() as scratch:
            place = Workplace(Path(scratch))
            transcript = self.transcript or Transcript()
            try:
                self._evaluate(x, place, transcript)
                values = np.array([transcript.readings[name].value for name in self.outputs])
                if usable and not usable(values):
                    given = ", ".join(f"{name} = {value:g}" for name, value in zip(self.outputs, values, strict=True))
                    raise EvaluationError(f"an objective or a constraint is not a finite number, with {given}")
            except EvaluationError as error:
                said = tail(place.errors) or tail(place.printed)
                transcript.failure = self._explained(error, place)
                raise EvaluationError(f"{transcript.failure}\n{said}".strip(), error.failure.kind) from None
            attachments, on_files = self._files_to_keep(place)
        units = {name: found.unit for name, found in transcript.readings.items()}
        remark = " ".join(filter(None, [*(found.remark for found in transcript.readings.values()), on_files]))
        return Measurement(values, units, remark=remark, attachments=attachments)

    def _files_to_keep(self, place: Workplace) -> tuple[tuple[Attachment, ...], str]:
        """Those that `keep` names, and what to say of any that are not kept."""
        found = {entry: sorted(filter(Path.is_file, place.work.glob(entry))) for entry in self._kept}
        paths = {path.relative_to(place.work).as_posix(): path for each in found.values() for path in each}
        attachments, remark = attachments_among(paths.items())
        missing = [f"The program did not always write '{entry}' to keep." for entry in found if not found[entry]]
        return attachments, " ".join([*missing, remark]).strip()

    def _evaluate(self, x: np.ndarray, place: Workplace, transcript: Transcript) -> None:
        self._prepare(x, place)
        try:
            place.run(self._arguments(x, place.work), self.timeout)
        finally:
            if self.transcript:
                transcript.printed = tail(place.printed, _TRANSCRIBED_BYTES)
                transcript.errors = tail(place.errors, _TRANSCRIBED_BYTES)
                transcript.written = place.written()
        if self.convention == "nomad" and all(rule == Rule() for rule in self._rules.values()):
            readings = values_in_order(place.printed, len(self.outputs))
            transcript.readings = dict(zip(self.outputs, readings, strict=True))
            return
        reader = OutputReader(place, self._rules)
        for name in self.outputs:
            transcript.readings[name] = reader.read(name)

    def _prepare(self, x: np.ndarray, place: Workplace) -> None:
        try:
            self._copies.put_into(place)
            for name, content in self._input_file(x).items():
                place.write(name, content.encode())
            for template in self._templates:
                place.write(template.name, template.filled(self._placeholders(x)), like=template.path)
        except OSError as error:
            raise EvaluationError(f"the program's files could not be put into its folder: {error}") from None

    def _explained(self, error: EvaluationError, place: Workplace) -> str:
        hint = hint_on_missing_files(f"{tail(place.errors)}\n{tail(place.printed)}", self.folder, place)
        if not hint and isinstance(error, NoValue):
            hint = hint_on_missing_value(error.name, place, self._rules[error.name])
        kept = place.keep(self.folder, self.keep_failed) if self.keep_failed else ""
        return "\n".join(filter(None, [str(error), hint, kept]))
