"""What the numbers of a column stand for, where they are not plain amounts."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Scale:
    """A "date" counts days from `EPOCH`, and a "duration" seconds. "levels" count their `words` from 0."""

    kind: Literal["date", "duration", "levels"]
    #: From the least to the most, such as no and yes.
    words: tuple[str, ...] = ()

    def text(self, value: float) -> str:
        """A finite value as people write it."""
        if self.kind == "levels":
            return self.words[min(max(round(value), 0), len(self.words) - 1)]
        if self.kind == "date":
            moment = EPOCH + timedelta(seconds=round(value * 86400))
            return moment.isoformat(" ").removesuffix(" 00:00:00")
        return str(timedelta(seconds=value))
