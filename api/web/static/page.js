// What every page gains from a script: local times, uploads with progress, and parts that follow a job.
// Every page also works without it.

const POLL_MS = 1500;

export function announce(text) {
  const announcer = document.getElementById("announcer");
  if (announcer.textContent !== text) announcer.textContent = text;
}

export function showFault(form, text) {
  form.querySelector("[role=alert]")?.remove();
  const notice = Object.assign(document.createElement("p"), { className: "notice bad", textContent: text, tabIndex: -1 });
  notice.setAttribute("role", "alert");
  const toolbar = form.querySelector(".toolbar");
  toolbar ? toolbar.after(notice) : form.append(notice);
  notice.scrollIntoView({ block: "nearest" });
}

export function faultIn(body) {
  try {
    return JSON.parse(body).detail;
  } catch {
    return "The server did not answer. Nothing is lost here; check your connection, and try again.";
  }
}

// Where the clipboard is refused, as in a course platform's frame, the text is shown to be copied by hand.
export async function copy(text, button) {
  try {
    await navigator.clipboard.writeText(text);
    button.classList.add("copied");
    setTimeout(() => button.classList.remove("copied"), 2000);
    announce("Copied");
  } catch {
    const field = button.parentElement.querySelector("input[readonly]") ?? document.createElement("input");
    Object.assign(field, { value: text, readOnly: true, ariaLabel: field.labels.length ? null : "The link to copy" });
    if (!field.isConnected) button.after(field);
    field.focus();
    field.select();
  }
}

function localizeTimes(root) {
  for (const time of root.querySelectorAll("time")) {
    time.textContent = new Date(time.dateTime).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  }
}

function localizeField(input) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if (input.defaultValue) {
    const time = new Date(`${input.defaultValue}Z`);
    input.value = new Date(time - time.getTimezoneOffset() * 60000).toISOString().slice(0, 16);
  }
  input.form.elements.zone.value = zone;
  input.form.querySelector("[data-zone]").textContent = `in ${zone}`;
}

function acceptDrops(zone) {
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    zone.querySelector("input").files = event.dataTransfer.files;
  });
}

const edited = new Set();

// Posts in the background, so that a refusal leaves everything that was typed or chosen in place.
function send(event) {
  const form = event.target;
  if (!form.matches("[data-send]")) return;
  event.preventDefault();
  if (form.querySelector("progress")) return;
  const data = new FormData(form, event.submitter);
  const size = [...data.values()].reduce((sum, value) => sum + (value.size ?? 0), 0);
  if (size > form.dataset.megabytes * 2 ** 20) {
    return showFault(form, `That is over the limit of ${form.dataset.megabytes} MB. Choose something smaller.`);
  }
  const bar = form.appendChild(Object.assign(document.createElement("progress"), { ariaLabel: "Sending" }));
  const request = new XMLHttpRequest();
  request.upload.onprogress = ({ loaded, total }) => Object.assign(bar, { max: total, value: loaded });
  request.onloadend = () => {
    bar.remove();
    if (request.status !== 200) return showFault(form, faultIn(request.responseText));
    edited.delete(form);
    history.replaceState(null, "", request.responseURL);
    location.reload();
  };
  request.open("POST", form.getAttribute("action"));
  request.send(form.enctype === "multipart/form-data" ? data : new URLSearchParams(data));
}

async function follow() {
  while (document.querySelector("[data-busy]")) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    const reply = await fetch(location.href).catch(() => null);
    if (reply?.status === 404) return;
    if (!reply?.ok) continue;
    const page = new DOMParser().parseFromString(await reply.text(), "text/html");
    for (const part of document.querySelectorAll("[data-live]")) {
      const fresh = page.getElementById(part.id);
      if (!fresh || fresh.dataset.live === part.dataset.live) continue;
      const copy = document.importNode(fresh, true);
      part.replaceWith(copy);
      localizeTimes(copy);
      announce(copy.querySelector("[data-announce]")?.textContent ?? "");
    }
  }
}

localizeTimes(document);
document.querySelectorAll("input[type=datetime-local]").forEach(localizeField);
document.querySelectorAll("[data-own-zone]").forEach((input) => (input.value = Intl.DateTimeFormat().resolvedOptions().timeZone));
document.querySelectorAll(".drop").forEach(acceptDrops);
document.querySelectorAll("[data-needs-script]").forEach((part) => (part.hidden = false));
document.querySelector("form[data-at-once]")?.submit();
document.addEventListener("click", ({ target }) => target.dataset.copy && copy(document.getElementById(target.dataset.copy).value, target));
document.addEventListener("submit", send);
document.addEventListener("change", ({ target }) => {
  if (target.form?.matches("[data-guard]") && target.name && target.name !== "ticked") edited.add(target.form);
});
addEventListener("beforeunload", (event) => edited.size && event.preventDefault());
follow();
