// Three columns as a cube that can be turned.

class Space {
  title = "Three-dimensional view";
  hint = "Drag, or use the arrow keys, to turn it.";

  constructor(options) {
    Object.assign(this, { options, yaw: 0.7, pitch: 0.4 });
  }

  paint(pen, stage) {
    const { axes, objectives } = this.options;
    const columns = [...axes, objectives.find((k) => !axes.includes(k)) ?? 0].map((k) => this.options.columns[k]);
    const size = Math.min(stage.width - 90, stage.height) * 0.54,
      [cy, sy, cp, sp] = [Math.cos(this.yaw), Math.sin(this.yaw), Math.cos(this.pitch), Math.sin(this.pitch)];
    const project = ([x, y, z]) => [
      stage.width / 2 + size * (x * cy - z * sy),
      stage.height / 2 - size * (y * cp + (x * sy + z * cy) * sp),
    ];
    this.place = (i) => project(columns.map((column) => (column.values[i] - column.min) / column.span - 0.5));
    pen.strokeStyle = "#8d939b77";
    const along = (axis, t, a, b) => [0, 1, 2].map((k) => [t, a, b][(k - axis + 3) % 3]);
    for (const axis of [0, 1, 2])
      for (const a of [-0.5, 0.5])
        for (const b of [-0.5, 0.5])
          line(
            pen,
            [-0.5, 0.5].map((t) => project(along(axis, t, a, b))),
          );
    stage.dots(pen, this.place, 6000, 2.5);
    columns.forEach((column, axis) => {
      // Label the edge that lies lowest, or for the upright axis farthest left, so that the points hide nothing.
      const edges = [
          [-0.6, -0.6],
          [-0.6, 0.6],
          [0.6, -0.6],
          [0.6, 0.6],
        ],
        outward = (edge) => (axis === 1 ? -project(along(axis, 0, ...edge))[0] : project(along(axis, 0, ...edge))[1]);
      const edge = edges.reduce((best, other) => (outward(other) > outward(best) ? other : best));
      for (const [t, words] of [
        [-0.42, shown(column, column.min)],
        [0, titleOf(column)],
        [0.42, shown(column, column.max)],
      ])
        stage.text(pen, words, ...project(along(axis, t, ...edge)), 120);
    });
  }

  turn(across, down, stage) {
    this.yaw += across / 120;
    this.pitch = Math.max(-1.5, Math.min(1.5, this.pitch + down / 120));
    this.paint(stage.pen(0), stage);
  }

  nearest(px, py) {
    return closest(this.options.within, (i) => Math.hypot(...this.place(i).map((value, k) => value - [px, py][k])), 14);
  }
  highlight(pen, i) {
    ring(pen, this.place(i));
  }
  dragging(_pen, { last, to }, stage) {
    this.turn(to[0] - last[0], to[1] - last[1], stage);
  }
  release() {}
}
