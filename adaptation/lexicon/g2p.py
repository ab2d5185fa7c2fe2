"""Grapheme-to-phoneme conversion by an n-gram model over graphones (Bisani and Ney's joint-sequence model).

It is trained on the engine's own dictionary in seconds, so it can give no phone that the engine lacks.
"""

import unicodedata
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from adaptation.lexicon.alignment import align
from adaptation.ngram.kneser_ney import estimate
from adaptation.ngram.model import BackoffModel
from adaptation.ngram.sentences import BOS, EOS, MARKERS, Numbering, Sentences
from adaptation.support.arrays import Floats, Ints, offsets
from adaptation.support.compiled import compiled
from adaptation.text.languages.profile import Pronunciation

_ORDER = 7
_BEAM = 12
_MOST_ENTRIES = 150_000
_PLAINER = str.maketrans(
    {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "th", "þ": "th", "ı": "i"}
)


class _Automaton(NamedTuple):
    """All levels of a model in one set of arrays. Node 0 is the empty context."""

    first_child: Ints
    symbol: Ints
    suffix: Ints
    logprob: Floats
    backoff: Floats


class G2P:
    """The model's words are graphones such as `x_S_K`. It reads words, and so phones, from their end."""

    def __init__(self, model: BackoffModel) -> None:
        self.model = model
        self._phones = [tuple(word.split("_")[1:]) for word in model.words]
        self._symbols: dict[str, tuple[int, int]] = {}  # each letter's run of the sorted graphones
        for number, word in enumerate(model.words[len(MARKERS) :], len(MARKERS)):
            self._symbols[word[0]] = self._symbols.get(word[0], (number, 0))[0], number + 1

    @classmethod
    def train(cls, dictionary: Mapping[str, Sequence[Pronunciation]]) -> Self:
        entries = [
            (word[::-1], phones[::-1]) for word, known in dictionary.items() if _learnable(word) for phones in known
        ]
        entries = entries[:: 1 + len(entries) // _MOST_ENTRIES]
        letter_ids, phone_ids = Numbering(), Numbering({"": 0})
        lengths = np.array([len(word) for word, _ in entries])
        graphones = align(
            letter_ids.number("".join(word for word, _ in entries)),
            offsets(lengths),
            phone_ids.number([phone for _, phones in entries for phone in phones]),
            offsets(np.array([len(phones) for _, phones in entries])),
        )
        lengths = lengths[graphones[offsets(lengths)[:-1]] >= 0]
        used, tokens = np.unique(graphones[graphones >= 0], return_inverse=True)
        letters, phones, size = list(letter_ids), list(phone_ids), len(phone_ids)
        names = [
            "_".join(filter(None, (letters[n // size**2], phones[n // size % size], phones[n % size]))) for n in used
        ]
        bounds = np.repeat(offsets(lengths), 2)[1:-1]
        marked = np.insert(tokens + len(MARKERS), bounds, np.tile([BOS, EOS], len(lengths)))
        return cls(estimate(Sentences.from_numbered([*MARKERS, *names], marked), _ORDER))

    def pronounce(self, word: str) -> Pronunciation:
        """Empty if the word has no letter that the dictionary knows, or only silent ones."""
        letters = "".join(
            letter if letter in self._symbols else unicodedata.normalize("NFD", letter.translate(_PLAINER))
            for letter in word
        )
        runs = np.array([self._symbols[letter] for letter in reversed(letters) if letter in self._symbols], np.int64)
        path = _decode(self._automaton, runs.reshape(-1, 2))
        return tuple(phone for symbol in path for phone in self._phones[symbol])[::-1]

    @cached_property
    def _automaton(self) -> _Automaton:
        levels = self.model.levels
        starts = offsets(np.array([1, *self.model.counts]))
        parent, suffix = (
            np.concatenate(
                [[-1], *(getattr(level, name) + start for level, start in zip(levels, starts, strict=False))]
            )
            for name in ("context", "suffix")
        )
        symbol, logprob, backoff = (
            np.concatenate([[0], *(getattr(level, name) for level in levels)])
            for name in ("word", "logprob", "backoff")
        )
        return _Automaton(np.searchsorted(parent, np.arange(len(parent) + 1)), symbol, suffix, logprob, backoff)


def _learnable(word: str) -> bool:
    return word.replace("'", "").isalpha()


@compiled
def _successors(automaton: _Automaton, node: int, low: int, high: int, nodes: Ints, scores: Floats) -> None:
    """Fill in the next node and the log probability for each symbol from `low` up to `high`."""
    nodes[: high - low] = -1
    backed_off = 0.0
    while node >= 0:
        start, end = automaton.first_child[node], automaton.first_child[node + 1]
        child = start + np.searchsorted(automaton.symbol[start:end], low)
        while child < end and automaton.symbol[child] < high:
            slot = automaton.symbol[child] - low
            if nodes[slot] < 0:
                nodes[slot], scores[slot] = child, backed_off + automaton.logprob[child]
            child += 1
        backed_off += automaton.backoff[node]
        node = automaton.suffix[node]


@compiled
def _decode(automaton: _Automaton, runs: Ints) -> Ints:
    """The likeliest sequence that takes one symbol from each run, by beam search."""
    steps = len(runs) + 1
    node, parent = np.zeros((steps + 1, _BEAM), np.int64), np.zeros((steps + 1, _BEAM), np.int64)
    score = np.full((steps + 1, _BEAM), -np.inf)
    node[0, 0], score[0, 0] = 1 + BOS, 0.0
    nodes, scores = np.zeros(automaton.first_child[1], np.int64), np.zeros(automaton.first_child[1])
    for step in range(steps):
        low, high = (runs[step, 0], runs[step, 1]) if step < len(runs) else (EOS, EOS + 1)
        for row in range(_BEAM):
            if score[step, row] == -np.inf:
                break
            _successors(automaton, node[step, row], low, high, nodes, scores)
            for slot in range(high - low):
                total, place = score[step, row] + scores[slot], _BEAM - 1
                if total <= score[step + 1, place]:
                    continue
                while place > 0 and total > score[step + 1, place - 1]:
                    score[step + 1, place], node[step + 1, place] = (
                        score[step + 1, place - 1],
                        node[step + 1, place - 1],
                    )
                    parent[step + 1, place] = parent[step + 1, place - 1]
                    place -= 1
                score[step + 1, place], node[step + 1, place], parent[step + 1, place] = total, nodes[slot], row
    path, row = np.zeros(len(runs), np.int64), parent[steps, 0]
    for step in range(len(runs), 0, -1):
        path[step - 1], row = automaton.symbol[node[step, row]], parent[step, row]
    return path
