"""The private names that assets/speedups.js patches are still there."""

import pytest

NAMES = {
    'Bokeh.require("core/visuals/visual").VisualProperties.prototype': ["_get_css_value"],
    'Bokeh.require("models/plots/plot_canvas").PlotView.prototype': ["base_font_size"],
    'Bokeh.require("models/layouts/layout_dom").LayoutDOMView.prototype': [
        "compute_layout",
        "invalidate_layout",
        "update_layout",
        "measure_layout",
        "update_bbox",
        "_compute_layout",
        "after_layout",
        "notify_finished",
    ],
    '[...Bokeh.index.all_views()].find((view) => view.model.class_name === "Router")': ["_rendered", "is_managed"],
}


@pytest.mark.main_job
def test_the_unpatched_libraries_have_every_name(tab):
    tab.page.route("**/page.js*", lambda route: route.fulfill(body="", content_type="text/javascript"))
    tab.open("?page=runs")
    for owner, names in NAMES.items():
        assert tab.page.evaluate(f"(names) => names.filter((name) => !(name in {owner}))", names) == [], owner


def test_a_widget_whose_first_drawing_came_to_nothing_is_drawn_again_without_an_error(tab):
    tab.open("?page=decide")
    tab.page.evaluate(
        """async () => {
          const view = [...Bokeh.index.all_views()].find((each) => each.model.data?.label === "Paste a table");
          view.react_root = Promise.resolve(null);
          view.render();
          await new Promise((done) => setTimeout(done, 200));
        }"""
    )
    assert not tab.complaints
