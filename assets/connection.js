// Runs when the page loses its server. All state is in the address and the run files, so reloading restores it.
if (!document.getElementById("connection-lost")) {
  const banner = document.createElement("div");
  banner.id = "connection-lost";
  banner.setAttribute("role", "alert");
  banner.textContent = "The connection to Paretoscope is lost. Your runs are safe; this page will come back by itself.";
  banner.style.cssText =
    "position:fixed;inset:auto 0 0;z-index:99999;padding:14px;background:#a84300;color:#fff;font:16px sans-serif;text-align:center";
  // Leaving the page also closes the connection, and that deserves no warning.
  setTimeout(() => document.body.append(banner), 700);
  const retry = () =>
    fetch("favicon.ico", { cache: "no-store" })
      .then((answer) => (answer.status < 500 ? location.reload() : Promise.reject()))
      .catch(() => setTimeout(retry, 1500));
  setTimeout(retry, 2500);
}
