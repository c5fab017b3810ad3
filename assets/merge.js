// Turns the elements on show into those of new HTML, so that focus, scrolling and open menus survive.
// biome-ignore-all lint/correctness/noUnusedVariables: interactive.js, which follows this file, calls these

const identity = (node) => `${node.nodeName} ${node.dataset?.id ?? ""}`;

// Makes the children of `old` like those of `fresh`, and keeps each node that is still wanted.
function merge(old, fresh) {
  const wanted = [...fresh.childNodes];
  const ids = new Set(wanted.map((node) => node.dataset?.id));
  for (const node of [...old.children]) if (node.dataset.id && !ids.has(node.dataset.id)) node.remove();
  wanted.forEach((node, k) => {
    const place = old.childNodes[k];
    const later = node.dataset?.id ? [...old.childNodes].slice(k) : [place];
    const present = later.find((each) => each && identity(each) === identity(node));
    if (present) {
      // Moving a node would take the focus from it, so what stands in its way goes instead.
      while (old.childNodes[k] !== present) old.append(old.childNodes[k]);
      update(present, node);
    } else old.insertBefore(node, place ?? null);
  });
  while (old.childNodes.length > wanted.length) old.lastChild.remove();
}

function update(node, fresh) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.nodeValue !== fresh.nodeValue) node.nodeValue = fresh.nodeValue;
    return;
  }
  // Whether a menu or a dialog is open is the person's business.
  for (const name of new Set([...node.getAttributeNames(), ...fresh.getAttributeNames()])) {
    if (name === "open" || node.getAttribute(name) === fresh.getAttribute(name)) continue;
    if (fresh.hasAttribute(name)) node.setAttribute(name, fresh.getAttribute(name));
    else node.removeAttribute(name);
  }
  const { value, checked } = fresh;
  merge(node, fresh);
  if (node.matches("[type=checkbox], [type=radio]")) node.checked = checked;
  else if (node.matches("input:not([type=file]), select, textarea") && node.value !== value) node.value = value;
}
