// What a person enters stays in the browser until the server says that it is in its file. It goes by plain
// requests, which outlast the page's socket and the tab. app/server/save_route.py is the other side.
globalThis.paretoscope ??= {};
globalThis.paretoscope.entries = (() => {
  const PREFIX = "paretoscope:entry:";
  const RETRY_MILLISECONDS = 1500;
  // A browser lets requests of up to 64 KB outlive their tab.
  const MOST_BYTES = 60_000;

  // By id, the oldest first. An entry is `typing` until its field is left, and then waits for the server. That
  // refuses it with a `mistake`, or has it `saved`; it is then kept until the page shows it.
  const entries = new Map();
  const answers = new Map();
  let count = 0;
  let sending = false;
  let failing = false;
  let stored = true;
  let showSaved = async () => {};

  const isWaiting = (entry) => !(entry.typing || entry.mistake || entry.saved);
  const waiting = () => [...entries.values()].filter(isWaiting);
  const sameControl = (a, b) => a.target === b.target && a.do === b.do && a.key === b.key;

  function announce(changed) {
    dispatchEvent(new CustomEvent("entries", { detail: new Set(changed.map((entry) => entry.target)) }));
  }

  function store(entry) {
    try {
      if (entries.has(entry.id) && !entry.saved) localStorage.setItem(PREFIX + entry.id, JSON.stringify(entry));
      else localStorage.removeItem(PREFIX + entry.id);
    } catch {
      stored = false;
    }
  }

  function promise() {
    const made = {};
    made.kept = new Promise((resolve) => Object.assign(made, { resolve }));
    return made;
  }

  function keep(entry) {
    entries.set(entry.id, entry);
    answers.set(entry.id, { answered: promise(), shown: promise() });
  }

  function forget(entry) {
    const { answered, shown } = answers.get(entry.id);
    answered.resolve();
    shown.resolve();
    entries.delete(entry.id);
    answers.delete(entry.id);
    store(entry);
  }

  // Returns a promise that is kept when the page shows the entry, or when it is refused.
  function add(content) {
    for (const old of entries.values()) if (sameControl(old, content) && (old.typing || old.mistake)) forget(old);
    count += 1;
    const id = `${Date.now()}-${String(count).padStart(7, "0")}-${Math.random().toString(36).slice(2)}`;
    const entry = { ...content, id };
    keep(entry);
    store(entry);
    const { shown } = answers.get(id);
    announce(entry.typing ? [] : [entry]);
    deliver();
    return shown.kept;
  }

  function finishTyping() {
    const typed = [...entries.values()].filter((entry) => entry.typing);
    for (const entry of typed) store(Object.assign(entry, { typing: false }));
    if (typed.length) announce([]);
    deliver();
  }

  function nextBatch() {
    const batch = [];
    let bytes = 0;
    for (const entry of waiting()) {
      bytes += new Blob([JSON.stringify(entry)]).size + 1;
      if (batch.length && bytes > MOST_BYTES) break;
      batch.push(entry);
    }
    return batch;
  }

  function post(batch, keepalive = false) {
    const headers = { "Content-Type": "application/json" };
    return fetch("entries", { method: "POST", headers, body: JSON.stringify(batch), keepalive });
  }

  async function repliesTo(batch) {
    const response = await post(batch);
    if (response.ok) return response.json();
    if (response.status === 401) dispatchEvent(new Event("login-needed"));
    if (response.status !== 413) throw new Error(response.statusText);
    return batch.map(() => ({ mistake: "It is too large to be pasted here: upload it as a file." }));
  }

  async function deliver() {
    const batch = sending ? [] : nextBatch();
    if (!batch.length) return;
    sending = true;
    const replies = await repliesTo(batch).catch(() => null);
    failing = !replies;
    if (replies) settle(batch, replies);
    else {
      announce([]);
      await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
    }
    sending = false;
    deliver();
  }

  function settle(batch, replies) {
    batch.forEach((entry, k) => {
      const { mistake, ...reply } = replies[k];
      store(Object.assign(entry, mistake ? { mistake } : { saved: true, reply }));
    });
    const saved = batch.filter((entry) => entry.saved);
    if (saved.length) {
      showSaved(saved.map((entry) => ({ target: entry.target, do: entry.do, ...entry.reply }))).then(() => {
        saved.forEach(forget);
        announce(saved);
      });
    }
    for (const entry of batch) {
      answers.get(entry.id).answered.resolve();
      if (entry.mistake) answers.get(entry.id).shown.resolve();
      const overtaken = [...entries.values()].some((later) => later.id > entry.id && sameControl(later, entry));
      if (entry.mistake && overtaken) forget(entry);
    }
    announce(batch);
  }

  // Takes up what this visitor's earlier pages have left. `onSaved` must get the page to show saved entries.
  function resume(visitor, onSaved) {
    showSaved = onSaved;
    const left = [];
    try {
      for (const name of Object.keys(localStorage).sort()) {
        const entry = name.startsWith(PREFIX) && JSON.parse(localStorage.getItem(name));
        if (entry?.target?.startsWith(`${visitor}/`) && !entries.has(entry.id)) left.push({ ...entry, typing: false });
      }
    } catch {
      stored = false;
    }
    left.forEach(keep);
    announce(left);
    deliver();
  }

  function discard(entry) {
    forget(entry);
    announce([entry]);
  }

  // Another tab has corrected or given up an entry that was refused.
  addEventListener("storage", ({ key, newValue }) => {
    const entry = key?.startsWith(PREFIX) && entries.get(key.slice(PREFIX.length));
    if (entry?.mistake && newValue === null) discard(entry);
  });

  // Leaving the page is leaving its field. The server knows by their ids which entries it has had already.
  function sendBeforeLeaving() {
    finishTyping();
    const batch = nextBatch();
    if (batch.length) post(batch, true).catch(() => {});
  }

  // A busy Firefox can drop a request that is made as the page goes, and a phone gives no earlier notice.
  addEventListener("beforeunload", sendBeforeLeaving);
  addEventListener("pagehide", () => {
    sending = true;
    sendBeforeLeaving();
  });

  return {
    add,
    discard,
    finishTyping,
    resume,
    of: (target) => [...entries.values()].filter((entry) => entry.target === target),
    allAnswered: () => Promise.all(waiting().map((entry) => answers.get(entry.id).answered.kept)),
    unsaved: () => [...entries.values()].filter((entry) => !entry.saved),
    // Whether closing the tab now would still get every entry into its file.
    canLeave: () =>
      !failing && nextBatch().length === waiting().length && JSON.stringify(waiting()).length < MOST_BYTES,
    areStored: () => stored,
  };
})();

// The fields of forms, across a reload.
globalThis.paretoscope.fields = (() => {
  const NAME = "paretoscope:fields";
  const leaving = {};
  let before = {};
  try {
    const { address, forms } = JSON.parse(sessionStorage.getItem(NAME)) ?? {};
    sessionStorage.removeItem(NAME);
    // A late answer of the server can change the address after the reload has begun.
    const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
    if (forms && (isReload || address === location.search)) before = forms;
  } catch {
    // Without storage, a reload shows what the address holds.
  }
  return {
    remember(form, values) {
      leaving[form] = values;
      try {
        sessionStorage.setItem(NAME, JSON.stringify({ address: location.search, forms: leaving }));
      } catch {
        // As above.
      }
    },
    recall(form) {
      const values = before[form];
      delete before[form];
      return values;
    },
    forget() {
      before = {};
    },
  };
})();
