// The scatter, and the scatter matrix, which is several of them.

class Scatter {
  title = "Scatter plot";
  hint = "Drag a box to set limits; click a point to look at it.";

  constructor(options) {
    this.options = options;
    this.cells = [];
  }

  // The columns across and up, and the place in the grid, of each small plot.
  pairs() {
    return [[...this.options.axes, 0, 0]];
  }

  paint(pen, stage) {
    const { columns } = this.options,
      pairs = this.pairs(),
      side = Math.max(...pairs.map((pair) => pair[3])) + 1;
    const [left, bottom] = side > 3 ? [26, 24] : [66, 40],
      width = (stage.width - left - 8) / side,
      height = (stage.height - bottom - 4) / side;
    this.cells = pairs.map(([a, b, across, down]) => {
      const box = [left + across * width, 4 + down * height, left + (across + 1) * width - 3, 1 + (down + 1) * height];
      const x = scale(columns[a], box[0], box[2]),
        y = scale(columns[b], box[3], box[1]),
        xs = columns[a].values,
        ys = columns[b].values;
      return { box, x, y, across, down, a: columns[a], b: columns[b], place: (i) => [x.to(xs[i]), y.to(ys[i])] };
    });
    const named = (column) =>
      titleOf(column) +
      (side === 1 && column.role === "objective" ? `, ${column.lowerIsBetter ? "lower" : "higher"} is better` : "");
    for (const {
      box: [x0, y0, x1, y1],
      x,
      y,
      a,
      b,
      across,
      down,
      place,
    } of this.cells) {
      pen.strokeStyle = "#8d939b44";
      pen.strokeRect(x0, y0, x1 - x0, y1 - y0);
      for (const value of side > 3 ? [] : ticks(a, width / 75)) {
        line(pen, [
          [x.to(value), y0],
          [x.to(value), y1],
        ]);
        if (down === side - 1) stage.text(pen, shown(a, value), x.to(value), y1 + 11, 72);
      }
      for (const value of side > 3 ? [] : ticks(b, height / 45)) {
        line(pen, [
          [x0, y.to(value)],
          [x1, y.to(value)],
        ]);
        if (across === 0) stage.text(pen, shown(b, value), x0 - 4, y.to(value), 48, "right");
      }
      if (down === side - 1) stage.text(pen, named(a), (x0 + x1) / 2, stage.height - 9, width - 4);
      if (across === 0) stage.text(pen, named(b), 8, (y0 + y1) / 2, height - 4, "center", -Math.PI / 2);
      const limits = [a, b].map((column) => this.options.limitOf(column));
      const [across_, up] = [x.ends(limits[0]), y.ends(limits[1])];
      if (limits.some(Boolean)) brushBox(pen, across_[0], up[0], across_[1], up[1]);
      stage.dots(pen, place, Math.ceil(12000 / pairs.length), side > 2 ? 2 : 3);
    }
  }

  cellAt(x, y) {
    return (
      this.cells.find(({ box }) => x >= box[0] - 3 && x <= box[2] + 3 && y >= box[1] - 3 && y <= box[3] + 3) ??
      (this.cells.length === 1 ? this.cells[0] : null)
    );
  }

  nearest(px, py) {
    const cell = this.cellAt(px, py);
    return cell
      ? closest(
          this.options.within,
          (i) => Math.hypot(cell.x.to(cell.a.values[i]) - px, cell.y.to(cell.b.values[i]) - py),
          14,
        )
      : -1;
  }

  highlight(pen, i) {
    for (const cell of this.cells) ring(pen, cell.place(i));
  }
  dragging(pen, { from, to }) {
    brushBox(pen, ...from, ...to);
  }

  release(from, to) {
    const cell = this.cellAt(...from),
      options = this.options;
    if (cell)
      options.change(
        options.brushed(cell.a, cell.x.from(from[0]), cell.x.from(to[0])),
        options.brushed(cell.b, cell.y.from(from[1]), cell.y.from(to[1])),
      );
  }
}

class Matrix extends Scatter {
  title = "Scatter matrix";

  pairs() {
    const objectives = this.options.objectives.slice(0, 10);
    return objectives
      .slice(1)
      .flatMap((up, down) => objectives.slice(0, down + 1).map((across, k) => [across, up, k, down]));
  }
}
