"""The papers' test sets, by name."""

from . import classic, dtlz, wfg, zdt

_NOT_IN_DMS = {"BNH", "BNH1", "DD1", "DTLZ6", "FDS", "FON", "JOS1", "MAN", "OSY", "SCH", "TNK", "TRIDIA"}
_BOUND = [
    entry
    for family in (classic, dtlz, wfg, zdt)
    for entry in family.ENTRIES
    if entry.name not in _NOT_IN_DMS and not entry.name.endswith("-narrow")
]


def _feasible_families(name: str) -> str:
    """Liuzzi et al. drop the families that no point within a problem's bounds can meet."""
    if name in ("CL1", "DPAM1", "TKLY1"):
        return {"CL1": "1256", "DPAM1": "4", "TKLY1": "13456"}[name]
    in_unit_box = name.startswith(("DTLZ", "FES", "I", "L2", "L3", "ZDT")) and name != "ZDT4"
    return "134" if in_unit_box else "123456"


def _families_with_a_start(name: str) -> str:
    """Silva and Custódio keep those whose suggested start lies within the bounds."""
    special = {"CL1": "256", "TKLY1": "13", "ZDT4": "134", "L1ZDT4": "134"}
    return special.get(name) or _feasible_families(name)


SETS = {
    "bound-100": sorted(entry.name for entry in _BOUND),
    "constrained-214": sorted(f"{e.name}-g{k}" for e in _BOUND if e.n >= 3 for k in _feasible_families(e.name)),
    "constrained-93": sorted(
        f"{e.name}-g{k}" for e in _BOUND if e.n >= 3 and e.m == 2 for k in _families_with_a_start(e.name)
    ),
    "cec09": [f"CEC09_{k}" for k in range(1, 11)],
    "lagrangian-14": [
        *("DG01", "BNH1", "SCH", "ZDT1-narrow", "ZDT2-narrow", "JOS1", "FON"),
        *("MLF1", "LE1", "IKK1", "DD1", "Deb41", "FDS", "TRIDIA"),
    ],
    "engineering": ["RE21", "RE34", "RE37", "RE41", "RE61", "CRE21", "CRE22", "CRE23", "CRE31"],
}
