// Panel's tables answer to the mouse alone. Tab reaches a table; here the arrows reach its rows, and Enter clicks one.
addEventListener(
  "keydown",
  (event) => {
    const [focused] = event.composedPath(), table = focused.closest?.(".tabulator-tableholder");
    if (!table) return;
    const rows = [...table.querySelectorAll(".tabulator-row")], at = rows.indexOf(focused);
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && rows.length) Object.assign(rows[at + step] ?? rows[Math.max(at, 0)], { tabIndex: -1 }).focus();
    else if (at >= 0 && ["Enter", " "].includes(event.key)) focused.querySelector(".tabulator-cell").click();
    else return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);
