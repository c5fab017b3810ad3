// Three columns as a cube that can be turned.

// The point at `t` along an axis, on the edge that lies at `a` and `b` of the other two.
const along = (axis, t, [a, b]) => [0, 1, 2].map((k) => [t, a, b][(k - axis + 3) % 3]);
const edges = (far) => [-far, far].flatMap((a) => [-far, far].map((b) => [a, b]));

class Space {
  title = "Three-dimensional view. The arrow keys turn it.";

  constructor(stage) {
    Object.assign(this, { stage, yaw: 0.7, pitch: 0.4 });
  }

  project([x, y, z]) {
    const { width, height } = this.stage;
    const size = Math.min(width - 90, height) * 0.54;
    const [cos, sin] = [Math.cos(this.yaw), Math.sin(this.yaw)];
    const up = y * Math.cos(this.pitch) + (x * sin + z * cos) * Math.sin(this.pitch);
    return [width / 2 + size * (x * cos - z * sin), height / 2 - size * up];
  }

  place(i) {
    const shares = [0, 1, 2].map((axis) => this.stage.share(axis, i));
    return shares.every((share) => Math.abs(share - 0.5) < 0.501)
      ? this.project(shares.map((s) => s - 0.5))
      : [NaN, NaN];
  }

  paint(pen) {
    const stage = this.stage;
    pen.strokeStyle = "#8d939b77";
    for (const axis of [0, 1, 2])
      for (const edge of edges(0.5))
        line(
          pen,
          [-0.5, 0.5].map((t) => this.project(along(axis, t, edge))),
        );
    for (const group of stage.groups.filter(({ name }) => [...CROWDS, "selected"].includes(name))) {
      pen.globalAlpha = group.alpha;
      for (const i of group.points) {
        pen.fillStyle = pen.strokeStyle = stage.colourOf(group, i);
        pen.beginPath();
        pen.arc(...this.place(i), group.size / 2, 0, 2 * Math.PI);
        group.hollow ? pen.stroke() : pen.fill();
      }
    }
    pen.globalAlpha = 1;
    stage.marks(pen, (i) => this.place(i));
    for (const [k, axis] of stage.axes.entries()) this.label(pen, k, axis);
  }

  // At the edge that lies lowest, or for the upright axis farthest left, so that the points hide nothing.
  label(pen, k, axis) {
    const outward = (edge) => (k === 1 ? -this.project(along(k, 0, edge))[0] : this.project(along(k, 0, edge))[1]);
    const edge = edges(0.6).reduce((best, other) => (outward(other) > outward(best) ? other : best));
    pen.font = this.stage.font(11);
    for (const [share, words] of axis.ticks)
      this.stage.text(pen, words, ...this.project(along(k, 0.86 * (share - 0.5), edge)));
    pen.font = this.stage.font(12, true);
    const [x, y] = this.project(
      along(
        k,
        0,
        edge.map((far) => far * 1.2),
      ),
    );
    for (const [j, words] of wrapped(pen, axis.label, 110).entries()) this.stage.text(pen, words, x, y + 13 * j);
  }

  turn(across, down) {
    this.yaw += across / 120;
    this.pitch = Math.max(-1.5, Math.min(1.5, this.pitch + down / 120));
    this.paint(this.stage.pen(0));
  }

  nearest(x, y) {
    return this.stage.closest((i) => Math.hypot(...this.place(i).map((value, k) => value - [x, y][k])), 14);
  }

  highlight(pen, i) {
    pen.lineWidth = 2;
    pen.beginPath();
    pen.arc(...this.place(i), 7, 0, 2 * Math.PI);
    pen.stroke();
  }

  dragging(_pen, { last, to }) {
    this.turn(to[0] - last[0], to[1] - last[1]);
  }
}
