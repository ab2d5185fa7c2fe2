// Saves one sentence of a translation without leaving the page, so that what is typed in the others stays.

import { announce, faultIn, showFault } from "./page.js";

const isUnsaved = (form) => form.elements.text.value !== form.elements.text.defaultValue;

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (!form.matches(".sentence")) return;
  event.preventDefault();
  const sent = form.elements.text.value;
  const reply = await fetch(form.action, { method: "POST", body: new URLSearchParams(new FormData(form, event.submitter)) }).catch(() => null);
  const body = await reply?.text();
  if (!reply?.ok) return showFault(form, faultIn(body));
  const fresh = new DOMParser().parseFromString(body, "text/html").querySelector(`.sentence[data-start="${form.dataset.start}"]`);
  if (!fresh) return location.reload();
  const typed = form.elements.text.value;
  const focused = form.contains(document.activeElement);
  form.replaceWith(document.adoptNode(fresh));
  if (typed !== sent) fresh.elements.text.value = typed;
  if (focused) fresh.elements.text.focus();
  announce("Saved");
});

addEventListener("beforeunload", (event) => [...document.querySelectorAll(".sentence")].some(isUnsaved) && event.preventDefault());
