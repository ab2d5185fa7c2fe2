"""Which language a recording is in, and noticing that it is not the one that the engine takes it for."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from wordfreq import word_frequency

from adaptation.errors import PrelectError
from adaptation.support.arrays import Floats
from adaptation.text.languages import language_name
from recognizer.audio.media import SAMPLE_RATE
from recognizer.audio.speech import Speech
from recognizer.engines.base import Engine
from recognizer.lattice.graph import bare
from recognizer.transcript import Seconds, Word

_SAMPLES = 7
_SHORTEST_SAMPLE: Seconds = 3.0
_LONGEST_SAMPLE: Seconds = 12.0
_SURE = 0.8
_MINORITY = 0.25  # of the samples, for a second language to be named
_LEAST_SPEECH: Seconds = 5.0
_SLOWEST = 0.8  # words in a second of speech
_NO_WORD = 3e-7  # a general frequency
_OTHERS = "de", "fr", "es", "it", "nl"


def settle_language(engines: Mapping[str, Engine], speech: Speech) -> tuple[str | None, list[str]]:
    """That of most of the speech, for the engines that detect it, and warnings. All engines must agree."""
    warnings = []
    for engine in engines.values() if speech.utterances else ():
        warnings += _check(engine, speech) if engine.language else _detect(engine, speech)
    languages = {engine.language for engine in engines.values()} - {None}
    if len(languages) > 1:
        found = " and ".join(f"{engine.language} for {engine.name}" for engine in engines.values() if engine.language)
        raise PrelectError(f"the language is {found}; give --language, and only engines that know it")
    return languages.pop() if languages else None, list(dict.fromkeys(warnings))


def _detect(engine: Engine, speech: Speech) -> list[str]:
    heard = [found for samples in _samples(speech) if (found := engine.hear_language(samples))]
    if not heard:
        return []
    # Each sample has one vote, since a model is far surer of English than of other languages.
    votes = Counter(max(found, key=found.__getitem__) for found in heard)
    language, second, *_ = sorted(
        heard[0], key=lambda code: (-votes[code], -sum(found.get(code, 0) for found in heard))
    )
    engine.set_language(language)
    if sum(found.get(second, 0) > _SURE for found in heard) < _MINORITY * len(heard):
        return []
    return [
        f"most of the speech seems to be {language_name(language)} and some {language_name(second)}; "
        f"all was transcribed as {language_name(language)}, and you can choose another language with --language"
    ]


def _check(engine: Engine, speech: Speech) -> list[str]:
    """A multilingual engine translates what is not in its language. Mostly the first sample settles the matter."""
    heard: Counter[str] = Counter()
    for number, samples in enumerate(_samples(speech)):
        found = engine.hear_language(samples)
        if not found or (not number and found.get(engine.language or "", 0) > 0.5):
            return []
        heard[next((code for code, probability in found.items() if probability > 0.5), "")] += 1
    other, count = heard.most_common(1)[0]
    if other in ("", engine.language) or 2 * count <= heard.total():
        return []
    taken = language_name(engine.language or "")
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


def english_doubt(words: Sequence[Word], engine: Engine, speech: Speech) -> list[str]:
    """An engine that knows only English makes little of another language: few words, doubtful ones, or no real ones."""
    voiced = sum(end - start for utterance in speech.utterances for start, end in utterance.outline.voiced)
    if not words or engine.most_doubt is None or voiced < _LEAST_SPEECH:
        return []
    known = engine.lecture.unigrams.rows if engine.lecture and engine.lecture.model else {}
    doubts = []
    for word in words:
        text = bare(word.text)
        english = word_frequency(text, "en")
        foreign = english < 1e-4 and any(word_frequency(text, other, "small") > 10 * english for other in _OTHERS)
        doubts.append(1 - word.confidence + foreign + 2 * (english < _NO_WORD and text not in known))
    if np.mean(doubts) < engine.most_doubt and len(words) > _SLOWEST * voiced:
        return []
    return [
        "little of the speech was understood; if it is not English, use --engine whisper:MODEL with a multilingual "
        "model, and otherwise check the sound"
    ]
