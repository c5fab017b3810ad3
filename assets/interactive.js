// Shows the server's HTML, and reports what a person does with it. app/ui/html_forms.py lists the attributes.

const TYPING_PAUSE = 250;
// The same click within this many milliseconds is a double click, also if the server has answered in between,
// unless the person has typed or clicked something else.
const DOUBLE_CLICK = 500;
const UPLOAD_PART = 4_000_000;
const PHONE = "(max-width: 700px)";
const CONTROLS = "input, select, textarea";

const isField = (node) => node.matches(CONTROLS) && node.name && !node.dataset.do;
const isTyped = (node) => node.matches("textarea, input:is([type=text], [type=search])");
const isLive = (node) => isField(node) || node.type === "search" || "live" in node.dataset;
const actionOf = (node) => ({ do: node.dataset.do, key: node.dataset.key ?? "" });
// What tells one control from another, from one drawing to the next.
const slotOf = (node) => (isField(node) ? node.name : `${node.dataset.do} ${node.dataset.key ?? ""}`);

function showValue(node, value) {
  if (node.type === "radio") node.checked = node.value === value;
  else if (node.type === "checkbox") node.checked = Array.isArray(value) ? value.includes(node.value) : value;
  else if (node.matches(CONTROLS) && !("resets" in node.dataset)) node.value = value;
}

function offerFile({ name, content }) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(new Blob([content]));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

const panes = new Map();

class Pane {
  root = document.createElement("div");
  // By slot, the values that the server has not answered yet. They are shown in place of its own.
  unanswered = new Map();
  // The names of the fields that the person has changed.
  touched = new Set();
  // The clicks that are being carried out.
  busy = new Set();
  focused = new WeakSet();
  // Sends what is being typed, when the typing pauses or ends.
  finishTyping = () => {};

  constructor() {
    for (const name of ["click", "keydown", "input", "change", "focusout", "paste", "submit"]) {
      this.root.addEventListener(name, (event) => this.drawing || this[name](event));
    }
  }

  attach(model) {
    this.model = model;
    listenForAnswers(model);
    model.on(["html", "mistake"], () => this.show());
    model.on("msg:custom", offerFile);
    if (model.link) this.shareHovering();
    this.show();
    this.restoreFields();
  }

  shareHovering() {
    const { root, model } = this;
    const point = (event) => tellHover(model.link, Number(event.target.closest("[data-row]")?.dataset.row ?? -1));
    root.onpointerover = root.onpointerleave = root.onfocusin = point;
    onHover(model, (row) => {
      for (const node of root.querySelectorAll("[data-row]"))
        node.classList.toggle("hover", node.dataset.row === `${row}`);
      const pictures = root.querySelector("[data-pictures]")?.dataset.pictures;
      if (pictures && !matchMedia(PHONE).matches) previewPicture(row < 0 ? "" : pictures + row);
    });
  }

  // ---- Drawing ----

  show() {
    const template = document.createElement("template");
    template.innerHTML = this.model.html;
    this.addMistake(template.content);
    this.addUnanswered(template.content);
    // Removing a field that has the focus makes it report a change.
    this.drawing = true;
    try {
      merge(this.root, template.content);
    } finally {
      this.drawing = false;
    }
    for (const node of this.root.querySelectorAll("[data-focus]")) {
      if (!this.focused.has(node)) node.focus();
      this.focused.add(node);
    }
    this.reveal(this.root.querySelector("[data-reveal]"));
  }

  // On a phone, what a tap brings up may lie far from where the person tapped.
  reveal(node) {
    const subject = node?.dataset.reveal ?? "";
    const isNew = node && this.revealed !== undefined && subject !== this.revealed;
    this.revealed = subject;
    const isFar = isNew && ("far" in node.dataset || matchMedia(PHONE).matches);
    if (isFar) setTimeout(() => node.scrollIntoView({ block: matchMedia(PHONE).matches ? "center" : "nearest" }), 200);
  }

  addMistake(fresh) {
    if (!this.model.mistake) return;
    const notice = Object.assign(document.createElement("div"), { className: "notice error", role: "alert" });
    notice.textContent = this.model.mistake;
    (fresh.querySelector("[data-mistake]") ?? fresh).append(notice);
  }

  addUnanswered(fresh) {
    const entries = new Map(this.entries().map((entry) => [`${entry.do} ${entry.key}`, entry]));
    if (!entries.size && !this.unanswered.size && !this.busy.size) return;
    const working = new Set([...this.busy].map((click) => click.slot));
    for (const node of fresh.querySelectorAll("[data-do], [name]")) {
      const slot = slotOf(node);
      const entry = entries.get(slot);
      const own = entry ?? this.unanswered.get(slot);
      if (own) showValue(node, own.value);
      if (working.has(slot)) node.setAttribute("aria-busy", "true");
      if (entry?.mistake) node.setAttribute("aria-invalid", "true");
      if (entry && !entry.saved) Object.assign(node, { title: "Not saved yet" }).dataset.unsaved = "";
    }
  }

  // ---- Values ----

  fields() {
    const values = {};
    for (const node of [...this.root.querySelectorAll("[name]")].filter(isField)) {
      if ("many" in node.dataset)
        values[node.name] = [...(values[node.name] ?? []), ...(node.checked ? [node.value] : [])];
      else if (node.type === "checkbox") values[node.name] = node.checked;
      else if (node.type !== "radio" || node.checked) values[node.name] = node.value;
    }
    return values;
  }

  valueIn(node) {
    if (isField(node)) return this.fields()[node.name];
    if (node.dataset.from) return this.fields()[node.dataset.from] ?? "";
    if (!node.matches(CONTROLS)) return null;
    return node.type === "checkbox" ? node.checked : node.value;
  }

  // Fields outlast a reload, also those that the server has never heard of.
  rememberFields() {
    if (!this.model.form || !this.root.checkVisibility() || document.documentElement.ariaBusy) return;
    const changed = Object.entries(this.fields()).filter(([name]) => this.touched.has(name));
    tab.fields?.remember(this.model.form, Object.fromEntries(changed));
  }

  restoreFields() {
    const now = this.fields();
    for (const [name, value] of Object.entries(tab.fields?.recall(this.model.form) ?? {})) {
      this.touched.add(name);
      if (JSON.stringify(value) !== JSON.stringify(now[name])) this.tell({ fields: { [name]: value } }, name, value);
    }
    if (this.unanswered.size) this.show();
  }

  // ---- To the server ----

  isEntry(action) {
    return Boolean(this.model.target) && this.model.entries.includes(action);
  }

  entries() {
    return this.model.target ? tab.entries.of(this.model.target) : [];
  }

  enter(node, value, more = {}) {
    const label = node.ariaLabel || node.labels?.[0]?.firstElementChild?.textContent || node.textContent.trim();
    const entry = { target: this.model.target, ...actionOf(node), value, label, ...more };
    return tab.entries.add({ ...entry, replaces: this.replacedBy(entry, node) });
  }

  // What the person knew a field to hold: the file's value as it was shown, or what they have typed into it since.
  replacedBy(entry, node) {
    if (!("saved" in node.dataset)) return null;
    const own = this.entries().filter((each) => each.do === entry.do && each.key === entry.key);
    return own.find((each) => each.typing)?.replaces ?? [node.dataset.saved, ...own.map((each) => each.value)];
  }

  // Until the answer comes, the control in the `slot` shows the `value`.
  async tell(message, slot, value) {
    const own = { value };
    this.unanswered.set(slot, own);
    const answer = sendInTurn(this.model, message);
    // The changes that come with an answer may be applied just after it.
    tab.fieldsAnswered = answer.then(() => new Promise((resolve) => setTimeout(resolve)));
    await answer;
    if (this.unanswered.get(slot) === own) this.unanswered.delete(slot);
    this.show();
  }

  report(node, value) {
    const message = isField(node) ? { fields: { [node.name]: value } } : { ...actionOf(node), value };
    this.tell(message, slotOf(node), value);
  }

  async act(node) {
    const message = { ...actionOf(node), value: this.valueIn(node), fields: this.fields() };
    const click = { slot: slotOf(node), text: JSON.stringify(message) };
    const repeats = "repeats" in node.dataset;
    if (!repeats && [...this.busy].some((each) => each.slot === click.slot)) return;
    const last = tab.lastClick;
    if (!repeats && last?.pane === this && last.text === click.text && performance.now() < last.until) return;
    tab.lastClick = { pane: this, text: click.text, until: performance.now() + DOUBLE_CLICK };
    this.busy.add(click);
    node.ariaBusy = "true";
    await (this.isEntry(message.do) ? this.enter(node, message.value) : sendInTurn(this.model, message));
    this.busy.delete(click);
    this.show();
  }

  async upload(node) {
    const click = { slot: slotOf(node) };
    this.busy.add(click);
    node.ariaBusy = "true";
    try {
      for (const file of [...node.files]) {
        const message = { do: node.dataset.do, key: file.name, size: file.size };
        // The server refuses a file that is too large by its first part.
        const end = file.size > this.model.most_bytes ? 1 : Math.max(file.size, 1);
        for (let start = 0; start < end; start += UPLOAD_PART) {
          const part = await file.slice(start, start + UPLOAD_PART).arrayBuffer();
          await sendInTurn(this.model, { ...message, start, part });
        }
      }
    } finally {
      node.value = "";
      this.busy.delete(click);
      this.show();
    }
  }

  // ---- Events ----

  click(event) {
    const { target } = event;
    // The second click of a double click would untick the box again, or the one that has taken its place.
    if (event.detail > 1 && target.closest("label")?.control?.type === "checkbox") return event.preventDefault();
    if (target.matches("dialog") && event.detail < 2) target.close();
    target.closest("[data-closes]")?.closest("dialog").close();
    const opener = target.closest("[data-opens]");
    if (opener) this.root.querySelector(`dialog[data-id="${opener.dataset.opens}"]`).showModal();

    const node = target.closest("[data-do]");
    if (!node || node.matches(CONTROLS)) return;
    // The second click of a double click may land on what the first has put there, and a page that is being left
    // no longer shows what the server has.
    if ((event.detail > 1 && !("repeats" in node.dataset)) || document.documentElement.ariaBusy) return;
    this.finishTyping();
    this.act(node);
  }

  submit(event) {
    event.preventDefault();
  }

  keydown({ key, target }) {
    if (key === "Enter" && target.matches("tr[data-do]")) this.act(target);
    if (key === "Enter" && target.matches("input")) this.finishTyping();
    if (key === "Enter" && target.matches("[data-onward]")) {
      const fields = [...this.root.querySelectorAll("[data-onward]")];
      fields.find((field, k) => k > fields.indexOf(target) && !field.value)?.focus();
    }
    if (key === "Escape") target.closest("details.menu")?.removeAttribute("open");
  }

  input({ target: node }) {
    tab.lastClick = null;
    if (node.type === "range") {
      this.unanswered.set(slotOf(node), { value: node.value });
      if (isLive(node)) this.follow(node);
      else node.nextElementSibling.textContent = node.value;
    }
    if (!isTyped(node)) return;
    if (isField(node)) this.touched.add(node.name);
    clearTimeout(this.pause);
    const { value } = node;
    let commit = () => this.report(node, value);
    if (this.isEntry(node.dataset.do)) {
      this.enter(node, value, { typing: true });
      node.dataset.unsaved = "";
      commit = () => tab.entries.finishTyping();
    } else this.unanswered.set(slotOf(node), { value });
    this.finishTyping = () => {
      clearTimeout(this.pause);
      this.finishTyping = () => {};
      commit();
    };
    if (isLive(node)) this.pause = setTimeout(() => this.finishTyping(), TYPING_PAUSE);
  }

  // While a slider is dragged, its newest value is sent whenever the one before has been answered.
  async follow(node) {
    if (this.following) return;
    this.following = true;
    for (let sent; sent !== node.value && this.unanswered.has(slotOf(node)); ) {
      sent = node.value;
      await sendInTurn(this.model, { ...actionOf(node), value: sent });
    }
    this.following = false;
  }

  focusout() {
    this.finishTyping();
  }

  change({ target: node }) {
    if (isTyped(node)) return this.finishTyping();
    if (node.type === "file") return this.upload(node);
    if (!isField(node) && !node.dataset.do) return;
    if (isField(node)) this.touched.add(node.name);
    const value = this.valueIn(node);
    if ("resets" in node.dataset) node.selectedIndex = 0;
    if (this.isEntry(node.dataset.do)) {
      this.unanswered.delete(slotOf(node));
      this.enter(node, value);
    } else this.report(node, value);
  }

  // A field would join several cells of a spreadsheet into one text.
  paste(event) {
    const node = event.target;
    const text = event.clipboardData.getData("text");
    if (!node.dataset.paste || !/[\t\n]/.test(text.trim())) return;
    event.preventDefault();
    this.finishTyping();
    const rows = [...node.closest("tbody").rows].slice(node.closest("tr").sectionRowIndex).map((row) => row.dataset.id);
    this.enter(node, { text, rows }, { do: node.dataset.paste, label: `The cells pasted at ${node.ariaLabel}` });
  }
}

addEventListener("entries", ({ detail: targets }) => {
  for (const pane of panes.values()) if (targets.has(pane.model.target)) pane.show();
});
addEventListener("pagehide", () => {
  for (const pane of panes.values()) pane.rememberFields();
});
addEventListener(
  "pointerdown",
  (event) => {
    for (const { root } of panes.values())
      for (const menu of root.querySelectorAll("details.menu[open]")) menu.open = event.composedPath().includes(menu);
  },
  true,
);

// Panel may draw a view again, and what is typed in it must stay.
export function render({ model, view }) {
  if (!panes.has(view)) panes.set(view, new Pane());
  const pane = panes.get(view);
  model.on("remove", () => panes.delete(view));
  pane.attach(model);
  return pane.root;
}
