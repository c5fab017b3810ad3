"""The lesson on reading a front: what its designs share, and what a bound costs."""

import numpy as np

from ...plots.axes import Axis
from ...plots.palette import BLUE, GREEN, GREY, RED, Stroke
from .lesson_parts import Judged, Stage, chart, first_of, marked, stroke

#: The bounds at first. The least width and the least height are 1.
_MOST_HEIGHT, _MOST_WIDTH = 3.0, 3.0


def _best(mass: np.ndarray, most_height: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The width, the height and the sag of the stiffest beam of each mass, which is as high as it may be."""
    height = np.minimum(mass, most_height)
    width = mass / height
    return width, height, 100 / (width * height**3)


def explaining(stage: Stage) -> None:
    first = np.linspace(2, _MOST_HEIGHT * _MOST_WIDTH, 57)
    before = stroke("at first", Stroke(GREY, 2, "dashed"), np.column_stack([first, _best(first, _MOST_HEIGHT)[2]]))

    def update() -> None:
        heaviest = tallest.value * widest.value
        masses = np.union1d(np.linspace(2, heaviest, 80), [tallest.value])
        widths, heights, sags = _best(masses, tallest.value)
        own = np.array([min(mass.value, heaviest)])
        width, height, sag = (float(each[0]) for each in _best(own, tallest.value))
        share = Judged((_MOST_HEIGHT / tallest.value) ** 2, 0.5)
        stage.judge(
            first_of(early=own[0] < tallest.value, late=own[0] > tallest.value),
            first_of(low=share > 0.5),
            first_of(narrow=widest.value < 4),
            width=width,
            height=height,
            share=share,
            heaviest=heaviest,
        )
        front = [before, stroke("the front", Stroke(BLUE, 4), np.column_stack([masses, sags]))]
        sizes = [
            stroke("height", Stroke(GREEN, 4), np.column_stack([masses, heights])),
            stroke("width", Stroke(RED, 4, "dashed"), np.column_stack([masses, widths])),
            marked("looked at", np.array([[own[0], width], [own[0], height]]), 18, "this beam"),
        ]
        front.append(marked("looked at", np.array([[own[0], sag]]), 18, "this beam"))
        stage.show(
            f"This beam is {width:.2f} wide and {height:.2f} high. Its mass is {own[0]:.2f}, and it sags by {sag:.2f}.",
            chart("The front", Axis("mass"), Axis("sag", log=True), [[2, 0.15], [20, 13]], front, legend="top_right"),
            chart(
                "The designs along it",
                Axis("mass"),
                Axis("size"),
                [[2, 0], [20, 5]],
                sizes,
                name="sizes",
                legend="bottom_right",
            ),
        )

    mass = stage.slider("Mass", 2, 9, 6, 0.25, update)
    tallest = stage.slider("Most height", _MOST_HEIGHT, 5, _MOST_HEIGHT, 0.25, update)
    widest = stage.slider("Most width", _MOST_WIDTH, 4, _MOST_WIDTH, 0.25, update)
    update()
