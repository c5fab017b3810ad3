// Messages from a component to its Python half. app/ui/messages.py is the other side.
// biome-ignore-all lint/correctness/noUnusedVariables: the components that follow this file call these

// What the components of one tab share. In a notebook there are no `entries`.
globalThis.paretoscope ??= {};
const tab = globalThis.paretoscope;
tab.line ??= Promise.resolve();
tab.queued ??= 0;
tab.lastId ??= 0;
tab.unanswered ??= new Map();

// Panel loses the answers to messages that it gets before the page is drawn.
function whenDrawn(model) {
  const page = model.document;
  if (tab.entries && page && !page.is_idle)
    tab.drawn ??= new Promise((resolve) => page.idle.connect(() => setTimeout(resolve)));
  return tab.drawn ?? Promise.resolve();
}

// Sends a message at once, and returns a promise of the server's answer.
function send(model, message) {
  tab.lastId += 1;
  const id = tab.lastId;
  // BokehJS takes models that the server has added for its own, until it next makes a patch. It would send such
  // a sender back whole, and fail on the functions in it.
  model.document?.create_json_patch([]);
  model.send_msg({ ...message, id });
  return new Promise((resolve) => tab.unanswered.set(id, resolve));
}

// Like `send`, but after the earlier messages, and once all that was entered before is in its file.
function sendInTurn(model, message) {
  const saved = Promise.all([whenDrawn(model), tab.entries?.allAnswered()]);
  tab.queued += 1;
  const sent = tab.line
    .then(() => saved)
    .then(() => {
      tab.queued -= 1;
      return { answer: send(model, message) };
    });
  tab.line = sent.catch(() => {});
  return sent.then(({ answer }) => answer);
}

function listenForAnswers(model) {
  const hear = () => {
    for (const id of model.answered) {
      tab.unanswered.get(id)?.();
      tab.unanswered.delete(id);
    }
  };
  model.on("answered", hear);
  hear();
}
