// Puts the views together.

function scatterPanel(options) {
  const views = { Scatter: new Scatter(options) };
  if (options.objectives.length > 2) Object.assign(views, { Matrix: new Matrix(options), "3D": new Space(options) });
  const stage = new Stage(options, views.Scatter),
    names = options.columns.map((column, k) => [k, column.name]);
  const switches = Object.entries(views).map(([name, view]) =>
    element(
      "button",
      {
        "aria-pressed": view === stage.view,
        hidden: options.objectives.length < 3,
        onclick: (event) => {
          for (const other of switches) other.setAttribute("aria-pressed", other === event.target);
          stage.view = view;
          stage.paint();
        },
      },
      name,
    ),
  );
  stage.layers[1].tabIndex = 0;
  stage.layers[1].onkeydown = (event) => {
    const turn = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] }[event.key];
    if (turn && stage.view.turn) {
      event.preventDefault();
      stage.view.turn(...turn, stage);
    }
  };
  const axis = (label, end) =>
    element(
      "label",
      {},
      `${label} `,
      dropdown(label, names, options.axes[end], (k) => {
        options.model.axes = options.axes = options.axes.map((old, j) => (j === end ? k : old));
        stage.paint();
      }),
    );
  const key = element("span", { className: "caption" });
  const colour = element(
    "label",
    {},
    "Colour ",
    dropdown("Colour", [[-1, "none"], ...names], -1, (k) => {
      options.colour = k;
      const column = options.columns[k];
      key.replaceChildren(
        ...(column
          ? [
              shown(column, column.min),
              " ",
              ...RAMP.map((color) => element("span", { style: `color: ${color}` }, "■")),
              " ",
              shown(column, column.max),
            ]
          : []),
      );
      options.emit("change");
    }),
  );
  const bar = element("div", { className: "bar" }, ...switches, axis("X", 0), axis("Y", 1));
  return {
    stage,
    colour: [colour, key],
    node: element("div", { className: "panel plots" }, bar, stage.node, stage.caption),
  };
}

export function render({ model }) {
  const options = Object.assign(new Options(model), { axes: [0, 1], colour: -1 });
  const scatter = scatterPanel(options),
    parallel = new Parallel(options),
    stage = new Stage(options, parallel);
  const lines = element(
    "div",
    { className: "panel lines" },
    element("div", { className: "bar" }, parallel.menu(stage), ...scatter.colour),
    stage.node,
    stage.caption,
  );
  // A canvas does not follow a change of theme by itself.
  const watch = setInterval(
    () => stage.ink && stage.ink !== getComputedStyle(stage.node).color && options.emit("change"),
    400,
  );
  model.on("remove", () => clearInterval(watch));
  return element("div", { className: "views" }, limitsBar(options), scatter.node, lines, optionsTable(options));
}
