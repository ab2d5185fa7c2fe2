// An audio worklet: turns the microphone's sound into 16-bit samples at 16 kHz, a tenth of a second at a time.

const RATE = 16000;

registerProcessor(
  "capture",
  class extends AudioWorkletProcessor {
    piece = new Int16Array(RATE / 10);
    filled = 0;
    last = 0;
    place = 0; // of the next output, in input samples after `last`

    process([[samples = []]]) {
      for (const sample of samples) {
        for (; this.place < 1; this.place += sampleRate / RATE) {
          this.piece[this.filled++] = 32767 * Math.max(-1, Math.min(1, this.last + (sample - this.last) * this.place));
          if (this.filled === this.piece.length) {
            this.port.postMessage(this.piece.slice());
            this.filled = 0;
          }
        }
        this.place -= 1;
        this.last = sample;
      }
      return true;
    }
  },
);
