"""What Borg, the MOEA Framework and ANSYS write around their numbers."""

import re
from collections.abc import Iterator

from ..errors import counted
from .cells import Cells, Row

_HEAD = 200_000
_COUNT = re.compile(r"^# *(?:NumberOf)?(Variables|Objectives|Constraints) *= *(\d{1,4}) *$", re.MULTILINE)
_MAXIMIZED = re.compile(r"^# *Objective\.(\d+)\.Definition *= *\S*Maximize", re.MULTILINE)
_PROPERTY = re.compile(r"^//\w+=", re.MULTILINE)
_END_OF_SET = re.compile(r"\d *\n# *$", re.MULTILINE)
_ANSYS_PARAMETER = re.compile(r"""\b(P\d+) - (.+?)(?=["\s,;]+P\d+ - |["\s,;]*$)""")


def is_result_file(text: str) -> bool:
    """Sets of solutions without a header, each closed by # and perhaps opened by lines such as //NFE=100."""
    head = text[:_HEAD]
    first = next((line for line in head.split("\n") if line.strip() and not line.startswith(("#", "//"))), "")
    if not re.match(r"\s*[-+.\d]\S*\s+\S", first) or re.search(r"[;\t]|,\s", first):
        return False
    if _COUNT.search(head) or _PROPERTY.search(head):
        return True
    return not head.startswith("#") and bool(_END_OF_SET.search(head))


def split_result_file(text: str) -> Cells:
    """The solutions of all sets together. An archive repeats those that it keeps, and each counts once."""
    first_lines: dict[str, int] = {}
    sets, total, is_open = 0, 0, False
    for number, line in enumerate(text.split("\n"), 1):
        if line.startswith(("#", "//")):
            is_open = False
        elif line.strip():
            if not is_open:
                sets += 1
            total, is_open = total + 1, True
            first_lines.setdefault(line.strip(), number)
    width = len(next(iter(first_lines)).split())
    described = _described(text[:_HEAD], width)

    def rows() -> Iterator[Row]:
        if described:
            yield 0, list(described)
        for line, number in first_lines.items():
            yield number, line.split()

    cells = Cells(rows(), " ", described=described)
    if sets > 1:
        cells.notes.append(f"The file holds {sets:,} sets or snapshots with {total:,} rows, which were read together.")
    if repeats := total - len(first_lines):
        cells.notes.append(f"{counted(repeats, 'row')} that only repeated an earlier one did not count again.")
    if not described:
        cells.notes.append("The file does not name its columns. Such files list the variables, then the objectives.")
    return cells


def _described(head: str, width: int) -> dict[str, tuple[str, str]]:
    counts = {kind: int(count) for kind, count in _COUNT.findall(head)}
    variables, objectives, constraints = (counts.get(kind, 0) for kind in ("Variables", "Objectives", "Constraints"))
    if width == objectives:
        variables = constraints = 0
    elif width == variables + objectives:
        constraints = 0
    if not objectives or width != variables + objectives + constraints:
        return {}
    maximized = {int(position) for position in _MAXIMIZED.findall(head)}
    roles = {f"var{k + 1}": "variable" for k in range(variables)}
    roles |= {f"obj{k + 1}": "maximize" if k + 1 in maximized else "minimize" for k in range(objectives)}
    roles |= {f"constr{k + 1}": "constraint" for k in range(constraints)}
    return {name: (role, "") for name, role in roles.items()}


def ansys_names(head: str) -> dict[str, str]:
    """The names of ANSYS's columns P1, P2 and so on, from the comment that gives them."""
    line = re.search(r"""^"?#[\s",;]*P\d+ - .*""", head, re.MULTILINE)
    return dict(_ANSYS_PARAMETER.findall(line[0])) if line else {}
