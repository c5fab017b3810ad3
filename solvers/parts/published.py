"""The base of the papers' methods, whose defaults are ours and whose published values are one setting away."""

from typing import Any, ClassVar

import param

from ..solver import Solver


class Published(Solver):
    """A method from a paper."""

    #: The paper's own values, where the defaults differ from them.
    published: ClassVar[dict[str, Any]] = {}

    as_published = param.Boolean(
        default=False,
        doc="Begin from the paper's own values instead of our defaults, which suit more problems. "
        "Any other setting that you give still counts.",
    )

    @classmethod
    def defaults(cls, chosen: dict[str, Any]) -> dict[str, Any]:
        paper = {"scale": False, "use_start_point": False} | cls.published
        return super().defaults(chosen) | (paper if chosen.get("as_published") else {})
