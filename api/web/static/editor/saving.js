// Saving as one types, undoing, and what happens when the server refuses. Typed text stays until it is saved or given up.

import { announce } from "../page.js";
import { element } from "../timed.js";
import { drop, fieldOf, isUnsaved, lineOf, list, redraw, rows, textOf } from "./rows.js";
import { refresh, send, store } from "./store.js";

const PAUSE_MS = 1200;
const RETRY_MS = 4000;
const [badge, faults] = ["saved", "faults"].map((id) => document.getElementById(id));
const touched = new Set(); // rows that were typed in, and are not settled
const [done, undone] = [[], []]; // the numbers of one's own edits
let timer;

const unsaved = () => [...touched].some((row) => row.isConnected && isUnsaved(row));

function showState(failed = false) {
  const busy = unsaved() || store.waiting;
  const [text, tone] = !busy ? ["Saved", "good"] : failed || list.querySelector(".notice") ? ["Not saved", "bad"] : ["Saving…", "busy"];
  if (badge.textContent !== text) Object.assign(badge, { textContent: text, className: `badge ${tone}` });
}

export function showFault(text) {
  faults.replaceChildren(...(text ? [element("p", { className: "notice bad", role: "alert" }, text)] : []));
}

function remember(edit) {
  if (!edit) return;
  done.push(edit);
  undone.length = 0;
}

function offerChoice(row, detail) {
  const button = (label, action) => element("button", { type: "button", onclick: () => (notice.remove(), action(), showState()) }, label);
  const keep = () => {
    row.base = lineOf(row).text;
    save(row, true);
  };
  const giveUp = () => {
    row.base = textOf(row);
    lineOf(row) ? redraw(row) : drop(row);
  };
  const choices = lineOf(row) ? [button("Keep mine", keep), button("Take theirs", giveUp)] : [button("I have copied my text", giveUp)];
  const notice = element("div", { className: "notice bad", role: "alert" }, element("p", {}, detail), element("div", { className: "row" }, ...choices));
  row.append(notice);
}

async function save(row, settled) {
  let text;
  const make = () => {
    text = textOf(row);
    const needed = row.isConnected && !row.querySelector(".notice") && (text !== row.base || (settled && touched.has(row)));
    return needed && { do: "retype", number: row.number, base: row.base, text, settled };
  };
  try {
    remember(await send(make, () => (row.base = text)));
    if (settled && !isUnsaved(row)) touched.delete(row);
    redraw(row);
    showFault("");
    showState();
  } catch (error) {
    if ([404, 409].includes(error.status)) await refresh();
    if (error.message.startsWith("Someone") || !lineOf(row)) offerChoice(row, error.message);
    else showFault(error.message);
    if (!error.status || error.status >= 429) setTimeout(() => save(row, settled), RETRY_MS);
    showState(true);
  }
}

export function typed(row) {
  touched.add(row);
  showState();
  clearTimeout(timer);
  timer = setTimeout(() => save(row, false), PAUSE_MS);
}

const settle = () => Promise.all([...touched].map((row) => save(row, true)));

// Any command but typing. It waits for the typing, and gives whether it was carried out.
export async function command(make, record = remember) {
  await settle();
  if (unsaved()) return showFault("Some typed text is not saved yet. Deal with that first."), false;
  try {
    const sent = send(make);
    showState();
    record(await sent);
    showFault("");
    return true;
  } catch (error) {
    showFault(error.message);
    await refresh();
    return false;
  } finally {
    showState();
  }
}

async function revert(from, to, word) {
  const record = (edit) => edit && (from.pop(), to.push(edit), announce(`${word}: ${store.history[0].summary.replace("undid: ", "")}`));
  await command(() => from.length && { do: "undo", revision: from.at(-1) }, record);
}

export const undo = () => revert(done, undone, "Undone");
export const redo = () => revert(undone, done, "Done again");

list.addEventListener("input", ({ target }) => typed(target.closest("li")));
list.addEventListener("focusout", ({ target }) => {
  const row = target.closest("li");
  if (target === fieldOf(row) && touched.has(row) && rows.has(row.number)) save(row, true);
});
document.addEventListener("visibilitychange", () => document.hidden && settle());
addEventListener("beforeunload", (event) => (unsaved() || store.waiting) && event.preventDefault());
