"""Let a neural language model judge the doubtful stretches, with the slides and the text so far as its context."""

from collections.abc import Sequence
from dataclasses import dataclass

from recognizer.biasing.lecture import Lecture
from recognizer.decoding import Decoding
from recognizer.lattice.graph import Lattice, bare
from recognizer.lattice.stretches import Reading, joined, stretches
from recognizer.rescorer import MOST_READINGS, CausalModel

_LEAST_POSTERIOR, _MOST_LINKS = 1e-4, 2000
_MARGIN = 7.0  # a reading further behind the best has no chance
_FOLLOWING = 3  # words that are scored after a stretch
_SLIDES, _KEPT = 0.4, 0.15  # shares of the model's context: for the slides, and for the text so far when it is full
_AHEAD = 15  # segments, whose words choose the slides


@dataclass(frozen=True)
class Weights:
    """The benchmark `rescorer_weights` fits them."""

    model: float = 0.5  # of its log probability
    word: float = 1.0  # for each word, since the model prefers fewer


WEIGHTS = Weights()
Judged = list[list[tuple[Reading, float]]]  # a lattice's stretches; each reading with the model's log probability


def apply(decoding: Decoding) -> Decoding:
    judge = Judge(decoding)
    return decoding.rescored(
        "rescorer", lambda number, lattice: weighed(lattice, judge.judged(number), WEIGHTS), decoding.numbers
    )


def weighed(lattice: Lattice, judged: Judged, weights: Weights) -> Lattice:
    def score(reading: Reading, logprob: float) -> float:
        added = weights.model * logprob + weights.word * len(reading.words)
        return reading.score + lattice.scales.sharpness * added

    row = [[reading._replace(score=score(reading, logprob)) for reading, logprob in each] for each in judged]
    return joined(_pruned(lattice), row)


def _pruned(lattice: Lattice) -> Lattice:
    return lattice.pruned(_LEAST_POSTERIOR, _MOST_LINKS)


class Judge:
    """Segments must come in order. The context is the engine's own best reading."""

    def __init__(self, decoding: Decoding) -> None:
        assert decoding.context.rescorer
        self._decoding, self._model = decoding, decoding.context.rescorer
        self._opening: list[int] = []
        self._text: list[int] = []

    def judged(self, number: int) -> Judged:
        row = stretches(_pruned(self._decoding.lattice(number)), MOST_READINGS, _MARGIN)
        judged = []
        for place, readings in enumerate(row):
            logprobs = [0.0]
            if len(readings) > 1:
                following = [word for later in row[place + 1 : place + 9] for word in later[0].words][:_FOLLOWING]
                texts = [self._tokens([*reading.words, *following]) for reading in readings]
                logprobs = self._model.scores(self._context(number, max(map(len, texts))), texts)
            judged.append(list(zip(readings, logprobs, strict=True)))
            self._text += self._tokens(readings[0].words)
        return judged

    def _tokens(self, words: Sequence[str]) -> list[int]:
        return self._model.tokens("".join(f" {word}" for word in words))[: self._model.size // 8]

    def _context(self, number: int, room: int) -> list[int]:
        model = self._model
        if not self._opening or len(self._opening) + len(self._text) + room > model.size:
            ahead = self._decoding.numbers[number : number + _AHEAD]
            heard = {bare(word.text) for each in ahead for word in self._decoding.words(each)}
            self._opening = [model.start, *_slides(self._decoding.bias.lecture, heard, model)]
            self._text = self._text[-round(_KEPT * model.size) :]
        return self._opening + self._text


def _slides(lecture: Lecture | None, heard: set[str], model: CausalModel) -> list[int]:
    """As many as fit, in their order. Those that share the most uncommon words with the coming speech go first."""
    if not lecture:
        return []
    texts = [", ".join(lecture.added), *(slide.text for slide in (lecture.model.slides if lecture.model else ()))]
    overlaps = [
        len(lecture.unigrams.uncommon_rows(heard.intersection(lecture.normalizer.words(text)))) for text in texts
    ]
    room, chosen = round(_SLIDES * model.size), {}
    for place in sorted(range(len(texts)), key=lambda place: (place > 0, -overlaps[place])):
        if room > 0 and texts[place].strip():
            chosen[place] = model.tokens("\n".join(filter(None, texts[place].split("\n"))) + "\n\n")[:room]
            room -= len(chosen[place])
    return [token for place in sorted(chosen) for token in chosen[place]]
