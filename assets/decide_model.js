// The options, the limits with their history, and the one selection and hover that all views share.

class Options {
  constructor(model) {
    this.model = model;
    this.listeners = { change: [], hover: [] };
    this.history = [];
    this.limits = this.committed = model.limits;
    this.hover = -1;
    this.load();
    model.on("content", () => {
      this.load();
      this.emit("change");
    });
    model.on(
      "limits",
      () => JSON.stringify(model.limits) !== JSON.stringify(this.committed) && this.commit(model.limits),
    );
    for (const name of ["focus", "choice", "pins"]) model.on(name, () => this.emit("change"));
  }

  on(event, listener) {
    this.listeners[event].push(listener);
  }
  emit(event) {
    for (const listener of this.listeners[event]) listener();
  }

  load() {
    const { columns, table, counter } = this.model.content;
    const size = table.length / (columns.length + 3);
    this.size = size;
    const flat = new Float64Array(table.buffer, table.byteOffset, table.length);
    const part = (k) => flat.subarray(k * size, (k + 1) * size);
    this.counter = counter;
    this.columns = columns.map((column, k) => {
      let min = Infinity,
        max = -Infinity;
      for (const value of part(k)) {
        if (!Number.isFinite(value)) continue;
        if (value < min) min = value;
        if (value > max) max = value;
      }
      if (min > max) min = max = 0;
      // Enough digits to tell apart values that differ by a thousandth of the column's range.
      const precision = Math.min(
        12,
        Math.max(4, Math.ceil(Math.log10(Math.max(-min, max) / (max - min || Infinity) || 1)) + 3),
      );
      return { ...column, values: part(k), min, max, precision, span: max - min || Math.abs(max) || 1 };
    });
    [this.rows, this.numbers, this.beaten] = [0, 1, 2].map((k) => part(columns.length + k));
    this.objectives = this.columns.flatMap((column, k) => (column.role === "objective" ? [k] : []));
    this.hover = -1;
    this.filter();
  }

  // The points that meet every limit, those of them that nothing beats, and all the others.
  filter() {
    const mask = new Uint8Array(this.size).fill(1);
    for (const column of this.columns) {
      if (!Object.hasOwn(this.limits, column.name)) continue;
      const [low, high] = this.limits[column.name],
        from = low ?? -Infinity,
        to = high ?? Infinity;
      for (let i = 0; i < this.size; i++) if (!(column.values[i] >= from && column.values[i] <= to)) mask[i] = 0;
    }
    this.mask = mask;
    [this.within, this.best, this.grey, this.outside] = [[], [], [], []];
    for (let i = 0; i < this.size; i++) {
      if (mask[i]) this.within.push(i);
      (mask[i] ? (this.beaten[i] ? this.grey : this.best) : this.outside).push(i);
    }
  }

  commit(limits, remember = true) {
    if (remember) this.history.push(this.committed);
    this.limits = this.committed = limits;
    this.filter();
    this.emit("change");
    this.model.limits = limits;
  }

  // Each change is a column with its new [low, high], or with null to lift its limit.
  change(...changes) {
    const limits = new Map(Object.entries(this.limits));
    for (const [column, range] of changes) range ? limits.set(column.name, range) : limits.delete(column.name);
    this.commit(Object.fromEntries(limits));
  }

  // A dragged range, rounded as it will be shown. An end beyond all points is left open.
  brushed(column, a, b) {
    const [low, high] = [Math.min(a, b), Math.max(a, b)];
    const tidy = (value, round) => (column.choices.length ? round(value) : Number(value.toPrecision(column.precision)));
    const range = [low <= column.min ? null : tidy(low, Math.ceil), high >= column.max ? null : tidy(high, Math.floor)];
    return [column, range[0] === null && range[1] === null ? null : range];
  }

  limitOf(column) {
    return Object.hasOwn(this.limits, column.name) ? this.limits[column.name] : null;
  }
  undo() {
    if (this.history.length) this.commit(this.history.pop(), false);
  }
  position(row) {
    return row === null ? -1 : this.rows.indexOf(row);
  }
  look(i) {
    if (i >= 0) this.model.focus = this.rows[i];
  }

  point(i) {
    if (i === this.hover) return;
    this.hover = i;
    this.emit("hover");
  }

  // The points that stand out in every view, each with its colour and its sign.
  marks() {
    const { pins, focus, choice } = this.model;
    return [...pins.map((row) => [row, "#009e73", "◆"]), [focus, "#e69f00", "■"], [choice, "#d55e00", "★"]]
      .map(([row, colour, sign]) => ({ i: this.position(row), colour, sign }))
      .filter((mark) => mark.i >= 0);
  }
}
