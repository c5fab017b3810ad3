"""The base of the papers' methods, whose defaults are ours and whose published values are one setting away."""

from typing import Any, ClassVar

import param

from ..solver import Solver

#: Where the first release had no setting, it did as the papers do, but for these.
_FIRST_RELEASE = {"center_rule": "mean-gap", "check_first": False}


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
    def parameters(cls) -> dict[str, Any]:
        """The one that changes the others stands first."""
        return {"as_published": None} | super().parameters()

    @classmethod
    def defaults(cls, chosen: dict[str, Any]) -> dict[str, Any]:
        paper = {"scale": False, "use_start_point": False} | cls.published
        return super().defaults(chosen) | (paper if chosen.get("as_published") else {})

    @classmethod
    def upgraded(cls, stored: dict[str, Any]) -> dict[str, Any]:
        if "as_published" in stored or "scale" not in stored:
            return stored
        meant = cls.published | _FIRST_RELEASE
        return {name: meant[name] for name in cls.parameters() if name in meant} | stored
