"""The library of test problems."""

import re
from dataclasses import replace
from functools import partial
from numbers import Integral

from .. import limits
from ..errors import InputError, unknown
from ..models.noise import with_noise
from ..origin import Origin
from ..problem import About, Problem
from . import cec09, classic, dtlz, engineering, wfg, zdt
from .entry import LibraryEntry
from .families import FAMILIES, with_family
from .sets import SETS

CATALOGUE = {entry.name: entry for family in (engineering, zdt, dtlz, wfg, cec09, classic) for entry in family.ENTRIES}
_BY_KEY = {name.casefold(): entry for name, entry in CATALOGUE.items()}
_BY_KEY |= {f"uf{k}": CATALOGUE[f"CEC09_{k}"] for k in range(1, 11)}
_BY_KEY |= {"dgo1": CATALOGUE["DG01"], "deb": CATALOGUE["Deb41"]}


def tags_of(entry: LibraryEntry) -> tuple[str, ...]:
    return (*entry.tags.split(), *(["scalable"] if entry.least_n else []), f"{entry.m}-objective")


def list_problems(group: str | None = None) -> list[str]:
    """The names of all library problems, or of those in a named set or with a tag."""
    if group is None:
        return list(CATALOGUE)
    key = group.casefold()
    names = list(SETS.get(key, ())) or [name for name, entry in CATALOGUE.items() if key in tags_of(entry)]
    if not names:
        tags = [tag for entry in CATALOGUE.values() for tag in tags_of(entry)]
        raise InputError(unknown("set or tag", group, [*SETS, *tags]))
    return names


def find_entry(name: str) -> tuple[LibraryEntry, int]:
    """The entry that a name means, and its constraint family (0 for none)."""
    found = re.fullmatch(r"(.*?)(?:-g([0-9]{1,9}))?", str(name).strip().casefold(), re.DOTALL)
    assert found
    if found[1] not in _BY_KEY:
        raise InputError(unknown("problem", name, CATALOGUE))
    if found[2] and int(found[2]) not in FAMILIES:
        raise InputError(f"there is no constraint family {found[2]}: they are g1 to g6")
    return _BY_KEY[found[1]], int(found[2] or 0)


def _sizes(entry: LibraryEntry, n: int | None, m: int | None) -> tuple[int, int]:
    for size, letter in ((n, "n"), (m, "m")):
        if size is not None and not isinstance(size, Integral):
            raise InputError(f"{letter} must be a whole number, not {size!r}")
    m = entry.m if m is None else int(m)
    if m != entry.m and not entry.adjustable_m:
        raise InputError(f"{entry.name} always has {entry.m} objectives")
    if m < 2:
        raise InputError("a problem needs at least two objectives")
    limits.check(m, limits.OBJECTIVES, "objectives")
    least = entry.least_n
    if n is None:
        n = entry.n + (least(m) - least(entry.m) if least else 0)
    if n != entry.n and not least:
        raise InputError(f"{entry.name} always has {entry.n} variables")
    if least and n < least(m):
        raise InputError(f"{entry.name} needs at least {least(m)} variables, not {n}")
    limits.check(n, limits.VARIABLES, "variables")
    return int(n), m


def get_problem(name: str, *, n: int | None = None, m: int | None = None, noise: float = 0.0) -> Problem:
    """A library problem, by its name in any letter case. "ZDT1-g3" adds constraint family 3 to ZDT1.

    `n` variables and `m` objectives can be asked for where the definition allows. For `noise`, see
    `with_noise`.
    """
    entry, family = find_entry(name)
    n, m = _sizes(entry, n, m)
    problem = entry.build(n, m)
    problem.layout = replace(problem.layout, name=entry.name)
    front = partial(entry.front, n, m) if entry.front else None
    problem.about = About(entry.difficulty, entry.source, tags_of(entry), problem.about.formulas, front)
    if family:
        problem = with_family(problem, family)
    origin = Origin(problem.name, n, m, float(noise))
    if noise:
        problem = with_noise(problem, noise)
    problem.origin = origin
    problem.notices = []
    return problem
