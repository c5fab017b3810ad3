"""Find, before any evaluation is paid for, the ways in which a variable could fail to reach the program."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any

from ...errors import FieldError, listed, unknown
from ...layout import Variable
from .inputs import Inputs
from .templates import Slot, Template, decoded, filled_argument, slots_in, written

#: Braces around a name or a formula, within one line. A block of statements or a mapping is not meant.
_BRACES = re.compile(r"(?<!\$)\{([^{}\n\"';=]{1,80})\}")
_LONE_NAME = re.compile(r"\s*([^\W\d]\w*)\s*(:[-+<>#\d,_.]*[a-zA-Z%])?")
#: Whatever was probably meant as a placeholder in an argument. The shell's ${HOME} and a template's {{name}} are not.
_ATTEMPT = re.compile(r"(?<![${])\{\s*([^\W\d]\w*)(\[\d+\]|\.\w+)?\s*(:[-+#0-9,_.]*[a-zA-Z%]?)?\}")
#: The same, if it holds a variable's name: with the shell's dollar, as a formula, or without its end.
_MISWRITTEN = re.compile(r"\$\{\w+\}|\{[\w.]+(?: ?[-+*/^] ?[\w.]+)+\}|\{\w+(?![^{]*\})")
_AWK = ("print", "next", "exit", "getline")
#: The first word of `load = {load}` does not define the second.
_OWN_LABEL = re.compile(r"\b(\w+)[ \t=:\"']+(?=\{\1[:}])", re.IGNORECASE)
#: Their braces are code, even around a variable's name.
_SCRIPTS = (".py", ".sh", ".bash", ".awk", ".js", ".pl", ".rb", ".jl", ".r", ".m", ".tcl", ".ps1", ".lua")
_LARGEST_LOOKED_AT, _MOST_LOOKED_AT = 1_000_000, 200
_MOST_REMARKS = 5
#: A format that moves a value by more than this share of its range is too coarse.
_COARSE = 0.02


def _sets(script: str, name: str) -> bool:
    """Whether a script that is given as an argument sets this name, and so may have its own braces around it."""
    return bool(
        re.search(rf"\b{name}\b[\w\s,()]*(?:=|\bin\b)|\b(?:as|import|read)\s+{name}\b", _ATTEMPT.sub("", script))
    )


def check_argument(word: str, examples: Mapping[str, Any]) -> None:
    """Refuse a placeholder that would reach the program unfilled. `examples` has a value for each name."""
    rest = filled_argument(word, examples)
    for found in _MISWRITTEN.findall(rest):
        for name in [name for name in re.findall(r"\w+", found) if name in examples and not _sets(rest, name)]:
            raise FieldError(f"'{found}' in 'run' would not be filled in: a placeholder is just {{{name}}}")
    for found in _ATTEMPT.finditer(rest):
        name = found[1]
        if _sets(rest, name) or name in _AWK:
            continue
        if name in examples and found[3]:
            raise FieldError(f"'{found[0]}' in 'run': the value of '{name}' cannot be written in that format")
        meant = name + (found[2] or "").strip("[]")
        if meant in examples:
            raise FieldError(f"'{found[0]}' in 'run' would not be filled in: write {{{meant}}}")
        raise FieldError(f"'{found[0]}' in 'run' would not be filled in: {unknown('variable', meant, examples)}")


def on_templates(templates: Sequence[Template], inputs: Inputs, sent: Collection[str]) -> list[str]:
    """Refuse what cannot be meant, and warn of what is doubtful. `sent` are the variables that go some other way."""
    variables = {variable.name: variable for variable in inputs.variables}
    placed = {slot.name for template in templates for slot in template.slots}
    lost = [name for name in variables if name not in placed and name not in sent]
    remarks = []
    for template in templates:
        for slot in {slot[:2]: slot for slot in template.slots}.values():
            remarks += _on_format(template, slot, variables.get(slot.name), inputs)
        remarks += islice(_on_other_braces(template, variables, lost), _MOST_REMARKS)
    if templates and lost:
        remarks.append(
            f"No template and no word of 'run' has a placeholder for {listed(lost)}, so the program gets that only in "
            f"input.json. Write {{{lost[0]}}} where the value belongs, or in a comment if the program needs none."
        )
    return remarks


def _on_format(template: Template, slot: Slot, variable: Variable | None, inputs: Inputs) -> Iterator[str]:
    where = f"'{template.text[slot.start : slot.end]}' in {template.place(slot.start)}"
    values: list[Any] = inputs.samples(variable) if variable else [inputs.constants.get(slot.name, "")]
    try:
        texts = [written(value, slot.format) for value in values]
        "".join(texts).encode(template.encoding)
    except UnicodeError:
        raise FieldError(f"{where}: the file's encoding cannot hold every choice. Save it as UTF-8") from None
    except (ValueError, TypeError):
        raise FieldError(f"{where}: the value of '{slot.name}' cannot be written in that format") from None
    if template.text[: slot.start].endswith("{") and template.text.startswith("}", slot.end):
        yield f"{where} lies in a second pair of braces, which the program gets too. A placeholder has one pair."
    width = re.match(r"(?:.?[<>^=])?[-+ ]?#?0?([1-9]\d*)", slot.format)
    if width and len(widest := max(texts, key=len)) > int(width[1]):
        yield f"{where} is too narrow for {widest}, which shifts the rest of its line."
    if variable and not variable.choices:
        for value, text in zip(values, texts, strict=True):
            if _is_coarse(variable, value, text):
                yield f"{where} writes {value:g} as {text.strip()}, while the results show {value:g}. Give more digits."
                break


def _is_coarse(variable: Variable, value: float, text: str) -> bool:
    size = abs(value) if variable.log or variable.discrete else variable.upper - variable.lower
    try:
        return abs(float(text) - value) > _COARSE * (size or abs(value))
    except ValueError:
        return False


def _on_other_braces(template: Template, variables: Collection[str], lost: Collection[str]) -> Iterator[str]:
    """Warn of braces that are not filled in. A deck may have its own, around names that it sets itself."""
    filled, seen = {slot.start for slot in template.slots}, set()
    own_names = set(re.findall(r"[^\W\d]\w*", _BRACES.sub(" ", _OWN_LABEL.sub(" ", template.text)).lower()))
    for found in _BRACES.finditer(template.text):
        if found.start() in filled or found[0] in seen:
            continue
        seen.add(found[0])
        lone = _LONE_NAME.fullmatch(found[1])
        used = [name for name in re.findall(r"\w+", found[1].partition(":")[0]) if name in variables]
        unset = [name for name in used if not _is_set_from_placeholder(template, name)]
        if unset and (lone or ":" not in found[1]):
            cause = f"is not filled in, so it does not follow '{unset[0]}'. A placeholder is just {{{unset[0]}}}."
        elif lone and not used and (meant := _misspelt(lone[1], lost, own_names)):
            where = f"'{found[0]}' in {template.place(found.start())}"
            raise FieldError(f"{where} would not be filled in: did you mean {{{meant}}}?")
        elif lone and not used and (lone[2] or lone[1].lower() not in own_names):
            cause = f"is not filled in, and the file does not define it ({unknown('variable', lone[1], variables)})."
        else:
            continue
        yield f"'{found[0]}' in {template.place(found.start())} {cause}"


def _misspelt(name: str, lost: Collection[str], own_names: Collection[str]) -> str:
    """The variable that has no placeholder and is probably meant."""
    by_lower = {each.lower(): each for each in lost}
    if name.lower() in own_names:
        return by_lower.get(name.lower(), "")
    return "".join(by_lower[close] for close in get_close_matches(name.lower(), by_lower, n=1))


def _is_set_from_placeholder(template: Template, name: str) -> bool:
    """Whether the deck sets the name as in SPICE's `.param R1={R1}`, so that its own {R1*2} has the right value."""
    return bool(re.search(rf"(?<![\w{{])(?i:{name})[\s=:\"']+\{{{name}[:}}]", template.text))


def small_texts(files: Mapping[str, Path]) -> dict[str, str]:
    """By name, the contents of those that are short and are text."""
    texts = {}
    for name, path in islice(files.items(), _MOST_LOOKED_AT):
        with suppress(OSError):
            small = path.is_file() and path.stat().st_size <= _LARGEST_LOOKED_AT
            if small and "\0" not in (text := decoded(path.read_bytes())[0]):
                texts[name] = text
    return texts


def on_unfilled_decks(texts: Mapping[str, str], names: Collection[str]) -> list[str]:
    """Warn of placeholders for these variables in the `texts` of files that the program gets as they are."""
    remarks = []
    for file, text in texts.items():
        is_script = Path(file).suffix.lower() in _SCRIPTS or text.startswith("#!")
        if not is_script and (slots := slots_in(text, names)):
            remarks.append(
                f"{file} holds {{{slots[0].name}}}, but reaches the program as it is. To have it filled in, "
                f'add it to the templates of [command]: templates = ["{file}"].'
            )
    return remarks[:_MOST_REMARKS]
