// Gives the scatter and the parallel axes of an interactive file what the server would give them on the page.
// biome-ignore-all lint/correctness/noUnusedVariables: offline_decide.js, which follows this file, calls these

// Of the points that can be drawn quickly, the share of each look that may have very many.
const SHARES = { outside: 0.2, beaten: 0.3, "non-dominated": 0.5 };
const MOST_POINTS = 1000;
const MOST_LINES = 350;
const CLICK_PIXELS = 14;
// With more categories than this, a parallel axis names none.
const MOST_NAMED = 14;

// The same rows stay in the sample from one brush to the next.
function sampled(layers, most) {
  if (Object.keys(SHARES).reduce((sum, look) => sum + layers[look].length, 0) <= most) return layers;
  const thinned = ([look, share]) => [
    look,
    layers[look].filter((row) => (row * 0.6180339887498949) % 1 < (share * most) / layers[look].length),
  ];
  return { ...layers, ...Object.fromEntries(Object.entries(SHARES).map(thinned)) };
}

const valuesOf = (column, rows) => rows.map((row) => column.values[row]);

function extentOf(column, rows) {
  const ends = rangeOf(valuesOf(column, rows));
  return ends[0] <= ends[1] ? ends : [0, 1];
}

class Scatter {
  constructor(plot, onBox, onClick) {
    this.plot = plot;
    [this.bar] = plot.right.filter((each) => each.color_mapper);
    this.axes = [plot.below[0], plot.left[0]];
    // How each axis writes numbers, to go back to after a column of words.
    this.usual = new Map([...this.axes, this.bar].map((axis) => [axis, { ticker: axis?.ticker }]));
    plot.on_event("selectiongeometry", ({ geometry, final }) => {
      if (final && geometry.type === "rect") onBox([geometry.x0, geometry.x1], [geometry.y0, geometry.y1]);
    });
    plot.on_event("tap", ({ sx, sy }) => onClick(this.nearest(sx, sy)));
  }

  // Of points in one place, the one on top is meant.
  nearest(sx, sy) {
    const { x_scale, y_scale } = Bokeh.index.find_one(this.plot).frame;
    const [across, up] = this.columns;
    let [best, within] = [undefined, CLICK_PIXELS];
    for (const row of Object.values(this.layers).flat()) {
      const away = Math.hypot(x_scale.compute(across.values[row]) - sx, y_scale.compute(up.values[row]) - sy);
      if (away <= within) [best, within] = [row, away];
    }
    return best;
  }

  label(axis, column) {
    const { label, ticks, slanted } = column.axis;
    const fixed = ticks && new Bokeh.Models.FixedTicker({ ticks: ticks.map(([place]) => place) });
    axis.setv({ ticker: fixed || this.usual.get(axis).ticker, major_label_overrides: new Map(ticks ?? []) });
    axis[axis === this.bar ? "title" : "axis_label"] = axis === this.bar ? column.label : label;
    if (axis === this.axes[0]) axis.major_label_orientation = slanted ? 0.5 : "horizontal";
  }

  show(reader) {
    const { plot } = this;
    const { options, look, state, lead, colour, tags } = reader;
    const columns = [look.across, look.up].map((key) => options.columns[key]);
    const subject = [look.across, look.up, look.fit].join();
    if (subject !== this.subject) {
      for (const [k, axis] of this.axes.entries()) this.label(axis, columns[k]);
      if (colour) this.label(this.bar, colour);
      if (this.subject) plot.reset.emit();
    }
    Object.assign(this, { subject, columns, layers: sampled(reader.layers, MOST_POINTS) });
    const plotted = { x: columns[0], y: columns[1], colour };
    const extents = columns.map((column) => extentOf(column, lead));
    const areNear = (a, b) =>
      columns.every(({ values }, k) => Math.abs(values[a] - values[b]) < 0.03 * (extents[k][1] - extents[k][0]));
    // Letters that would be written over each other are left to the first.
    const tagged = [];
    for (const row of tags.keys()) if (!tagged.some((other) => areNear(row, other))) tagged.push(row);
    for (const [label, rows] of Object.entries({ ...this.layers, tags: tagged })) {
      fill(plot, label, (name) => {
        if (name === "number") return rows.map((row) => row + 1);
        if (name === "title") return rows.map((row) => options.titles[row]);
        if (name === "text")
          return rows.map((row) => `${"\u00a0".repeat(2 * tags.get(row).length + 3)}${tags.get(row)}\n\u00a0`);
        if (name in plotted) return Float64Array.from(rows, (row) => plotted[name].values[row]);
        const told = options.objectives[name.slice(1)];
        return told.plain ? valuesOf(told, rows) : rows.map((row) => told.texts[row]);
      });
    }
    fill(plot, "extent", (name) => extents[+(name === "y")]);
    const limits = columns.map((column) => (column.choices.length ? OPEN : (state.limits[column.key] ?? OPEN)));
    fill(plot, "brush", (name) => {
      const k = +(name === "y");
      const [low, high] = extents[k];
      // An open end runs out of the picture.
      const far = 30 * (high - low || Math.abs(high) || 1);
      const ends = [limits[k][0] ?? low - far, limits[k][1] ?? high + far];
      return limits.flat().every((end) => end === null)
        ? []
        : (k ? [0, 0, 1, 1, 0] : [0, 1, 1, 0, 0]).map((end) => ends[end]);
    });
  }
}

// What an axis shows, from its foot to its head. An objective's better values are at the head.
function stretchOf(column, rows) {
  let [low, high] = extentOf(column, rows);
  const isNamed = column.choices.length && column.choices.length <= MOST_NAMED;
  const places = isNamed
    ? column.choices.map((_, k) => k).filter((k) => low <= k && k <= high)
    : [...new Set([low, high])];
  const ticks = places.map((place) => [place, column.texts[column.values.indexOf(place)] ?? ""]);
  if (low === high) [low, high] = [low - (Math.abs(low) || 1), high + (Math.abs(high) || 1)];
  if (column.role === "objective" && !column.maximize) [low, high] = [high, low];
  return { ticks, shareOf: (value) => (value - low) / (high - low), valueAt: (share) => low + share * (high - low) };
}

// The `content` of decide_canvas.js.
function parallelContent(reader) {
  const { options, state, lead, parallelColumns: columns } = reader;
  const layers = sampled(reader.layers, MOST_LINES);
  const rows = Object.values(layers).flat();
  const stretches = columns.map((column) => stretchOf(column, lead));
  const axis = (column, k) => {
    const { ticks, shareOf } = stretches[k];
    const limit = state.limits[column.key];
    const ranges =
      !limit || !Options.asks(column, limit)
        ? []
        : column.choices.length
          ? limit.map((tick) => [tick - 0.2, tick + 0.2])
          : [[limit[0] ?? -Infinity, limit[1] ?? Infinity]];
    const bands = ranges.map((ends) => ends.map((end) => Math.min(Math.max(shareOf(end), -0.01), 1.01)));
    return {
      label: column.label,
      bold: column.role === "objective",
      ticks: ticks.map(([place, words]) => [shareOf(place), words]),
      bands,
    };
  };
  const { colour } = reader;
  const [low, high] = colour ? extentOf(colour, layers["non-dominated"]) : [];
  const shade = (row) =>
    Math.min(Math.floor((given.ramp.length * (colour.values[row] - low)) / (high - low || 1)), given.ramp.length - 1);
  return {
    axes: columns.map(axis),
    looks: Object.entries(layers).map(([name, own]) => ({ name, count: own.length, ...given.marks[name] })),
    rows,
    shares: columns.flatMap((column, k) => rows.map((row) => stretches[k].shareOf(column.values[row]))),
    shades: colour ? rows.map(shade) : [],
    ramp: given.ramp,
    letters: given.ink,
    tags: [...reader.tags],
    titles: rows.map((row) => options.titles[row]),
  };
}
