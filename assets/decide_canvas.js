// A drawing with a second layer for the hover and the brush, and what the plots have in common.

const BLUE = "#1679bd";
const RAMP = ["#440f76", "#414487", "#2a788e", "#22a884", "#7ad151", "#e0c41c"];

class Stage {
  // `view` draws with paint(pen, stage) and highlight(pen, i), finds with nearest(x, y), and may take drags.
  constructor(options, view) {
    Object.assign(this, { options, view, drag: null });
    this.layers = [element("canvas"), element("canvas", { role: "img" })];
    this.node = element("div", { className: "stage" }, ...this.layers);
    this.caption = element("p", { className: "caption" });
    const top = this.layers[1],
      at = (event) => [event.offsetX, event.offsetY];
    top.onpointerdown = (event) => {
      top.setPointerCapture(event.pointerId);
      this.drag = { from: at(event), to: at(event), last: at(event), moved: false };
    };
    top.onpointermove = (event) => {
      if (!this.drag) return options.point(this.view.nearest(...at(event)));
      [this.drag.last, this.drag.to] = [this.drag.to, at(event)];
      this.drag.moved ||= Math.hypot(this.drag.to[0] - this.drag.from[0], this.drag.to[1] - this.drag.from[1]) > 4;
      this.overlay();
    };
    top.onpointerup = (event) => {
      const drag = this.drag;
      this.drag = null;
      if (drag?.moved) this.view.release(drag.from, at(event));
      else if (drag) options.look(this.view.nearest(...at(event)));
      this.overlay();
    };
    top.onpointerleave = () => options.point(-1);
    options.on("change", () => this.paint());
    options.on("hover", () => this.overlay());
    new ResizeObserver(() => this.paint()).observe(this.node);
  }

  pen(k) {
    const canvas = this.layers[k],
      ratio = devicePixelRatio;
    [canvas.width, canvas.height] = [this.width * ratio, this.height * ratio];
    const pen = canvas.getContext("2d");
    pen.scale(ratio, ratio);
    pen.font = "12px system-ui, sans-serif";
    pen.textBaseline = "middle";
    pen.textAlign = "center";
    pen.fillStyle = pen.strokeStyle = this.ink;
    return pen;
  }

  paint() {
    [this.width, this.height, this.ink] = [
      this.node.clientWidth,
      this.node.clientHeight,
      getComputedStyle(this.node).color,
    ];
    if (this.width < 60 || this.height < 60) return;
    this.sampled = false;
    this.view.paint(this.pen(0), this);
    this.caption.textContent = this.view.hint + (this.sampled ? " A sample is drawn; limits count every option." : "");
    this.layers[1].setAttribute("aria-label", `${this.view.title}. The table below lists the same options.`);
    this.overlay();
  }

  overlay() {
    if (!(this.width >= 60 && this.height >= 60)) return;
    const pen = this.pen(1);
    if (this.drag?.moved) this.view.dragging(pen, this.drag, this);
    else if (this.options.hover >= 0) this.view.highlight(pen, this.options.hover, this);
  }

  sample(points, most) {
    if (points.length <= most) return points;
    this.sampled = true;
    return Array.from({ length: most }, (_, k) => points[Math.floor((k * points.length) / most)]);
  }

  // Each group of points with its colour and size, from back to front.
  groups(most) {
    const { outside, grey, best, colour, columns } = this.options,
      column = columns[colour];
    const front = this.sample(best, most),
      bins = column ? RAMP.map(() => []) : [front];
    if (column)
      for (const i of front)
        bins[
          Math.min(RAMP.length - 1, Math.floor(((column.values[i] - column.min) / column.span) * RAMP.length) || 0)
        ].push(i);
    return [
      { points: this.sample(outside, most / 2), colour: "#8d939b", faint: true },
      { points: this.sample(grey, most / 2), colour: "#8d939b", hollow: true },
      ...bins.map((points, k) => ({ points, colour: column ? RAMP[k] : BLUE })),
    ];
  }

  dots(pen, place, most, size) {
    for (const { points, colour, faint, hollow } of this.groups(most)) {
      const r = faint ? size / 2 : size,
        many = points.length > 1500;
      pen.fillStyle = pen.strokeStyle = colour;
      pen.globalAlpha = faint ? 0.4 : hollow && many ? 0.5 : 0.9;
      for (const i of points) {
        const [x, y] = place(i);
        if (many || faint) {
          pen.fillRect(x - r * 0.6, y - r * 0.6, r * 1.2, r * 1.2);
          continue;
        }
        pen.beginPath();
        pen.arc(x, y, r, 0, 7);
        hollow ? pen.stroke() : pen.fill();
      }
    }
    pen.globalAlpha = 1;
    for (const mark of this.options.marks()) this.sign(pen, mark, ...place(mark.i), size * 3 + 9);
  }

  sign(pen, mark, x, y, size) {
    pen.save();
    Object.assign(pen, {
      font: `${size}px sans-serif`,
      textAlign: "center",
      fillStyle: mark.colour,
      strokeStyle: this.ink,
      lineWidth: 1.5,
    });
    pen.strokeText(mark.sign, x, y);
    pen.fillText(mark.sign, x, y);
    pen.restore();
  }

  text(pen, words, x, y, room, align = "center", turn = 0) {
    pen.save();
    Object.assign(pen, { fillStyle: this.ink, textAlign: align });
    while (words.length > 2 && pen.measureText(words).width > room) words = `${words.slice(0, -2)}…`;
    pen.translate(x, y);
    pen.rotate(turn);
    pen.fillText(words, 0, 0);
    pen.restore();
  }
}

function line(pen, points) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
}

function ring(pen, [x, y]) {
  pen.lineWidth = 2;
  pen.beginPath();
  pen.arc(x, y, 7, 0, 7);
  pen.stroke();
}

function brushBox(pen, x0, y0, x1, y1) {
  pen.save();
  Object.assign(pen, { fillStyle: "#e69f0026", strokeStyle: "#e69f00", lineWidth: 1.5 });
  pen.fillRect(x0, y0, x1 - x0, y1 - y0);
  pen.strokeRect(x0, y0, x1 - x0, y1 - y0);
  pen.restore();
}

// Maps a column onto the pixels from `first` to `last`, with a little room at both ends.
function scale(column, first, last, room = 0.04) {
  const low = column.min === column.max ? column.min - column.span / 2 : column.min - room * column.span;
  const factor = (last - first) / (column.span * (1 + 2 * room));
  const clamp = (pixel) => Math.min(Math.max(pixel, Math.min(first, last)), Math.max(first, last));
  return {
    to: (value) => first + (value - low) * factor,
    from: (pixel) => low + (pixel - first) / factor,
    ends: (limit) => [
      clamp(first + ((limit?.[0] ?? -Infinity) - low) * factor),
      clamp(first + ((limit?.[1] ?? Infinity) - low) * factor),
    ],
  };
}

function ticks(column, count) {
  if (column.min === column.max) return [column.min];
  const rough = column.span / count,
    power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(column.choices.length ? 1 : 0, [1, 2, 5, 10].find((factor) => factor * power >= rough) * power);
  const first = Math.ceil(column.min / step);
  return Array.from({ length: Math.floor(column.max / step) - first + 1 }, (_, k) => (first + k) * step);
}

function closest(points, distance, within) {
  let best = -1;
  for (const i of points) {
    const d = distance(i);
    if (d < within) [best, within] = [i, d];
  }
  return best;
}
