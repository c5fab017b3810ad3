// Follows the links between our pages without loading anything: the server is told, and shows the page.

export function render({ model }) {
  const root = document.documentElement;
  let turn = 0;

  function ask() {
    root.ariaBusy = "true";
    root.style.cursor = "progress";
    turn += 1;
    model.asked = [turn, location.search];
  }

  function open(address) {
    if (address !== location.search) history.pushState(null, "", address);
    ask();
  }

  addEventListener("click", (event) => {
    const address = event
      .composedPath()
      .find((node) => node.tagName === "A")
      ?.getAttribute("href");
    const elsewhere = event.button || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    if (!address?.startsWith("?") || elsewhere || event.defaultPrevented) return;
    event.preventDefault();
    open(address);
  });
  addEventListener("popstate", ask);
  model.on("opened", () => open(model.opened[1]));
  model.on("shown", () => {
    // What a page said before it was left must not change the address of the next.
    if (model.shown[0] !== turn) return;
    history.replaceState(null, "", model.shown[1]);
    root.ariaBusy = null;
    root.style.cursor = "";
  });
  return document.createElement("span");
}
