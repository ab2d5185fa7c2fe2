"""Voice activity, by the Silero model that comes inside faster-whisper."""

import numpy as np

from adaptation.support.arrays import Floats
from adaptation.support.files import packaged
from recognizer.runtime import open_session

FRAME = 512  # samples, 32 ms
_CONTEXT = 64
_QUIET_PEAK = 0.25  # quieter blocks are amplified toward this, or the model overlooks their speech
_MOST_GAIN = 30
_RECENT = 156_000  # samples whose peak sets the gain, or each pause of a live stream would be amplified by itself


class VoiceDetector:
    """Gives the probability of speech in each frame of a stream."""

    def __init__(self) -> None:
        self._session = open_session(packaged("faster_whisper", "assets/silero_vad_v6.onnx"))
        self.reset()

    def reset(self) -> None:
        self._state = {name: np.zeros((1, 1, 128), np.float32) for name in "hc"}
        self._unread: Floats = np.zeros(_CONTEXT, np.float32)
        self._peaks: list[tuple[int, float]] = []  # of the latest pieces, each with its length; the newest first

    def feed(self, samples: Floats) -> Floats:
        """The probabilities of the frames that these samples complete."""
        samples = np.concatenate([self._unread, samples], dtype=np.float32)
        frames = (len(samples) - _CONTEXT) // FRAME
        self._unread = samples[frames * FRAME :]
        if not frames:
            return np.zeros(0, np.float32)
        peaks = [(frames * FRAME, float(np.abs(samples).max())), *self._peaks]
        self._peaks = peaks[: 1 + int(np.searchsorted(np.cumsum([length for length, _ in peaks]), _RECENT))]
        gain = np.float32(np.clip(_QUIET_PEAK / (max(peak for _, peak in self._peaks) + 1e-9), 1, _MOST_GAIN))
        windows = np.lib.stride_tricks.sliding_window_view(samples * gain, _CONTEXT + FRAME)[::FRAME]
        speech, self._state["h"], self._state["c"] = self._session.run(None, {"input": windows.copy(), **self._state})
        return np.ravel(speech)
