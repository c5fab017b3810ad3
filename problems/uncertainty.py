"""Uncertain inputs: how far a variable is off when a design is made, and how a constant such as a load varies."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from inspect import Signature
from numbers import Real
from statistics import NormalDist
from types import SimpleNamespace
from typing import Any, Literal

import numpy as np

from .errors import FieldError, InputError, unknown
from .layout import Variable

_KEYS = ("mean", "sd", "within")
_PERCENT = re.compile(r"\s*(?:±|\+/?-)?\s*(\d+\.?\d*|\.\d+)\s*%\s*")
_EXAMPLES = 'write { sd = 900 } for a normal scatter, or { within = 0.02 } or "2 %" for an even one'
_EXAMPLES_IN_PYTHON = 'give a distribution such as scipy.stats.norm(6000, 900), or {"sd": 900}, or "2 %"'
#: The share of a distribution that lies below one standard deviation above the mean, if it is normal.
_ONE_SD = NormalDist().cdf(1)


@dataclass(frozen=True)
class Scatter:
    """How one input varies around its nominal value: evenly `within` an amount, or normally with it as the `sd`."""

    kind: Literal["within", "sd"]
    amount: float
    #: Whether the amount is a share of the value.
    relative: bool = False
    #: For a constant: what it scatters around, unless that is the value that the search uses.
    mean: float | None = None
    #: A distribution of SciPy's in the place of all the above, and what must be taken off it to leave the error.
    distribution: Any = None
    offset: float = 0.0

    def values(self, nominal: Any, shares: np.ndarray) -> np.ndarray:
        """The values that these shares of all cases lie below."""
        if self.distribution is not None:
            return nominal + (self.distribution.ppf(shares) - self.offset)
        from scipy.special import ndtri

        centre = nominal if self.mean is None else self.mean
        size = self.amount * np.abs(centre) if self.relative else self.amount
        return centre + size * (ndtri(shares) if self.kind == "sd" else 2 * shares - 1)

    def in_words(self, unit: str = "") -> str:
        def quantity(value: float) -> str:
            return f"{value:,.6g} {unit}".strip()

        if self.distribution is not None:
            low, high = self.distribution.ppf([1 - _ONE_SD, _ONE_SD])
            name = getattr(getattr(self.distribution, "dist", None), "name", "given")
            return f"by the {name} distribution, two times in three from {low:,.4g} to {high:,.4g} {unit}".strip()
        size = f"{100 * self.amount:.6g} %" if self.relative else quantity(self.amount)
        around = "" if self.mean is None else f" around {quantity(self.mean)}"
        return f"by up to {size}{around}" if self.kind == "within" else f"with a standard deviation of {size}{around}"


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def read_scatter(entry: Any) -> Scatter:
    """From an entry of [uncertain], or from a frozen distribution of SciPy's."""
    if isinstance(entry, Scatter):
        return entry
    if hasattr(entry, "icdf") and not hasattr(entry, "ppf"):
        entry = SimpleNamespace(ppf=entry.icdf)
    if hasattr(entry, "ppf"):
        return _of_distribution(entry)
    table = {"within": entry} if isinstance(entry, str) else entry
    if not isinstance(table, Mapping):
        raise FieldError(f"say how it varies: {_EXAMPLES}", field="amount")
    for key in [key for key in table if key not in _KEYS]:
        raise FieldError(unknown("key", key, _KEYS))
    if ("sd" in table) == ("within" in table):
        raise FieldError(f"give either 'sd' or 'within': {_EXAMPLES}", field="amount")
    if "mean" in table and not _is_number(table["mean"]):
        raise FieldError("'mean' must be a number", field="mean")
    kind = "sd" if "sd" in table else "within"
    percent = _PERCENT.fullmatch(table[kind]) if isinstance(table[kind], str) else None
    amount: Any = float(percent[1]) / 100 if percent else table[kind]
    if not (_is_number(amount) and amount >= 0):
        wanted = 'a number that is not negative, or a share of the value such as "2 %"'
        raise FieldError(f"the amount must be {wanted}, not {table[kind]!r:.40}", field="amount")
    if percent and kind == "within" and amount > 1:
        raise FieldError("a value cannot be off by more than 100 % of itself: give an amount", field="amount")
    return Scatter(kind, float(amount), bool(percent), float(table["mean"]) if "mean" in table else None)


def _of_distribution(distribution: Any) -> Scatter:
    try:
        median = distribution.ppf(0.5)
    except TypeError:
        median = None
    if not _is_number(median) or hasattr(distribution, "freeze"):
        raise FieldError("give the distribution usable parameters, as in scipy.stats.norm(6000, 900)")
    return Scatter("sd", 0.0, distribution=distribution)


def fitted_scatter(
    name: str, entry: Any, variables: Sequence[Variable], constants: Mapping[str, float]
) -> dict[str, Scatter]:
    """The scatter of each input that this name stands for. That of a vector is the scatter of each element."""
    scatter = read_scatter(entry)
    if name in constants:
        return {name: replace(scatter, offset=constants[name])}
    meant = [each for each in variables if each.name == name]
    meant = meant or [each for each in variables if re.fullmatch(rf"{re.escape(name)}_?\d+", each.name)]
    if not meant:
        reason = unknown("variable or constant", name, [*(each.name for each in variables), *constants])
        raise FieldError(f"only a variable or a definition that is a plain number can vary; {reason}", field="name")
    if any(each.integer or each.choices for each in meant):
        raise FieldError(f"'{name}' is a whole number or a choice, which cannot be a little off", field="name")
    if scatter.mean is not None:
        raise FieldError(f"'{name}' is a variable, and scatters around each design's own value: leave out 'mean'")
    return {each.name: scatter for each in meant}


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except FieldError as error:
        reason = error.reason.replace(_EXAMPLES, _EXAMPLES_IN_PYTHON)
        raise InputError(f"in uncertain=, at '{name}': {reason}") from None


def _items(entries: Any) -> list[tuple[str, Any]]:
    if not isinstance(entries, Mapping):
        raise InputError('uncertain= takes a dict by name, as in {"load": scipy.stats.norm(6000, 900)}')
    return [(str(name), entry) for name, entry in entries.items()]


def uncertain_arguments(entries: Any, variables: Sequence[Variable], signature: Signature | None) -> dict[str, float]:
    """The values that a search gives to a function's uncertain arguments: their medians, or else their defaults."""
    names = [variable.name for variable in variables]
    parameters = signature.parameters if signature else {}
    takes_any = not signature or any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    values = {}
    for name, entry in [item for item in _items(entries) if item[0] not in names]:
        with _naming(name):
            if not (takes_any or name in parameters):
                raise FieldError(unknown("variable or argument", name, dict.fromkeys([*names, *parameters])))
            scatter = read_scatter(entry)
            value = scatter.mean if scatter.distribution is None else scatter.distribution.ppf(0.5)
            value = parameters[name].default if value is None and name in parameters else value
            if value is None or not _is_number(value):
                raise FieldError("give its 'mean' too, or a default in the function")
            values[name] = float(value)
    return values


def read_uncertain(entries: Any, variables: Sequence[Variable], constants: Mapping[str, float]) -> dict[str, Scatter]:
    """The scatter of each input, from what was given in Python."""
    found: dict[str, Scatter] = {}
    for name, entry in _items(entries):
        with _naming(name):
            found |= fitted_scatter(name, entry, variables, constants)
    return found
