"""Problem files as text: TOML, read as people really save and paste it."""

import re
import tomllib
from typing import Any, NamedTuple

import tomli_w

from .. import limits
from ..errors import FieldError, InputError
from ..formulas.grammar import DECIMAL_COMMA
from ..text_files import decode
from .mistakes import as_one, each_of

_STRING_OR_COMMENT = re.compile(
    r'''("""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|[“„][^“”\n]*[”“]|#.*)'''
)
_PASTED = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None})
#: What other languages allow in a value, and how TOML writes it.
_SLIPS = (
    (r"([=\[,][ \t]*)(True|False|TRUE|FALSE)(?=[ \t]*(?:[,\]}\r\n]|$))", lambda found: found[1] + found[2].lower()),
    (r"([=\[,][ \t]*[-+]?)\.(?=[0-9])", r"\g<1>0."),
    (r"([=\[,][ \t]*[-+]?[0-9]+\.)(?=[ \t]*(?:[,\]}\r\n]|$)|[eE][-+]?[0-9])", r"\g<1>0"),
    (r",(\s*\})", r"\1"),
)
_ENTRY = re.compile(r"""\s*("[^"]*"|[\w-]+(?: [\w-]+)*)\s*([=:])(?!=)\s*(.*?)\s*(?:#.*)?""")
_KEYS_OF_PATHS = ("run", "files", "templates", "keep", "file")
#: From a drive, a share or a known folder, perhaps after an option's name; or a file's name after plain folders.
_WINDOWS_PATH = re.compile(
    r"""(?:[-/][\w-]+[=:]?)?(?:[A-Za-z]:|\\\\[\w.$-]+|\.\.?|\{folder\})\\[^"]+|(?:[\w.*-]+\\)+[\w*-]+\.[\w*]+"""
)
_MOST_UNREAD_LINES = 40
_KEY = r"""(?:"[^"]*"|'[^']*'|[\w-]+)"""
_DOTTED = rf"{_KEY}(?:\s*\.\s*{_KEY})*"
_HEADER = re.compile(rf"\s*\[\[?\s*({_DOTTED})\s*\]\]?\s*(?:#.*)?")
_ASSIGNMENT = re.compile(rf"\s*({_DOTTED})\s*=(.*)")


def _path(dotted: str) -> list[str]:
    return [key.strip("\"'") for key in re.findall(_KEY, dotted)]


class Lines:
    """Finds the line of a problem file on which an entry stands. Python's TOML reader does not tell."""

    def __init__(self, text: str) -> None:
        self._lines = [line.rstrip("\r") for line in text.split("\n")]
        self._numbers: dict[tuple[str, ...], int] = {}
        #: For each line, the keys that lead to the table that it stands in.
        self._tables: list[list[str]] = []
        table: list[str] = []
        for number, line in enumerate(self._lines, 1):
            path = []
            if header := _HEADER.fullmatch(line):
                path = table = _path(header[1])
            elif assignment := _ASSIGNMENT.match(line):
                path = table + _path(assignment[1])
            self._tables.append(table)
            # An entry may lie deeper than under its section, as in [objectives.minimize].
            for depth, key in enumerate(path):
                self._numbers.setdefault((path[0], key) if depth else (key,), number)
            if path[1:]:
                self._numbers.setdefault(("", path[1]), number)

    def section_at(self, number: int) -> list[str]:
        return self._tables[number - 1]

    def _number_of(self, error: FieldError) -> int | None:
        place = tuple(filter(None, (error.section, error.key)))
        if not place or place in self._numbers:
            return self._numbers.get(place)
        # An item of a list is known by its text or its name, which follows its section.
        first = self._numbers.get(place[:1]) or self._numbers.get(("", place[0]))
        quoted = (f'"{error.key}"', f"'{error.key}'")
        later = enumerate(self._lines[first - 1 :], first) if first else ()
        return next((number for number, line in later if any(text in line for text in quoted)), first)

    def located(self, error: InputError) -> InputError:
        """The same mistakes with their lines, from the top of the file down."""
        errors = [each.changed(line=each.line or self._number_of(each)) for each in each_of(error)]
        return as_one(sorted(errors, key=lambda each: (each.line or len(self._lines) + 1, each.position or 0)))


class ParsedToml(NamedTuple):
    """A problem file's tables, without the lines that are not TOML, for each of which there is a mistake."""

    spec: dict[str, Any]
    mistakes: list[FieldError]
    lines: Lines


def _with_plain_backslashes(string: str) -> str:
    """A string as TOML writes it, if it is a Windows path that was pasted between double quotes."""
    text = string[1:-1]
    has_single_backslash = "\\" in re.sub(r"\\\\|\\u[0-9a-fA-F]{4}", "", text)
    is_path = _WINDOWS_PATH.fullmatch(text) or not ('"' in text or _is_toml(f"v = {string}"))
    return string.replace("\\", "\\\\") if has_single_backslash and is_path else string


def _tidy(text: str) -> str:
    """Valid TOML from TOML with pasted signs, paths and code fences, curly quotes, and accents in bare keys."""
    parts = _STRING_OR_COMMENT.split(re.sub(r"(?m)^```\w*$", "", text))
    key = ""
    for k, part in enumerate(parts):
        if k % 2 == 0:
            code = part.translate(_PASTED)
            parts[k] = re.sub(r"\w+", lambda word: word[0] if word[0].isascii() else f'"{word[0]}"', code)
            for slip, mended in _SLIPS:
                parts[k] = re.sub(slip, mended, parts[k])
            key = [key, *re.findall(r"(\w+)\s*=", code)][-1]
            continue
        if part[0] in "“„":
            parts[k] = f'"{part[1:-1]}"'
        if key.lower() in _KEYS_OF_PATHS and parts[k][0] == '"':
            parts[k] = _with_plain_backslashes(parts[k])
    return "".join(parts)


def _joined_tables(text: str) -> str:
    """Each { table } on one line, as TOML demands. Its line breaks follow it, so later lines keep their numbers."""
    parts = _STRING_OR_COMMENT.split(text)
    bare = "".join(parts[::2])
    if bare.count("{") != bare.count("}"):
        return text
    pieces, depth, held = [], 0, 0
    for k, part in enumerate(parts):
        if k % 2:
            pieces.append("" if depth > 0 and part.startswith("#") else part)
            continue
        for piece in re.split(r"([{}]|\r?\n)", part):
            depth += (piece == "{") - (piece == "}")
            if not piece.endswith("\n"):
                pieces.append(piece)
            elif depth > 0:
                pieces.append(" ")
                held += 1
            else:
                pieces.append(piece * (held + 1))
                held = 0
    return "".join(pieces)


def _decimal_commas(text: str) -> dict[int, str]:
    """The number with a decimal comma on each line that has one."""
    bare = _STRING_OR_COMMENT.sub(lambda found: '""' + "\n" * found[0].count("\n"), text)
    numbers = {}
    for number, line in enumerate(bare.split("\n"), 1):
        # In a list, [1,5] is two numbers; only a mix such as [1,5, 2,5] shows a decimal comma.
        lists = [items for items in re.findall(r"\[([^\[\]]*)\]", line) if re.search(r"[,;] ", items)]
        found = re.search(r"=\s*([-+]?\d+,\d+)", line) or re.search(r"(?<![\d.])(\d+,\d+)(?![\d.])", " ".join(lists))
        if found:
            numbers[number] = found[1]
    return numbers


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def _advice(line: str) -> str:
    """What to do about a line that is not TOML; empty if it may be part of a mistake on another line."""
    entry = _ENTRY.fullmatch(line)
    if "\\" in line and _is_toml(line.replace("\\", "/") if entry else f"v = [{line}]".replace("\\", "/")):
        return "between double quotes a backslash is an escape: put this text in single quotes, as in 'C:\\work\\'"
    if not entry:
        if line.lstrip().startswith(("//", ";", "%")):
            return "begin a comment with #"
        if re.fullmatch(r"[^\"'{\[]*[<>=≤≥][^\"'{]*", line):
            return f'give it a name and quotes, as in: limit = "{line.strip()[:80]}"'
        return ""
    key, sign, value = entry.groups()
    if sign == ":" or re.search(r"[{,]\s*\"?\w+\"?\s*:", value):
        return "write = between a key and its value, not a colon"
    if " " in key and key[0] != '"':
        return f"a name has no spaces: write {key.replace(' ', '_')}"
    if re.fullmatch(r"\([^()]*,[^()]*\)", value):
        return f"write a list in square brackets: [{value[1:-1]}]"
    if re.fullmatch(r"[-+]?[0-9.]+ +[^\W\d][\w/²³^]*", value):
        number, unit = value.split()
        return f'write the number alone, or {{ value = {number}, unit = "{unit}" }}'
    if value and not re.match(r"[\"'{\[]", value):
        return f"a formula or a text needs quotes around it: {key} = {inline(value)[:120]}"
    if value.startswith('"') and value.count('"') > 2:
        return "inside double quotes, put a choice's name in single ones, as in \"material == 'steel'\""
    if value.count("{") > value.count("}"):
        return "a } is missing"
    if re.search(r"[0-9\"] +\w+ *=", value):
        return "a comma is missing between two keys"
    if re.search(r"[=\[,]\s*(?!true|false|inf)[^\W\d]\w*\s*[-+*/,}\]]|[0-9]\s*[*/^]", re.sub('"[^"]*"', "0", value)):
        return "a formula or a text needs quotes around it"
    return "a value is missing" if not value else ""


def read_tables(data: bytes) -> ParsedToml:
    """Read on past each line that is not TOML, so that all mistakes can be told at once."""
    limits.check(len(data), limits.PROBLEM_FILE_BYTES, "bytes in a problem file")
    text = _tidy(decode(data)[0])
    commas = _decimal_commas(text)
    mistakes = []
    text = text if _is_toml(text) else _joined_tables(text)
    lines, rows = Lines(text), text.split("\n")

    def leave_out(number: int, reason: str) -> None:
        entry = _ENTRY.fullmatch(rows[number - 1].rstrip("\r"))
        table = lines.section_at(number)
        section, key, *_ = *table, entry[1].strip('"').replace(" ", "_") if entry else "", ""
        mistakes.append(FieldError(reason, None, *((section, key) if table else ("", section)), line=number))
        rows[number - 1] = ""

    for number, found in commas.items():
        leave_out(number, f"'{found}': {DECIMAL_COMMA}")
    while len(mistakes) <= _MOST_UNREAD_LINES:
        try:
            return ParsedToml(tomllib.loads("\n".join(rows)), mistakes, lines)
        except (ValueError, RecursionError) as error:
            cause, _, place = str(error).partition(" (at ")
            number = int(found[1]) if (found := re.match(r"line (\d+)", place)) else len(rows)
            line = rows[number - 1].rstrip("\r")
            advice = "" if _is_toml(line) else _advice(line)
            if cause == "Cannot overwrite a value" and _ENTRY.fullmatch(line):
                advice = "this name is used twice"
            if not advice:
                shown = f": {line.strip()[:120]}" if line.strip() else ""
                mistakes.append(FieldError(f"this is not valid TOML: {cause}{shown}", line=number))
                break
            leave_out(number, advice)
    raise lines.located(as_one(mistakes))


def read_spec(data: bytes) -> dict[str, Any]:
    """The tables of a problem file, as they are spelled there."""
    reading = read_tables(data)
    if reading.mistakes:
        raise reading.lines.located(as_one(reading.mistakes))
    return reading.spec


def inline(value: Any) -> str:
    """A value as TOML, on one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(_assignment(key, item) for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    return tomli_w.dumps({"v": value})[4:].strip()


def _assignment(key: str, value: Any) -> str:
    return f"{tomli_w.dumps({key: 0})[:-5]} = {inline(value)}"


def write_spec(spec: dict[str, Any]) -> str:
    """The text of a problem file, with one line for each entry."""
    lines = [_assignment(key, value) for key, value in spec.items() if not isinstance(value, dict)]
    for section, table in spec.items():
        if isinstance(table, dict) and table:
            lines += ["", f"[{section}]", *(_assignment(key, value) for key, value in table.items())]
    return "\n".join(lines) + "\n"
