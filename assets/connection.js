// Watches the page's connection. All state is in the address and the run files, so reloading restores it.
(() => {
  // A tab that nobody has looked at for so long lets the server free its page.
  const IDLE_MINUTES = 30;

  function warn() {
    const banner = document.createElement("div");
    banner.setAttribute("role", "alert");
    banner.textContent =
      "The connection to Paretoscope is lost. Your runs are safe; this page will come back by itself.";
    banner.style.cssText =
      "position:fixed;inset:auto 0 0;z-index:99999;padding:14px;background:#a84300;color:#fff;font:16px sans-serif;text-align:center";
    document.body.append(banner);
  }

  function comeBack() {
    if (document.hidden) return document.addEventListener("visibilitychange", comeBack, { once: true });
    fetch("favicon.ico", { cache: "no-store" })
      .then((answer) => (answer.status < 500 ? location.reload() : Promise.reject()))
      .catch(() => setTimeout(comeBack, 1500));
  }

  function watch(socket) {
    let timer;
    const restWhenHidden = () => {
      clearTimeout(timer);
      if (document.hidden) timer = setTimeout(() => socket.close(1000), IDLE_MINUTES * 60_000);
    };
    restWhenHidden();
    document.addEventListener("visibilitychange", restWhenHidden);
    // Leaving the page also closes the connection, and that deserves no warning.
    socket.addEventListener("close", () => {
      setTimeout(warn, 700);
      setTimeout(comeBack, 2500);
    });
  }

  // The Back button can bring a page out of the browser's cache, with its connection dead.
  addEventListener("pageshow", (event) => event.persisted && location.reload());

  // Bokeh does not hand out its socket.
  window.WebSocket = class extends WebSocket {
    constructor(...parts) {
      super(...parts);
      this.addEventListener("open", () => watch(this));
    }
  };
})();
