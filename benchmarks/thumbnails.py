"""Draw assets/thumbnails.png: each library problem's known front, or the one that `auto` finds."""

import io
import warnings
from pathlib import Path

import holoviews as hv
import numpy as np
from matplotlib import pyplot
from paretoscope.analysis.dominance import normalized
from paretoscope.app.pages.cards import TILES_IN_A_ROW
from paretoscope.app.plots import options
from paretoscope.app.plots.axes import Axis, Frame
from paretoscope.app.plots.layers import figure, points, styled
from paretoscope.app.plots.palette import Mark
from paretoscope.problems import get_problem, list_problems
from paretoscope.solvers import minimize
from PIL import Image

#: Twice the size at which the page shows a tile.
TILE = (192, 144)
MOST_POINTS = 350
#: A blue that can be seen in both themes.
DOT = Mark("#2f8fd0", "circle", 5, "")


def front_of(name: str) -> np.ndarray:
    problem = get_problem(name)
    f = problem.about.front() if problem.about.front else minimize(problem, max_evaluations=1500).f
    return normalized(f[:: 1 + len(f) // MOST_POINTS])


def tile(f: np.ndarray) -> Image.Image:
    """With more than two objectives, the first three as seen from the ideal point's far side."""
    x, y = f.T if f.shape[1] == 2 else (f[:, 1] - f[:, 0], f[:, 2] - (f[:, 0] + f[:, 1]) / 2)
    frame = Frame("thumbnail", Axis(ticks=()), Axis(ticks=()), padding=0.25, grid=False)
    extent = np.array([[x.min(), y.min()], [x.max(), y.max()]])
    drawing = hv.render(figure(frame, extent, [styled(points("non-dominated", x, y), DOT)]), backend="matplotlib")
    drawing.set_size_inches(TILE[0] / 100, TILE[1] / 100)
    drawing.axes[0].set(aspect="auto", position=(0, 0, 1, 1))
    drawing.axes[0].set_box_aspect(None)
    drawing.axes[0].set_axis_off()
    drawing.savefig(file := io.BytesIO(), dpi=100, transparent=True)
    pyplot.close(drawing)
    return Image.open(file)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    options.load("matplotlib")
    names = list_problems()
    sheet = Image.new("RGBA", (TILE[0] * TILES_IN_A_ROW, TILE[1] * -(-len(names) // TILES_IN_A_ROW)))
    for k, name in enumerate(names):
        row, column = divmod(k, TILES_IN_A_ROW)
        sheet.paste(tile(front_of(name)), (column * TILE[0], row * TILE[1]))
    sheet.quantize(16).save(Path(__file__).parent.parent / "assets/thumbnails.png", optimize=True)
