"""Find an output by its name, in lines such as `mass = 6` or `mass [kg]: 6, stress [MPa]: 80`."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from .log import Log, LogLine
from .printed_numbers import NUMBER, Notation, PrintedNumber, Unreadable, reading

BRACKETS = r"\([^()\n]{0,40}\)|\[[^\[\]\n]{0,40}\]"
_SIGN = r"[ \t]*(?:=|:(?=.*\S))"
#: So many of the last lines with a name are compared, to see whether they all mean one thing.
_COMPARED = 200
#: A shorter name means something else in another letter case, as t and T do.
_CASELESS_FROM = 3
#: These words belong to the name after them, and are no unit of the number before them.
_QUALIFIER = r"(?i:max|min|total|mean|av|peak|rms|net|initial|final|limit|(?:at|for|if|when|with|of)\b|[(\[]\w+ )"
_VALUE = rf"[-+.\d][^\s,;]*+(?: (?!{_QUALIFIER})[^\s,;=:]+)??"
#: The end of whatever came before a name, unless that is a word of the same label, as in "total mass".
_BOUNDARY = re.compile(rf"(?:^|[,;|:({{\[\]>#*!\t]|  |\d |[=:]\s*{_VALUE} )[ \t]*$")
#: No more of a line is looked at before a name.
_LEAD = 200


class _Pair(NamedTuple):
    line: LogLine
    #: The text before the name, the brackets after it, and all that follows the sign.
    lead: str
    brackets: str
    rest: str
    remark: str = ""

    @property
    def label(self) -> str:
        """What tells it from another quantity of the same name. Counters and other values do not."""
        return "".join(NUMBER.sub("", self.lead).split()) + self.brackets


def _pairs(line: LogLine, pattern: re.Pattern[str]) -> Iterator[_Pair]:
    for found in reversed(list(pattern.finditer(line.text))):
        lead = line.text[max(0, found.start() - _LEAD) : found.start()]
        if _BOUNDARY.search(lead):
            yield _Pair(line, lead, found["brackets"] or "", line.text[found.end() :])


def _plain_pair(log: Log, name: str, names: Sequence[str]) -> _Pair | None:
    """The last `name = value` with nothing but other outputs before it in its line. It wins over any other form."""
    others = "|".join(re.escape(other) for other in names if other != name) or "(?!)"
    before = rf"(?:(?:{others}){_SIGN}[ \t]*{_VALUE}[,;\t ]+)*"
    pattern = re.compile(rf"^[ \t]*({before}){re.escape(name)}{_SIGN}(.*)", re.MULTILINE)
    if not (line := next(log.backwards(pattern, name), None)):
        return None
    lead, rest = pattern.findall(line.text)[0]
    # Stored runs were made with the line that begins with the name, wherever the other line could be read as well.
    alone = _plain_pair(log, name, []) if lead and not re.match(r"[^=:]*[=:]\s*[^\s,;]+[,;]", lead) else None
    if alone and alone.rest.split()[:1] != rest.split()[:1]:
        remark = (
            f"'{name}' is read from the line that begins with it, although a later line has another value for it. "
            f'To read the last one, write under [command.outputs]: {name} = {{ after = "{name}" }}'
        )
        return alone._replace(remark=remark)
    return _Pair(line, lead, "", rest)


def _other_pair(log: Log, name: str, flags: int) -> _Pair | None:
    pattern = re.compile(rf"(?<![\w.]){re.escape(name)}[ \t]*(?P<brackets>{BRACKETS})?{_SIGN}", flags)
    pairs = [pair for line in islice(log.backwards(pattern, name), _COMPARED) for pair in _pairs(line, pattern)]
    for other in pairs[1:]:
        if other.label != pairs[0].label and other.rest.split()[:1] != pairs[0].rest.split()[:1]:
            raise Unreadable(
                f'two labels could mean it. Say which in [command.outputs], as {name} = {{ after = "its label" }}\n'
                f"See {log.place(other.line)}\nand {log.place(pairs[0].line)}"
            )
    return pairs[0] if pairs else None


def by_name(log: Log, name: str, names: Sequence[str], notation: Notation) -> PrintedNumber | None:
    """`names` are those of all outputs."""
    pair = _plain_pair(log, name, names) or _other_pair(log, name, re.NOFLAG)
    if not pair and len(name) >= _CASELESS_FROM and [each.lower() for each in names].count(name.lower()) == 1:
        pair = _other_pair(log, name, re.IGNORECASE)
    if not pair or not pair.rest.strip():
        return None
    found = reading(pair.rest, log.place(pair.line), notation)
    return found._replace(unit=pair.brackets[1:-1].strip() or found.unit, remark=pair.remark)
