// The count, a chip for each limit, and the buttons that add, undo and clear limits.

function limitsBar(options) {
  const count = element("span", { className: "count", role: "status" }),
    holder = element("span", { style: "display: contents" });
  const undo = element("button", { onclick: () => options.undo() }, "Undo");
  const clear = element("button", { onclick: () => options.commit({}) }, "Clear");
  const chips = new Map();
  const columnNamed = (name) => options.columns.find((column) => column.name === name);
  const adder = dropdown(
    "Add a limit on",
    [[-1, "Add a limit…"], ...options.columns.map((column, k) => [k, column.name])],
    -1,
    (k) => {
      const column = options.columns[k];
      adder.value = -1;
      if (!options.limitOf(column)) options.change([column, [null, null]]);
      chips.get(column.name).fields[column.lowerIsBetter ? 1 : 0].focus();
    },
  );

  function field(name, end) {
    const { choices } = columnNamed(name),
      label = `${end ? "Highest" : "Lowest"} ${name}`,
      few = choices.length && choices.length <= 200;
    const input = few
      ? dropdown(label, [["", "any"], ...choices.map((choice, k) => [k, choice])], "", () => {})
      : element("input", { "aria-label": label, placeholder: "any" });
    input.onchange = () => {
      // Commas are taken only as thousands separators, which is how the chips write them.
      const text = input.value.trim().replace("−", "-"),
        value = text ? Number(/^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text) ? text.replaceAll(",", "") : text) : null;
      const wrong = value !== null && !Number.isFinite(value);
      input.setAttribute("aria-invalid", wrong);
      input.setCustomValidity(wrong ? "Type a number with a decimal point, such as 1200.5" : "");
      if (wrong) return input.reportValidity();
      options.change([
        columnNamed(name),
        options.limitOf(columnNamed(name)).map((old, k) => (k === end ? value : old)),
      ]);
    };
    return input;
  }

  function chip({ name, unit }) {
    const fields = [field(name, 0), field(name, 1)];
    const remove = element(
      "button",
      {
        "aria-label": `Remove the limit on ${name}`,
        onclick: () => {
          options.change([columnNamed(name), null]);
          adder.focus();
        },
      },
      "✕",
    );
    return {
      fields,
      node: element(
        "span",
        { className: "chip" },
        fields[0],
        "≤",
        element("b", {}, name),
        "≤",
        fields[1],
        unit,
        remove,
      ),
    };
  }

  function update() {
    count.textContent = `${counted(options.within.length)} of ${counted(options.size)}`;
    [undo.disabled, clear.disabled] = [!options.history.length, !Object.keys(options.limits).length];
    for (const [name, { node }] of chips) {
      if (Object.hasOwn(options.limits, name)) continue;
      chips.delete(name);
      node.remove();
    }
    for (const [name, range] of Object.entries(options.limits)) {
      if (!chips.has(name)) holder.append(chips.set(name, chip(columnNamed(name))).get(name).node);
      for (const [k, input] of chips.get(name).fields.entries()) {
        input.value = range[k] === null ? "" : input.tagName === "SELECT" ? range[k] : digits(range[k], 12);
      }
    }
  }

  options.on("change", update);
  update();
  return element("div", { className: "limits" }, count, holder, adder, undo, clear);
}
