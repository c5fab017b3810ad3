// The gallery of problems: a group, a search and filters narrow its cards.

export function render({ model }) {
  const page = document.createElement("div");
  // The server has escaped every text in it.
  page.innerHTML = model.markup;
  const form = page.querySelector("form");
  const search = form.elements.search;
  const cards = [...page.querySelectorAll("a.tile")].map((link) => ({
    link,
    address: link.getAttribute("href"),
    marks: link.dataset.marks.split(" "),
    name: link.querySelector(".quiet").textContent.toLowerCase(),
    text: `${link.textContent} ${link.dataset.marks}`.toLowerCase(),
  }));

  function narrow() {
    const words = search.value.toLowerCase().split(/\s+/);
    const marks = [...new FormData(form)].filter(([key, mark]) => key !== "search" && mark).map(([, mark]) => mark);
    for (const card of cards) {
      const fits = marks.every((mark) => card.marks.includes(mark)) && words.every((word) => card.text.includes(word));
      card.link.hidden = !fits;
      card.link.style.order = card.name && card.name === search.value.trim().toLowerCase() ? -1 : 0;
    }
    const count = cards.filter((card) => !card.link.hidden).length;
    page.querySelector(".tally").textContent = count === 1 ? "1 problem" : `${count} problems`;
    page.querySelector(".nothing").hidden = count > 0;
  }

  function carry() {
    for (const { link, address } of cards)
      link.setAttribute("href", [address, model.carried].filter(Boolean).join("&"));
  }

  function invite() {
    setTimeout(() => search.select(), 50);
  }

  form.addEventListener("input", narrow);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const shown = cards.filter((card) => !card.link.hidden);
    (shown.find((card) => card.link.style.order === "-1") ?? shown[0])?.link.click();
  });
  model.on("carried", carry);
  model.on("openings", invite);
  model.on("after_render", invite);
  carry();
  narrow();
  return page;
}
