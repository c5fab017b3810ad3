"""Engineering problems draw their designs as SVG. Each keeps one scale, so that two designs can be compared by eye."""

import math
from collections.abc import Callable, Mapping

_INK, _STEEL, _ACCENT, _GROUND = "#1c2430", "#9cc7e0", "#d55e00", "#d9dde2"


def _svg(*parts: str) -> str:
    style = f'font-family="sans-serif" font-size="12" fill="{_INK}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="320" height="200" viewBox="0 0 320 200" {style}>'
    return f'{head}<rect width="320" height="200" fill="white"/>{"".join(parts)}</svg>'


def _box(x: float, y: float, width: float, height: float, fill: str = _STEEL) -> str:
    place = f'x="{x:.2f}" y="{y:.2f}" width="{width:.2f}" height="{height:.2f}"'
    return f'<rect {place} fill="{fill}" stroke="{_INK}" stroke-width="0.5"/>'


def _path(commands: str, stroke: str = _INK, width: float = 1, fill: str = "none") -> str:
    return f'<path d="{commands}" stroke="{stroke}" stroke-width="{width:.2f}" fill="{fill}"/>'


def _label(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{words}</text>'


def _load(x: float, tip: float) -> str:
    """An arrow that points down."""
    return _path(f"M{x:.1f} {tip - 20:.1f}v14h-2.5l2.5 5l2.5 -5h-2.5", width=1.5, fill=_INK)


def _welded_beam(design: Mapping[str, float]) -> str:
    inch, edge, middle = 7.2, 84, 104
    weld, length, height, width = (inch * design[name] for name in ("weld_size", "weld_length", "height", "width"))
    top, bottom, tip, wall = middle - height / 2, middle + height / 2, edge + 14 * inch, 258
    return _svg(
        _box(6, 26, edge - 6, 156, _GROUND),
        _box(edge - length, top, length + 14 * inch, height),
        *(_box(edge - length, y, length, weld, _ACCENT) for y in (top - weld, bottom)),
        _load(tip - 3, top),
        _label(tip + 3, top - 10, "P", "start"),
        _box(wall - 12, 26, 12, 156, _GROUND),
        _box(wall, top, width, height),
        *(
            _path(f"M{wall} {y:.2f}h{weld:.2f}L{wall} {y + side * weld:.2f}z", width=0.5, fill=_ACCENT)
            for y, side in ((top, -1), (bottom, 1))
        ),
        _label(100, 17, "from the side"),
        _label(268, 17, "from the end"),
        _label(6, 196, f"weld {design['weld_size']:.2f} × {design['weld_length']:.2f} in", "start"),
        _label(314, 196, f"bar {design['height']:.2f} × {design['width']:.2f} in", "end"),
    )


def _two_bar_truss(design: Mapping[str, float]) -> str:
    metre, left, top = 46, 45, 22
    joint = left + 4 * metre, top + design["depth"] * metre
    diameters = [2 * math.sqrt(design[name] / math.pi) for name in ("area1", "area2")]
    bars = (
        _path(f"M{start} {top}L{joint[0]} {joint[1]:.2f}", "#0072b2", diameter * metre)
        for start, diameter in zip((left, left + 5 * metre), diameters, strict=True)
    )
    return _svg(
        _box(20, top - 12, 280, 12, _GROUND),
        *bars,
        _load(joint[0], joint[1] + 22),
        _label(joint[0] + 8, joint[1] + 18, "100 kN", "start"),
        _label(6, 196, f"round bars of {1000 * diameters[0]:,.0f} and {1000 * diameters[1]:,.0f} mm", "start"),
        _label(314, 196, f"depth {design['depth']:.2f} m", "end"),
    )


def _disc_brake(design: Mapping[str, float]) -> str:
    millimetre, centre, pitch = 0.72, 102, 5.5
    inner, outer = sorted(millimetre * design[name] for name in ("inner_radius", "outer_radius"))
    ring = f'r="{(inner + outer) / 2:.2f}" fill="none" stroke="{_STEEL}" stroke-width="{outer - inner:.2f}"'
    edges = (f'<circle cx="92" cy="{centre}" r="{r:.2f}" fill="none" stroke="{_INK}"/>' for r in (inner, outer))
    discs = (
        _box(196 + k * pitch, y, pitch - 1.5, outer - inner, _ACCENT if k % 2 else _STEEL)
        for k in range(round(design["surfaces"]))
        for y in (centre - outer, centre + inner)
    )
    return _svg(
        f'<circle cx="92" cy="{centre}" {ring}/>',
        *edges,
        *discs,
        _path(f"M188 {centre}h124", _GROUND),
        _label(92, 15, "one disc"),
        _label(250, 15, "the stack, cut open"),
        _label(6, 196, f"radii {design['inner_radius']:.0f} and {design['outer_radius']:.0f} mm", "start"),
        _label(314, 196, f"{design['surfaces']:.3g} surfaces, {design['force']:,.0f} N", "end"),
    )


#: By the problem's name in the library. Each takes the variables by name.
DRAWINGS: dict[str, Callable[[Mapping[str, float]], str]] = {
    "CRE21": _two_bar_truss,
    "CRE22": _welded_beam,
    "CRE23": _disc_brake,
}
