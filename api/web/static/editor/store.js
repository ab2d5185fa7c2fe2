// The transcript as the server has it. Commands go one at a time, and each answer brings what anyone has changed.

import { faultIn } from "../page.js";

const { address, csrf } = document.getElementById("editor").dataset;
const POLL_MS = 3000;
const SEARCHING_POLL_MS = 700;

export class Refused extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status; // 0 if the server did not answer
  }
}

export const store = {
  lines: new Map(), // by number
  ordered: [],
  revision: 0,
  waiting: 0,
  listeners: [], // each gets the state, with only the lines that changed
};
let queue = Promise.resolve();

export function take(state) {
  if (state.whole) {
    const kept = new Set(state.lines.map((line) => line.number));
    state.removed = [...store.lines.keys()].filter((number) => !kept.has(number));
  }
  for (const number of state.removed) store.lines.delete(number);
  for (const line of state.lines) store.lines.set(line.number, line);
  if (state.lines.length || state.removed.length) store.ordered = [...store.lines.values()].sort((a, b) => a.order - b.order);
  const { revision, names, suggestions, searching, history } = state;
  Object.assign(store, { revision, names, suggestions, searching, history });
  for (const listener of store.listeners) listener(state);
}

async function ask(options) {
  const reply = await fetch(`${address}?since=${store.revision}`, options).catch(() => null);
  const body = await reply?.text().catch(() => "");
  if (!reply?.ok || !body) throw new Refused(reply?.ok ? 0 : reply?.status ?? 0, faultIn(body));
  return JSON.parse(body);
}

function inTurn(task) {
  const done = queue.then(task);
  queue = done.catch(() => {});
  return done;
}

// `make` gives the command when its turn has come, so that it has the latest revisions; or nothing, if none is needed.
// `accepted` is called before the answer is shown. The result is the number of the edit, if anything changed.
export function send(make, accepted = () => {}) {
  store.waiting++;
  return inTurn(async () => {
    try {
      const command = make();
      if (!command) return null;
      const state = await ask({ method: "POST", body: new URLSearchParams({ csrf, command: JSON.stringify(command) }) });
      accepted(state);
      take(state);
      return state.edit;
    } finally {
      store.waiting--;
    }
  });
}

export const refresh = () => inTurn(async () => take(await ask())).catch(() => {});

export async function poll() {
  for (let waited = 0; ; waited += SEARCHING_POLL_MS) {
    await new Promise((resolve) => setTimeout(resolve, SEARCHING_POLL_MS));
    if (document.hidden || (!store.searching && waited < POLL_MS)) continue;
    waited = 0;
    await refresh();
  }
}
