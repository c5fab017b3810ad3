"""How large a figure for a paper is to be. It stands apart from the drawing, which takes long to import."""

from dataclasses import dataclass

from ...problems import InputError

FIGURE_KINDS = ("pdf", "svg", "png")
_WIDTHS, _TEXT_SIZES = (30, 400), (4, 36)


@dataclass(frozen=True)
class FigureSize:
    #: In millimetres; by default a journal's column.
    width: float = 85
    #: In points.
    text: float = 8

    @classmethod
    def of(cls, width: float | None, text: float | None) -> "FigureSize":
        """With the default for what is None."""
        return cls(cls.width if width is None else width, cls.text if text is None else text)

    def __post_init__(self) -> None:
        for what, value, (low, high), unit in (
            ("width", self.width, _WIDTHS, "mm"),
            ("text size", self.text, _TEXT_SIZES, "pt"),
        ):
            if not (isinstance(value, int | float) and low <= value <= high):
                raise InputError(f"a figure's {what} must be from {low} to {high} {unit}, not {value}")
