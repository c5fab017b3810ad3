// A drawing with a second layer for the hover and the brush. Point i is the i-th of the rows that the server sent.

const CROWDS = ["outside", "beaten", "non-dominated"];

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

class Stage {
  // A view draws with paint(pen) and highlight(pen, i), finds with nearest(x, y), and takes drags.
  constructor(model, View) {
    Object.assign(this, { model, view: new View(this), drag: null, hovered: -1, mouse: null });
    this.layers = [element("canvas"), element("canvas", { role: "img", ariaLabel: this.view.title, tabIndex: 0 })];
    this.node = element("div", { className: "stage" }, ...this.layers);
    this.listen(this.layers[1]);
    model.on("content", () => this.paint());
    onHover(model, (row) => {
      this.hovered = this.rows?.indexOf(row) ?? -1;
      this.overlay();
    });
    new ResizeObserver(() => this.paint()).observe(this.node);
    // A canvas does not follow a change of theme by itself.
    const watch = setInterval(() => this.ink && this.ink !== getComputedStyle(this.node).color && this.paint(), 400);
    model.on("remove", () => clearInterval(watch));
  }

  listen(canvas) {
    const at = (event) => [event.offsetX, event.offsetY];
    const rowAt = (event) => (this.rows ? (this.rows[this.view.nearest(...at(event))] ?? -1) : -1);
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.drag = { from: at(event), to: at(event), last: at(event), moved: false };
    };
    canvas.onpointermove = (event) => {
      this.mouse = at(event);
      if (!this.drag) return tellHover(this.model.link, rowAt(event));
      [this.drag.last, this.drag.to] = [this.drag.to, at(event)];
      this.drag.moved ||= Math.hypot(this.drag.to[0] - this.drag.from[0], this.drag.to[1] - this.drag.from[1]) > 4;
      this.overlay();
    };
    canvas.onpointerup = (event) => {
      const drag = this.drag;
      [this.drag, this.hovered] = [null, -1];
      if (drag?.moved) this.view.release?.(drag.from, at(event));
      else if (drag && rowAt(event) >= 0) sendInTurn(this.model, { do: "look", row: rowAt(event) });
      this.overlay();
    };
    canvas.onpointerleave = () => {
      this.mouse = null;
      tellHover(this.model.link, -1);
    };
    canvas.onkeydown = (event) => {
      const turn = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] }[event.key];
      if (!turn || !this.view.turn) return;
      event.preventDefault();
      this.view.turn(...turn);
    };
  }

  pen(k) {
    const canvas = this.layers[k];
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    return Object.assign(pen, {
      font: this.font(12),
      textBaseline: "middle",
      textAlign: "center",
      strokeStyle: this.ink,
    });
  }

  font(size, bold = false) {
    return `${bold ? "bold " : ""}${size}px ${getComputedStyle(this.node).fontFamily}`;
  }

  get ready() {
    return this.width >= 60 && this.height >= 60 && this.axes?.length;
  }

  paint() {
    const { color, backgroundColor } = getComputedStyle(this.node);
    Object.assign(this, this.model.content, { ink: color, paper: backgroundColor, hovered: -1 });
    [this.width, this.height] = [this.node.clientWidth, this.node.clientHeight];
    if (!this.ready) return this.width && this.height && this.pen(0);
    let first = 0;
    this.groups = this.looks.map((look) => ({ ...look, points: Array.from({ length: look.count }, () => first++) }));
    this.view.paint(this.pen(0));
    this.overlay();
  }

  overlay() {
    if (!this.ready) return;
    const pen = this.pen(1);
    if (this.drag?.moved) return this.view.dragging(pen, this.drag);
    if (this.hovered < 0) return;
    this.view.highlight(pen, this.hovered);
    if (!this.mouse) return;
    const half = pen.measureText(this.titles[this.hovered]).width / 2 + 4;
    this.text(
      pen,
      this.titles[this.hovered],
      Math.max(half, Math.min(this.mouse[0], this.width - half)),
      this.mouse[1] - 16,
    );
  }

  share(axis, i) {
    return this.shares[axis * this.rows.length + i];
  }

  colourOf(group, i) {
    return group.name === "non-dominated" && this.shades.length ? this.ramp[this.shades[i]] : group.colour;
  }

  // The point that is nearest by this measure. Of equally near ones, that which is drawn last.
  closest(distance, within) {
    let best = -1;
    for (let i = 0; i < this.rows.length; i++) {
      const away = distance(i);
      if (away <= within) [best, within] = [i, away];
    }
    return best;
  }

  // The signs and the letters of the options that stand out.
  marks(pen, place) {
    pen.save();
    for (const group of this.groups.filter(({ name }) => ![...CROWDS, "selected"].includes(name))) {
      Object.assign(pen, { font: `${group.size + 2}px sans-serif`, fillStyle: group.colour });
      for (const i of group.points) pen.fillText(group.sign, ...place(i));
    }
    pen.font = this.font(13, true);
    const taken = [];
    for (const [row, words] of this.tags) {
      const [x, y] = place(this.rows.indexOf(row));
      const before = taken.filter(([a, b]) => Math.abs(a - x) < 20 && Math.abs(b - y) < 12);
      const left = Math.max(x + 9, ...before.map(([, , end]) => end + 4));
      this.text(pen, words, left, y, "left", this.letters);
      taken.push([x, y, left + pen.measureText(words).width]);
    }
    pen.restore();
  }

  // Words that stay readable over whatever is drawn.
  text(pen, words, x, y, align = "center", colour = this.ink) {
    pen.save();
    Object.assign(pen, {
      textAlign: align,
      fillStyle: colour,
      strokeStyle: this.paper,
      lineWidth: 3,
      lineJoin: "round",
    });
    pen.strokeText(words, x, y);
    pen.fillText(words, x, y);
    pen.restore();
  }
}

// The words as lines that fit the room. They break at spaces and signs, and inside a word only where it is too long.
function wrapped(pen, words, room) {
  const fits = (text) => pen.measureText(text.trim()).width <= room;
  const split = (text, [pattern, ...finer]) =>
    fits(text) || !pattern ? [text] : text.split(pattern).flatMap((piece) => split(piece, finer));
  const pieces = split(words, [/(?<= )(?=[[(])/, /(?<= )/, /(?<=[_/:-])|(?=[[(])|(?<=[a-z])(?=[A-Z])/, /(?:)/u]);
  const lines = [""];
  for (const piece of pieces) {
    if (lines.at(-1) && !fits(lines.at(-1) + piece)) lines.push("");
    lines[lines.length - 1] += piece;
  }
  return lines.map((each) => each.trim());
}

function line(pen, points) {
  pen.beginPath();
  let broken = true;
  for (const [x, y] of points) {
    if (!Number.isNaN(y)) broken ? pen.moveTo(x, y) : pen.lineTo(x, y);
    broken = Number.isNaN(y);
  }
  pen.stroke();
}

export function render({ model }) {
  listenForAnswers(model);
  return new Stage(model, model.kind === "parallel" ? Parallel : Space).node;
}
