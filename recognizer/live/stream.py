"""Speech as it arrives: partial text quickly, and settled words at each pause.

The engines read whole segments, so there are two searches. A greedy one reads only the last few seconds, again and
again, for the partial text. At a pause, the full beam reads everything since the last one.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from adaptation.support.arrays import Floats
from recognizer.audio.media import SAMPLE_RATE
from recognizer.audio.segments import FRAME_SECONDS, SILENCE, SPEECH, frames_in, runs_of, segment_of
from recognizer.audio.voice import FRAME, VoiceDetector
from recognizer.biasing.bias import Bias
from recognizer.biasing.lecture import Lecture
from recognizer.biasing.phonetic import PhoneticCorrector
from recognizer.biasing.spelling import Speller
from recognizer.engines.base import BeamDecoder, LanguageDetector
from recognizer.lattice.confidence import rejoined, words_of
from recognizer.lattice.network import confusion_network
from recognizer.output.sentences import tidied
from recognizer.transcript import Seconds, Word
from recognizer.voices.loading import LoadedVoice

_MARGIN: Seconds = 0.25
_LEAST_SPEECH: Seconds = 0.15
# A pause settles a segment if it is long enough: the longer the segment, the shorter the pause may be.
_SEGMENTS, _PAUSES = (3.0, 9.0, 14.0, 19.0), (1.9, 0.9, 0.5, 0.2)
_LONGEST: Seconds = 24.0
_REFRESH: Seconds = 0.7  # of new speech, between two partial texts
_TAIL: Seconds = 2.5  # the partial text is fixed up to a breath that lies at least this far into what is still read
_LONGEST_TAIL: Seconds = 6.0
_BREATH: Seconds = 0.06
_NARROWING = ((8.0, 1), (4.0, 2), (2.0, 4))  # seconds of waiting audio, and the beam from there on


@dataclass(frozen=True)
class Update:
    words: tuple[Word, ...] = ()  # newly settled
    settled: int = 0  # samples that are done with
    partial: str = ""
    width: int | None = None  # of the beam that settled the words, if it was narrowed


@lru_cache(maxsize=1)
def _correctors(lecture: Lecture) -> tuple[PhoneticCorrector, Speller]:
    """Shared by all the streams of a lecture."""
    return PhoneticCorrector(lecture), Speller(lecture)


class LiveStream:
    """`start` is the number of samples of the lecture that came before. A `voice` settles its own speaker's words."""

    def __init__(self, engine: BeamDecoder, bias: Bias, start: int = 0, voice: LoadedVoice | None = None) -> None:
        self._engine, self._bias, self._voice, self._detector = engine, bias, voice, VoiceDetector()
        self.use(bias)
        self.restart(start)

    def use(self, bias: Bias) -> None:
        """From now on, as when terms are added. A language that has been detected stays."""
        self._bias = replace(bias, language=bias.language or self._bias.language)
        if bias.lecture:
            _correctors(bias.lecture)  # now, or the first words would wait for it

    def restart(self, start: int) -> None:
        """Forget what is not settled, and go on at this sample."""
        self._detector.reset()
        self._start = start
        self._samples: Floats = np.zeros(0, np.float32)
        self._speech: Floats = np.zeros(0, np.float32)
        self._fixed, self._fixed_text = 0, ""  # frames whose partial text is not read again
        self._shown, self._partial = 0, ""  # frames that the partial text covers

    @property
    def received(self) -> int:
        return self._start + len(self._samples)

    def feed(self, samples: Floats) -> None:
        self._samples = np.concatenate([self._samples, samples])
        self._speech = np.concatenate([self._speech, self._detector.feed(samples)])

    def step(self, waiting: Seconds = 0, finished: bool = False) -> Update | None:
        """Do the most urgent thing, if anything is to be done. `waiting` is audio that has come and is not yet fed.

        While any waits, no partial text is made, since it would be stale; if much does, the beam is narrowed.
        """
        if finished and len(self._samples) > len(self._speech) * FRAME:
            self.feed(np.zeros(-len(self._samples) % FRAME, np.float32))
        voiced = np.flatnonzero(self._speech > SPEECH)
        silent = (int(voiced[0]) if len(voiced) else len(self._speech)) - frames_in(_MARGIN)
        if silent > 0 and (len(voiced) or silent > frames_in(1)):
            self._drop(silent)
            return self._update()
        if not len(voiced):
            return None
        if cut := self._cut(int(voiced[0])) or finished * len(self._speech):
            return self._settle(cut, waiting + (len(self._speech) - cut) * FRAME_SECONDS)
        fresh = np.count_nonzero(self._speech[self._shown :] > SILENCE)
        pausing = fresh and self._speech[-frames_in(_MARGIN) :].max() < SILENCE
        if not waiting and (pausing or (fresh and len(self._speech) - self._shown >= frames_in(_REFRESH))):
            return self._refresh()
        return None

    def _cut(self, first: int) -> int:
        longest = frames_in(_LONGEST)
        for start, end in runs_of(self._speech[:longest] < SILENCE):
            if start > first and end - start >= frames_in(np.interp(start * FRAME_SECONDS, _SEGMENTS, _PAUSES)):
                return min(start + frames_in(_MARGIN), end - 2)
        return self._quietest(longest // 2, longest) if len(self._speech) >= longest else 0

    def _quietest(self, start: int, end: int) -> int:
        return start + 1 + int(np.convolve(self._speech[start:end], np.ones(3), "valid").argmin())

    def _settle(self, cut: int, behind: Seconds) -> Update:
        width = next((width for seconds, width in _NARROWING if behind >= seconds), None)
        words = self._read(0, cut, width, self._voice)
        self._drop(cut)
        return replace(self._update(), words=tuple(words), width=width)

    def _refresh(self) -> Update:
        end, earliest = len(self._speech), self._fixed + frames_in(_TAIL)
        pauses = runs_of(self._speech[earliest:] < SILENCE)
        breaths = [earliest + (start + stop) // 2 for start, stop in pauses if stop - start >= frames_in(_BREATH)]
        if not breaths and end - self._fixed > frames_in(_LONGEST_TAIL):
            breaths = [self._quietest(earliest, end)]
        if breaths:
            self._fixed, self._fixed_text = breaths[-1], self._text(breaths[-1])
        # The engine takes the end of what it reads for that of a sentence, which it need not be.
        self._shown, self._partial = end, self._text(end).rstrip(".…-")
        return self._update()

    def _text(self, end: int) -> str:
        read = " ".join(word.text for word in self._read(self._fixed, end, 1))
        return f"{self._fixed_text} {read}".strip()

    def _read(self, start: int, end: int, width: int | None, voice: LoadedVoice | None = None) -> list[Word]:
        speech, engine = self._speech[start:end], self._engine
        if np.count_nonzero(speech > SPEECH) < frames_in(_LEAST_SPEECH):
            return []
        segment = segment_of(self._samples[start * FRAME : end * FRAME], speech, np.arange(start, end))
        segment = replace(segment, start=segment.start + self._start / SAMPLE_RATE)
        if not self._bias.language and isinstance(engine, LanguageDetector):
            found = engine.detect_language(segment.samples) or {"en": 1}
            self._bias = replace(self._bias, language=max(found, key=found.__getitem__))
        bias = replace(self._bias, voice=voice.voice) if voice and voice.owner.speaks(segment) else self._bias
        network = confusion_network(engine.search([(segment, bias)], width)[0], consensus=width != 1)
        if not bias.lecture:
            return tidied(rejoined(words_of(network, engine.calibration)), bias.language)
        corrector, speller = _correctors(bias.lecture)
        mended = rejoined(words_of(corrector.mended(network, bias.boost), engine.calibration))
        return tidied(speller.respell(mended), bias.language)

    def _drop(self, frames: int) -> None:
        self._start += frames * FRAME
        self._samples, self._speech = self._samples[frames * FRAME :], self._speech[frames:]
        self._fixed, self._fixed_text, self._shown, self._partial = 0, "", 0, ""

    def _update(self) -> Update:
        return Update((), self._start, self._partial)
