"""HoloViews keeps streams and hooks in tables of its own, from which they must not keep a closed page alive."""

from collections.abc import Callable
from typing import Any
from weakref import WeakMethod


def weakly(method: Callable[..., None]) -> Callable[..., None]:
    """Calls the method for as long as its object lives."""
    reference = WeakMethod(method)

    def call(*arguments: Any, **values: Any) -> None:
        if alive := reference():
            alive(*arguments, **values)

    return call


def heard(stream: Any, method: Callable[..., None]) -> Any:
    """The stream, whose values now go to this method."""
    stream.add_subscriber(weakly(method))
    return stream
