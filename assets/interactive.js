// Shows the server's HTML, and reports what is done with each element that has a `data-do`.

const TYPING_PAUSE = 200;
const isTyped = (node) => node.matches("textarea, input:not([type=checkbox], [type=radio])");
const identity = (node) => `${node.nodeName} ${node.dataset?.id ?? ""}`;

// Makes the children of `old` like those of `fresh`, and keeps each node that is still wanted.
function merge(old, fresh) {
  const wanted = [...fresh.childNodes];
  const ids = new Set(wanted.map((node) => node.dataset?.id));
  for (const node of [...old.children]) if (node.dataset.id && !ids.has(node.dataset.id)) node.remove();
  wanted.forEach((node, k) => {
    const kept = [...old.childNodes].slice(k, node.dataset?.id ? undefined : k + 1);
    const present = kept.find((each) => identity(each) === identity(node));
    if (present !== old.childNodes[k] || !present) old.insertBefore(present ?? node, old.childNodes[k] ?? null);
    if (present) update(present, node);
  });
  while (old.childNodes.length > wanted.length) old.lastChild.remove();
}

function update(node, fresh) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.nodeValue !== fresh.nodeValue) node.nodeValue = fresh.nodeValue;
    return;
  }
  // Whether a menu is open is the person's business, and so is what they are typing.
  for (const name of new Set([...node.getAttributeNames(), ...fresh.getAttributeNames()])) {
    if (name === "open" || node.getAttribute(name) === fresh.getAttribute(name)) continue;
    if (fresh.hasAttribute(name)) node.setAttribute(name, fresh.getAttribute(name));
    else node.removeAttribute(name);
  }
  const [value, checked] = [fresh.value, fresh.checked];
  merge(node, fresh);
  if (node.matches("[type=checkbox], [type=radio]")) node.checked = checked;
  else if (node.matches("input, select") && !node.typing && node.value !== value) node.value = value;
}

export function render({ model }) {
  const root = document.createElement("div");
  const send = (node, value = null) => model.send_msg({ do: node.dataset.do, key: node.dataset.key ?? "", value });
  const focused = new WeakSet();

  function show() {
    const fresh = document.createElement("template");
    fresh.innerHTML = model.html;
    merge(root, fresh.content);
    for (const node of root.querySelectorAll("[data-focus]")) if (!focused.has(node)) node.focus(focused.add(node));
  }

  root.addEventListener("click", (event) => {
    const node = event.target.closest("[data-do]");
    if (node && !node.matches("input, select, textarea")) send(node, root.querySelector("textarea")?.value);
  });
  root.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.matches("tr[data-do]")) send(event.target);
    if (event.key === "Enter" && event.target.matches("[data-onward]")) {
      const fields = [...root.querySelectorAll("[data-onward]")];
      fields.find((field, k) => k > fields.indexOf(event.target) && !field.value)?.focus();
    }
    if (event.key === "Escape") event.target.closest("details.menu")?.removeAttribute("open");
  });
  root.addEventListener("change", ({ target }) => {
    if (!target.dataset.do || target.type === "search") return;
    target.typing = false;
    send(target, target.type === "checkbox" ? target.checked : target.value);
    if ("resets" in target.dataset) target.selectedIndex = 0;
  });
  // A field would join several cells of a spreadsheet into one text.
  root.addEventListener("paste", (event) => {
    const [{ paste, key }, text] = [event.target.dataset, event.clipboardData.getData("text")];
    if (!paste || !/[\t\n]/.test(text.trim())) return;
    event.preventDefault();
    model.send_msg({ do: paste, key, value: text });
  });
  root.addEventListener("input", ({ target }) => {
    target.typing = isTyped(target);
    if (target.type === "range") target.nextElementSibling.textContent = target.value;
    if (target.type !== "search") return;
    clearTimeout(target.pause);
    target.pause = setTimeout(() => send(target, target.value), TYPING_PAUSE);
  });
  const closeMenus = (event) => {
    for (const menu of root.querySelectorAll("details.menu[open]")) menu.open = event.composedPath().includes(menu);
  };
  addEventListener("pointerdown", closeMenus, true);
  model.on("remove", () => removeEventListener("pointerdown", closeMenus, true));

  if (model.link) {
    const point = (event) => tellHover(model.link, Number(event.target.closest("[data-row]")?.dataset.row ?? -1));
    for (const name of ["pointerover", "pointerleave", "focusin"]) root.addEventListener(name, point);
    onHover(model, (row) => {
      for (const node of root.querySelectorAll("[data-row]"))
        node.classList.toggle("hover", node.dataset.row === `${row}`);
    });
  }
  model.on("html", show);
  show();
  return root;
}
