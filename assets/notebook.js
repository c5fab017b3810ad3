// What our outputs in a notebook share. app/plots/notebook_output.py loads it, with `panelStyles` and offline_plots.js.

globalThis.paretoscope ??= {};

// Panel links a few of its style sheets from its web site, and shows nothing until they have come.
const imported = Bokeh.Models.ImportedStyleSheet?.prototype;
const fetched = imported?.underlying;
if (fetched) {
  imported.underlying = function () {
    const css = panelStyles[this.url.match(/\/panel\/[^/]+\/dist\/([^?]+)/)?.[1]];
    return css === undefined ? fetched.call(this) : new Bokeh.Models.InlineStyleSheet({ css }).underlying();
  };
}

// Draws a plot in the place of its picture.
paretoscope.showPlot = async (place, rendered) => {
  await embed(rendered, place);
  place.previousElementSibling.remove();
};

async function drawFrame(place, frame) {
  for (const [k, { version, rendered, layers, words }] of frame.entries()) {
    const cell = place.children[k];
    const [caption, holder] = cell.children;
    cell.hidden = false;
    caption.textContent = words;
    if (cell.version !== version) {
      cell.plot?.document.clear();
      holder.replaceChildren();
      Object.assign(cell, { version, plot: await embed(rendered, holder) });
    }
    for (const [label, columns] of Object.entries(layers)) {
      fill(cell.plot, label, (name) => columns[name].map((value) => value ?? Number.NaN));
    }
  }
}

// Each frame of a run that is going is whole, so a browser that is busy may skip any.
paretoscope.showFrame = async (place, frame) => {
  if (!place || place.isDrawing) return;
  place.isDrawing = true;
  try {
    await drawFrame(place, frame);
  } finally {
    place.isDrawing = false;
  }
};

// A view that has lost its kernel looks as before, so a click that gets no answer must say why.
let awaited;
let givenUp = 0;
setInterval(() => {
  const oldest = [...(paretoscope.unanswered?.keys() ?? [])].find((id) => id > givenUp);
  const notice = document.getElementById("paretoscope-silence");
  if (oldest === undefined) notice?.remove();
  else if (oldest === awaited && !notice) {
    const words = `The kernel does not answer. It may be busy. After a reload, run a cell with only the view's name,
      which keeps your choices. After a restart, run its own cell again. Click to close.`;
    const banner = Object.assign(document.createElement("div"), { id: "paretoscope-silence", textContent: words });
    banner.style.cssText = `position: fixed; z-index: 9999; inset: auto 20% 40px; padding: 8px 12px; cursor: pointer;
      border-left: 4px solid #e69f00; background: #fdf3dd; color: #1c2430; font: 14px system-ui, sans-serif`;
    banner.role = "alert";
    banner.onclick = () => {
      givenUp = Math.max(...paretoscope.unanswered.keys());
      banner.remove();
    };
    document.body.append(banner);
  }
  awaited = oldest;
}, 3000);
