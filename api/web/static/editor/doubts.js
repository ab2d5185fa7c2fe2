// Going from one doubtful word to the next, and taking one of its other readings.

import { announce } from "../page.js";
import { element } from "../timed.js";
import { cursor, fieldOf, isUnsaved, lineOf, list, rows, select, wordAtCursor, wordsOf } from "./rows.js";
import { typed } from "./saving.js";
import { store } from "./store.js";

const choices = document.getElementById("choices");
const EDGES = /^([^\p{L}\p{N}]*)(.*?)([^\p{L}\p{N}+#%]*)$/u;
let offered = "";

// With the punctuation that the word has now. An empty one means that nothing was said.
function readings() {
  const [line, place] = [lineOf(cursor.row), wordAtCursor()];
  const word = wordsOf(cursor.row)[place];
  if (!line || !word || isUnsaved(cursor.row)) return [];
  const [, before, , after] = word.text.match(EDGES);
  return (line.doubts[place] ?? []).map((other) => other && before + other.match(EDGES)[2] + after);
}

export function goToDoubt(step) {
  const all = store.ordered.flatMap((line) => Object.keys(line.doubts).map((place) => [line, +place]));
  const [order, here] = [lineOf(cursor.row)?.order ?? 0, wordAtCursor()];
  const selected = cursor.start < cursor.end || cursor.start > wordsOf(cursor.row)[here]?.start;
  const beyond = ([line, place]) => step * (line.order - order || place - here) > 0 || (step > 0 && !selected && line.order === order && place === here);
  const found = step > 0 ? all.find(beyond) ?? all[0] : all.findLast(beyond) ?? all.at(-1);
  const row = found && rows.get(found[0].number);
  const word = row && wordsOf(row)[found[1]];
  if (!word) return announce("No doubtful word is left.");
  const [, before, , after] = word.text.match(EDGES);
  select(row, word.start + before.length, word.end - after.length);
  announce(`${word.text}. ${readings().map((other, place) => `${place + 1}: ${other || "nothing"}.`).join(" ")}`);
}

export function pick(place) {
  const [other, row] = [readings()[place], cursor.row];
  if (other === undefined) return;
  const [word, text] = [wordsOf(row)[wordAtCursor()], fieldOf(row).textContent];
  fieldOf(row).textContent = text.slice(0, word.start) + other + text.slice(word.end + (other ? 0 : 1));
  select(row, word.start + other.length);
  typed(row);
}

list.addEventListener("cursor", () => {
  const others = readings();
  if (offered === (offered = JSON.stringify(others))) return;
  const button = (other, place) => element("button", { onclick: () => pick(place) }, element("kbd", {}, `Alt+${place + 1}`), other || "Leave it out");
  const hint = element("span", { className: "hint" }, others.length ? "Or:" : "Click a caption and type. A marked word's other readings appear here.");
  choices.replaceChildren(hint, ...others.map(button));
});
