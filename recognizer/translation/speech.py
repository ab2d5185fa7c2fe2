"""A translation as a spoken track, timed to the recording."""

import io
import shutil
import subprocess
import wave
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Protocol

import av
import numpy as np
import numpy.typing as npt

from adaptation.errors import PrelectError, require_file
from adaptation.progress import Progress, Reporter
from adaptation.text.languages import language_name
from recognizer.transcript import Seconds
from recognizer.translation.captions import Sentence

Samples = npt.NDArray[np.int16]
_FASTEST = 1.8  # times the voice's own speed; beyond that, the track lags until the next pause
_WORDS_A_MINUTE = 175  # eSpeak's own speed
_OPUS_RATE = 48_000


class Voice(Protocol):
    rate: int

    def speak(self, text: str, speed: float) -> Samples: ...


class Espeak:
    rate = 22_050

    def __init__(self, language: str) -> None:
        if not shutil.which("espeak-ng"):
            raise PrelectError("a spoken track needs espeak-ng; install it, or name a voice with --piper-voice")
        self._language = {"zh": "cmn", "fil": "tl"}.get(language, language)
        self.speak("a", 1)

    def speak(self, text: str, speed: float) -> Samples:
        command = ["espeak-ng", "-b1", "-z", "--stdin", "--stdout", "-v", self._language]
        command += ["-s", str(round(_WORDS_A_MINUTE * speed))]
        done = subprocess.run(command, input=text.encode(errors="replace"), capture_output=True, check=False)
        if done.returncode:
            raise PrelectError(
                f"espeak-ng cannot speak {language_name(self._language)}; name a voice with --piper-voice"
            )
        if not done.stdout:
            return np.zeros(0, np.int16)
        with wave.open(io.BytesIO(done.stdout)) as sound:
            return np.frombuffer(sound.readframes(len(done.stdout)), np.int16)


class Piper:
    def __init__(self, path: Path, language: str) -> None:
        require_file(path)
        try:
            from piper import PiperVoice
        except ImportError:
            raise PrelectError("a Piper voice needs the piper extra; install it (pip install '.[piper]')") from None
        try:
            self._voice = PiperVoice.load(path)
        except Exception as error:  # ONNX Runtime's errors have no common class
            raise PrelectError(
                f"{path} is no Piper voice; give its .onnx file, with the .onnx.json beside it"
            ) from error
        self.rate = int(self._voice.config.sample_rate)
        own = str(self._voice.config.espeak_voice).partition("-")[0]
        if {"cmn": "zh", "no": "nb"}.get(own, own) != language:
            raise PrelectError(f"{path} speaks {language_name(own)}; name a voice for {language_name(language)}")

    def speak(self, text: str, speed: float) -> Samples:
        from piper import SynthesisConfig

        parts = self._voice.synthesize(text, SynthesisConfig(length_scale=self._voice.config.length_scale / speed))
        return np.concatenate([np.zeros(0, np.int16), *(part.audio_int16_array for part in parts)])


def _track(sentences: Sequence[Sentence], duration: Seconds, voice: Voice, report: Reporter) -> Iterator[Samples]:
    """Each sentence starts with its original, and is spoken faster if it would run into the next."""
    written, ends = 0, [*(sentence.start for sentence in sentences[1:]), duration]
    for done, (sentence, end) in enumerate(zip(sentences, ends, strict=False)):
        report(Progress("speaking", done, len(sentences)))
        yield from _silence(pause := max(round(sentence.start * voice.rate) - written, 0), voice.rate)
        written += pause
        text = sentence.text.replace("[", "(").replace("]", ")")  # both voices read [[…]] as phonemes
        samples, room, speed = voice.speak(text, 1), max(end * voice.rate - written, 1), 1.0
        for _ in range(2):  # a voice's length follows its speed only roughly
            if len(samples) > room and speed < _FASTEST:
                speed = min(1.03 * speed * len(samples) / room, _FASTEST)
                samples = voice.speak(text, speed)
        written += len(samples)
        yield samples
    yield from _silence(round(duration * voice.rate) - written, voice.rate)


def _silence(samples: int, rate: int) -> Iterator[Samples]:
    return (np.zeros(min(samples - start, rate), np.int16) for start in range(0, samples, rate))


def write_speech(sentences: Sequence[Sentence], duration: Seconds, voice: Voice, out: Path, report: Reporter) -> None:
    """As Opus in Ogg."""
    with out.open("wb") as file, av.open(file, "w", format="ogg") as container:
        stream = container.add_stream("libopus", _OPUS_RATE, layout="mono", bit_rate=32_000)
        assert isinstance(stream, av.AudioStream)
        written = 0
        for samples in filter(len, _track(sentences, duration, voice, report)):
            frame = av.AudioFrame.from_ndarray(samples[None], "s16", "mono")
            frame.sample_rate, frame.pts, frame.time_base = voice.rate, written, Fraction(1, voice.rate)
            written += len(samples)
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
