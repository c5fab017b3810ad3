"""Read what the readers of an interactive file send back. assets/offline_decide.js writes it."""

import base64
import hashlib
import math
import re
from collections.abc import Sequence
from typing import Annotated, NamedTuple

import msgspec

from ....analysis.weighting import HEAVIEST
from ....problems import InputError
from ....solvers.record.column_formats import Column
from ..options.decision import MOST_PINS, Decision
from ..options.limits import Limits
from ..options.option_set import OptionSet
from ..options.saved import ReaderReply

_FORMAT = 1
#: A mail program may break the code into lines, and put > before each.
_CODE = re.compile(r"[\s>]*".join("paretoscope-reply") + r"([\w+/=\s>]*)(\])?", re.ASCII)


class _Written(msgspec.Struct):
    """Options are given by their `number_of`, and limits in the values that are shown."""

    id: str
    #: In milliseconds, by the reader's clock.
    time: int
    name: Annotated[str, msgspec.Meta(min_length=1, max_length=200)]
    why: Annotated[str, msgspec.Meta(max_length=10_000)]
    choice: int
    check: str
    pins: list[int]
    limits: dict[str, tuple[float | None, float | None]]
    ticked: dict[str, list[str]]
    weights: dict[str, Annotated[int, msgspec.Meta(ge=0, le=HEAVIEST)]]


def number_of(options: OptionSet, row: int) -> int:
    """What stays the same when a run goes on, or a table is set up anew."""
    return options.lines[row] if options.lines else row + 1


def check_of(options: OptionSet, columns: Sequence[Column], row: int) -> str:
    """A digest of an option's values in these columns, by which a reply to another file is known."""
    measured = options.record.measured
    values = [measured[row, c.position] if c.role == "objective" else options.values(c, row) for c in columns]
    return hashlib.sha256(repr(sorted(map(float, values))).encode()).hexdigest()[:6]


def _decoded(found: re.Match[str]) -> _Written:
    try:
        content = msgspec.json.decode(base64.b64decode(re.sub(r"[\s>]", "", found[1]), validate=True), type=dict)
        if content.get("format") in range(_FORMAT + 1, 100):
            raise InputError("a reply comes from a newer version of Paretoscope: upgrade to read it")
        return msgspec.convert(content, _Written)
    except InputError:
        raise
    except (ValueError, msgspec.MsgspecError):
        before = " ".join(found.string[: found.start()].rstrip("[").rstrip().rpartition("\n")[2].split())
        which = f"the reply after “{before[:50]}”" if before else "a reply"
        raise InputError(f"{which} is {'damaged' if found[2] else 'cut short'}: ask for it again, as a file") from None


def _reply(options: OptionSet, written: _Written) -> ReaderReply:
    rows = {number_of(options, row): row for row in range(len(options.record))}
    named = options.named
    if unknown := [name for name in (*written.weights, *written.limits, *written.ticked) if name not in named]:
        raise InputError(f"the reply of {written.name} is about other options, which have a column “{unknown[0][:40]}”")
    choice = rows.get(written.choice)
    if choice is None or check_of(options, [named[name] for name in written.weights], choice) != written.check:
        raise InputError(f"the reply of {written.name} is about other options, or their choice has changed since")
    ranges = {
        name: (-math.inf if low is None else low, math.inf if high is None else high)
        for name, (low, high) in written.limits.items()
    }
    stored = {name: (low, high) for name, (low, high) in Limits(ranges).stored(named).items()}
    pins = [rows[number] for number in written.pins[:MOST_PINS] if number in rows]
    return ReaderReply(written.name, written.time, choice, written.why, pins, stored, written.ticked, written.weights)


class Intake(NamedTuple):
    """The names of those whose replies were new, or took the place of an earlier one, or were no news."""

    new: list[str]
    changed: list[str]
    known: list[str]
    mistakes: list[str]


def take_replies(decision: Decision, text: str) -> Intake:
    """Take every reply in a text. Of one reader's, the latest holds."""
    intake = Intake([], [], [], [])
    replies = dict(decision.replies)
    for found in _CODE.finditer(text.replace("\u00a0", " ")):
        try:
            written = _decoded(found)
            reply = _reply(decision.options, written)
        except InputError as error:
            intake.mistakes.append(str(error))
            continue
        key = f"{written.id[:20]} {written.name}"
        earlier = replies.get(key)
        if earlier and earlier.time >= reply.time:
            intake.known.append(reply.name)
        else:
            (intake.changed if earlier else intake.new).append(reply.name)
            replies[key] = reply
    if not any(intake):
        intake.mistakes.append(
            "there is no reply in this. One ends with a code in square brackets, which must be whole"
        )
    decision.replies = replies
    return intake
