"""Getting a draft from another recognizer."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Protocol

import numpy as np

from adaptation.errors import PrelectError
from adaptation.progress import Progress
from adaptation.text.languages import language_name
from recognizer.audio.media import SAMPLE_RATE
from recognizer.audio.segments import Segment
from recognizer.audio.speech import Utterance
from recognizer.decoding import RunContext
from recognizer.drafts.draft import Draft, DraftWord
from recognizer.journal import digest
from recognizer.lattice.graph import Lattice, Link, Scales
from recognizer.parallel import in_parallel
from recognizer.transcript import Seconds

_MARGIN: Seconds = 5.0  # around a long stretch, for a recognizer that finds the speech by itself
_SEGMENTED: Seconds = 60.0  # one that takes no more than this is given speech only

Phrase = tuple[str, Seconds, Seconds]  # with its start and end in the samples


class Drafter(Protocol):
    """Its class is called with what follows the colon of its SPEC, and a `Hardware`."""

    identity: str
    longest: Seconds  # of the stretches that it takes
    parallel: int

    def phrases(self, segment: Segment, language: str | None) -> Sequence[Phrase]: ...


def obtain_draft(source: Draft | Drafter, context: RunContext, language: str | None, assumed: bool) -> Draft:
    """A language that is only `assumed` is not passed on, since Whisper would translate other speech into it."""
    draft = source if isinstance(source, Draft) else _make_draft(source, context, None if assumed else language)
    if assumed and (found := draft.language) and found != language:
        raise PrelectError(
            f"the draft is in {language_name(found)}, and the engine knows only English; "
            f"give --language {found} and --engine whisper:MODEL"
        )
    return draft


def _make_draft(drafter: Drafter, context: RunContext, language: str | None) -> Draft:
    """It is kept in the journal, as lattices with one path."""
    journal, speech = context.journal, context.speech
    keys: list[str] = []

    def missing() -> Iterator[tuple[str, Segment]]:
        for segment in _stretches(speech.utterances, drafter.longest, speech.duration):
            keys.append(digest("draft", drafter.identity, language, segment.start, segment.samples.tobytes()))
            if keys[-1] not in journal:
                context.report(Progress("drafting", round(segment.start), round(speech.duration)))
                yield keys[-1], segment

    def decode(task: tuple[str, Segment]) -> tuple[str, Lattice]:
        return task[0], _path(drafter.phrases(task[1], language), task[1])

    for key, lattice in in_parallel(decode, missing(), drafter.parallel):
        journal[key] = lattice
    paths = map(journal.__getitem__, keys)
    return Draft(
        tuple(DraftWord(link.word, path.times[link.source]) for path in paths for link in path.links if link.word)
    )


def _stretches(utterances: Sequence[Utterance], longest: Seconds, duration: Seconds) -> Iterator[Segment]:
    if longest <= _SEGMENTED or any(utterance.wearer for utterance in utterances):
        yield from (utterance.load() for utterance in utterances)
        return
    parts = [list(part) for _, part in groupby(utterances, lambda utterance: utterance.outline.start // longest)]
    start = 0.0
    for part, following in zip(parts, [*parts[1:], None], strict=True):
        start = max(start, part[0].outline.start - _MARGIN)
        end = min(part[-1].end + _MARGIN, (part[-1].end + following[0].outline.start) / 2 if following else duration)
        yield Segment(start, part[0].source.read(round(start * SAMPLE_RATE), round((end - start) * SAMPLE_RATE)))
        start = end


def _path(phrases: Sequence[Phrase], segment: Segment) -> Lattice:
    """A phrase's words share its time evenly."""
    timed = [
        (word, time)
        for text, start, end in phrases
        for word, time in zip(text.split(), np.linspace(start, end, len(text.split()), endpoint=False), strict=True)
    ]
    if not timed:
        return Lattice.silent(segment.start, segment.end)
    links = tuple(Link(place, place + 1, word, 0.0) for place, (word, _) in enumerate(timed))
    return Lattice((*(segment.clock(float(time)) for _, time in timed), segment.end), links, Scales())
