// Parallel coordinates, with better always upward, and the menu that hides and orders their axes.

class Parallel {
  title = "Parallel coordinates";
  hint = "Each line is an option; better is upward. Drag along an axis to set a limit.";

  constructor(options) {
    this.options = options;
    this.order = options.columns.map((_, k) => k);
    const usable = this.order.filter((k) => options.columns[k].choices.length <= 30);
    this.visible = new Set(usable.slice(0, Math.max(options.objectives.length, 7)));
    this.axes = [];
  }

  paint(pen, stage) {
    const shownAxes = this.order.filter((k) => this.visible.has(k)),
      [top, bottom] = [56, stage.height - 20];
    const gap = stage.width / Math.max(shownAxes.length, 1);
    this.gap = gap;
    this.axes = shownAxes.map((k, j) => {
      const column = this.options.columns[k];
      return {
        column,
        x: gap * (j + 0.5),
        y: column.lowerIsBetter ? scale(column, top, bottom, 0) : scale(column, bottom, top, 0),
      };
    });
    for (const { points, colour, faint, hollow } of stage.groups(700)) {
      pen.strokeStyle = colour;
      pen.globalAlpha = faint
        ? 0.1
        : Math.min(hollow ? 0.4 : 0.8, 0.12 + 25 / Math.min(this.options.within.length, 700));
      for (const i of points) line(pen, this.path(i));
    }
    pen.globalAlpha = 1;
    for (const { column, x, y } of this.axes) {
      pen.strokeStyle = stage.ink;
      line(pen, [
        [x, top],
        [x, bottom],
      ]);
      const [upper, lower] = column.lowerIsBetter ? [column.min, column.max] : [column.max, column.min];
      pen.font = `${column.role === "objective" ? "bold " : ""}12px system-ui, sans-serif`;
      stage.text(pen, column.name, x, 9, gap - 4);
      pen.font = "11px system-ui, sans-serif";
      stage.text(pen, column.unit || (column.role === "constraint" ? "limit at 0" : ""), x, 24, gap - 4);
      stage.text(pen, shown(column, upper), x, top - 11, gap - 4);
      stage.text(pen, shown(column, lower), x, bottom + 12, gap - 4);
      const limit = this.options.limitOf(column);
      if (limit) brushBox(pen, x - 7, y.ends(limit)[0], x + 7, y.ends(limit)[1]);
    }
    pen.lineWidth = 2.5;
    for (const mark of this.axes.length ? this.options.marks() : []) {
      pen.strokeStyle = mark.colour;
      line(pen, this.path(mark.i));
      stage.sign(pen, mark, ...this.path(mark.i)[0], 16);
    }
  }

  path(i) {
    return this.axes.map(({ column, x, y }) => [x, y.to(column.values[i])]);
  }
  axisAt(x) {
    return this.axes[Math.max(0, Math.min(this.axes.length - 1, Math.floor(x / this.gap)))];
  }

  nearest(px, py) {
    if (this.axes.length < 2) return -1;
    const k = Math.max(0, Math.min(this.axes.length - 2, Math.floor(px / this.gap - 0.5))),
      [a, b] = [this.axes[k], this.axes[k + 1]];
    const t = Math.max(0, Math.min(1, (px - a.x) / this.gap));
    return closest(
      this.options.within,
      (i) => Math.abs((1 - t) * a.y.to(a.column.values[i]) + t * b.y.to(b.column.values[i]) - py),
      8,
    );
  }

  highlight(pen, i) {
    pen.lineWidth = 2;
    line(pen, this.path(i));
  }

  dragging(pen, { from, to }) {
    const axis = this.axisAt(from[0]);
    if (axis) brushBox(pen, axis.x - 7, from[1], axis.x + 7, to[1]);
  }

  release(from, to) {
    const axis = this.axisAt(from[0]);
    if (axis) this.options.change(this.options.brushed(axis.column, axis.y.from(from[1]), axis.y.from(to[1])));
  }

  menu(stage) {
    const list = element("div", { className: "menu" });
    const entry = (k) => {
      const name = this.options.columns[k].name;
      const box = element("input", { type: "checkbox", checked: this.visible.has(k) });
      box.onchange = () => {
        if (box.checked) this.visible.add(k);
        else this.visible.delete(k);
        stage.paint();
      };
      const move = (by, sign, word) =>
        element(
          "button",
          {
            "aria-label": `Move ${name} ${word}`,
            onclick: (event) => {
              const at = this.order.indexOf(k),
                to = Math.max(0, Math.min(this.order.length - 1, at + by));
              this.order.splice(to, 0, ...this.order.splice(at, 1));
              by < 0 ? row.previousSibling?.before(row) : row.nextSibling?.after(row);
              event.target.focus();
              stage.paint();
            },
          },
          sign,
        );
      const row = element("div", {}, element("label", {}, box, name), move(-1, "←", "left"), move(1, "→", "right"));
      return row;
    };
    list.append(...this.order.map(entry));
    return element("details", {}, element("summary", {}, "Hide or reorder axes"), list);
  }
}
