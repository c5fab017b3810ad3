// Changes to BokehJS that more than halve the time to load a page and to draw a frame.
// Each is skipped if a later release no longer has what it changes.
addEventListener("DOMContentLoaded", () => {
  // Bokeh asks the browser for a CSS variable and the font size before every stroke and label. Ours are fixed.
  const visuals = Bokeh.require("core/visuals/visual")?.VisualProperties?.prototype;
  if (visuals?._get_css_value) visuals._get_css_value = () => "";
  const plots = Bokeh.require("models/plots/plot_canvas")?.PlotView?.prototype;
  if (plots && "base_font_size" in plots) Object.defineProperty(plots, "base_font_size", { get: () => 13 });

  const widgets = Bokeh.Models["panel.models.esm.ReactiveESM"]?.prototype.default_view.prototype;
  const layouts = Bokeh.require("models/layouts/layout_dom")?.LayoutDOMView?.prototype;
  if (!widgets?.invalidate_layout || !widgets.compute_layout || !layouts?.compute_layout) return;

  // Each widget that mounts or changes measures the whole page and repaints its plots. Once per frame is
  // enough, and while the page loads, once the widgets have stopped arriving.
  const waiting = new Set();
  let loading = true,
    timer = null,
    patience = 60;
  const mounting = (view) => view._rendered === false && view.el.isConnected;
  function flush() {
    if (loading && --patience && [...Bokeh.index.all_views()].some(mounting))
      return void (timer = setTimeout(flush, 30));
    const views = [...waiting].filter((view) => view.el.isConnected);
    waiting.clear();
    (timer = null), (loading = false);
    for (const view of views) view.compute_layout(), view.notify_finished();
  }
  function later(view) {
    waiting.add(view);
    if (loading) clearTimeout(timer), (timer = setTimeout(flush, 30));
    else timer ??= setTimeout(flush, 16);
  }
  for (const views of [widgets, layouts]) {
    const compute = views.compute_layout;
    views.compute_layout = function () {
      loading && !this.is_managed ? later(this) : compute.call(this);
    };
  }
  const invalidate = widgets.invalidate_layout;
  widgets.invalidate_layout = function () {
    if (this.is_managed || !this.el.isConnected) return invalidate.call(this);
    this.update_layout();
    later(this);
  };
});
