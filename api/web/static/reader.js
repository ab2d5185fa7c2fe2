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

const voice = readAloud(document.getElementById("aloud"));
followCaptions(feed, (text) => state.textContent !== text && (state.textContent = text), voice.say);
