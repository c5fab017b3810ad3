// Says what is not saved, and that the connection is lost, whichever page is on show.
(() => {
  // Saving is mentioned only if it takes this many milliseconds.
  const PATIENCE = 800;
  const MOST_LISTED = 3;
  const tab = globalThis.paretoscope;
  const banner = document.createElement("div");
  banner.id = "unsaved";
  banner.style.cssText = `position: fixed; right: 0; bottom: 0; z-index: 99999; max-width: min(620px, 100vw);
    max-height: 40vh; overflow: auto; border-radius: 6px 0 0; font: 14px/1.4 system-ui, sans-serif`;
  let slowSince = null;
  let shown = "";

  function line(text, colour, role) {
    const made = Object.assign(document.createElement("div"), { role });
    made.style.cssText = `display: flex; gap: 12px; align-items: center; justify-content: space-between;
      padding: 8px 14px; background: ${colour}; color: #fff; overflow-wrap: anywhere`;
    made.append(Object.assign(document.createElement("span"), { textContent: text }));
    return made;
  }

  function refusal(text, entries) {
    const button = Object.assign(document.createElement("button"), { textContent: "Discard" });
    button.style.cssText = `flex: none; padding: 4px 10px; border: 1px solid #fff; border-radius: 4px; background: none;
      color: inherit; font: inherit; cursor: pointer`;
    button.onclick = () => entries.forEach(tab.entries.discard);
    const made = line(text, "#a12a00", "alert");
    made.append(button);
    return made;
  }

  function quoted({ label, value }) {
    const text = typeof value === "string" ? value : (value?.text ?? "");
    return text ? `${label}, “${text.length > 40 ? `${text.slice(0, 40)}…` : text}”` : label;
  }

  function aboutTheConnection(count) {
    const lead = "The connection to Paretoscope is lost, so buttons do nothing. This page will come back by itself.";
    if (!count) return lead;
    const entries = count === 1 ? "1 entry is" : `${count} entries are`;
    const fate = tab.entries.areStored() ? "This browser keeps and will send" : "Keep this tab open, and it will send";
    return `${lead} ${entries} not saved yet. ${fate} all that you enter.`;
  }

  function show() {
    const refused = tab.entries.unsaved().filter((entry) => entry.mistake);
    const unsent = tab.entries.unsaved().filter((entry) => !entry.mistake);
    const waiting = unsent.filter((entry) => !entry.typing).length;
    if (waiting && slowSince === null) setTimeout(show, PATIENCE + 20);
    slowSince = waiting ? (slowSince ?? performance.now()) : null;

    const lines = refused
      .slice(-MOST_LISTED)
      .map((entry) => refusal(`Not saved: ${quoted(entry)}. ${entry.mistake}`, [entry]));
    const more = refused.slice(0, -MOST_LISTED);
    if (more.length) lines.unshift(refusal(`${more.length} earlier entries were not saved either.`, more));
    if (tab.disconnected) lines.push(line(aboutTheConnection(unsent.length), "#8a4b00", "alert"));
    else if (waiting && performance.now() - slowSince > PATIENCE) {
      lines.push(line(`Saving ${waiting === 1 ? "1 entry" : `${waiting} entries`}…`, "#37474f", "status"));
    }
    // Replacing a button between its press and its release would lose the click.
    const now = lines.map((each) => each.textContent).join() + refused.map((entry) => entry.id).join();
    if (now !== shown) banner.replaceChildren(...lines);
    shown = now;
    if (!banner.isConnected) document.body?.append(banner);
    // A refusal stays until it is dealt with, so the page makes room for it.
    document.documentElement.style.setProperty("--banner", `${refused.length ? banner.offsetHeight : 0}px`);
  }

  for (const name of ["entries", "disconnected"]) addEventListener(name, show);
})();
