// What stands beside the captions: suggestions, times and speakers, find and replace, and the history.

import { announce } from "../page.js";
import { clock, element } from "../timed.js";
import { cursor, fieldOf, lineOf, list, rows, select, speakerName } from "./rows.js";
import { command, showFault } from "./saving.js";
import { hear } from "./sound.js";
import { store } from "./store.js";

const byId = (id) => document.getElementById(id);
const button = (label, about, onclick) => element("button", { type: "button", onclick }, label, element("span", { className: "hidden" }, ` ${about}`));
const row = (...children) => element("div", { className: "row" }, ...children);
const drawn = new Map();

// A part is drawn again only when its data changes, so that the focus stays; if it must go, it goes to the same place.
function draw(part, data, children) {
  if (drawn.get(part) === JSON.stringify(data)) return;
  drawn.set(part, JSON.stringify(data));
  const controls = () => [...part.querySelectorAll("button, input, select")];
  const place = controls().indexOf(document.activeElement);
  part.replaceChildren(...children());
  if (place >= 0) (controls()[Math.min(place, controls().length - 1)] ?? fieldOf(cursor.row)).focus();
}

function suggestionsFor(term) {
  const own = store.suggestions.filter((each) => each.term === term);
  const decide = (what, chosen) => () => command(() => ({ do: what, ids: chosen.map((each) => each.id) }));
  const item = (each) => {
    const about = `at ${clock(each.start)}`;
    const change = element("p", {}, `${clock(each.start)} `, element("del", {}, each.heard), " ", element("ins", {}, each.text));
    const actions = [button("Hear", about, () => hear(each.start, each.end)), button("Accept", about, decide("accept", [each])), button("Dismiss", about, decide("dismiss", [each]))];
    return element("li", {}, change, row(...actions));
  };
  const heading = element("div", { className: "row spread" }, element("h3", {}, term), button(`Accept all ${own.length}`, `of ${term}`, decide("accept", own)));
  return [heading, element("ul", { className: "list" }, ...own.map(item))];
}

function showSuggestions() {
  const terms = [...new Set(store.suggestions.map((each) => each.term))];
  const count = byId("suggestions").querySelectorAll("li").length;
  draw(byId("suggestions"), [store.suggestions, store.searching], () => [
    ...terms.flatMap(suggestionsFor),
    ...(store.searching ? [element("p", { className: "hint" }, "Listening for your correction in the rest of the recording…")] : []),
  ]);
  byId("suggested").hidden = !terms.length && !store.searching;
  if (store.suggestions.length > count) announce(`Suggested places: ${store.suggestions.length}. Alt+S goes there.`);
}

const speakers = () => [...new Set(store.ordered.map((line) => line.speaker).filter(Boolean))].sort((a, b) => a - b);
const options = (numbers) => numbers.map((number) => new Option(speakerName(number), number));

function speakerForm(speaker, all) {
  const name = element("input", { value: store.names[speaker - 1] ?? "", maxLength: 300 });
  name.onchange = () => command(() => ({ do: "name", speaker, name: name.value }));
  const into = element("select", {}, ...options(all.filter((other) => other !== speaker)));
  into.ariaLabel = `Whom to merge ${speakerName(speaker)} into`;
  const merge = button("Merge into", "", () => command(() => ({ do: "merge speakers", speaker, into: +into.value })));
  return element("div", {}, element("label", {}, `Name of speaker ${speaker}`, name), ...(all.length > 1 ? [row(merge, element("span", {}, into))] : []));
}

const caption = byId("caption").elements;
const timeText = (seconds) => `${clock(seconds)}.${String(Math.floor((seconds * 100 + 1e-6) % 100)).padStart(2, "0")}`;

function seconds(field, before) {
  if (field.value === timeText(before)) return before;
  const text = field.value.trim().replace(",", ".");
  return /^(\d+:){0,2}\d+(\.\d+)?$/.test(text) ? text.split(":").reduce((sum, part) => 60 * sum + +part, 0) : NaN;
}

function showCaption() {
  const [line, all] = [lineOf(cursor.row), speakers()];
  if (!line) return;
  draw(caption.speaker, [line.number, line.revision, all, store.names], () => {
    [caption.start.value, caption.end.value] = [timeText(line.start), timeText(line.end)];
    return [...options(all), new Option("A new speaker", Math.max(0, store.names.length, ...all) + 1)];
  });
  caption.speaker.value = line.speaker;
}

byId("caption").onsubmit = (event) => {
  event.preventDefault();
  const { row: chosen } = cursor;
  const [start, end] = [seconds(caption.start, lineOf(chosen).start), seconds(caption.end, lineOf(chosen).end)];
  if (Number.isNaN(start + end)) return showFault("That is no time. Write it as 12:34.5.");
  command(() => ({ do: "retime", number: chosen.number, revision: lineOf(chosen)?.revision, start, end }));
};
caption.speaker.onchange = ({ target: { value } }) => {
  const { number } = cursor.row;
  command(() => ({ do: "reassign", number, speaker: +value }));
};
list.addEventListener("cursor", showCaption);

const finding = byId("replace").elements;

function matches() {
  const escaped = finding.find.value.trim().replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
  const edged = finding.whole_words.checked ? `(?<![\\p{L}\\p{N}_])${escaped}(?![\\p{L}\\p{N}_])` : escaped;
  const pattern = new RegExp(edged, finding.match_case.checked ? "gu" : "giu");
  const found = escaped ? store.ordered.flatMap((line) => [...line.text.matchAll(pattern)].map(({ 0: text, index }) => ({ line, start: index, end: index + text.length }))) : [];
  finding.count.value = escaped ? `${found.length} found` : "";
  return found;
}

function findNext() {
  const [found, order] = [matches(), lineOf(cursor.row)?.order];
  const next = found.find(({ line, start }) => (line.order - order || start - cursor.end) >= 0) ?? found[0];
  if (next) select(rows.get(next.line.number), next.start, next.end);
}

finding.next.onclick = findNext;
finding.one.onclick = async () => {
  const here = matches().find(({ line, start, end }) => line.number === cursor.row.number && start === cursor.start && end === cursor.end);
  if (here) {
    const { number, text } = here.line;
    const changed = text.slice(0, here.start) + finding.with.value + text.slice(here.end);
    if (!(await command(() => ({ do: "retype", number, base: text, text: changed })))) return;
    cursor.end = here.start + finding.with.value.length;
  }
  findNext();
};
byId("replace").oninput = matches;
byId("replace").onsubmit = async (event) => {
  event.preventDefault();
  const wanted = { find: finding.find.value, with: finding.with.value, match_case: finding.match_case.checked, whole_words: finding.whole_words.checked };
  const count = matches().length;
  if (await command(() => ({ do: "replace", ...wanted }))) finding.count.value = `${count} replaced`;
};

byId("next-broken").onclick = () => {
  const broken = store.ordered.filter((line) => line.faults.length);
  const next = broken.find((line) => line.order > lineOf(cursor.row)?.order) ?? broken[0];
  next ? select(rows.get(next.number), 0) : announce("Every caption keeps the limits.");
};

function historyItem({ revision, author, summary, time }) {
  const when = new Date(1000 * time).toLocaleString([], { dateStyle: "short", timeStyle: "short" });
  const undo = button("Undo", `change ${revision}`, () => command(() => ({ do: "undo", revision })));
  return element("li", {}, element("p", {}, `${author} ${summary}`), element("div", { className: "row spread" }, element("span", { className: "hint" }, when), undo));
}

export function showPanels() {
  const all = speakers();
  showSuggestions();
  showCaption();
  draw(byId("speakers"), [all, store.names], () => all.map((speaker) => speakerForm(speaker, all)));
  draw(byId("history"), store.history, () => store.history.map(historyItem));
  byId("broken").textContent = store.ordered.filter((line) => line.faults.length).length || "";
}
