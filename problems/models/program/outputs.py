"""The outputs of a [command]: where each is to be found, and reading them all after the program has ended."""

import os
import re
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from ...errors import EvaluationError, FieldError, listed, unknown
from ...processes.printed_text import tail
from ...tables.numbers import fortran_float
from . import json_values
from .after_text import number_after
from .csv_values import last_cell
from .log import Log
from .named_values import by_name
from .printed_numbers import Notation, PrintedNumber, Unreadable
from .working_folder import Workplace

#: If the program writes this file, it holds the outputs that have no rule of their own.
OUTPUT_JSON = "output.json"
_JSON, _TABLES = (".json", ".jsonl", ".ndjson"), (".csv", ".tsv")
_ALLOWED = {"suffix": ("spice", "unit"), "decimal": (",",)}
_LAST_BYTES = 1 << 20


@dataclass(frozen=True)
class Rule:
    """An entry of [command.outputs]. Without a `file` it applies to what the program printed."""

    file: str = ""
    column: str | int = ""
    key: str = ""
    after: str = ""
    word: int = 0
    suffix: str = ""
    decimal: str = ""

    @property
    def notation(self) -> Notation:
        return Notation(self.suffix, self.decimal)


class NoValue(EvaluationError):
    """Nothing in the program's output bears this name."""

    def __init__(self, name: str, where: str = "") -> None:
        super().__init__(f"the program gave no value for '{name}'{where}")
        self.name = name


def rules_of(outputs: Any) -> dict[str, Rule]:
    if isinstance(outputs, list) and outputs and all(isinstance(name, str) for name in outputs):
        return dict.fromkeys(outputs, Rule())
    if not (isinstance(outputs, dict) and outputs):
        example = '["mass", "stress"]'
        raise FieldError(f"'outputs' must be a list of texts, such as {example}, or a [command.outputs] table")
    rules = {}
    for name, entry in outputs.items():
        try:
            rules[name] = _rule(entry)
        except FieldError as error:
            raise error.within("command.outputs", name) from None
    return rules


def _rule(entry: Any) -> Rule:
    if not isinstance(entry, dict):
        raise FieldError('write { after = "some text" } or { file = "results.csv", column = "its title" }')
    known = [field.name for field in fields(Rule)]
    for key, value in entry.items():
        is_text, is_count = isinstance(value, str) and bool(value.strip()), type(value) is int and value > 0
        if key not in known:
            raise FieldError(unknown("key", key, known))
        if not {"word": is_count, "column": is_text or is_count}.get(key, is_text):
            wanted = {"word": "a whole number from 1 on", "column": "a title, or a position from 1"}
            raise FieldError(f"'{key}' must be {wanted.get(key, 'a text that is not empty')}")
        if key in _ALLOWED and value not in _ALLOWED[key]:
            raise FieldError(f"'{key}' must be {' or '.join(map(repr, _ALLOWED[key]))}")
    if len(entry.keys() & {"column", "key", "after"}) > 1:
        raise FieldError("give only one of 'column', 'key' and 'after'")
    if "word" in entry and "after" not in entry:
        raise FieldError("'word' counts from the text in 'after', which is missing")
    if "\n" in entry.get("after", "").strip():
        raise FieldError("'after' must lie within one line. To reach a later line, add word = N")
    if "file" not in entry:
        return Rule(**entry)
    file = Path(os.path.normpath(entry["file"]))
    if file.anchor or file.parts[:1] in ((), ("..",)) or "{" in entry["file"]:
        reason = "'file' must be a fixed name inside the working folder: elsewhere it could be another evaluation's"
        raise FieldError(reason)
    return replace(Rule(**entry), file=file.as_posix())


class OutputReader:
    """Reads the outputs of one evaluation. Each file is opened once."""

    def __init__(self, place: Workplace, rules: dict[str, Rule]) -> None:
        self._place = place
        self._rules = rules
        self._logs: dict[Path, Log] = {}
        self._documents: dict[Path, Any] = {}

    def read(self, name: str) -> PrintedNumber:
        try:
            return self._read(name, self._rules[name])
        except (Unreadable, OSError) as error:
            raise EvaluationError(f"the program's value for '{name}' cannot be read, as {error}") from None

    def _log(self, path: Path, title: str) -> Log:
        if path not in self._logs:
            self._logs[path] = Log(path, title)
        return self._logs[path]

    def _file(self, pattern: str, name: str) -> Log:
        work = self._place.work
        paths = [work / pattern] if (work / pattern).exists() else sorted(work.glob(pattern))
        written = [path for path in paths if path.is_file() and not self._place.is_as_given(path)]
        if not written:
            raise NoValue(name, f": it did not write {pattern}")
        if len(written) > 1:
            raise Unreadable(f"{len(written):,} files match {pattern}")
        return self._log(written[0], written[0].relative_to(work).as_posix())

    def _read(self, name: str, rule: Rule) -> PrintedNumber:
        file = rule.file
        if not (file or rule.after or rule.column or rule.key) and (self._place.work / OUTPUT_JSON).exists():
            file = OUTPUT_JSON
        log = self._file(file, name) if file else self._log(self._place.printed, "the output")
        kind = log.path.suffix.lower()
        if rule.after:
            return self._after(name, rule, log)
        if rule.key or kind in _JSON:
            return self._from_json(name, rule, log)
        if rule.column or kind in _TABLES:
            return last_cell(log, rule.column or name, rule.notation, among_text=not file)
        if found := by_name(log, name, list(self._rules), rule.notation):
            return found
        raise NoValue(name, f" in {log.title}" if file else "")

    def _after(self, name: str, rule: Rule, log: Log) -> PrintedNumber:
        found = number_after(log, rule.after, rule.word, rule.notation)
        if not found and not rule.file:
            errors = self._log(self._place.errors, "the error output")
            found = number_after(errors, rule.after, rule.word, rule.notation)
        if not found:
            raise NoValue(name, f": {log.title} does not hold '{rule.after}'")
        return found

    def _from_json(self, name: str, rule: Rule, log: Log) -> PrintedNumber:
        if log.path not in self._documents:
            among_text = log.path == self._place.printed
            self._documents[log.path] = json_values.document(log, among_text, any_size=log.title == OUTPUT_JSON)
        key = rule.key or str(rule.column or name)
        return json_values.value_at(self._documents[log.path], key, log.title, rule.notation, bool(rule.column))


def values_in_order(printed: Path, count: int) -> list[PrintedNumber]:
    """From all that was printed if that is just the values, and else from its last line."""
    text = tail(printed, _LAST_BYTES)
    whole = len(text.split()) == count
    words = text.split() if whole else "".join(text.splitlines()[-1:]).split()
    if len(words) != count:
        raise EvaluationError(f"the program printed {len(words)} values for {count} outputs")
    where = "the output" if whole else "the output's last line"
    places = [f"word {k} of {where}: {word}" for k, word in enumerate(words, 1)]
    try:
        return [PrintedNumber(fortran_float(word), "", place) for word, place in zip(words, places, strict=True)]
    except ValueError as error:
        raise EvaluationError(f"the program's output cannot be read: {error}") from None


def hint_on_missing_value(name: str, place: Workplace, rule: Rule) -> str:
    """Suggest the entry of [command.outputs] that would probably find it."""
    lead = "To read it from there, write under [command.outputs]:"
    written = place.written()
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
