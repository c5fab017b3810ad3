// Views with the same link tell each other which option the mouse is over. No message goes to the server.
// biome-ignore-all lint/correctness/noUnusedVariables: the components that follow this file call these

function tellHover(link, row) {
  dispatchEvent(new CustomEvent("hovering", { detail: { link, row } }));
  ringInPlots(link, row);
}

// A plot reports each of its layers apart, so the option is the first that any of them has.
function onHover(model, listener) {
  const byLayer = new Map();
  let last = -1;
  const hear = ({ detail: { link, row, layer } }) => {
    if (!link || link !== model.link) return;
    if (layer) byLayer.set(layer, row);
    else byLayer.clear();
    const now = [...byLayer.values(), row].find((each) => each >= 0) ?? -1;
    if (now !== last || now >= 0) listener(now);
    last = now;
  };
  addEventListener("hovering", hear);
  model.on("remove", () => removeEventListener("hovering", hear));
}

function ringInPlots(link, row) {
  const linked = (view) => view.frame && view.model.toolbar?.tools.some((tool) => tool.name === link);
  for (const view of [...Bokeh.index.all_views()].filter(linked)) {
    const holder = view.canvas_view.events_el;
    for (const ring of holder.querySelectorAll(".ring")) ring.remove();
    for (const { data_source: source } of row < 0 ? [] : view.model.renderers) {
      source.data.number?.forEach((number, k) => {
        if (number !== row + 1) return;
        const [x, y] = [view.frame.x_scale.compute(source.data.x[k]), view.frame.y_scale.compute(source.data.y[k])];
        if (!view.frame.bbox.contains(x, y)) return;
        const ring = Object.assign(document.createElement("div"), { className: "ring" });
        ring.style.cssText = `position: absolute; left: ${x - 9}px; top: ${y - 9}px; box-sizing: border-box;
          width: 18px; height: 18px; border: 2px solid #d55e00; border-radius: 50%; pointer-events: none`;
        holder.append(ring);
      });
    }
  }
}

// Shows the picture at this address in a corner that the mouse is not in, or hides it. It stays in one place, so
// that a design is seen to change as the mouse moves along a front.
function previewPicture(address) {
  let preview = document.getElementById("preview");
  if (!preview) {
    preview = Object.assign(document.createElement("img"), { id: "preview", alt: "", hidden: true });
    preview.style.cssText = `position: fixed; z-index: 2000; bottom: 12px; max-width: min(360px, 45vw); max-height: 40vh;
      border-radius: 6px; background: #fff; box-shadow: 0 2px 14px #0008; pointer-events: none; right: 12px`;
    preview.onload = preview.onerror = () => {
      preview.hidden = !(preview.dataset.wanted && preview.naturalWidth);
    };
    addEventListener("pointermove", ({ clientX }) => {
      const isInTheWay = clientX > innerWidth - 400;
      Object.assign(preview.style, isInTheWay ? { left: "12px", right: "" } : { left: "", right: "12px" });
    });
    for (const leaving of ["pointerdown", "keydown"]) addEventListener(leaving, () => previewPicture(""), true);
    document.body.append(preview);
  }
  if (address === preview.dataset.wanted) return;
  preview.dataset.wanted = address;
  if (address) preview.src = address;
  else preview.hidden = true;
}
