// The sound follows the cursor, and the list follows the sound.

import { indexAt, markCurrent, reveal } from "../timed.js";
import { cursor, lineOf, list, rows, wordAtCursor } from "./rows.js";
import { store } from "./store.js";

const player = document.getElementById("player");
const AROUND = 0.8; // seconds that are heard on either side of a word
let [stopAt, sought] = [Infinity, null];

function timeOf(line, place) {
  return Math.max(0, line.times[place] ?? (place ? line.end : line.start));
}

export function hear(start, end) {
  if (!player) return;
  player.currentTime = Math.max(0, start - AROUND);
  stopAt = end + AROUND;
  player.play().catch(() => {});
}

export function hearWord() {
  const [line, place] = [lineOf(cursor.row), wordAtCursor()];
  if (line) hear(timeOf(line, place), timeOf(line, place + 1));
}

export function playOrPause() {
  stopAt = Infinity;
  if (player) player.paused ? player.play().catch(() => {}) : player.pause();
}

if (player) {
  list.addEventListener("cursor", () => {
    const line = lineOf(cursor.row);
    const time = line && timeOf(line, wordAtCursor());
    if (line && player.paused && time !== sought && list.contains(document.activeElement)) player.currentTime = sought = time;
  });
  list.addEventListener("input", () => stopAt === Infinity && player.pause());
  list.addEventListener("click", ({ target }) => {
    const line = target.matches(".seek") && lineOf(target.parentElement);
    if (!line) return;
    [player.currentTime, stopAt] = [line.start, Infinity];
    player.play().catch(() => {});
  });
  player.onpause = () => (stopAt = Infinity);
  player.ontimeupdate = () => {
    if (player.currentTime >= stopAt) player.pause();
    const row = rows.get(store.ordered[indexAt(store.ordered, player.currentTime, (line) => line.start)]?.number);
    if (markCurrent(list, row) && !player.paused && stopAt === Infinity && !list.matches(":hover")) reveal(list, row);
  };
}
