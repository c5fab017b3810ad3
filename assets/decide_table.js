// The options within the limits as a sortable table, a page at a time.

function optionsTable(options) {
  const PAGE = 25,
    MOST_COLUMNS = 80;
  let [key, descending, page, sorted, order] = [0, !options.columns[0].lowerIsBetter, 0, null, []];
  const head = element("tr"),
    body = element("tbody"),
    where = element("span", { className: "caption" });
  const turn = (by, label) =>
    element(
      "button",
      {
        onclick: () => {
          page += by;
          draw();
        },
      },
      label,
    );
  const [previous, next] = [turn(-1, "Previous"), turn(1, "Next")];

  function heading(title, k) {
    const sort = () => {
      [descending, key, page, sorted] = [k === key && !descending, k, 0, null];
      update();
      head.children[k + 1].firstChild.focus();
    };
    const state = k !== key ? "none" : descending ? "descending" : "ascending";
    return element(
      "th",
      { "aria-sort": state },
      element("button", { onclick: sort }, title + { none: "", ascending: " ▲", descending: " ▼" }[state]),
    );
  }

  function update() {
    const values = key < 0 ? options.numbers : options.columns[key].values;
    if (sorted?.values !== values) {
      const rank = (i) => (Number.isNaN(values[i]) ? Infinity : descending ? -values[i] : values[i]);
      sorted = { values, all: Uint32Array.from(values.keys()).sort((a, b) => rank(a) - rank(b) || a - b) };
    }
    const before = order.length;
    order = sorted.all.filter((i) => options.mask[i]);
    if (order.length !== before) page = 0;
    head.replaceChildren(
      heading(options.counter, -1),
      ...options.columns.slice(0, MOST_COLUMNS).map((column, k) => heading(titleOf(column), k)),
    );
    draw();
  }

  function draw() {
    const marks = options.marks(),
      focus = options.position(options.model.focus),
      active = body.getRootNode().activeElement?.point;
    const rows = Array.from(order.subarray(page * PAGE, (page + 1) * PAGE), (i) => {
      const signs = marks
        .filter((mark) => mark.i === i)
        .map((mark) => mark.sign)
        .join("");
      const cells = [
        `${signs} ${counted(options.numbers[i])}`,
        ...options.columns.slice(0, MOST_COLUMNS).map((column) => shown(column, column.values[i])),
      ];
      return element(
        "tr",
        {
          point: i,
          tabIndex: 0,
          className: `${options.beaten[i] ? "beaten" : ""} ${i === focus ? "focus" : ""}`,
          onclick: () => options.look(i),
          onkeydown: (event) => event.key === "Enter" && options.look(i),
          onpointerenter: () => options.point(i),
          onfocus: () => options.point(i),
        },
        ...cells.map((text) => element("td", {}, text)),
      );
    });
    body.replaceChildren(...rows);
    rows.find((row) => row.point === active)?.focus();
    [previous.disabled, next.disabled] = [page === 0, (page + 1) * PAGE >= order.length];
    summarize();
  }

  function summarize() {
    const i = options.hover,
      grey = options.grey.length
        ? ` ${counted(options.grey.length)} are grey, because another option is at least as good in everything.`
        : "";
    where.textContent =
      i >= 0
        ? `${options.counter} ${counted(options.numbers[i])}: ${options.objectives
            .map((k) => options.columns[k])
            .map((c) => `${c.name} ${shown(c, c.values[i])} ${c.unit}`.trim())
            .join(", ")}`
        : `Rows ${counted(Math.min(page * PAGE + 1, order.length))} to ${counted(Math.min((page + 1) * PAGE, order.length))}.${grey} ★ chosen, ◆ pinned, ■ looked at.`;
    for (const row of body.children) row.classList.toggle("hover", row.point === i);
  }

  options.on("change", update);
  options.on("hover", summarize);
  update();
  const sheet = element(
    "div",
    { className: "sheet", onpointerleave: () => options.point(-1) },
    element("table", {}, element("thead", {}, head), body),
  );
  return element(
    "div",
    { className: "rows panel" },
    sheet,
    element(
      "div",
      { className: "bar", style: "flex-wrap: nowrap; height: 26px; white-space: nowrap; overflow: hidden" },
      previous,
      next,
      where,
    ),
  );
}
