// Reads what is on show from the DOM alone. It runs in every document before the page's own scripts.
(() => {
  function* elements(root) {
    for (const node of root.querySelectorAll("*")) {
      yield node;
      if (node.shadowRoot) yield* elements(node.shadowRoot);
    }
  }

  const describe = (node) => ({
    tag: node.localName,
    do: node.dataset.do ?? "",
    key: node.dataset.key ?? "",
    name: node.getAttribute("name") ?? "",
    label: node.ariaLabel ?? node.textContent.trim().slice(0, 80),
    value: node.getAttribute("href") ?? String(node.value ?? ""),
    disabled: Boolean(node.disabled),
    unsaved: "unsaved" in node.dataset,
    marks: [...node.querySelectorAll("[title]")].map((mark) => mark.title),
  });

  function fieldsIn(root) {
    const fields = {};
    for (const node of root.querySelectorAll(":is(input, select, textarea)[name]")) {
      if ("many" in node.dataset) {
        fields[node.name] ??= [];
        if (node.checked) fields[node.name].push(node.value);
      } else if (node.type === "checkbox") fields[node.name] = node.checked;
      else if (node.type !== "radio" || node.checked) fields[node.name] = node.value;
    }
    return fields;
  }

  globalThis.readScreen = () => {
    const wanted = '[data-do], input, select, textarea, a[href^="?"], [role=alert], [role=tab], #unsaved button';
    const shown = [...elements(document)].filter((node) => node.matches(wanted) && node.checkVisibility());
    return {
      address: location.search,
      controls: shown.filter((node) => node.role !== "alert").map(describe),
      alerts: shown.filter((node) => node.role === "alert").map((node) => node.textContent.trim()),
    };
  };

  function noteTheForm(event) {
    if (event.detail > 1) return;
    const root = event.composedPath()[0].getRootNode();
    globalThis.formAtClick = {
      fields: fieldsIn(root),
      entries: [...root.querySelectorAll("input[type=text][data-do]")].map(describe),
      card: [...root.querySelectorAll(".tile.set-up .words > :first-child > *")].map((node) => node.textContent),
    };
  }
  addEventListener("click", noteTheForm, true);
})();
