// Reviewing by keyboard. The keys work only while the focus is in the list, and never in a text field.
// This is no module, since a module runs only when the whole list has loaded, and keys pressed before that would be lost.

"use strict";

const announce = (text) => import("./page.js").then((page) => page.announce(text));
const field = (row, name) => row?.querySelector(`[name^=${name}]`);
const moveTo = (row) => field(row, "ticked")?.focus();

function decide(row, action) {
  const choice = field(row, "action");
  choice.value = action;
  choice.dispatchEvent(new Event("change", { bubbles: true }));
  announce(`${field(row, "word").value}: ${choice.selectedOptions[0].text}`);
  moveTo(row.nextElementSibling);
}

function type(input) {
  for (let part = input; (part = part.parentElement.closest("details")); ) part.open = true;
  input.focus();
  input.select();
}

const keys = {
  j: (row) => moveTo(row.nextElementSibling),
  k: (row) => moveTo(row.previousElementSibling),
  x: (row) => field(row, "ticked").click(),
  e: (row) => decide(row, "keep"),
  r: (row) => decide(row, "remove"),
  u: (row) => decide(row, ""),
  s: (row) => type(field(row, "spelling")),
  p: (row) => type(field(row, "pronunciation")),
  w: (row) => row.querySelector("details").toggleAttribute("open"),
};

document.addEventListener("keydown", (event) => {
  const row = event.target.closest("li.word");
  if (!row || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "Escape") return moveTo(row);
  if (Object.hasOwn(keys, event.key) && !event.target.matches("input:not([type=checkbox]), select")) {
    event.preventDefault();
    keys[event.key](row);
  }
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("li.word select")) target.closest("li").dataset.action = target.value;
  if (target.id === "tick-all") target.form.querySelectorAll("[name=ticked]").forEach((box) => (box.checked = target.checked));
});
