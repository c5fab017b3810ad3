// The HTML of an interactive file's forms and tables, in the looks of decide.html. Each function takes the `Reader`.
// biome-ignore-all lint/correctness/noUnusedVariables: offline_decide.js, which follows this file, calls these

const PAGE_ROWS = 25;
const PAGE_PICTURES = 60;
const MOST_COLUMNS = 80;
const MOST_TICKS = 300;
const MOST_PINS = 6;
// Such as a frame on a slide.
const SMALL = "(max-height: 560px) and (min-width: 701px)";

const withUnit = (column, text) =>
  !column.plain || !column.unit || text === "–"
    ? text
    : column.leads && /^\d/.test(text)
      ? column.unit + text
      : `${text} ${column.unit}`;
const quantity = (column, row) => withUnit(column, column.texts[row]);
const valueText = (column, value) => (column.plain ? plainNumber(value) : column.texts[column.values.indexOf(value)]);
const summaryOf = ({ options }, row) =>
  options.objectives.map((each) => `${each.title} ${quantity(each, row)}`).join(", ");
const nameOf = ({ options }, row) => html`<bdi>${options.titles[row]}</bdi>`;
const linkTo = (reader, row) =>
  html`<button class="link" data-do="look" data-key="${row}">${nameOf(reader, row)}</button>`;
const optionsOf = (pairs, value) =>
  pairs.map(([key, words]) => html`<option value="${key}" ${key === value && "selected"}>${words}</option>`);

function demand(column, limit) {
  if (column.choices.length) return limit.map((k) => column.choices[k] || "(empty)").join(" or ");
  const [low, high] = limit.map((end) => end !== null && withUnit(column, valueText(column, end)));
  return low && high ? `between ${low} and ${high}` : low ? `at least ${low}` : `at most ${high}`;
}

function marksOf({ state, letters }, row) {
  return html`${row === state.choice && html`<b class="star" title="Your choice">★</b> `}${
    letters.has(row) && html`<span class="letter" title="Pinned">${letters.get(row)}</span> `
  }`;
}

function endField(column, limit, end) {
  const label = `${end ? "Highest" : "Lowest"} ${column.title}`;
  const key = `${column.key}:${end}`;
  if (column.plain) {
    const text = limit[end] === null ? "" : plainNumber(limit[end]);
    return html`<input type="text" data-do="end" data-key="${key}" value="${text}" placeholder="any" aria-label="${label}">`;
  }
  const known = [...new Set(column.values.filter(Number.isFinite).sort())];
  const listed = known.filter((value, k) => value === limit[end] || k % Math.ceil(known.length / MOST_TICKS) === 0);
  const pairs = [["", "any"], ...listed.map((value) => [value, valueText(column, value)])];
  return html`<select data-do="end" data-key="${key}" aria-label="${label}">${optionsOf(pairs, limit[end] ?? "")}</select>`;
}

function chip(column, limit) {
  const sorted = [...column.choices.entries()].sort((a, b) => a[1].localeCompare(b[1]));
  const ticks = sorted.map(
    ([k, choice]) =>
      html`<label><input type="checkbox" data-do="tick" data-key="${column.key}:${k}" ${limit.includes(k) && "checked"}>${choice || "(empty)"}</label>`,
  );
  const body = column.choices.length
    ? html`<details class="menu" ${!limit.length && "open"}><summary><b>${column.title}</b>: ${demand(column, limit).slice(0, 60) || "any"}</summary><div>${ticks}</div></details>`
    : html`<b>${column.subject}</b> from ${endField(column, limit, 0)} to ${endField(column, limit, 1)} ${column.plain && column.unit}`;
  return html`<span class="limit" data-id="limit ${column.key}">${body}
    <button data-do="remove" data-key="${column.key}" aria-label="Remove the limit on ${column.title}">✕</button></span>`;
}

function limitsHtml({ options, state, standing, earlierLimits }) {
  const within = standing.unbeaten.length + standing.beaten.length;
  const chips = Object.entries(state.limits).map(([key, limit]) => chip(options.columns[key], limit));
  const offered = options.columns.filter((column) => column.choices.length <= MOST_TICKS);
  return html`<div class="bar limits">
    <span class="count" role="status" data-id="count"><b>${counted(within)} of ${counted(options.all.length)}</b> options${
      standing.beaten.length > 0 && html`, <b>${counted(standing.unbeaten.length)}</b> unbeaten`
    }</span>
    <select data-do="add" data-id="add" data-resets aria-label="Add a limit on"><option value="">Add a limit…</option>
      ${optionsOf(offered.map((column) => [column.key, column.label]))}</select>
    <button data-do="undo" data-id="undo" data-repeats ${!earlierLimits.length && "disabled"}>Undo</button>
    <button data-do="clear" data-id="clear" ${!chips.length && "disabled"}>Clear</button>${chips}</div>
    ${!within && html`<div class="notice error" role="alert">No option meets all your limits. Widen one, or press Undo.</div>`}`;
}

function viewsHtml(reader) {
  const { look } = reader;
  const isSmall = matchMedia(SMALL).matches;
  const views = [
    ...(isSmall ? [] : ["Overview"]),
    "Plot",
    "Parallel axes",
    "Table",
    ...(given.pictures.length ? ["Pictures"] : []),
    "Shortlist",
  ];
  const axes = reader.drawable.map((column) => [column.key, column.label]);
  const axis = (label, name) =>
    html`<label class="entry" data-id="${name}"><span>${label}</span><select data-do="axis" data-key="${name}" aria-label="${label}">${optionsOf(axes, look[name])}</select></label>`;
  const picks = reader.drawable.map(
    (column) =>
      html`<label><input type="checkbox" data-do="pick" data-key="${column.key}" ${reader.parallelColumns.includes(column) && "checked"}>${column.title}</label>`,
  );
  const controls = html`${reader.shows("Plot") && [axis("Across", "across"), axis("Up", "up")]}
    <div class="switch" data-id="fit"><label><input type="checkbox" data-do="fit" ${look.fit && "checked"}>Fit to limits</label></div>`;
  const menu = html`<details class="menu rightward" data-id="axes"><summary>Axes</summary><div class="stack">${controls}${look.view === "Parallel axes" && picks}</div></details>`;
  const isNew =
    look.tab === "Start" &&
    html`<p class="cramped quiet">Tap a point or a row to look at an option. <b>Start</b>, below the table, says more.</p>`;
  return html`${isNew}<div class="bar looks"><div class="switch" role="radiogroup" aria-label="View" data-id="view">${views.map(
    (view) =>
      html`<label><input type="radio" name="view" value="${view}" data-do="view" ${view === look.view && "checked"}>${view}</label>`,
  )}</div>${look.view === "Parallel axes" || (isSmall && reader.shows("Plot")) ? menu : reader.shows("Plot") && controls}</div>`;
}

function legendHtml(reader) {
  const names = {
    "non-dominated": "unbeaten",
    beaten: "beaten (another is as good in all, and better in some)",
    outside: "outside your limits",
    suggested: "best by your weights",
    shortlist: "pinned",
    chosen: "your choice",
  };
  const entries = Object.entries(names).filter(([look]) => reader.layers[look].length);
  const colour = (look) => (look === "non-dominated" && reader.colour ? given.ramp[3] : given.marks[look].colour);
  return html`<p class="quiet legend left">${entries.map(
    ([look, name]) => html`<span><b style="color: ${colour(look)}">${given.marks[look].sign}</b> ${name}</span> `,
  )}${reader.isSampled && "A sample is drawn; all are counted. "}${reader.shows("Parallel axes") && "On bold axes, up is better."}</p>`;
}

function pager({ look }, total, size) {
  return html`<button data-do="turn" data-repeats data-key="${-size}" ${!look.start && "disabled"}>Previous</button>
    <button data-do="turn" data-repeats data-key="${size}" ${look.start + size >= total && "disabled"}>Next</button>
    <span class="quiet">${total ? `${counted(look.start + 1)} to ${counted(Math.min(look.start + size, total))} of ${counted(total)}` : "None is found."}</span>`;
}

function tableHtml(reader) {
  const { look, listed, standing } = reader;
  const columns = reader.options.columns.filter((column) => !column.names).slice(0, MOST_COLUMNS);
  const head = (key, words, kind = "") =>
    html`<th class="${kind}" style="min-width: ${Math.min(Math.round(words.length * 0.55), 20)}ch"><button data-do="sort" data-repeats data-key="${key}">${words}${look.sorted === key && (look.descending ? " ▼" : " ▲")}</button></th>`;
  const beaten = new Set(standing.beaten);
  const line = (row) => {
    const kind = !standing.isWithin[row] ? "outside" : beaten.has(row) ? "beaten" : "";
    return html`<tr tabindex="0" data-do="look" data-key="${row}" data-row="${row}" class="${kind} ${row === look.focus && "focus"}">
      <td>${marksOf(reader, row)}${nameOf(reader, row)} ${kind && html`<span class="tag">${kind === "beaten" ? kind : "outside your limits"}</span>`}</td>
      ${columns.map((column) => html`<td class="${column.choices.length ? "text" : "number"}">${column.texts[row]}</td>`)}</tr>`;
  };
  return html`<div class="rows"><div class="sheet"><table>
    <thead><tr>${head(-1, "Option")}${columns.map((column) => head(column.key, column.label, !column.choices.length && "number"))}</tr></thead>
    <tbody>${listed.slice(look.start, look.start + PAGE_ROWS).map(line)}</tbody></table></div>
    <div class="bar"><input type="search" data-do="search" data-id="search" value="${look.search}" placeholder="Find an option" aria-label="Find an option">
    ${pager(reader, listed.length, PAGE_ROWS)}</div></div>`;
}

const pictureOf = ({ name, sources }, row) => sources[row] && html`<img src="${sources[row]}" alt="${name}">`;

function wallHtml(reader) {
  const { look, listed, options } = reader;
  const tile = (row) =>
    html`<button data-id="${row}" data-do="look" data-key="${row}" class="${row === look.focus && "focus"}">
      ${pictureOf(given.pictures[0], row) || html`<span class="blank quiet">No picture</span>`}<b>${marksOf(reader, row)}${nameOf(reader, row)}</b>
      <small class="quiet">${options.objectives.slice(0, 4).map((each) => html`${each.title} ${quantity(each, row)}<br>`)}</small></button>`;
  return html`<div class="rows"><div class="wall">${listed.slice(look.start, look.start + PAGE_PICTURES).map(tile)}</div>
    <div class="bar">${pager(reader, listed.length, PAGE_PICTURES)}</div></div>`;
}

function shortlistHtml(reader) {
  const { state, options } = reader;
  const rows = [...new Set([...state.pins, ...reader.layers.chosen])];
  const head = (row) =>
    html`<th scope="col" class="number">${marksOf(reader, row)}${nameOf(reader, row)}<div class="bar">
      <button data-do="choose" data-key="${row}" aria-label="Choose ${options.titles[row]}" ${row === state.choice && "disabled"}>${row === state.choice ? "Chosen" : "Choose"}</button>
      ${state.pins.includes(row) && html`<button class="bare" data-do="pin" data-key="${row}" aria-label="Unpin ${options.titles[row]}">Unpin</button>`}</div></th>`;
  const line = (column) => {
    const [best, worst] = rangeOf(rows.map((row) => column.values[row]))[column.maximize ? "reverse" : "slice"]();
    const isJudged = column.role === "objective" && best !== worst;
    const cell = (row) => {
      const kind = !isJudged ? "" : column.values[row] === best ? "best" : column.values[row] === worst ? "worst" : "";
      return html`<td class="number ${kind}">${kind && html`<small>${kind}</small> `}${column.texts[row]}</td>`;
    };
    return html`<tr><th scope="row">${column.aim ? html`<b>${column.label}</b> <small class="quiet">${column.aim}</small>` : column.label}</th>${rows.map(cell)}</tr>`;
  };
  const pictures = given.pictures.map(
    (each) =>
      html`<tr class="exhibit"><th scope="row">${each.name}</th>${rows.map((row) => html`<td class="number">${pictureOf(each, row)}</td>`)}</tr>`,
  );
  return html`<div class="shortlist">${
    rows.length > 0 &&
    html`<table class="comparison"><thead><tr><td></td>${rows.map(head)}</tr></thead><tbody>${pictures}${options.columns.filter((column) => !column.names).map(line)}</tbody></table>`
  }${rows.length < 2 && html`<p class="quiet">To compare up to ${MOST_PINS} options here, click each in the Overview and press Pin.</p>`}</div>`;
}

function doubtsHtml(reader, row) {
  const { options, state, standing } = reader;
  const broken = options.asked(state.limits).filter(([column, limit]) => !Options.meets(column, limit, row));
  const faults = broken.map(
    ([column, limit]) => `${column.subject} is ${quantity(column, row)}, but should be ${demand(column, limit)}`,
  );
  const beater = options.bestBeater(row, standing.unbeaten);
  if (!faults.length && beater === undefined) return "";
  const better = options.objectives.filter((column) => column.values[beater] !== column.values[row]);
  const gains = better.map(
    (column) => `${column.title} (${quantity(column, beater)} instead of ${quantity(column, row)})`,
  );
  return html`<div class="notice warning" role="alert">${faults.length > 0 && html`<p>It is outside your limits: ${faults.join("; ")}.</p>`}${
    beater !== undefined &&
    html`<p>It is beaten: ${linkTo(reader, beater)} is better in ${gains.join(", ")}, and worse in nothing that is being compared.</p>`
  }</div>`;
}

function guideHtml({ options }) {
  const aims = options.objectives.map((column) => html`<li><b>${column.title}</b>: ${column.aim}</li>`);
  return html`<p>Each point, line and row is one option. They are compared by:</p><ul>${aims}</ul>
    <p>An <b>unbeaten</b> option is a sound pick: any other that is better in one of these is worse in another. Which of them is right depends on what matters to you.</p>
    <ol><li><b>Say what you need.</b> Add a limit, or drag a box on the plot. Or let <b>Weights</b> suggest some options.</li>
    <li><b>Click an option</b> to look at it, and choose it.</li><li><b>Reply,</b> with a small file or a line of text.</li></ol>`;
}

function optionHtml(reader) {
  const { look, state, options, standing } = reader;
  const row = look.focus;
  if (row === null) return html`<p class="quiet">Click a point, a row of the table or a suggestion to look at it.</p>`;
  const isPinned = state.pins.includes(row);
  const fact = (column) => {
    const ends = rangeOf(standing.unbeaten.map((each) => column.values[each]));
    const best =
      column.role === "objective"
        ? standing.unbeaten.find((each) => column.values[each] === ends[+column.maximize])
        : undefined;
    const words =
      best === undefined
        ? ""
        : column.values[best] === column.values[row]
          ? "the best"
          : `best: ${quantity(column, best)}`;
    if (column.role === "objective")
      return html`<tr><td>${column.title}</td><td class="number">${quantity(column, row)}</td><td class="number quiet">${words}</td></tr>`;
    return html`<tr><td>${column.label}</td><td class="words">${column.texts[row]}</td></tr>`;
  };
  const others = options.columns.filter((column) => column.role !== "objective" && !column.names);
  return html`<h2 data-reveal="${row}">${marksOf(reader, row)}${nameOf(reader, row)}</h2><div class="bar spaced">
    <button class="main" data-do="choose" data-key="${row}" ${row === state.choice && "disabled"}>${row === state.choice ? "Chosen" : "Choose this"}</button>
    <button data-do="pin" data-key="${row}">${isPinned ? "Unpin" : "Pin"}</button>
    ${state.pins.length > 1 && html`<button class="bare" data-do="shortlist">Compare the ${state.pins.length} pinned</button>`}</div><div data-mistake></div>
    ${doubtsHtml(reader, row)}${given.pictures.map((each) => html`<figure class="exhibit">${pictureOf(each, row)}</figure>`)}
    <table class="facts">${options.objectives.map(fact)}</table>${others.length > 0 && html`<h3>More about it</h3><table class="facts">${others.map(fact)}</table>`}`;
}

function weightsHtml(reader) {
  const slider = (column, k) =>
    html`<div class="field slider"><b>${column.title}</b><input type="range" min="0" max="100" data-do="weight" data-live data-key="${k}"
      value="${reader.state.weights[k]}" aria-label="Weight of ${column.title}"><span class="number">${reader.state.weights[k]}</span></div>`;
  const suggestion = ({ row, points }, k) =>
    html`<button class="suggestion" data-do="look" data-key="${row}"><span class="letter suggested">${k + 1}</span>
      <span><b>${nameOf(reader, row)}</b>: ${summaryOf(reader, row)}.<br><span class="quiet">${points.toFixed(1)} points.</span></span></button>`;
  return html`<p>How much does each matter to you?</p>${reader.options.objectives.map(slider)}${reader.ranked.map(suggestion)}
    ${!reader.state.weights.some(Boolean) && html`<p class="bad" role="alert">Give at least one a weight above 0.</p>`}
    <p class="quiet">Only unbeaten options within your limits are ranked. For each slider the best of them gets 100 points and the worst 0, and an option's points are the weighted average.</p>`;
}

function findingsHtml() {
  return html`<p class="quiet">These come from the sender's analysis, and do not follow your limits. “The front” means the unbeaten options, and a “family” is a stretch of it with similar designs.</p>${given.findings.map(
    ({ title, sentences }) => html`<h3>${title}</h3>${sentences.map((sentence) => html`<p>${sentence}</p>`)}`,
  )}`;
}

function replyHtml(reader) {
  const { state, look } = reader;
  if (state.choice === null)
    return html`<p>You have not chosen yet. Click a point or a row of the table, and press <b>Choose this</b>.</p>`;
  const why = `\n${state.reasons[state.choice] ?? ""}`;
  return html`<div class="card chosen" data-reveal="reply"><b><span class="star">★</span> Your choice:</b> ${linkTo(reader, state.choice)}
    <p>${summaryOf(reader, state.choice)}</p>${doubtsHtml(reader, state.choice)}</div>
    <label class="entry spaced"><span>Your name</span><input type="text" data-do="name" data-live maxlength="80" value="${state.name}" aria-label="Your name"></label>
    <label class="entry spaced" data-id="why ${state.choice}"><span>Why this choice</span><textarea class="prose" rows="3" maxlength="5000" data-do="why" data-key="${state.choice}" data-live aria-label="Why this choice">${why}</textarea></label>
    <div class="bar spaced"><button class="main" data-do="save">Save my reply</button><button data-do="copy">Copy it as text</button></div><div data-mistake></div>
    ${look.news && html`<div class="notice" role="status">${look.news}</div>`}
    ${look.line && html`<p class="card quiet reply-line" aria-label="Your reply as text">${look.line}</p>`}
    <p class="quiet">Send the file or the text to whoever sent you this. It has your name, choice, reason, limits, pins and weights. Nothing is sent by itself.</p>`;
}

function sideHtml(reader) {
  const tabs = { Start: guideHtml, Option: optionHtml, Weights: weightsHtml, Findings: findingsHtml, Reply: replyHtml };
  const offered = Object.keys(tabs).filter((tab) => tab !== "Findings" || given.findings.length);
  const { tab } = reader.look;
  return html`<div class="tabs" role="tablist">${offered.map(
    (each) =>
      html`<button role="tab" data-do="tab" data-key="${each}" data-repeats aria-selected="${String(each === tab)}">${each}</button>`,
  )}</div><div data-id="${tab}">${tabs[tab](reader)}</div>`;
}
