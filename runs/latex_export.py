"""A table and figures as LaTeX that pdflatex compiles, whatever the names in them."""

import math
import unicodedata
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau upsilon"
_SMALL = dict(zip("αβγδεζηθικλμνξοπρςστυφχψω", f"{_GREEK} phi chi psi omega".split(), strict=True))
_MATH = {letter: name if name == "o" else f"\\{name}" for letter, name in _SMALL.items()}
_MATH |= {letter: f"\\{_SMALL[letter.lower()].capitalize()}" for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"}
_MATH |= {"<": "<", ">": ">", "|": "|", "≤": r"\le", "≥": r"\ge", "−": "-", "∞": r"\infty", "²": "^2", "³": "^3"}
_ESCAPES = {sign: f"${formula}$" for sign, formula in _MATH.items()} | {sign: f"\\{sign}" for sign in "&%$#_{}"}
_ESCAPES |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': "''"}
# At the start of a row, these two would be read as a part of the line break before it.
_ESCAPES |= {"[": "{[}", "*": "{*}"}
#: Beyond ASCII, what LaTeX's usual fonts have.
_LATIN = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĞğŁłŃńŒœŘřŚśŠšŹźŻżŽž°µ×±·€£–—‘’“”"


def _letter(letter: str) -> str:
    if letter in _ESCAPES or letter in _LATIN or " " <= letter <= "~":
        return _ESCAPES.get(letter, letter)
    bare = unicodedata.normalize("NFKD", letter)[:1]
    return " " if letter.isspace() else bare if bare.isascii() and bare.isalnum() else f"{{[}}U+{ord(letter):04X}]"


def _escaped(text: str) -> str:
    """A letter that the fonts lack loses its accent, or is given by its number in Unicode."""
    return "".join(map(_letter, unicodedata.normalize("NFC", text))).replace("$$", "${}$")


def _cell(value: Any) -> str:
    if not isinstance(value, float):
        return "--" if value is None else _escaped(str(value))
    return "--" if math.isnan(value) else _escaped(f"{value:.4g}".replace("inf", "∞"))


def to_latex(frame: "pd.DataFrame") -> str:
    """A booktabs table."""
    lines = [frame.columns, *frame.itertuples(index=False)]
    header, *body = (" & ".join(map(_cell, line)) + r" \\" for line in lines)
    alignment = "".join("r" if kind.kind in "fi" else "l" for kind in frame.dtypes)
    rows = [r"\toprule", header, r"\midrule", *body, r"\bottomrule"]
    return "\n".join([rf"\begin{{tabular}}{{{alignment}}}", *rows, r"\end{tabular}", ""])


def to_latex_document(title: str, table: str, captions: Mapping[str, str]) -> str:
    """A document with the `table` in this file, and the figures in the files that have `captions`."""
    lines = [r"\documentclass{article}", r"\usepackage{booktabs,graphicx}", r"\begin{document}"]
    lines += [rf"\section*{{{_escaped(title)}}}", rf"\begin{{center}}\input{{{table}}}\end{{center}}"]
    for file, caption in captions.items():
        lines += [r"\begin{center}", rf"\includegraphics{{{file}}}\\*", _escaped(caption), r"\end{center}"]
    return "\n".join([*lines, r"\end{document}", ""])
