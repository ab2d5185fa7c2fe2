// The list of captions, and the cursor in it. A row with text that is not saved is never drawn over.

import { clock, element } from "../timed.js";
import { store } from "./store.js";

export const list = document.getElementById("lines");
export const rows = new Map(); // by number; a row's `base` is the text that its author started from
export const fieldOf = (row) => row.querySelector(".said");
export const textOf = (row) => fieldOf(row).textContent.trim().split(/\s+/).join(" ");
export const isUnsaved = (row) => textOf(row) !== row.base;
export const lineOf = (row) => store.lines.get(row?.number);
export const speakerName = (speaker) => store.names[speaker - 1] || `Speaker ${speaker}`;
export const cursor = { row: null, start: 0, end: 0 }; // it stays when the focus goes to a button

const blank = element("li", {}, element("button", { className: "seek", tabIndex: -1 }), element("strong", { className: "speaker" }),
  element("div", { className: "said", contentEditable: "plaintext-only", role: "textbox", ariaMultiLine: "true", tabIndex: -1 }),
  element("span", { className: "badge warn" }));

function draw(row, line) {
  const [seek, , field, faults] = row.children;
  seek.textContent = clock(line.start);
  field.ariaLabel = `Caption at ${seek.textContent}`;
  faults.textContent = line.faults.join(", ");
  row.classList.toggle("corrected", line.corrected);
  if (row.base !== undefined && isUnsaved(row)) return;
  const typing = document.activeElement === field;
  if (typing && row.base === line.text) return; // the marks can wait until the cursor leaves
  const parts = [""];
  line.text.split(" ").forEach((word, place) => {
    if (place) parts[parts.length - 1] += " ";
    if (place in line.doubts) parts.push(element("mark", {}, word), "");
    else parts[parts.length - 1] += word;
  });
  const { start, end } = cursor;
  field.replaceChildren(...parts.filter(Boolean));
  row.base = line.text;
  if (typing) select(row, start, end);
}

export const redraw = (row) => lineOf(row) && draw(row, lineOf(row));

export function show({ lines, removed }) {
  for (const number of removed) {
    const row = rows.get(number);
    if (row && !isUnsaved(row)) drop(row);
  }
  for (const line of lines) {
    if (!rows.has(line.number)) rows.set(line.number, Object.assign(blank.cloneNode(true), { number: line.number, id: `line-${line.number}` }));
    draw(rows.get(line.number), line);
  }
  const several = store.names.some(Boolean) || store.ordered.some((line) => line.speaker !== store.ordered[0].speaker);
  let [next, speaker] = [list.firstChild, null];
  for (const line of store.ordered) {
    const row = rows.get(line.number);
    while (next && !lineOf(next)) next = next.nextSibling; // it is gone, but has unsaved text
    if (row === next) next = next.nextSibling;
    else list.insertBefore(row, next);
    const name = several && line.speaker && line.speaker !== speaker ? speakerName(line.speaker) : "";
    if (row.name !== name) row.children[1].textContent = row.name = name;
    speaker = line.speaker;
  }
  if (!cursor.row?.isConnected && list.firstChild) choose(list.firstChild);
}

export function drop(row) {
  const [neighbour, focused] = [row.previousSibling ?? row.nextSibling, row.contains(document.activeElement)];
  if (cursor.row === row && neighbour) focused ? select(neighbour, 0) : choose(neighbour);
  rows.delete(row.number);
  row.remove();
}

// Only the chosen caption is a tab stop.
function choose(row, start = 0, end = start) {
  if (cursor.row !== row) {
    cursor.row?.classList.remove("chosen");
    if (cursor.row) fieldOf(cursor.row).tabIndex = -1;
    row.classList.add("chosen");
    fieldOf(row).tabIndex = 0;
  }
  Object.assign(cursor, { row, start, end });
  list.dispatchEvent(new Event("cursor"));
}

function pointAt(field, offset) {
  const walker = document.createTreeWalker(field, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    if (offset <= walker.currentNode.length) return [walker.currentNode, offset];
    offset -= walker.currentNode.length;
  }
  return [field, field.childNodes.length];
}

export function select(row, start, end = start) {
  const field = fieldOf(row);
  if (document.activeElement !== field) {
    field.focus({ preventScroll: true });
    row.scrollIntoView({ block: "nearest" });
  }
  getSelection().setBaseAndExtent(...pointAt(field, start), ...pointAt(field, end));
  choose(row, start, end);
}

export const wordsOf = (row) => [...fieldOf(row).textContent.matchAll(/\S+/g)].map(({ 0: text, index }) => ({ text, start: index, end: index + text.length }));
export const wordAtCursor = () => Math.max(0, wordsOf(cursor.row).findLastIndex((word) => word.start <= cursor.start));

export function trackCursor() {
  const selection = getSelection();
  const field = document.activeElement.closest(".said");
  if (!field || !selection.rangeCount || !field.contains(selection.anchorNode)) return;
  const range = selection.getRangeAt(0);
  const before = new Range();
  before.setStart(field, 0);
  before.setEnd(range.startContainer, range.startOffset);
  const start = before.toString().length;
  choose(field.parentElement, start, start + range.toString().length);
}

document.addEventListener("selectionchange", trackCursor);
