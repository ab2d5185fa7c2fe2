// Shows a lecture's captions, and after a dropped connection asks for exactly the lines that it lacks.

export const socketAddress = (path, query) => `${location.origin.replace(/^http/, "ws")}${path}?${new URLSearchParams(query)}`;

// Spread out, so that a whole hall does not come back in the same instant.
export const soon = (action) => setTimeout(action, 500 + 1500 * Math.random());

export const atEnd = (feed) => feed.scrollHeight - feed.scrollTop - feed.clientHeight < 60;

// `onLines` gets the elements of new lines, and whether they have only just been said.
export function followCaptions(feed, showState, onLines = () => {}) {
  const [lines, partial] = feed.children;
  const socket = new WebSocket(socketAddress(feed.dataset.address, { edition: feed.dataset.edition, count: lines.childElementCount, language: feed.dataset.language }));
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    if (message.type === "error") return showState(message.detail);
    const following = atEnd(feed);
    const place = feed.scrollTop;
    lines.ariaLive = message.lines.length > 10 ? "off" : "polite"; // a screen reader must not read out a whole hour
    while (lines.childElementCount > message.first) lines.lastElementChild.remove();
    const fresh = message.lines.map((textContent) => Object.assign(document.createElement("p"), { textContent }));
    lines.append(...fresh);
    onLines(fresh, message.edition === feed.dataset.edition);
    partial.textContent = message.partial;
    feed.dataset.edition = message.edition;
    feed.scrollTop = following ? feed.scrollHeight : place;
    const idle = "over" in feed.dataset ? "The lecture is over. Its recording appears here once it is published" : "Waiting for the lecture to start";
    if (message.translator_down) return showState("The translator does not answer, so the grey text is the original");
    showState(message.live ? "Live" : lines.childElementCount ? "The microphone is off" : idle);
  };
  socket.onclose = ({ code }) => {
    if (code === 4404) return;
    showState("Reconnecting…");
    soon(() => followCaptions(feed, showState, onLines));
  };
}
