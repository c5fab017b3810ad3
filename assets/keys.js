// The keyboard, for what Panel and Bokeh leave to the mouse.
(() => {
  const plotOf = (element) =>
    element.matches?.(".bk-events") &&
    [...Bokeh.index.all_views()].find((view) => view.canvas_view?.events_el === element);
  const handlesOf = (plot) => plot.model.renderers.find((renderer) => renderer.name === "handles")?.data_source;

  const axesOf = (plot) =>
    [plot.model.left[0], plot.model.below[0]]
      .map((axis) => axis?.axis_label)
      .filter(Boolean)
      .join(" against ");

  // In a lesson's plot the arrows move a handle, and Space goes to the next one.
  function onHandles(key, plot, source) {
    const [at = 0] = source.selected.indices,
      data = { x: [...source.data.x], y: [...source.data.y] };
    const [axis, sign] =
      { ArrowLeft: ["x", -1], ArrowRight: ["x", 1], ArrowDown: ["y", -1], ArrowUp: ["y", 1] }[key] ?? [];
    if (key === " ") source.selected.indices = [(at + 1) % data.x.length];
    else if (axis) {
      const { start, end } = plot.model[`${axis}_range`];
      data[axis][at] = Math.min(Math.max(data[axis][at] + (sign * (end - start)) / 40, start), end);
      source.data = data;
      source.selected.indices = [at];
    } else return false;
    return true;
  }

  addEventListener(
    "keydown",
    (event) => {
      const plot = plotOf(event.composedPath()[0]);
      if (plot && handlesOf(plot) && onHandles(event.key, plot, handlesOf(plot))) {
        event.preventDefault();
        event.stopPropagation();
      }
    },
    { capture: true },
  );

  // Tab stops at each plot, which has no name of its own.
  addEventListener("keyup", (event) => {
    const [focused] = event.composedPath(),
      plot = event.key === "Tab" && plotOf(focused);
    if (!plot) return;
    const help = handlesOf(plot) ? ". The arrows move the red point, and Space takes the next." : "";
    Object.assign(focused, { role: "figure", ariaLabel: (plot.model.title?.text || axesOf(plot)) + help });
    focused.style.cssText += ";outline:revert;outline-offset:-2px";
  });
})();
