"""The patches in assets/patches.js apply where they are needed, and the page is right without them."""

import panel as pn
import pytest
from driving import PLOTS
from paretoscope import assets

IS_OLD = pn.__version__.startswith("1.9.")


@pytest.mark.main_job
def test_each_patch_finds_its_names(tab):
    tab.open("?page=runs")
    assert tab.page.evaluate("patch.applied") == [
        "resizing",
        "styles",
        "hidden pages",
        *["layout", "compiling", "mounting"] * IS_OLD,
    ]


def test_a_run_is_shown_without_the_patches_for_speed(tab):
    script = tab.page.request.get(tab.url + "page.js").text()
    only_the_mending = script.replace(
        "  let found;", '  if (!["resizing", "mounting"].includes(title)) return;\n  let found;'
    )
    assert only_the_mending != script and assets.read("patches.js") in script
    tab.page.route("**/page.js*", lambda route: route.fulfill(body=only_the_mending, content_type="text/javascript"))
    tab.solve("BNH", budget=50)
    tab.until(lambda: tab.data("non-dominated"))
    tab.go("Decide")
    tab.until(lambda: tab.plots() == ["front"] and tab.data("non-dominated"))


@pytest.mark.main_job
def test_a_plot_is_drawn_at_the_size_that_it_ends_up_with(new_tab, shared_server):
    tab = new_tab(shared_server, size=(1400, 900))
    tab.solve()
    for page in ("Decide", "Explain", "Solve"):
        tab.go(page)
        tab.until(tab.plots)
        tab.page.wait_for_timeout(1500)
        tab.page.wait_for_function(f"{PLOTS}.every((v) => Math.abs(v.canvas_view.bbox.height - v.el.offsetHeight) < 2)")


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
