// The students' page: the transcript, the slide and the chapter follow the player, and every time is a link into it.

import { readAloud } from "./aloud.js";
import { copy } from "./page.js";
import { element, indexAt, markCurrent, reveal } from "./timed.js";

const byId = (id) => document.getElementById(id);
const [study, player, list, caption, chapters, find] = ["study", "player", "transcript", "caption", "chapters", "find"].map(byId);
const lines = [...list.children];
const slides = [...document.querySelectorAll("#slides figure")];
const timeline = JSON.parse(study.dataset.timeline);
const startOf = (item) => +item.dataset.start;
const textOf = (line) => line.querySelector("span");
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const RESTING_MS = 4000; // after the reader has scrolled, the list stays where it is for this long
let [now, scrolledAt, timedSlide] = [0, -Infinity, undefined];

function showSlide(place) {
  slides.forEach((slide, own) => (slide.hidden = own !== place));
}

const sentences = JSON.parse(byId("sentences").textContent); // of a translation: each one's start and text
const QUIET = 0.15; // the recording's volume under the voice
let lastSaid;
const voice = readAloud(player && byId("aloud"), (on) => {
  player.volume = on ? QUIET : 1;
  lastSaid = undefined;
});

function speak(time) {
  const place = indexAt(sentences, time, ([start]) => start);
  if (player.paused || place === lastSaid) return;
  for (const [, text] of sentences.slice(Math.max(0, lastSaid === undefined ? place : lastSaid + 1), place + 1)) voice.say(text, player.playbackRate);
  lastSaid = place;
}

function follow(time) {
  now = time;
  const line = lines[indexAt(lines, time, startOf)];
  if (markCurrent(list, line) && !line.hidden && performance.now() > scrolledAt + RESTING_MS) reveal(list, line);
  if (caption) caption.textContent = line && time <= line.dataset.end ? textOf(line).textContent : "";
  if (chapters) markCurrent(chapters, chapters.children[indexAt(chapters.children, time, startOf)]);
  const slide = timeline[Math.max(0, indexAt(timeline, time, ([start]) => start))]?.[1];
  if (slide !== timedSlide) showSlide((timedSlide = slide));
}

function goTo(time, play) {
  [scrolledAt, timedSlide] = [-Infinity, undefined];
  follow(time);
  if (!player) return;
  player.currentTime = time;
  if (play) player.play().catch(() => {});
}

function openSlide(place) {
  const showing = timeline.find(([, slide]) => slide === place);
  if (showing) goTo(showing[0], false);
  byId("slides").open = true;
  showSlide(place);
}

function search() {
  const query = plain(find.elements.q.value.trim());
  const ranges = [];
  const texts = lines.map((line) => (line.plain ??= plain(textOf(line).textContent)));
  lines.forEach((line, place) => {
    const at = `${texts[place]} ${texts[place + 1] ?? ""}`.indexOf(query); // a phrase may run into the next caption
    line.hidden = at < 0 || at >= texts[place].length;
    const node = textOf(line).firstChild;
    if (query && !line.hidden && node.length === texts[place].length) {
      ranges.push(new StaticRange({ startContainer: node, startOffset: at, endContainer: node, endOffset: Math.min(at + query.length, node.length) }));
    }
  });
  globalThis.CSS.highlights?.set("found", new Highlight(...ranges));
  const matching = slides.filter((slide) => query && plain(slide.querySelector("img")?.alt ?? slide.firstElementChild.textContent).includes(query));
  const link = (slide) => element("button", { type: "button", onclick: () => openSlide(slides.indexOf(slide)) }, slide.lastElementChild.textContent);
  byId("on-slides").replaceChildren(...matching.slice(0, 12).map((slide) => element("li", {}, link(slide))));
  byId("on-slides").hidden = !matching.length;
  byId("count").textContent = query ? `${lines.filter((line) => !line.hidden).length} found` : "";
  const current = list.querySelector("[aria-current]");
  if (!query && current) reveal(list, current);
}

document.addEventListener("click", (event) => {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  const link = event.target.closest("a") ?? (getSelection().isCollapsed && event.target.closest("#transcript li")?.firstElementChild);
  const time = link && link.getAttribute("href").startsWith(study.dataset.moment) && new URL(link.href).searchParams.get("t");
  if (!link || !(time || link.dataset.slide || link.dataset.find)) return;
  event.preventDefault();
  if (link.dataset.slide) openSlide(+link.dataset.slide);
  else if (time) goTo(+time, true);
  else {
    find.elements.q.value = link.dataset.find;
    search();
    find.elements.q.focus();
  }
  if (!list.contains(link)) study.scrollIntoView({ block: "nearest" });
});

// One tab stop for the whole list, since a lecture has thousands of captions.
list.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const shown = lines.filter((line) => !line.hidden);
  const from = event.target.closest("li");
  const next = from ? shown[shown.indexOf(from) + step] : shown.find((line) => line.ariaCurrent) ?? shown[0];
  scrolledAt = performance.now();
  next?.firstElementChild.focus();
});
for (const line of lines) line.firstElementChild.tabIndex = -1;
for (const kind of ["wheel", "touchmove"]) list.addEventListener(kind, () => (scrolledAt = performance.now()), { passive: true });

find.oninput = search;
find.onsubmit = (event) => {
  event.preventDefault();
  lines.find((line) => !line.hidden)?.firstElementChild.focus();
};
byId("share").onclick = ({ target }) => copy(`${location.origin}${location.pathname}${study.dataset.moment}${now.toFixed(1)}`, target);
if (player) {
  player.ontimeupdate = () => {
    follow(player.currentTime);
    speak(player.currentTime);
  };
  player.onseeking = player.onpause = () => {
    if (!player.ended) voice.stop();
    lastSaid = undefined;
  };
  byId("speed").onchange = ({ target }) => (player.playbackRate = +target.value);
}

byId("languages")?.addEventListener("formdata", ({ formData }) => formData.set("t", now.toFixed(1)));

const asked = new URLSearchParams(location.search);
const opening = slides.findIndex((slide) => !slide.hidden);
if (asked.has("slide") && slides.length) openSlide(opening);
else if (+asked.get("t") > 0 && +asked.get("t") < 1e6) goTo(+asked.get("t"), false);
