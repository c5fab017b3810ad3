// Steps through a saved replay. app/pages/solve/replay_file.py says what each step holds.

const STEP_MILLISECONDS = 400;
const { steps } = given;
const last = steps.length - 1;
let position = 0;
let timer = null;
const plots = {};

// Each step lists only the rows that have come and gone, by plot and layer.
function layersAt(name, wanted) {
  const layers = {};
  for (const step of steps.slice(0, wanted + 1)) {
    for (const [label, [come, gone]] of Object.entries(step.changes[name] ?? {})) {
      layers[label] ??= new Set();
      for (const row of gone) layers[label].delete(row);
      for (const row of come) layers[label].add(row);
    }
  }
  return (label) => [...(layers[label] ?? [])];
}

function drawPoints(name, { columns, labels }) {
  const rowsOf = layersAt(name, position);
  const valuesIn = (column, rows) =>
    rows.map((row) => (column === "number" ? row + 1 : (columns[column][row] ?? Number.NaN)));
  for (const label of labels) fill(plots[name], label, (column) => valuesIn(column, rowsOf(label)));
  const [centre] = rowsOf("centre");
  const spokes = centre === undefined ? [] : rowsOf("tried").flatMap((row) => [centre, row, -1]);
  fill(plots[name], "moves", (column) => valuesIn(column, spokes));
  const extent = steps[position].extents[name];
  if (extent) fill(plots[name], "extent", (column) => extent[+(column === "y")]);
}

function controlsHtml() {
  const { outline, line, words, iteration } = steps[position];
  const lines = given.outlines[outline].map(
    (each, k) => html`<li value="${k + 1}" ${k === line && html`aria-current="step"`}>${each}</li>`,
  );
  return html`<ol class="outline" aria-label="The method's steps">${lines}</ol><div class="notice" role="status">${words}</div>
    <div class="bar"><button class="main" data-do="play" data-repeats>${timer ? "Hold" : "Replay"}</button>
    <button data-do="step" data-key="-1" data-repeats>Back</button><button data-do="step" data-key="1" data-repeats>Step</button>
    <div class="scrubber" style="flex: 1 1 250px"><input type="range" min="0" max="${last}" value="${position}" data-do="scrub" data-live aria-label="Iteration">
    <span class="number quiet">Iteration ${counted(iteration)} of ${counted(steps[last].iteration)}</span></div></div>`;
}

function go(wanted) {
  position = Math.min(Math.max(wanted, 0), last);
  if (position === last) hold();
  controls.set("html", controlsHtml().text);
  for (const [name, plot] of Object.entries(plots)) {
    const { columns, labels } = given.plots[name];
    const now = layerOf(plot, "now")?.data_source;
    if (now) now.data = { ...now.data, x: [0, 1].map(() => steps[position].evaluations) };
    else drawPoints(name, { columns, labels });
  }
}

function hold() {
  clearInterval(timer);
  timer = null;
}

function carryOut({ do: action, key, value }) {
  const wasPlaying = Boolean(timer);
  hold();
  if (action === "play" && !wasPlaying) timer = setInterval(() => go(position + 1), STEP_MILLISECONDS);
  go({ play: timer && position === last ? 0 : position, step: position + Number(key), scrub: Number(value) }[action]);
}

const controls = mount("controls", "form", { html: "" }, carryOut);
mount("legend", "form", { html: given.legend }, carryOut);
byId("without-scripts").remove();
byId("app").hidden = false;
// A presenter's remote sends these keys.
addEventListener("keydown", (event) => {
  const by = { ArrowLeft: -1, PageUp: -1, ArrowRight: 1, PageDown: 1 }[event.key];
  if (!by) return;
  event.preventDefault();
  carryOut({ do: "step", key: by });
});
for (const [name, { rendered }] of Object.entries(given.plots)) plots[name] = await embed(rendered, byId(name));
go(0);
