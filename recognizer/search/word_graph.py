"""From the beam's tree of tokens to a lattice of words."""

import re
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from recognizer.audio.segments import Segment
from recognizer.lattice.graph import Lattice, Scales, unhyphenated
from recognizer.search.hypothesis import Hypothesis
from recognizer.search.pieces import Pieces
from recognizer.search.timing import align
from recognizer.transcript import Seconds

_SPOKEN = re.compile(rb"[\w\x80-\xff]")
_START, _END = "start", "end"


def word_lattice(
    ended: Sequence[Hypothesis], pieces: Pieces, segment: Segment, frame: Seconds, scales: Scales
) -> Lattice:
    """A node is a hypothesis whose token starts a word. `frame` is the time between the encoder's outputs."""
    builder = _Builder(pieces, _word_starts(ended[0], pieces, frame), frame)
    builder.times[_END] = min(builder.starts[ended[0]], segment.duration)
    builder.gather(_END, ended)
    times = {node: segment.clock(min(time, segment.duration)) for node, time in builder.times.items()}
    return Lattice.connect(times, builder.links, _START, _END, scales)


def _word_starts(best: Hypothesis, pieces: Pieces, frame: Seconds) -> dict[Hypothesis, Seconds]:
    """When each token of the best hypothesis starts, by its attention. One that is not spoken takes no time."""
    path = list(best.lineage())[::-1]
    spoken = [bool(_SPOKEN.search(pieces.texts[hypothesis.token])) for hypothesis in path]
    if not any(spoken):
        return dict.fromkeys(path, 0.0)
    bounds = align(np.array([hypothesis.attention for hypothesis, said in zip(path, spoken, strict=True) if said]))
    before = accumulate(spoken, initial=0)
    return {hypothesis: float(bounds[count]) * frame for hypothesis, count in zip(path, before, strict=False)}


class _Builder:
    def __init__(self, pieces: Pieces, starts: dict[Hypothesis, Seconds], frame: Seconds) -> None:
        self.texts, self.starts, self.frame = pieces.texts, starts, frame
        self.times: dict[object, Seconds] = {_START: 0.0}
        self.links: list[tuple[object, object, str, float, float, float]] = []
        self._open: set[object] = set()  # nodes whose past is being gathered; a link from one would close a cycle

    def gather(self, end: object, ended: Sequence[Hypothesis]) -> None:
        """Depth first, backwards from the end."""
        stack = [(end, iter(ended))]
        while stack:
            node, arrivals = stack[-1]
            self._open.add(node)
            if (arrival := next(arrivals, None)) is None:
                self._open.remove(stack.pop()[0])
                continue
            word = self._word_before(arrival)
            source = word[0] if word else _START
            if source in self._open:
                continue
            if word and source not in self.times:
                guess = min(word[0].place.peaks[1] * self.frame, self.times[node])
                self.times[source] = self.starts.get(word[0], guess)
                stack.append((source, iter([word[0], *word[0].rivals])))
            self._link(source, node, word, arrival)

    def _word_before(self, arrival: Hypothesis) -> list[Hypothesis]:
        word: list[Hypothesis] = []
        for earlier in arrival.lineage():
            if earlier is not arrival:
                word.insert(0, earlier)
                if self.texts[earlier.token].startswith(b" "):
                    break
        return word

    def _link(self, source: object, target: object, word: list[Hypothesis], arrival: Hypothesis) -> None:
        """A word's scores run up to the next word's first token, since that is where rivals are compared."""
        text = b"".join(self.texts[hypothesis.token] for hypothesis in word).decode(errors="ignore").strip()
        acoustic = sum(hypothesis.logprob for hypothesis in [*word, arrival][bool(word) :])
        language = arrival.score - (word[0].score if word else 0) - acoustic
        support = sum(hypothesis.logprob for hypothesis in word if _SPOKEN.search(self.texts[hypothesis.token]))
        *parts, last = unhyphenated(text)
        start, each = self.times[source], (self.times[target] - self.times[source]) / (len(parts) + 1)
        for number, part in enumerate(parts, 1):
            inner = len(self.links)
            self.times[inner] = start + number * each
            self.links.append((source, inner, part, 0.0, 0.0, support / (len(parts) + 1)))
            source = inner
        self.links.append((source, target, last, acoustic, language, support / (len(parts) + 1)))
