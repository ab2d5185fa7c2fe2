"""A simulated lecturer corrects the first miss of each term. Are its later misses then suggested, and only they?"""

import json
import re
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import jiwer
import numpy as np
from rapidfuzz.distance import OSA
from sklearn.linear_model import LogisticRegression
from wordfreq import zipf_frequency

from adaptation.support.arrays import Floats
from adaptation.text.languages.dictionaries import cmudict
from adaptation.text.languages.english import ENGLISH
from adaptation.text.normalizer import Normalizer
from benchmarks.bench import Bench, Figures
from benchmarks.rooms import read_samples
from benchmarks.runs import audio_of
from recognizer.audio.media import SAMPLE_RATE, Recording
from recognizer.engines.base import BeamDecoder, Hardware
from recognizer.engines.moonshine import MoonshineEngine
from recognizer.lattice.graph import bare
from recognizer.output.json_transcript import read_words
from recognizer.suggestions import LEAST_CHANCE, WEIGHTS, Suggestion, judge_places
from recognizer.transcript import Word

_TERM_ZIPF = 3.6  # as in the scorer
_LONGEST_MISS = 6  # words of the reference; a longer stretch was not spoken


class _Miss(NamedTuple):
    term: str  # as the reference writes it
    words: range  # of the transcript


class Judged(NamedTuple):
    suggestion: Suggestion
    miss: int | None  # the later one that it mends
    said: bool  # whether the reference has the term there, in any form and however it is split


class Outcome(NamedTuple):
    term: str
    later: int  # misses after the first
    places: list[Judged]


def _misses(words: Sequence[Word], reference: str) -> tuple[list[list[_Miss]], list[str]]:
    """Those of each term, with its forms; and for each word of the transcript, the reference's letters there."""
    normalizer = Normalizer(ENGLISH)
    said = [
        (word, token.written if len(token.words) == 1 else word)
        for sentence in normalizer.tokenize(reference)
        for token in sentence
        for word in token.words
    ]
    heard = [(part, place) for place, word in enumerate(words) for part in normalizer.words(word.text)]
    texts = [" ".join(word for word, _ in side) for side in (said, heard)]
    runs = jiwer.process_words(texts[0], texts[1]).alignments[0]
    stretches: list[list[int]] = []
    for before, run in zip([None, *runs], runs, strict=False):
        if run.type != "equal" and before and before.type != "equal":
            stretches[-1][1], stretches[-1][3] = run.ref_end_idx, run.hyp_end_idx
        elif run.type != "equal":
            stretches.append([run.ref_start_idx, run.ref_end_idx, run.hyp_start_idx, run.hyp_end_idx])
    found: defaultdict[str, list[_Miss]] = defaultdict(list)
    for first, last, start, end in stretches:
        for word, written in said[first:last] if last - first <= _LONGEST_MISS and end > start else ():
            if word.isalpha() and zipf_frequency(word, "en") < _TERM_ZIPF:
                name = next((form for form in ENGLISH.forms(word) if form in found), word)
                found[name].append(_Miss(written, range(heard[start][1], heard[end - 1][1] + 1)))
    letters = [""] * len(words)
    for run in runs:
        for step, row in enumerate(range(run.ref_start_idx, run.ref_end_idx)):
            place = min(run.hyp_start_idx + step, max(run.hyp_start_idx, run.hyp_end_idx - 1), len(heard) - 1)
            letters[heard[place][1]] += said[row][0]
    return [misses for misses in found.values() if not _is_typo(misses[0], words)], letters


def _is_typo(miss: _Miss, words: Sequence[Word]) -> bool:
    """The scripts have slips such as "seperate", which no lecturer would type over the right word."""
    term, known = miss.term.lower(), _headwords()
    heard = (bare(words[at].text) for at in miss.words)
    return term not in known and any(
        OSA.distance(term, word) == 1 and zipf_frequency(word, "en") > zipf_frequency(term, "en") + 0.7
        for word in heard
    )


@cache
def _headwords() -> frozenset[str]:
    return frozenset(word for word, _ in cmudict())


def outcomes(talk: Path, words: Sequence[Word], engine: BeamDecoder) -> list[Outcome]:
    results = []
    misses, letters = _misses(words, (talk / "reference.txt").read_text())
    for first, *later in misses:
        misheard = _misheard(words, first)
        corrected = [replace(word, text=first.term) if at in first.words else word for at, word in enumerate(words)]
        forms = [first.term.lower(), *ENGLISH.inflect(first.term.lower())]
        places = []
        for each in judge_places(Recording(audio_of(talk)), corrected, first.term, misheard, engine, "en"):
            miss = next((number for number, miss in enumerate(later) if set(miss.words) & set(each.words)), None)
            spoken = "".join(letters[each.words.start : each.words.stop])
            places.append(Judged(each, miss, miss is not None or spoken in forms))
        results.append(Outcome(first.term, len(later), places))
    return results


def _misheard(words: Sequence[Word], miss: _Miss) -> str:
    return re.sub(r"^\W+|\W+$", "", " ".join(words[at].text for at in miss.words))


def tally(results: Sequence[Outcome], weights: Floats = WEIGHTS, least: float = LEAST_CHANCE) -> Figures:
    odds = np.log(least / (1 - least))
    made = [[each for each in result.places if weights @ each.suggestion.evidence >= odds] for result in results]
    count, later = sum(map(len, made)), sum(result.later for result in results)
    return {
        "corrections": len(results),
        "later_misses": later,
        "suggested": sum(len({each.miss for each in places} - {None}) for places in made),
        "suggestions": count,
        "right": sum(each.said for places in made for each in places),
        "mend_a_miss": sum(each.miss is not None for places in made for each in places),
    }


def fitted(results: Sequence[Outcome]) -> Floats:
    places = [each for result in results for each in result.places]
    regression = LogisticRegression(C=3, fit_intercept=False, solver="newton-cholesky")
    regression.fit([each.suggestion.evidence for each in places], [each.said for each in places])
    return np.asarray(regression.coef_[0])


def transcript_of(bench: Bench, talk: Path, modelled: bool = True) -> Path:
    out = bench.work / "transcripts" / f"{talk.name}{'' if modelled else '.plain'}.json"
    if not out.exists():
        model = ["--model", bench.model(talk)] if modelled else []
        bench.prelect("transcribe", audio_of(talk), *model, "--without=speakers", "--out", out)
    return out


def _an_hour(bench: Bench) -> Figures:
    """The whole command, for the longest talk over and over, and that talk's most missed term."""
    import av

    talk, path = bench.talks[0], bench.work / "hour.mp3"
    samples, transcript = read_samples(audio_of(talk)), json.loads(transcript_of(bench, talk).read_text())
    length = len(samples) / SAMPLE_RATE
    rounds = int(np.ceil(3600 / length))
    with av.open(str(path), "w") as container:
        stream = container.add_stream("mp3", rate=SAMPLE_RATE, layout="mono")
        for _ in range(rounds):
            frame = av.AudioFrame.from_ndarray(samples.astype(np.float32)[None], "fltp", "mono")
            frame.sample_rate = SAMPLE_RATE
            container.mux(stream.encode(frame))
    words = read_words(transcript_of(bench, talk))
    term = max(_misses(words, (talk / "reference.txt").read_text())[0], key=len)[0].term
    transcript["words"] = [
        word | {"start": word["start"] + number * length, "end": word["end"] + number * length}
        for number in range(rounds)
        for word in transcript["words"]
    ]
    path.with_suffix(".json").write_text(json.dumps(transcript))
    start = time.monotonic()
    bench.prelect("suggest", path, path.with_suffix(".json"), "--term", term)
    return {"minutes": rounds * length / 60, "seconds": time.monotonic() - start}


def _outcomes(bench: Bench, talks: Sequence[Path], modelled: bool) -> list[Outcome]:
    engine = MoonshineEngine("", Hardware(2))
    return [each for talk in talks for each in outcomes(talk, read_words(transcript_of(bench, talk, modelled)), engine)]


def suggestions(bench: Bench) -> Figures:
    """After one correction of each missed term: how many later misses are suggested, how many rightly, and how soon."""
    groups = {
        "tuning": bench.tuning_talks,
        "held out": [talk for talk in bench.talks if talk not in bench.tuning_talks],
    }
    return {
        f"{name}, {'with' if modelled else 'without'} a model": tally(_outcomes(bench, talks, modelled))
        for name, talks in groups.items()
        for modelled in (True, False)
    } | {"an hour": _an_hour(bench)}


def suggestion_weights(bench: Bench) -> Figures:
    """Fits the chance that a suggestion is right, on the tuning talks with and without their models."""
    results = [each for modelled in (True, False) for each in _outcomes(bench, bench.tuning_talks, modelled)]
    weights = fitted(results)
    return {"WEIGHTS": weights.round(2).tolist()} | {
        f"least chance {least}": tally(results, weights, least) for least in (0.4, 0.5, 0.6, 0.7)
    }
