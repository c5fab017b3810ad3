"""Find the number after a piece of text."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from .log import Log, LogLine
from .named_values import BRACKETS
from .printed_numbers import NUMBER, Notation, PrintedNumber, Unreadable, reading

_FILLER = rf"(?:[\s=:,;|\"'→≈~]|(?<==)>|\.{{2,}}|\.(?!\d)|-+>|-{{2,}}\s|{BRACKETS}|(?:is|was|of|equals)\b)*+"
#: Between the text and its number may stand signs, a unit in brackets, and the rest of a label up to its sign.
_GAP = re.compile(rf"{_FILLER}(?:(?!(?i:nan|inf)\b)(?P<words>[^\W\d][^\d=:,;]{{0,60}})[=:]{_FILLER})?")
_BAD_NEWS = re.compile(r"\b(?:not?|n/a|none|fail\w*|errors?|warnings?|undefined|invalid|unknown)\b", re.IGNORECASE)
_LINES_COMPARED = 200
_ADVICE = "Extend 'after' up to the number, or add word = N for the Nth word after it"


def _pattern(text: str) -> re.Pattern[str]:
    """Whole words, however they are spaced."""
    spaced = r"[ \t]+".join(r"[ \t]*".join(map(re.escape, re.findall(r"[=:]|[^=:]+", word))) for word in text.split())
    spaced = spaced.replace(r"[ \t]+=", r"[ \t]*=").replace(r"[ \t]+:", r"[ \t]*:")
    start = r"(?<!\w)" if text.strip()[0].isalnum() else ""
    end = r"(?!\w|\.\d)" if text.strip()[-1].isalnum() else ""
    return re.compile(start + spaced + end)


def number_after(log: Log, text: str, word: int | None, notation: Notation) -> PrintedNumber | None:
    """After the last such text. If no number is there, an earlier one would be that of an unfinished state."""
    pattern = _pattern(text)
    longest = max(re.split(r"[\s=:]+", text), key=len)
    if not (line := next(log.backwards(pattern, longest), None)):
        return None
    rest = line.text[list(pattern.finditer(line.text))[-1].end() :]
    if word:
        for place, found in islice(_words(log, LogLine(line.number, rest), line), word - 1, word):
            return reading(found, f"word {word} after '{text}', in {place}", notation)
        raise Unreadable(f"fewer than {word} words follow '{text}'\nSee {log.place(line)}")
    gap = _GAP.match(rest)
    assert gap
    value = rest[gap.end() :]
    if not value.strip():
        line, value = _lone_value_below(log, line)
    if not _is_plain(value, gap[0] if gap["words"] else ""):
        advice = "" if _BAD_NEWS.search(rest) else f"\n{_ADVICE}"
        raise Unreadable(f"no number plainly follows '{text}'\nSee {log.place(line)}{advice}")
    if gap["words"] and (other := _labelled_otherwise(log, pattern, longest, gap["words"])):
        raise Unreadable(
            f"'{text}' begins more than one label\nSee {log.place(other)}\nand {log.place(line)}\n"
            "Extend 'after' up to the = or : of the one that is meant"
        )
    if notation.decimal != "," and rest.lstrip('"').startswith(","):
        value = value.replace(",", " , ", 1)
    return reading(value, log.place(line), notation)


def _labelled_otherwise(log: Log, pattern: re.Pattern[str], longest: str, words: str) -> LogLine | None:
    """A line such as "Max stress = 250", when the last one is "Max stress limit = 300"."""
    for line in islice(log.backwards(pattern, longest), _LINES_COMPARED):
        for found in pattern.finditer(line.text):
            gap = _GAP.match(line.text, found.end())
            if gap and NUMBER.match(line.text, gap.end()) and (gap["words"] or "").split() != words.split():
                return line
    return None


def _is_plain(value: str, words_before: str) -> bool:
    """A number may belong to the label, as in "node 12: 250" and "at t = 0.5 is 250"."""
    number = NUMBER.match(value)
    if not number or re.match(r"\d+\s*[=:]\s", value):
        return False
    if not words_before:
        return True
    around = f"{words_before} {value[number.end() :]}"
    return not (_BAD_NEWS.search(around) or re.search(r"(?<![\w^])\d", around))


def _lone_value_below(log: Log, line: LogLine) -> tuple[LogLine, str]:
    """Under a heading. A row of several numbers would leave open which is meant."""
    below = next((each for each in log.after(line.number) if re.search(r"\w", each.text)), None)
    if below and re.fullmatch(rf"\s*(?:{NUMBER.pattern}) ?(?:[^\s\d]\S*)?\s*", below.text):
        return below, below.text.strip()
    return line, ""


def _words(log: Log, rest: LogLine, whole: LogLine) -> Iterator[tuple[str, str]]:
    for line in chain([rest], log.after(whole.number)):
        for word in re.findall(r"[^\s=:;|()]+", line.text):
            yield log.place(whole if line is rest else line), word
