// Small helpers for building elements. Text is only ever set as text.

function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  for (const [key, value] of Object.entries(properties)) {
    if (key.startsWith("aria-") || key === "role") node.setAttribute(key, value);
    else node[key] = value;
  }
  node.append(...children);
  return node;
}

function dropdown(label, options, value, onchange) {
  const select = element(
    "select",
    { "aria-label": label },
    ...options.map(([key, text]) => element("option", { value: key }, text)),
  );
  select.value = value;
  select.onchange = () => onchange(Number(select.value));
  return select;
}

const counted = (count) => count.toLocaleString("en");

function digits(value, precision = 4) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "–" : String(value);
  const size = Math.abs(value);
  if (size >= 1e9 || (size < 1e-4 && size > 0))
    return value.toExponential(Math.min(precision, 15) - 1).replace(/\.?0+e/, "e");
  return value.toLocaleString(
    "en",
    size >= 10 ** precision ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: precision },
  );
}

const titleOf = (column) => (column.unit ? `${column.name} (${column.unit})` : column.name);
const shown = (column, value) =>
  column.choices.length ? (column.choices[Math.round(value)] ?? "") : digits(value, column.precision);
