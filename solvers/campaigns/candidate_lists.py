"""Tell the rows of a sheet that list what could be made from those that plan or report a design."""

import numpy as np

from ...problems.conditional import applies, at_rest
from ...problems.layout import resting_value
from ..space import Space
from .result_rows import ResultRow
from .storing import CampaignJournal

#: Fewer rows that say "pending" are taken for experiments under way.
_FEWEST = 10


def split_off_candidates(rows: list[ResultRow], campaign: CampaignJournal) -> tuple[list[ResultRow], np.ndarray | None]:
    """The rows about designs, and the sheet's list of candidates if it is one that the campaign does not have yet.

    A sheet is such a list if its open rows leave no other design, or if they are most of it and say "pending".
    """
    variables = campaign.bench.layout.variables
    told = np.array([row.x for row in rows], dtype=float).reshape(-1, len(variables))
    x = at_rest(variables, np.where(np.isnan(told), [resting_value(each) for each in variables], told))
    is_whole = ~(np.isnan(told) & applies(variables, x) & [each.lower < each.upper for each in variables]).any(axis=1)
    points = list(map(tuple, x.tolist()))
    known = {tuple(design.x) for design in campaign.designs.values()}
    is_new = [row.is_blank and row.number is None and p not in known for row, p in zip(rows, points, strict=True)]
    is_open = is_whole & np.array(is_new, dtype=bool)
    if not is_open.any():
        return rows, None
    others = [row for row, flag in zip(rows, is_open, strict=True) if not flag]
    opened = {point for point, flag in zip(points, is_open, strict=True) if flag}
    before = campaign.candidates
    is_listed = set() if before is None else opened.intersection(map(tuple, before.tolist()))
    pending = sum(row.says_pending for row, flag in zip(rows, is_open, strict=True) if flag)
    everything = (
        len(known.union(map(tuple, x[is_whole].tolist()))) >= Space(campaign.bench.layout, x[:0], scale=False).size
    )
    if len(is_listed) == len(opened) >= _FEWEST or (pending and is_listed == opened):
        return others, None
    if everything or (pending >= _FEWEST and (pending > len(others) or 2 * len(is_listed) > len(opened))):
        return others, np.unique(x[is_whole], axis=0)
    return rows, None
