// Reads a translation aloud. Only the device's own voices are used, since the others send the text to their makers.

const LETTERS_A_SECOND = 15;
const CATCH_UP_SECONDS = 10; // a backlog of this much speech doubles the speed
const FASTEST = 2;
const MOST_WAITING = 12; // sentences; older ones are skipped

// `button` switches it on and off. `onSwitch` is told which.
export function readAloud(button, onSwitch = () => {}) {
  const waiting = [];
  let [speaking, pace] = [null, 1];
  const voice = () => globalThis.speechSynthesis?.getVoices().find((each) => each.localService && each.lang.split(/[-_]/)[0] === button.dataset.language);
  const isOn = () => button?.ariaPressed === "true";

  function next(late) {
    if (speaking || !waiting.length) return;
    const backlog = late ? waiting.join(" ").length / LETTERS_A_SECOND : 0;
    const utterance = (speaking = new SpeechSynthesisUtterance(waiting.shift()));
    Object.assign(utterance, { voice: voice(), lang: voice().lang, rate: pace * Math.min(1 + backlog / CATCH_UP_SECONDS, FASTEST) });
    utterance.onend = utterance.onerror = () => {
      if (speaking !== utterance) return;
      speaking = null;
      next(true);
    };
    speechSynthesis.speak(utterance);
  }

  function stop() {
    [waiting.length, speaking] = [0, null];
    globalThis.speechSynthesis?.cancel();
  }

  function say(text, speed = 1) {
    if (!isOn()) return;
    pace = speed;
    waiting.push(text.replace(/[<>]/g, " ")); // some voices take these for markup
    waiting.splice(0, waiting.length - MOST_WAITING);
    next(false);
  }

  if (button) {
    const offer = () => Object.assign(button, { hidden: false, disabled: !voice(), textContent: voice() ? "Read aloud" : "No voice on this device" });
    globalThis.speechSynthesis?.addEventListener("voiceschanged", offer);
    offer();
    button.onclick = () => {
      button.ariaPressed = String(!isOn());
      stop();
      onSwitch(isOn());
    };
    addEventListener("pagehide", stop);
  }
  return { say, stop };
}
