"""A plot among others, two to a row where there is room."""

from ...plots.live import LivePlot
from ...ui.layouts import column


class Chart(LivePlot):
    def __init__(self, height: int = 300) -> None:
        super().__init__()
        styles = {"flex": "1 1 45%", "min-width": "300px", "overflow": "hidden"}
        self.layout = column(self.pane, height=height, margin=4, styles=styles)
