"""Which language a recording is in, and noticing that it is not the one that the engine takes it for."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
from wordfreq import word_frequency

from adaptation.errors import PrelectError
from adaptation.support.arrays import Floats
from adaptation.text.languages import language_name
from recognizer.audio.media import SAMPLE_RATE
from recognizer.audio.speech import Speech
from recognizer.decoding import Decoding
from recognizer.engines import ENGLISH, languages_of
from recognizer.engines.base import BeamDecoder, Engine, LanguageDetector
from recognizer.lattice.graph import bare
from recognizer.transcript import Seconds

_SAMPLES = 7
_SHORTEST_SAMPLE: Seconds = 3.0
_LONGEST_SAMPLE: Seconds = 12.0
_SURE = 0.8
_MINORITY = 0.25  # of the samples, for a second language to be named
_LEAST_SPEECH: Seconds = 5.0
_SLOWEST = 0.8  # words in a second of speech
_MOST_DOUBT = 0.38  # meetings far from the microphone stay below this, and other languages above
_CONFIDENT = 0.7
_NO_WORD = 3e-7  # a general frequency
_OTHERS = "de", "fr", "es", "it", "nl"


def settle_language(engines: Mapping[str, Engine], speech: Speech, given: str | None) -> tuple[str | None, list[str]]:
    """The given one, or else that of most of the speech; and warnings."""
    english = [spec for spec in engines if languages_of(spec) == ENGLISH]
    detectors = (engines[spec] for spec in engines if spec not in english)
    detector = next((engine for engine in detectors if isinstance(engine, LanguageDetector)), None)
    if not detector or not speech.utterances:
        return given or ("en" if english else None), []
    if given:
        return given, _check(detector, speech, given)
    language, warnings = _detect(detector, speech)
    if english and language != "en":
        raise PrelectError(
            f"the language is {language}, and {english[0]} knows only English; leave it out, or give --language"
        )
    return language, warnings


def _detect(detector: LanguageDetector, speech: Speech) -> tuple[str, list[str]]:
    heard = list(map(detector.detect_language, _samples(speech)))
    # Each sample has one vote, since a model is far surer of English than of other languages.
    votes = Counter(max(found, key=found.__getitem__) for found in heard)
    language, second, *_ = sorted(
        heard[0], key=lambda code: (-votes[code], -sum(found.get(code, 0) for found in heard))
    )
    if sum(found.get(second, 0) > _SURE for found in heard) < _MINORITY * len(heard):
        return language, []
    return language, []
    return [
        f"most of the speech seems to be {language_name(language)} and some {language_name(second)}; "
        f"all was transcribed as {language_name(language)}, and you can choose another language with --language"
    ]


def _check(detector: LanguageDetector, speech: Speech, given: str) -> list[str]:
    """A multilingual engine translates what is not in its language. Mostly the first sample settles the matter."""
    heard: Counter[str] = Counter()
    for number, samples in enumerate(_samples(speech)):
        found = detector.detect_language(samples)
        if not number and found.get(given, 0) > 0.5:
            return []
        heard[next((code for code, probability in found.items() if probability > 0.5), "")] += 1
    other, count = heard.most_common(1)[0]
    if other in ("", given) or 2 * count <= heard.total():
        return []
    taken = language_name(given)
    return [
        f"the speech seems to be {language_name(other)}, and was transcribed as {taken}; "
        f"choose {other} with --language, also when the model is made"
    ]


def _samples(speech: Speech) -> Iterator[Floats]:
    """Stretches spread evenly over the speech, from its middle outwards."""
    ends = np.cumsum([utterance.duration for utterance in speech.utterances])
    count = int(np.clip(ends[-1] // _SHORTEST_SAMPLE, 1, _SAMPLES))
    half = round(min(ends[-1] / count, _LONGEST_SAMPLE) / 2 * SAMPLE_RATE)
    for part in sorted(range(count), key=lambda part: abs(part - count // 2)):
        middle = (part + 0.5) / count * ends[-1]
        number = int(np.searchsorted(ends, middle))
        samples = speech.load(number).samples
        centre = len(samples) - round((ends[number] - middle) * SAMPLE_RATE)
        start = max(0, min(centre - half, len(samples) - 2 * half))
        yield samples[start : start + 2 * half]


def english_doubt(decoding: Decoding) -> list[str]:
    """An engine that knows only English makes little of another language: few words, doubtful ones, or no real ones."""
    words, speech, lecture = decoding.all_words(), decoding.context.speech, decoding.bias.lecture
    voiced = sum(end - start for utterance in speech.utterances for start, end in utterance.outline.voiced)
    if not words or not isinstance(decoding.engine, BeamDecoder) or voiced < _LEAST_SPEECH:
        return []
    known = lecture.unigrams.rows if lecture and lecture.model else {}
    doubts = []
    for word in words:
        text = bare(word.text)
        english = word_frequency(text, "en")
        foreign = english < 1e-4 and any(word_frequency(text, other, "small") > 10 * english for other in _OTHERS)
        doubts.append(1 - word.confidence + foreign + 2 * (english < _NO_WORD and text not in known))
    confident = np.mean([word.confidence for word in words]) > _CONFIDENT  # as it is of English that is full of jargon
    if (confident or np.mean(doubts) < _MOST_DOUBT) and len(words) > _SLOWEST * voiced:
        return []
    return [
        "little of the speech was understood; if it is not English, use --engine whisper:MODEL with a multilingual "
        "model, and otherwise check the sound"
    ]
