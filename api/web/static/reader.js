// The students' page: size, colours, scrolling back, and the full screen. Choices stay on the device.

import { readAloud } from "./aloud.js";
import { atEnd, followCaptions } from "./feed.js";

const root = document.documentElement;
const [feed, state, latest, colours] = ["feed", "state", "latest", "colours"].map((id) => document.getElementById(id));
const hall = root.classList.contains("hall");
const store = hall ? "prelect-hall" : "prelect-reader";
const choices = { size: hall ? 3.5 : 1.5, colours: hall || matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light" };

function choose(changes) {
  const following = atEnd(feed);
  Object.assign(choices, changes);
  choices.size = Math.min(Math.max(choices.size, 1), 9);
  root.style.setProperty("--size", `${choices.size}rem`);
  root.dataset.colours = colours.value = choices.colours;
  if (following) feed.scrollTop = feed.scrollHeight;
  try {
    localStorage[store] = JSON.stringify(choices);
  } catch {} // storage may be switched off
}

try {
  Object.assign(choices, JSON.parse(localStorage[store] ?? "{}"));
} catch {}
choose({});
feed.scrollTop = feed.scrollHeight;

document.getElementById("smaller").onclick = () => choose({ size: choices.size / 1.2 });
document.getElementById("larger").onclick = () => choose({ size: choices.size * 1.2 });
colours.onchange = () => choose({ colours: colours.value });
const screen = document.getElementById("screen");
screen.hidden = !document.fullscreenEnabled;
screen.onclick = () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen());
feed.onscroll = () => (latest.hidden = atEnd(feed));
latest.onclick = () => {
  feed.scrollTop = feed.scrollHeight;
  feed.focus();
};
new ResizeObserver(() => latest.hidden && (feed.scrollTop = feed.scrollHeight)).observe(feed);

const stayAwake = () => document.hidden || navigator.wakeLock?.request().catch(() => {});
document.addEventListener("visibilitychange", stayAwake);
stayAwake();

const glosses = new Map(Object.entries(JSON.parse(document.getElementById("glosses").textContent)));
const LONGEST_TERM = 6; // words

function addGlosses(line) {
  const words = line.textContent.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  const found = new Set();
  for (let at = 0, length; at < words.length; at += length || 1) {
    for (length = Math.min(LONGEST_TERM, words.length - at); length; length--) {
      const term = words.slice(at, at + length).join(" ");
      if (glosses.has(term) && found.add(`${term}: ${glosses.get(term)}`)) break;
    }
  }
  if (found.size) line.append(Object.assign(document.createElement("small"), { className: "gloss", textContent: [...found].join(" · ") }));
}

const voice = readAloud(document.getElementById("aloud"));
if (glosses.size) feed.querySelectorAll("#lines p").forEach(addGlosses);
followCaptions(
  feed,
  (text) => state.textContent !== text && (state.textContent = text),
  (lines, justSaid) => {
    if (justSaid) lines.forEach((line) => voice.say(line.textContent));
    if (glosses.size) lines.forEach(addGlosses);
  },
);
