"""A live plot shows what a fresh one would, and the server's work takes turns."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import holoviews as hv
import numpy as np
from paretoscope.app.plots.axes import Axis, Frame
from paretoscope.app.plots.layers import figure, line, points, styled
from paretoscope.app.plots.live import LivePlot
from paretoscope.app.plots.palette import MARKS
from paretoscope.app.ui import turns
from paretoscope.app.ui.turns import Urgency, turn


def on_show(canvas):
    return {
        each.name: (repr({name: list(values) for name, values in sorted(each.data_source.data.items())}))
        for each in canvas.renderers
        if each.visible
    }


def test_each_frame_has_the_data_of_a_fresh_plot():
    rng, plot, frame = np.random.default_rng(0), LivePlot(), Frame("front", Axis(), Axis())
    for k in range(25):
        xy = rng.integers(3, size=(4, 2, rng.integers(3))).astype(float)
        layers = [
            points("non-dominated", *xy[0], number=xy[0, 0] + 1),
            line("trend", *xy[1]),
            points("selected", *xy[2]),
            styled(points("chosen", *xy[3]), MARKS["tried"]) if k % 5 == 0 else points("chosen", *xy[3]),
        ]
        layers[1:] = [each for each in layers[1:] if rng.random() < 0.7]
        shown, fresh = (figure(frame, np.eye(2) * k, layers) for _ in range(2))
        plot.show(shown)
        if not k:
            plot.pane.get_root()
        assert on_show(plot.canvas) == on_show(hv.render(fresh, backend="bokeh")), k


def test_frames_go_before_new_pages_and_spare_time_and_a_cancelled_wait_holds_up_nobody(monkeypatch):
    monkeypatch.setattr(turns, "_usual_wait", 0.0)
    order = []

    async def work(name, urgency):
        async with turn(urgency):
            order.append(name)
            await asyncio.sleep(0)

    async def crowd():
        wishes = [
            ("first", "FRAME"),
            ("spare", "SPARE_TIME"),
            ("page", "NEW_PAGE"),
            ("gone", "FRAME"),
            ("next", "FRAME"),
        ]
        tasks = {name: asyncio.create_task(work(name, Urgency[urgency])) for name, urgency in wishes}
        await asyncio.sleep(0)
        tasks.pop("gone").cancel()
        await asyncio.wait_for(asyncio.gather(*tasks.values()), 30)
        while turns._is_taken:
            await asyncio.sleep(0.01)

    # Playwright may be running a loop of its own in this thread.
    with ThreadPoolExecutor() as pool:
        pool.submit(asyncio.run, crowd()).result()
    assert order == ["first", "next", "page", "spare"]
