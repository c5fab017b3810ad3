// Two changes to BokehJS that together halve the time to load a page and to draw a frame.
// Each is skipped if a later release no longer has what it changes.
addEventListener("DOMContentLoaded", () => {
  // Bokeh asks the browser for a CSS variable and the font size before every stroke and label. Ours are fixed.
  const visuals = Bokeh.require("core/visuals/visual")?.VisualProperties?.prototype;
  if (visuals?._get_css_value) visuals._get_css_value = () => "";
  const plots = Bokeh.require("models/plots/plot_canvas")?.PlotView?.prototype;
  if (plots && "base_font_size" in plots) Object.defineProperty(plots, "base_font_size", { get: () => 13 });

  // Each widget that mounts or changes measures the whole page again. Once per frame is enough.
  const views = Bokeh.Models["panel.models.esm.ReactiveESM"]?.prototype.default_view.prototype;
  const layOut = views?.invalidate_layout, waiting = new Set();
  if (!layOut) return;
  views.invalidate_layout = function () {
    if (this.is_managed || !this.el.isConnected) return layOut.call(this);
    this.update_layout();
    if (waiting.has(this)) return;
    waiting.add(this);
    setTimeout(() => (waiting.delete(this), this.el.isConnected && this.compute_layout()), 16);
  };
});
