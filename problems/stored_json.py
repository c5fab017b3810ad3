"""Dataclasses as stored JSON, and back with every key and type checked."""

from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import msgspec

T = TypeVar("T")


def plain(value: Any) -> Any:
    """A record as dicts and lists, without its optional fields that are not set."""
    if is_dataclass(value):
        pairs = ((field, getattr(value, field.name)) for field in fields(value))
        return {field.name: plain(entry) for field, entry in pairs if entry is not None or field.default is not None}
    if isinstance(value, dict):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [entry if isinstance(entry, (str, int)) else plain(entry) for entry in value]
    return value


def checked(data: Any, kind: type[T]) -> T:
    """The record that `data` describes. A `ValueError` names the key that is missing or wrong."""
    try:
        return msgspec.convert(data, kind)
    except msgspec.ValidationError as error:
        raise ValueError(str(error).replace("Object missing required field", "it lacks").replace("`", "'")) from None
