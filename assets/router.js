// Follows the links between our pages without loading anything: the server is told, and shows the page.

const root = document.documentElement;
tab.turn = 0;
let router = null;

function ask() {
  root.ariaBusy = "true";
  root.style.cursor = "progress";
  tab.turn += 1;
  tab.entries?.finishTyping();
  tab.fields?.forget();
  sendInTurn(router, { turn: tab.turn, address: location.search });
}

// On a phone the navigation scrolls with the page, and the next page must begin at its top.
function scrollToTop(node) {
  for (let each = node; each; each = each.parentNode ?? each.host) if (each.scrollTop) each.scrollTop = 0;
}

function open(address) {
  if (address !== location.search) history.pushState(null, "", address);
  ask();
}

// Links and the address hold the fields' values, so they lag until the server has answered what was just typed.
async function follow(link) {
  root.style.cursor = "progress";
  await tab.fieldsAnswered;
  open(link.getAttribute("href"));
}

addEventListener("click", (event) => {
  const link = event.composedPath().find((node) => node.tagName === "A");
  const elsewhere = event.button || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  if (!router || !link?.getAttribute("href")?.startsWith("?") || elsewhere || event.defaultPrevented) return;
  event.preventDefault();
  // The second click of a double click may land on a link of the next page.
  if (event.detail < 2) follow(link);
});
addEventListener("popstate", () => router && ask());

export function render({ model }) {
  const anchor = document.createElement("span");
  router = model;
  listenForAnswers(model);
  model.on("opened", () => open(model.opened[1]));
  model.on("shown", () => {
    // What a page said before it was left must not change the address of the next.
    if (model.shown[0] !== tab.turn) return;
    const wasBusy = root.ariaBusy;
    history.replaceState(null, "", model.shown[1]);
    root.ariaBusy = null;
    root.style.cursor = "";
    if (wasBusy) scrollToTop(anchor);
  });
  tab.entries?.resume(model.visitor, (saved) => whenDrawn(router).then(() => send(router, { saved })));
  // Back may have been pressed while the page was loading.
  if (location.search !== (tab.firstAddress ?? location.search) && !tab.turn) ask();
  return anchor;
}
