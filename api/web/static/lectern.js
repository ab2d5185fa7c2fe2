// The lecturer's live page: the microphone, the captions as students see them, and terms added on the way.

import { followCaptions } from "./feed.js";
import { announce, faultIn, showFault } from "./page.js";
import { Uplink } from "./uplink.js";

const [form, terms, state, level] = ["microphone", "terms", "state", "level"].map((id) => document.getElementById(id));
const button = form.querySelector("button");
const FAULTS = {
  NotAllowedError: "The browser may not use the microphone. Allow it in the address bar, and start again.",
  NotFoundError: "No microphone was found. Connect one, and start again.",
};
let stop = null;

async function capture(onPiece) {
  const stream = await navigator.mediaDevices.getUserMedia({ audio: { channelCount: 1, echoCancellation: false, noiseSuppression: false } });
  const context = new AudioContext();
  await context.audioWorklet.addModule("/static/capture.js");
  const worklet = new AudioWorkletNode(context, "capture", { numberOfOutputs: 0, channelCount: 1, channelCountMode: "explicit" });
  worklet.port.onmessage = ({ data }) => onPiece(data);
  const lowPass = (Q) => new BiquadFilterNode(context, { frequency: 7200, Q }); // or high sounds would fold down
  context.createMediaStreamSource(stream).connect(lowPass(-5.3)).connect(lowPass(2.3)).connect(worklet);
  stream.getTracks()[0].onended = () => {
    stop?.();
    showFault(form, "The microphone has gone. Connect it, and start again.");
  };
  return () => {
    stream.getTracks().forEach((track) => track.stop());
    if (context.state !== "closed") context.close();
  };
}

function showRunning(running) {
  button.textContent = running ? "Stop" : "Start the microphone";
  button.disabled = false;
  form.elements.keep.disabled = running;
  level.hidden = !running;
}

async function start() {
  form.querySelector("[role=alert]")?.remove();
  if (!navigator.mediaDevices) return showFault(form, "Browsers offer the microphone only over HTTPS. Ask the operator for an https address.");
  button.disabled = true;
  let uplink, release;
  try {
    release = await capture((piece) => {
      uplink?.send(piece);
      level.value = Math.sqrt(Math.max(...piece) / 32767);
    });
  } catch (error) {
    button.disabled = false;
    return showFault(form, FAULTS[error.name] ?? `The microphone does not start (${error.message}). Close other programs that use it.`);
  }
  const keep = form.elements.keep.checked;
  const awake = navigator.wakeLock?.request().catch(() => {});
  uplink = new Uplink(form.dataset.address, keep, (text) => (state.textContent = text), async (fault) => {
    release();
    stop = null;
    showRunning(false);
    state.textContent = fault ? "" : keep ? "Stopped. The full transcript will be on the lecture's page." : "Stopped. The captions are on the lecture's page.";
    if (fault) showFault(form, fault);
    (await awake)?.release();
  });
  stop = () => {
    release();
    button.disabled = true;
    uplink.end();
  };
  showRunning(true);
  button.focus();
}

form.onsubmit = (event) => {
  event.preventDefault();
  stop ? stop() : start();
};

terms.onsubmit = async (event) => {
  event.preventDefault();
  const reply = await fetch(terms.action, { method: "POST", body: new URLSearchParams(new FormData(terms)) }).catch(() => null);
  const text = await reply?.text();
  if (!reply?.ok) return showFault(terms, faultIn(text));
  terms.querySelector("[role=alert]")?.remove();
  terms.querySelector(".chips").replaceWith(new DOMParser().parseFromString(text, "text/html").querySelector(".chips"));
  announce(`Added: ${terms.elements.terms.value}`);
  terms.reset();
};

addEventListener("beforeunload", (event) => stop && event.preventDefault());
followCaptions(document.getElementById("feed"), () => {});
