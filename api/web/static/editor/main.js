// The editor's buttons and keys.

import { goToDoubt, pick } from "./doubts.js";
import { showPanels } from "./panels.js";
import { cursor, fieldOf, lineOf, list, rows, select, show, trackCursor, wordsOf } from "./rows.js";
import { command, redo, undo } from "./saving.js";
import { hearWord, playOrPause } from "./sound.js";
import { poll, store, take } from "./store.js";

const byId = (id) => document.getElementById(id);
const about = (row) => ({ number: row.number, revision: lineOf(row)?.revision });

async function split() {
  const { row, start } = cursor;
  const at = wordsOf(row).filter((word) => word.start < start).length;
  if (await command(() => ({ do: "split", ...about(row), at }))) select(row.nextSibling, 0);
}

async function merge() {
  const { row, start } = cursor;
  if (await command(() => ({ do: "merge", ...about(row) }))) select(row, start);
}

// Whether the cursor is on the first or the last line of its caption, where an arrow key leaves it.
function atEdge(down) {
  const box = fieldOf(cursor.row).getBoundingClientRect();
  const caret = getSelection().getRangeAt(0).getClientRects()[0];
  return !caret || (down ? box.bottom - caret.bottom : caret.top - box.top) < caret.height;
}

const withAlt = {
  KeyN: () => goToDoubt(1),
  KeyB: () => goToDoubt(-1),
  KeyH: hearWord,
  KeyP: playOrPause,
  KeyM: merge,
  KeyT: () => byId("caption").elements.start.focus(),
  KeyS: () => byId("suggestions").querySelector("button")?.focus(),
  ...Object.fromEntries([0, 1, 2, 3].map((place) => [`Digit${place + 1}`, () => pick(place)])),
};

function actionFor({ key, code, altKey, ctrlKey, metaKey, shiftKey, isComposing, target }) {
  const [control, inCaption] = [ctrlKey || metaKey, target.matches(".said")];
  if (isComposing) return null;
  if (altKey) return control ? null : withAlt[code]; // with both, it is AltGr
  if (key === "Escape") return () => select(cursor.row, cursor.start, cursor.end);
  if (control && !target.matches("input") && /^[zy]$/i.test(key)) return /y/i.test(key) || shiftKey ? redo : undo;
  if (!inCaption) return null;
  if (key === "Enter" && control) return split;
  const down = key === "Enter" || key === "ArrowDown";
  if (key !== "Enter" && !(/^Arrow(Up|Down)$/.test(key) && !shiftKey && atEdge(down))) return null;
  const next = down ? cursor.row.nextSibling : cursor.row.previousSibling;
  return () => next && select(next, 0);
}

document.addEventListener("keydown", (event) => {
  trackCursor(); // the browser tells of a moved cursor only later
  const action = cursor.row && actionFor(event);
  if (!action) return;
  event.preventDefault();
  action();
});
list.addEventListener("beforeinput", (event) => /^insert(Paragraph|LineBreak)$/.test(event.inputType) && event.preventDefault());
for (const [id, action] of Object.entries({ "next-doubt": () => goToDoubt(1), hear: hearWord, split, merge, undo })) {
  byId(id)?.addEventListener("click", () => cursor.row && action());
}

store.listeners.push(show, showPanels);
take(JSON.parse(byId("state").textContent));
const asked = rows.get(+location.hash.replace("#line-", ""));
if (asked) addEventListener("load", () => select(asked, 0)); // the browser's own jump to the line takes the focus away
poll();
