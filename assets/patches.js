// Patches of private names in BokehJS and Panel. Each is left out where it does not find its names.

// Calls `change` with the prototypes that `find` gives, if each has the names that are listed beside it.
function patch(title, find, change) {
  let found;
  try {
    found = find();
  } catch {
    return;
  }
  if (!found.every(([owner, ...names]) => owner && names.every((name) => name in owner))) return;
  change(...found.map(([owner]) => owner));
  patch.applied.push(title);
}
patch.applied = [];

const panelModel = (name) => Bokeh.Models[`panel.models.esm.${name}`].prototype;
const panelView = (name) => panelModel(name).default_view.prototype;
const plotView = () => Bokeh.require("models/plots/plot_canvas").PlotView.prototype;
const layoutView = () => Bokeh.require("models/layouts/layout_dom").LayoutDOMView.prototype;

// A component of Panel's may measure a plot just before the plot does so itself. The plot then sees no change of its
// size, keeps the old one, and loses an axis.
function noticeEachResize(plots) {
  const resized = plots.after_resize;
  plots.after_resize = function () {
    resized.call(this);
    const [own, drawn] = [this.bbox, this.canvas_view?.bbox];
    if (drawn && Math.abs(own.width - drawn.width) + Math.abs(own.height - drawn.height) >= 1) this.compute_layout();
  };
}

// For speed. Bokeh asks the browser for a CSS variable and the font size before every stroke and label. Ours are fixed.
function fixTheStyles(visuals, plots) {
  visuals._get_css_value = () => "";
  Object.defineProperty(plots, "base_font_size", { get: () => 13 });
}

// For speed. A page that is not on show is left as it is, whatever the width of the one that is.
const LAYOUT_STEPS = ["measure_layout", "update_bbox", "_compute_layout", "after_layout"];
function skipHiddenPages(layouts) {
  for (const name of LAYOUT_STEPS) {
    const step = layouts[name];
    layouts[name] = function () {
      const away = this.model.tags.includes("page") && this.model.styles["content-visibility"] === "hidden";
      return away ? false : step.call(this);
    };
  }
}

// For speed. Each part that mounts, changes or is resized measures the whole page and repaints its plots. Once per
// frame is enough, and while the page loads, once the widgets have stopped arriving.
function layOutOnce(layouts, widgets) {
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
}

// For speed. Panel compiles the same script anew for each component.
function compileOnce(components) {
  const { compile } = components;
  const compiled = new Map();
  components.compile = function () {
    if (!compiled.has(this.esm)) compiled.set(this.esm, compile.call(this));
    return compiled.get(this.esm);
  };
}

// Two faults in the mounting of widgets.
function mountSafely(views, models) {
  // Panel unmounts a widget before it draws it again, and throws if the first drawing came to nothing.
  const { render } = views;
  const drawnWith = new WeakMap();
  views.render = function () {
    const first = this.react_root;
    // biome-ignore lint/suspicious/noThenProperty: a chained promise would unmount only after the new drawing
    if (first) this.react_root = { then: (unmount) => first.then((root) => root && unmount(root)) };
    drawnWith.set(this, this.model.data.attributes);
    render.call(this);
  };

  // A widget begins to listen only after it is drawn, and would miss for good what came in between.
  const { watch } = models;
  models.watch = function (view, name, listener, isState) {
    watch.call(this, view, name, listener, isState);
    const before = drawnWith.get(view) ?? {};
    if (isState && name in before && before[name] !== this.data[name]) listener();
  };
}

addEventListener("DOMContentLoaded", () => {
  const visuals = () => [Bokeh.require("core/visuals/visual").VisualProperties.prototype, "_get_css_value"];
  patch("resizing", () => [[plotView(), "after_resize", "compute_layout"]], noticeEachResize);
  patch("styles", () => [visuals(), [plotView(), "base_font_size"]], fixTheStyles);
  patch("hidden pages", () => [[layoutView(), ...LAYOUT_STEPS]], skipHiddenPages);

  // Later releases than 1.9, which is the last for Python 3.11, need none of the following.
  if ("schedule_layout" in panelView("ReactiveESM")) return;
  const laying = ["compute_layout", "invalidate_layout", "update_layout", "notify_finished", "is_managed"];
  patch("layout", () => [layoutView(), panelView("ReactiveESM")].map((views) => [views, ...laying]), layOutOnce);
  patch("compiling", () => [[panelModel("ReactiveESM"), "compile"]], compileOnce);
  const widgets = () => [
    [panelView("ReactComponent"), "render"],
    [panelModel("ReactComponent"), "watch"],
  ];
  patch("mounting", widgets, mountSafely);
});
