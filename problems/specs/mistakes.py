"""Gather all the mistakes of a problem, so that a person can mend them in one go."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from ..errors import FieldError, InputError

_MOST_SHOWN = 30


class Mistakes(InputError):
    """Several mistakes, one to a line."""

    def __init__(self, errors: Sequence[FieldError]) -> None:
        super().__init__(errors)
        self.errors = list(errors)

    def __str__(self) -> str:
        lines = [f"{len(self.errors):,} mistakes:", *map(str, self.errors[:_MOST_SHOWN])]
        if len(self.errors) > _MOST_SHOWN:
            lines.append(f"and {len(self.errors) - _MOST_SHOWN:,} more")
        return "\n  ".join(lines)


class FollowOnError(Exception):
    """An entry cannot be judged, because it uses one whose mistake is reported already."""


def each_of(error: InputError) -> list[FieldError]:
    if isinstance(error, Mistakes):
        return error.errors
    return [error if isinstance(error, FieldError) else FieldError(str(error))]


def as_one(errors: Sequence[FieldError]) -> InputError:
    return errors[0] if len(errors) == 1 else Mistakes(errors)


class MistakeList:
    def __init__(self, errors: Iterable[FieldError] = ()) -> None:
        self._errors: dict[tuple[object, ...], FieldError] = {}
        for error in errors:
            self.add(error)

    @property
    def errors(self) -> list[FieldError]:
        return list(self._errors.values())

    def add(self, error: FieldError) -> None:
        """Of several complaints about one character, the first is the cause."""
        place = error.reason if error.position is None else error.position
        self._errors.setdefault((error.section, error.key, error.field, error.line, place), error)

    @contextmanager
    def entry(self, section: str = "", key: str = "", field: str = "") -> Iterator[None]:
        """Note any mistake inside under the name of this entry, and go on after the block."""
        try:
            yield
        except FollowOnError:
            pass
        except RecursionError:
            self.add(FieldError("nested too deeply: move a part into a definition", None, section, key, field))
        except InputError as error:
            for each in each_of(error):
                self.add(each.within(section, key, field))

    def raise_any(self) -> None:
        if self._errors:
            raise as_one(self.errors)
