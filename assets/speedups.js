// Patches of BokehJS, without which the first point and the next lesson take twice as long. They use private names:
// pyproject.toml bounds Bokeh's version, and tests/browser/test_speedups.py fails when a name goes.
addEventListener("DOMContentLoaded", () => {
  // Bokeh asks the browser for a CSS variable and the font size before every stroke and label. Ours are fixed.
  Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => "";
  const plots = Bokeh.require("models/plots/plot_canvas").PlotView.prototype;
  Object.defineProperty(plots, "base_font_size", { get: () => 13 });

  // Panel unmounts a widget before it draws it again, and throws if the first drawing came to nothing.
  const react = Bokeh.Models["panel.models.esm.ReactComponent"].prototype.default_view.prototype;
  const render = react.render;
  const drawnWith = new WeakMap();
  react.render = function () {
    const first = this.react_root;
    // biome-ignore lint/suspicious/noThenProperty: a chained promise would unmount only after the new drawing
    if (first) this.react_root = { then: (unmount) => first.then((root) => root && unmount(root)) };
    drawnWith.set(this, this.model.data.attributes);
    render.call(this);
  };

  // A widget begins to listen only after it is drawn, and would miss for good what came in between.
  const models = Bokeh.Models["panel.models.esm.ReactComponent"].prototype;
  const watch = models.watch;
  models.watch = function (view, name, listener, isState) {
    watch.call(this, view, name, listener, isState);
    const before = drawnWith.get(view) ?? {};
    if (isState && name in before && before[name] !== this.data[name]) listener();
  };

  // Each part that mounts, changes or is resized measures the whole page and repaints its plots. Once per frame is
  // enough, and while the page loads, once the widgets have stopped arriving.
  const widgets = Bokeh.Models["panel.models.esm.ReactiveESM"].prototype.default_view.prototype;
  const layouts = Bokeh.require("models/layouts/layout_dom").LayoutDOMView.prototype;
  const waiting = new Map();
  const restyled = new WeakSet();
  let loading = true;
  let timer = null;
  let patience = 60;
  const mounting = (view) => view._rendered === false && view.el.isConnected;

  function flush() {
    timer = null;
    if (loading && --patience && [...Bokeh.index.all_views()].some(mounting)) {
      timer = setTimeout(flush, 30);
      return;
    }
    loading = false;
    const due = [...waiting].filter(([view]) => view.el.isConnected);
    waiting.clear();
    for (const [view, compute] of due) {
      if (restyled.delete(view)) view.update_layout();
      compute.call(view);
      view.notify_finished();
    }
  }

  for (const views of [widgets, layouts]) {
    const compute = views.compute_layout;
    views.compute_layout = function () {
      if (this.is_managed) return compute.call(this);
      waiting.set(this, compute);
      if (loading) clearTimeout(timer);
      if (loading || timer === null) timer = setTimeout(flush, loading ? 30 : 0);
    };
    const invalidate = views.invalidate_layout;
    views.invalidate_layout = function () {
      if (this.is_managed || !this.el.isConnected) return invalidate.call(this);
      restyled.add(this);
      this.compute_layout();
    };
  }

  // A page that is not on show is left as it is, whatever the width of the one that is.
  for (const name of ["measure_layout", "update_bbox", "_compute_layout", "after_layout"]) {
    const step = layouts[name];
    layouts[name] = function () {
      const away = this.model.tags.includes("page") && this.model.styles["content-visibility"] === "hidden";
      return away ? false : step.call(this);
    };
  }
});
