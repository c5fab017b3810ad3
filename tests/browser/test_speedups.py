"""The private names that assets/speedups.js patches are still there."""

import pytest
from paretoscope import assets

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
    script = tab.page.request.get(tab.url + "page.js").text()
    unpatched = script.replace(assets.read("speedups.js"), "")
    assert unpatched != script
    tab.page.route("**/page.js*", lambda route: route.fulfill(body=unpatched, content_type="text/javascript"))
    tab.open("?page=runs")
    for owner, names in NAMES.items():
        assert tab.page.evaluate(f"(names) => names.filter((name) => !(name in {owner}))", names) == [], owner


def test_a_widget_whose_first_drawing_came_to_nothing_is_drawn_again_without_an_error(tab):
    tab.open("?page=learn&lesson=3")
    tab.page.evaluate(
        """async () => {
          const view = [...Bokeh.index.all_views()].find((each) => each.model.data?.label === "w, or ε");
          view.react_root = Promise.resolve(null);
          view.render();
          await new Promise((done) => setTimeout(done, 200));
        }"""
    )
    assert not tab.complaints


def test_a_widget_shows_a_change_that_came_just_before_it_began_to_listen(tab):
    tab.open("?page=runs")
    tab.page.evaluate(
        """() => {
          const models = Bokeh.Models["panel.models.esm.ReactComponent"].prototype;
          const watch = models.watch;
          models.watch = function (view, name, ...rest) {
            if (name === "label" && this.data.label === "w, or ε") this.data.label = "Changed meanwhile";
            watch.call(this, view, name, ...rest);
          };
        }"""
    )
    tab.go("Learn")
    tab.page.get_by_text("Lesson 1 of").click()
    tab.follow(tab.link("3. Why a weighted sum"))
    tab.shows("Changed meanwhile")
