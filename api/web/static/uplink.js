// Sends sound to the server, and keeps it until its captions are stored, so that a dropped connection loses nothing.

import { socketAddress, soon } from "./feed.js";

const SILENT_SERVER_MS = 15000;

export class Uplink {
  pieces = [];
  start = 0; // the sample at which the first piece starts
  recording = "";
  ready = false;
  ending = false;

  // `show` gets the state in words; `over` is called once, with the reason if it is a refusal.
  constructor(path, keep, show, over) {
    Object.assign(this, { path, keep, show, over });
    this.connect();
  }

  connect() {
    const socket = (this.socket = new WebSocket(socketAddress(this.path, { keep: +this.keep, resume: this.recording })));
    this.heardAt = Date.now();
    socket.onmessage = ({ data }) => this.receive(JSON.parse(data));
    socket.onclose = () => this.retry();
  }

  // A connection can die without a word. The server answers every second or so while sound arrives.
  retry() {
    this.disconnect();
    this.show("Reconnecting. Go on speaking: nothing is lost.");
    soon(() => this.connect());
  }

  disconnect() {
    this.ready = false;
    this.socket.onmessage = this.socket.onclose = null;
    this.socket.close();
  }

  receive(message) {
    this.heardAt = Date.now();
    if (message.type === "ready") {
      if (!this.recording || message.offset < this.start) this.start = message.offset;
      this.recording = message.recording;
      let place = this.start;
      for (const piece of this.pieces) {
        if (place + piece.length > message.offset) this.socket.send(piece.subarray(Math.max(0, message.offset - place)));
        place += piece.length;
      }
      this.ready = true;
      this.ending ? this.end() : this.show("Live");
    } else if (message.type === "update") {
      while (this.pieces.length && this.start + this.pieces[0].length <= message.settled) this.start += this.pieces.shift().length;
    } else if (message.type === "warning") {
      this.show(message.detail);
    } else if (message.type === "done" || message.status < 500 || !this.recording) {
      this.disconnect();
      this.over(this.ending && message.status === 410 ? undefined : message.detail);
    }
  }

  send(piece) {
    if (this.ending) return;
    this.pieces.push(piece);
    if (!this.ready) return;
    this.socket.send(piece);
    if (Date.now() - this.heardAt > SILENT_SERVER_MS) this.retry();
  }

  end() {
    this.ending = true;
    this.show("Finishing…");
    if (this.ready) this.socket.send(JSON.stringify({ type: "end" }));
  }
}
