// The reader of an interactive file: what they have decided, how they look, and what their controls do.
// app/pages/decide/options_file.py makes the file, and replies.py reads what `replyLine` writes.

const LINK = "options";
const RANKED = 5;
const MOST_CATEGORIES = 30;

class Reader {
  options = new Options(given);
  drawable = this.options.columns.filter((column) => !column.names && column.choices.length <= MOST_CATEGORIES);
  earlierLimits = [];
  look = {
    view: "Overview",
    tab: "Start",
    across: 0,
    up: 1,
    fit: false,
    picked: null,
    focus: null,
    search: "",
    sorted: null,
    descending: false,
    start: 0,
    news: "",
    line: "",
  };
  // What the browser keeps for the next visit. The `id` tells two readers of one name apart.
  state = {
    id: Math.random().toString(36).slice(2, 8),
    limits: {},
    pins: [],
    choice: null,
    weights: this.options.objectives.map(() => 50),
    name: "",
    reasons: {},
    ...this.stored((storage) => JSON.parse(storage.getItem(given.id))),
  };

  // A frame or a private window may have no storage.
  stored(use) {
    try {
      return use(localStorage);
    } catch {
      return null;
    }
  }

  keep() {
    this.stored((storage) => storage.setItem(given.id, JSON.stringify(this.state)));
  }

  shows(view) {
    return [view, "Overview"].includes(this.look.view);
  }

  get parallelColumns() {
    const { picked, view } = this.look;
    if (picked) return this.drawable.filter((column) => picked.includes(column.key));
    const room = Math.min(Math.floor(byId("parallel").clientWidth / 85), view === "Overview" ? 6 : 12);
    return this.drawable.slice(0, Math.max(room, Math.min(this.options.objectives.length, 5)));
  }

  // With three objectives or more that are numbers, the first that is on neither axis.
  get colour() {
    const { objectives } = this.options;
    const { across, up } = this.look;
    return given.coloured && this.shows("Plot") ? objectives.find(({ key }) => key !== across && key !== up) : null;
  }

  get isSampled() {
    return this.options.all.length > (this.shows("Parallel axes") ? MOST_LINES : MOST_POINTS);
  }

  limit(changes) {
    const entries = Object.entries({ ...this.state.limits, ...changes }).filter(([, limit]) => limit);
    this.setLimits(Object.fromEntries(entries));
  }

  setLimits(limits) {
    if (JSON.stringify(limits) === JSON.stringify(this.state.limits)) return;
    this.earlierLimits.push(this.state.limits);
    this.state.limits = limits;
    this.look.start = 0;
  }

  brush(pairs) {
    const brushed = ([column, ends]) => [
      column.key,
      Options.brushed(column, this.state.limits[column.key], ends, this.lead),
    ];
    this.limit(Object.fromEntries(pairs.map(brushed)));
  }

  lookAt(row) {
    if (row !== undefined) Object.assign(this.look, { focus: row, tab: "Option" });
  }

  // Works out all that the views show.
  judge() {
    const { options, state, look } = this;
    if (this.judged !== state.limits) this.standing = options.standing(state.limits);
    this.judged = state.limits;
    const { unbeaten, beaten, outside } = this.standing;
    const isRanking = look.tab === "Weights" && state.weights.some(Boolean);
    this.ranked = isRanking ? options.ranking(unbeaten, state.weights).slice(0, RANKED) : [];
    const suggested = this.ranked.map(({ row }) => row);
    const one = (row) => (row === null ? [] : [row]);
    const marked = { suggested, shortlist: state.pins, "looked at": one(look.focus), chosen: one(state.choice) };
    this.layers = { outside, beaten, "non-dominated": unbeaten, ...marked };
    this.letters = new Map(state.pins.map((row, k) => [row, "ABCDEF"[k]]));
    this.tags = new Map(suggested.map((row, k) => [row, `${k + 1}`]));
    for (const [row, letter] of this.letters) this.tags.set(row, `${letter} ${this.tags.get(row) ?? ""}`.trim());
    this.lead = look.fit && unbeaten.length ? unbeaten.concat(beaten) : options.all;
    this.listed = this.list();
  }

  // The rows of the table. A search also finds those outside the limits.
  list() {
    const { options, look } = this;
    const { unbeaten, beaten, outside } = this.standing;
    const words = look.search.toLowerCase().split(/\s+/).filter(Boolean);
    const texts = options.columns.filter((column) => column.choices.length);
    const textOf = (row) => [options.titles[row], ...texts.map((column) => column.texts[row])].join(" ").toLowerCase();
    const isFound = (row) => words.every((word) => textOf(row).includes(word));
    const rows = words.length ? unbeaten.concat(beaten, outside).filter(isFound) : unbeaten.concat(beaten);
    if (look.sorted === null) return rows;
    const column = options.columns[look.sorted];
    const names = column ? column.choices.length && column.texts : options.titles;
    const { compare } = new Intl.Collator("en", { numeric: true });
    const order = names ? (a, b) => compare(names[a], names[b]) : (a, b) => column.values[a] - column.values[b];
    const isMissing = (row) => Boolean(column) && Number.isNaN(column.values[row]);
    return rows.sort((a, b) => isMissing(a) - isMissing(b) || (look.descending ? order(b, a) : order(a, b)));
  }

  // For a person to read, and then for Decide.
  replyLine() {
    const { options, state } = this;
    const name = state.name.trim();
    if (!name) throw new Mistake("Type your name first, so that the sender knows whose choice this is");
    const asked = options.asked(state.limits);
    const [ticked, ranges] = [true, false].map((kind) =>
      asked.filter(([column]) => column.choices.length > 0 === kind),
    );
    const why = (state.reasons[state.choice] ?? "").trim();
    const reply = {
      format: 1,
      id: state.id,
      time: Date.now(),
      name,
      why,
      choice: given.numbers[state.choice],
      check: given.checks[state.choice],
      pins: state.pins.map((row) => given.numbers[row]),
      limits: Object.fromEntries(ranges.map(([column, ends]) => [column.name, ends])),
      ticked: Object.fromEntries(ticked.map(([column, ticks]) => [column.name, ticks.map((k) => column.choices[k])])),
      weights: Object.fromEntries(options.objectives.map((column, k) => [column.name, state.weights[k]])),
    };
    const code = btoa(
      Array.from(new TextEncoder().encode(JSON.stringify(reply)), (byte) => String.fromCharCode(byte)).join(""),
    );
    const words = `${name} chose ${options.titles[state.choice]}${why ? `: ${why}` : "."}`.replace(/\s+/g, " ");
    return `${words} [paretoscope-reply ${code.replace(/.{60}/g, "$& ")}]`;
  }
}

const reader = new Reader();
const { options, state, look } = reader;
const partsOf = (key) => key.split(":").map(Number);

// The newer way needs a permission, which a file or a frame may not have.
function copied(text) {
  const field = Object.assign(document.createElement("textarea"), { value: text, readOnly: true });
  field.style.cssText = "position: fixed; top: 0; opacity: 0";
  document.body.append(field);
  field.select();
  const hasWorked = document.execCommand("copy");
  field.remove();
  return hasWorked;
}

// Each takes a control's key and value, and its pane.
const ACTIONS = {
  view: (_, view) => Object.assign(look, { view, start: 0 }),
  shortlist: () => Object.assign(look, { view: "Shortlist" }),
  tab: (tab) => Object.assign(look, { tab }),
  axis: (name, key) => Object.assign(look, { [name]: Number(key) }),
  fit: (_, fit) => Object.assign(look, { fit }),
  search: (_, search) => Object.assign(look, { search, start: 0 }),
  turn: (by) => Object.assign(look, { start: Math.max(look.start + Number(by), 0) }),
  look: (key) => reader.lookAt(Number(key)),
  add: (_, key) => reader.limit({ [key]: state.limits[key] ?? (options.columns[key].choices.length ? [] : OPEN) }),
  remove: (key) => reader.limit({ [key]: null }),
  clear: () => reader.setLimits({}),
  undo: () => Object.assign(state, { limits: reader.earlierLimits.pop() ?? state.limits }),
  name: (_, name) => Object.assign(state, { name }),
  why: (key, why) => Object.assign(state.reasons, { [key]: why }),
  weight: (key, weight) => Object.assign(state.weights, { [key]: Number(weight) }),
  pick(key, wanted) {
    const others = reader.parallelColumns.map((column) => column.key).filter((each) => each !== Number(key));
    look.picked = wanted ? [...others, Number(key)] : others;
  },
  sort(key) {
    const descending = look.sorted === Number(key) ? !look.descending : Boolean(options.columns[key]?.maximize);
    Object.assign(look, { sorted: Number(key), descending, start: 0 });
  },
  tick(key, wanted) {
    const [position, choice] = partsOf(key);
    const others = state.limits[position].filter((each) => each !== choice);
    reader.limit({ [position]: wanted ? [...others, choice] : others });
  },
  end(key, text) {
    const [position, end] = partsOf(key);
    const column = options.columns[position];
    const ends = [...(state.limits[position] ?? OPEN)];
    ends[end] = !text.trim() ? null : column.plain ? Options.typed(column, text.trim()) : Number(text);
    if (!ends.includes(null) && ends[0] > ends[1]) {
      throw new Mistake(`That limit would run from ${ends.map((each) => valueText(column, each)).join(" down to ")}`);
    }
    reader.limit({ [position]: ends });
  },
  pin(key) {
    const row = Number(key);
    const isPinned = state.pins.includes(row);
    if (!isPinned && state.pins.length >= MOST_PINS)
      throw new Mistake(`The shortlist holds ${MOST_PINS}: unpin one first`);
    state.pins = isPinned ? state.pins.filter((each) => each !== row) : [...state.pins, row];
  },
  choose(key) {
    state.choice = Number(key);
    Object.assign(look, { focus: state.choice, tab: "Reply" });
  },
  save(_key, _value, pane) {
    const content = `${reader.replyLine()}\n`;
    const name = `reply-${state.name.trim().replace(/[^\p{L}\p{N}]+/gu, "-")}.txt`;
    pane.tell("msg:custom", { name, content });
    look.news = `Your browser has saved ${name} among its downloads. Attach it to your answer.`;
  },
  copy() {
    look.line = reader.replyLine();
    look.news = copied(look.line)
      ? "It is copied. Paste it into your answer."
      : "Click this text, copy it, and paste it into your answer.";
  },
};

function carryOut({ do: action, key, value }, pane) {
  // A reply that is on show no longer holds after a change.
  Object.assign(look, { news: "", line: "" });
  for (const each of Object.values(panes)) each.set("mistake", "");
  try {
    ACTIONS[action]?.(key, value, pane);
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    pane.set("mistake", `${error.message}.`);
  }
  update();
}

function hearParallel({ do: action, row, axis, ends }) {
  const column = reader.parallelColumns[axis];
  if (action === "look") reader.lookAt(row);
  else reader.brush([[column, ends.map(stretchOf(column, reader.lead).valueAt)]]);
  return carryOut({});
}

const names = ["views", "limits", "legend", "list", "side"];
const panes = Object.fromEntries(names.map((id) => [id, mount(id, "form", { html: "", link: LINK }, carryOut)]));
const parallel = mount("parallel", "canvas", { kind: "parallel", link: LINK, content: {} }, hearParallel);
let scatter = null;

function update() {
  if (look.view === "Overview" && matchMedia(SMALL).matches) look.view = "Plot";
  reader.keep();
  reader.judge();
  const hasPlots = reader.shows("Plot") || reader.shows("Parallel axes");
  const list = reader.shows("Table") ? tableHtml : { Pictures: wallHtml, Shortlist: shortlistHtml }[look.view];
  const parts = {
    scatter: reader.shows("Plot"),
    parallel: reader.shows("Parallel axes"),
    plots: hasPlots,
    legend: hasPlots,
    list,
  };
  for (const [id, isShown] of Object.entries(parts)) byId(id).hidden = !isShown;
  const drawers = { views: viewsHtml, limits: limitsHtml, legend: legendHtml, side: sideHtml, list };
  for (const [id, draw] of Object.entries(drawers)) if (draw) panes[id].set("html", draw(reader).text);
  if (reader.shows("Plot")) scatter?.show(reader);
  if (reader.shows("Parallel axes")) parallel.set("content", parallelContent(reader));
}

byId("without-scripts").remove();
byId("app").hidden = false;
if (state.choice !== null) Object.assign(look, { focus: state.choice, tab: "Reply" });
update();
scatter = new Scatter(
  await embed(given.plot, byId("scatter")),
  (...sides) => {
    reader.brush(sides.map((ends, k) => [scatter.columns[k], ends]));
    carryOut({});
  },
  (row) => {
    reader.lookAt(row);
    carryOut({});
  },
);
update();
if (given.pictures.length && matchMedia("(min-width: 900px)").matches) {
  onHover(parallel, (row) => previewPicture(given.pictures[0].sources[row] ?? ""));
}
// A pane reports a text only when the typing pauses, and the tab may be closed before that.
addEventListener("input", (event) => {
  const [{ dataset, value }] = event.composedPath();
  if (!["name", "why"].includes(dataset.do)) return;
  ACTIONS[dataset.do](dataset.key, value);
  reader.keep();
});
addEventListener("resize", update);
globalThis.paretoscope.reader = reader;
