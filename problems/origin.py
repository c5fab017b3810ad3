"""Where a problem or a solver came from, so that another process can make it again."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Origin:
    """A library entry with its sizes, or formulas, or a file. A file of formulas is both of the last two."""

    library: str | None = None
    n: int | None = None
    m: int | None = None
    noise: float | None = None
    spec: dict[str, Any] | None = None
    file: str | None = None
    fingerprint: str | None = None
    #: Proves that this user once named the file.
    signature: str | None = None
    #: Digests by name: of the files that the problem is known to read, and of those that it only mentions.
    needs: dict[str, str] | None = None
    mentions: dict[str, str] | None = None

    def __post_init__(self) -> None:
        if self.library is None and self.spec is None and self.file is None:
            raise ValueError("it names no library problem, formulas or file")

    @property
    def self_contained(self) -> bool:
        """Whether the problem can be made, and cheaply evaluated, without any file of the user's."""
        return self.library is not None or self.spec is not None
