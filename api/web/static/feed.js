// Shows a lecture's captions, and after a dropped connection asks for exactly the lines that it lacks.

export const socketAddress = (path, query) => `${location.origin.replace(/^http/, "ws")}${path}?${new URLSearchParams(query)}`;

// Spread out, so that a whole hall does not come back in the same instant.
export const soon = (action) => setTimeout(action, 500 + 1500 * Math.random());

export const atEnd = (feed) => feed.scrollHeight - feed.scrollTop - feed.clientHeight < 60;

const element = (tag, textContent, className = "") => Object.assign(document.createElement(tag), { textContent, className });

// `onSaid` gets each line that has only just been said.
export function followCaptions(feed, showState, onSaid = () => {}) {
  const [lines, partial] = feed.children;
  const socket = new WebSocket(socketAddress(feed.dataset.address, { edition: feed.dataset.edition, count: lines.childElementCount, language: feed.dataset.language }));
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    if (message.type === "error") return showState(message.detail);
    const following = atEnd(feed);
    const place = feed.scrollTop;
    lines.ariaLive = message.lines.length > 10 ? "off" : "polite"; // a screen reader must not read out a whole hour
    while (lines.childElementCount > message.first) lines.lastElementChild.remove();
    message.lines.forEach((text, place) => {
      const line = lines.appendChild(element("p", text));
      if (message.glosses?.[place].length) line.append(element("small", message.glosses[place].join(" · "), "gloss"));
      if (message.edition === feed.dataset.edition) onSaid(text);
    });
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
    soon(() => followCaptions(feed, showState, onSaid));
  };
}
