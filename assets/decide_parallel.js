// Parallel axes, with the better values of an objective at the top.

const NARROWEST = 68;

class Parallel {
  title = "Parallel axes. The table lists the same options.";

  constructor(stage) {
    this.stage = stage;
  }

  x(axis) {
    return this.first + this.gap * axis;
  }
  y(share) {
    return this.foot + share * (this.head - this.foot);
  }
  path(i) {
    return this.stage.axes.map((_, axis) => [this.x(axis), this.y(this.stage.share(axis, i))]);
  }
  axisAt(x) {
    return Math.max(0, Math.min(this.stage.axes.length - 1, Math.round((x - this.first) / this.gap)));
  }

  paint(pen) {
    const { axes, width, height } = this.stage;
    const font = (axis) => this.stage.font(this.gap < 75 ? 11 : 12, axis.bold);
    // Where the axes are too close for their words, these take turns in two or three tiers.
    const tiers = Math.min(3, Math.ceil((NARROWEST * axes.length) / width));
    this.gap = width / (axes.length + tiers - 1);
    this.first = (this.gap * tiers) / 2;
    const room = this.gap * tiers - 6;
    const labels = axes.map((axis) => wrapped(Object.assign(pen, { font: font(axis) }), axis.label, room));
    const tall = 13 * Math.max(...labels.map((lines) => lines.length));
    [this.head, this.foot] = [14 + (tall + 12) * tiers, height - 8 - 12 * tiers];
    pen.save();
    pen.rect(0, this.head - 8, width, this.foot - this.head + 16);
    pen.clip();
    this.lines(pen);
    pen.restore();
    axes.forEach((axis, k) => {
      line(
        pen,
        [this.head, this.foot].map((y) => [this.x(k), y]),
      );
      for (const ends of axis.bands) this.band(pen, k, ...ends.map((share) => this.y(share)));
      pen.font = font(axis);
      for (const [j, words] of labels[k].entries())
        this.stage.text(pen, words, this.x(k), 9 + 13 * j + tall * (k % tiers));
      pen.font = this.stage.font(11);
      for (const [share, words] of axis.ticks) {
        const lines = wrapped(pen, words, room);
        const y =
          this.y(share) +
          (share === 1 ? 12 * ((k % tiers) - tiers) : share === 0 ? 24 + 12 * ((k % tiers) - lines.length) : 0);
        for (const [j, part] of lines.entries()) this.stage.text(pen, part, this.x(k), y + 12 * j);
      }
    });
    this.stage.marks(pen, (i) => this.path(i)[0]);
  }

  lines(pen) {
    for (const group of this.stage.groups) {
      const strongest = { outside: 0.12, beaten: 0.45 }[group.name] ?? 0.9;
      const marked = !CROWDS.includes(group.name) && group.count < 10;
      pen.lineWidth = marked ? 2.5 : 1;
      pen.globalAlpha = marked ? 1 : Math.min(strongest, strongest / 4 + 25 / group.count);
      for (const i of group.points) {
        pen.strokeStyle = this.stage.colourOf(group, i);
        line(pen, this.path(i));
      }
    }
  }

  band(pen, axis, from, to) {
    pen.save();
    Object.assign(pen, { fillStyle: "#e69f0033", strokeStyle: "#e69f00", lineWidth: 1.5 });
    pen.fillRect(this.x(axis) - 7, from, 14, to - from);
    pen.strokeRect(this.x(axis) - 7, from, 14, to - from);
    pen.restore();
  }

  nearest(x, y) {
    const stage = this.stage;
    const left = Math.max(0, Math.min(stage.axes.length - 2, Math.floor((x - this.first) / this.gap)));
    const right = Math.min(left + 1, stage.axes.length - 1);
    const t = Math.max(0, Math.min(1, (x - this.x(left)) / this.gap));
    return stage.closest((i) => Math.abs(this.y((1 - t) * stage.share(left, i) + t * stage.share(right, i)) - y), 8);
  }

  highlight(pen, i) {
    pen.lineWidth = 2;
    line(pen, this.path(i));
  }

  dragging(pen, { from, to }) {
    this.band(pen, this.axisAt(from[0]), from[1], to[1]);
  }

  release(from, to) {
    const ends = [from[1], to[1]].map((y) => (y - this.foot) / (this.head - this.foot));
    sendInTurn(this.stage.model, { do: "brush", axis: this.axisAt(from[0]), ends });
  }
}
