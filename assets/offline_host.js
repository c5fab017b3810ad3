// Runs the page's own components in a file that has no server.
// biome-ignore-all lint/correctness/noUnusedVariables: the scripts that follow this file call these

const given = JSON.parse(document.getElementById("given").textContent);
const byId = (id) => document.getElementById(id);

// Stands in for the Python half of a component. `carryOut` gets its messages.
class Host {
  listeners = [];
  answered = [];

  constructor(properties, carryOut) {
    Object.assign(this, properties, { carryOut });
  }

  on(names, listener) {
    for (const name of [names].flat()) this.listeners.push([name, listener]);
  }

  tell(name, value) {
    for (const [each, listener] of this.listeners) if (each === name) listener(value);
  }

  set(name, value) {
    if (this[name] === value) return;
    this[name] = value;
    this.tell(name);
  }

  send_msg(message) {
    try {
      this.carryOut(message, this);
    } finally {
      // The sender begins to listen only after it has sent.
      queueMicrotask(() => this.set("answered", [message.id]));
    }
  }
}

// Puts a component into the element with this id, under its own style sheets as on the page.
function mount(id, component, properties, carryOut) {
  const model = new Host(properties, carryOut);
  const shadow = byId(id).attachShadow({ mode: "open" });
  shadow.append(byId("styles").content.cloneNode(true), components[component]({ model, view: model }));
  return model;
}

class Markup {
  constructor(text) {
    this.text = text;
  }
}

function escaped(value) {
  if (value instanceof Markup) return value.text;
  if (Array.isArray(value)) return value.map(escaped).join("");
  if (value === false || value === null || value === undefined) return "";
  return String(value).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

// HTML in which every value is escaped, but for other HTML made here.
function html(parts, ...values) {
  return new Markup(parts.reduce((text, part, k) => text + escaped(values[k - 1]) + part));
}

const counted = (count) => count.toLocaleString("en");
