// A slider whose position the server sets, and which tells the server only of a person's input.

export function render({ model }) {
  const slider = Object.assign(document.createElement("input"), { type: "range", min: 1, ariaLabel: model.label });
  const words = Object.assign(document.createElement("span"), { className: "number quiet" });
  let moves = 0;
  let held = false;
  let waiting = null;

  function show() {
    const [position, count] = model.state;
    words.textContent = `${model.label} ${position.toLocaleString("en")} of ${count.toLocaleString("en")}`;
    if (held || waiting) return;
    slider.max = count;
    slider.value = position;
  }

  // A drag makes more moves than the server can draw, so only the latest is sent, a few times a second.
  slider.addEventListener("input", () => {
    waiting ??= setTimeout(() => {
      waiting = null;
      moves += 1;
      model.moved = [moves, slider.valueAsNumber];
    }, 120);
  });
  slider.addEventListener("pointerdown", () => {
    held = true;
  });
  for (const release of ["pointerup", "pointercancel"]) {
    addEventListener(release, () => {
      held = false;
    });
  }
  model.on("state", show);
  show();
  const row = Object.assign(document.createElement("div"), { className: "scrubber" });
  row.append(slider, words);
  return row;
}
