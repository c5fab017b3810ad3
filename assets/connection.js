// Watches the page's connection, and reloads the page when the server is back. The address and the files have all state.
(() => {
  // A tab that nobody has looked at for so long lets the server free its page.
  const IDLE_MINUTES = 30;
  // The page does not reload under the hands of someone who has typed within this many milliseconds.
  const TYPING_PAUSE = 4000;
  const tab = globalThis.paretoscope;
  // From when the person asks for another page. Firefox closes the socket at once, while that page still loads.
  let leaving = false;
  let reloading = false;
  let lastKey = -Infinity;
  tab.firstAddress = location.search;

  function reload() {
    reloading = true;
    location.reload();
  }

  async function comeBack() {
    if (document.hidden) return document.addEventListener("visibilitychange", comeBack, { once: true });
    const answer = leaving ? null : await fetch("favicon.ico", { cache: "no-store" }).catch(() => null);
    if (answer?.status < 500 && !leaving && performance.now() - lastKey > TYPING_PAUSE) reload();
    else setTimeout(comeBack, 1500);
  }

  function lose() {
    if (leaving) return setTimeout(lose, 700);
    tab.disconnected = true;
    dispatchEvent(new Event("disconnected"));
    setTimeout(comeBack, 1800);
  }

  function watch(socket) {
    let timer;
    const restWhenHidden = () => {
      clearTimeout(timer);
      if (document.hidden) timer = setTimeout(() => socket.close(1000), IDLE_MINUTES * 60_000);
    };
    restWhenHidden();
    document.addEventListener("visibilitychange", restWhenHidden);
    socket.addEventListener("close", () => setTimeout(lose, 700));
  }

  addEventListener("beforeunload", (event) => {
    leaving = true;
    const unsaved = tab.entries.unsaved().some((entry) => !entry.mistake);
    const atRisk = reloading ? !tab.entries.areStored() : tab.disconnected || !tab.entries.canLeave();
    if (unsaved && atRisk) event.preventDefault();
  });
  // Whoever still uses the page has not left it after all.
  for (const name of ["pointerdown", "keydown"]) {
    const stay = () => {
      leaving = false;
      if (name === "keydown") lastKey = performance.now();
    };
    addEventListener(name, stay, true);
  }

  // The Back button can bring a page out of the browser's cache, with its connection dead.
  addEventListener("pageshow", (event) => event.persisted && reload());
  addEventListener("login-needed", reload);
  addEventListener("storage", ({ key }) => key === "paretoscope:logged-out" && location.replace("login"));

  // Bokeh does not hand out its socket.
  window.WebSocket = class extends WebSocket {
    constructor(...parts) {
      super(...parts);
      this.addEventListener("open", () => watch(this));
    }
  };
})();
