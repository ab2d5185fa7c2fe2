"""The lecture model as a scorer inside the beam.

A word's reward is paid out along its letters, so that a hypothesis survives while it spells a term, and is taken back
if the word ends otherwise.
"""

import math
import re
from collections import defaultdict
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from adaptation.ngram.lookup import Lookup
from adaptation.support.arrays import Floats, Ints
from recognizer.biasing.rewards import Rewards, Weights
from recognizer.biasing.unigrams import Unigrams, starting
from recognizer.search.pieces import Pieces

_RUNS = re.compile(rb"([a-z'\x80-\xff]+)|([^a-z'\x80-\xff]+)")
_JOINERS = (b" ", b"-")


class State(NamedTuple):
    context: Any  # the n-gram model's, after the finished words
    earned: float  # by the finished words
    letters: bytes = b""  # of the word under way
    # A term that the decoder may be writing as several words: its letters so far, and what was earned before them.
    joined: bytes = b""
    earned_before: float = 0.0
    said: tuple[str, ...] = ()  # the finished words


@lru_cache(maxsize=1 << 14)
def _text(letters: bytes) -> str:
    return letters.decode(errors="ignore").lower().replace("’", "'").lstrip("'")


class Spellings:
    """How a decoder's tokens spell a vocabulary."""

    def __init__(self, pieces: Pieces, unigrams: Unigrams) -> None:
        self.runs = [_RUNS.findall(text.lower() or b".") for text in pieces.texts]
        # Tokens that go on with the word under way, by their letters; all others end it.
        self.inner: defaultdict[bytes, list[int]] = defaultdict(list)
        self.ends_word = np.ones(len(pieces.texts), np.float32)
        openers = []
        for token, runs in enumerate(self.runs):
            if runs[0][0]:
                self.inner[runs[0][0]].append(token)
                self.ends_word[token] = 0
            elif (letters := _text(runs[-1][0])) and (rows := starting(unigrams.words, letters)).start < rows.stop:
                openers.append((rows.start, rows.stop, len(letters), token))
        # For each token that starts some words: their rows, its number of letters, and the token.
        self.openers: Ints = np.array(sorted(openers), np.int64).reshape(-1, 4)


class Fusion:
    def __init__(self, spellings: Spellings, rewards: Rewards, ngrams: Lookup | None, weights: Weights) -> None:
        self.spellings, self._rewards, self._ngrams, self._weights = spellings, rewards, ngrams, weights
        self._opening = ngrams.opening if ngrams else None
        self._starts = np.zeros(len(spellings.runs), np.float32)
        if len(openers := spellings.openers):
            self._starts[openers[:, 3]] = rewards.prefixes(openers[:, :2], openers[:, 2])
        self._continuations: dict[bytes, tuple[Ints, Floats]] = {}

    def start(self) -> State:
        return State(self._opening, 0.0)

    def hints(self, state: State) -> Floats:
        letters = _text(state.letters)
        hints = self.spellings.ends_word * np.float32(self._rewards.whole(letters))
        hints += self._starts
        if self._rewards.terms_starting(letters):
            if state.letters not in self._continuations:
                self._continuations[state.letters] = self._find_continuations(state.letters)
            tokens, rewards = self._continuations[state.letters]
            hints[tokens] = rewards
        return hints

    def advance(self, state: State, token: int) -> tuple[State, float]:
        for letters, gap in self.spellings.runs[token]:
            state = state._replace(letters=state.letters + letters) if letters else self._end_word(state, gap)
        score = state.earned + self._rewards.prefix(_text(state.letters))
        if state.joined and self._rewards.terms_starting(joined := _text(state.joined + state.letters)):
            score = max(score, state.earned_before + self._weights.joined * self._rewards.prefix(joined))
        return state, score

    def _end_word(self, state: State, gap: bytes) -> State:
        word, context, earned = _text(state.letters).rstrip("'"), state.context, state.earned
        joined, earned_before = b"", 0.0
        if word:
            reward = self._word_reward(word, state.said)
            if self._ngrams:
                logprob, context = self._ngrams.score(context, word)
                reward = self._with_ngrams(word, reward, logprob * math.log(10), word in self._ngrams)
            earned += reward
            whole = _text(state.joined + state.letters)
            if state.joined and (terms := self._rewards.terms_starting(whole)):
                if terms[0] == whole:
                    earned = max(earned, state.earned_before + self._rewards.joined(whole) * self._rewards.whole(whole))
                joined, earned_before = state.joined + state.letters, state.earned_before
            elif self._rewards.terms_starting(word):
                joined, earned_before = state.letters, state.earned
        if gap.strip() in (b".", b"?", b"!"):
            context = self._opening
        return State(
            context, earned, b"", joined if gap in _JOINERS else b"", earned_before, state.said + (word,) * bool(word)
        )

    def _word_reward(self, word: str, said: tuple[str, ...]) -> float:
        """A word earns less each time, and nothing straight after itself: the decoder favours what it has just said."""
        if (word,) == said[-1:]:
            return 0.0
        return self._rewards.whole(self._rewards.stem(word) or word) * self._weights.again ** said.count(word)

    def _with_ngrams(self, word: str, reward: float, logprob: float, known: bool) -> float:
        weights, rewards = self._weights, self._rewards
        if not known:
            logprob = max(weights.unknown, math.log(rewards.probability(word) + 1e-30))
        elif reward:
            gain = min(max(logprob - math.log(rewards.probability(word)), 0), weights.most_context)
            reward += weights.context * gain * min(1.0, reward)
        return reward + weights.fluency * (logprob - weights.usual)

    def _find_continuations(self, letters: bytes) -> tuple[Ints, Floats]:
        """The tokens that carry these letters on toward a term, and the reward after each."""
        start = _text(letters)
        rests = (term.encode()[len(start.encode()) :] for term in self._rewards.terms_starting(start))
        steps = {rest[:length] for rest in rests for length in range(1, len(rest) + 1)}
        found = {token: step for step in steps for token in self.spellings.inner.get(step, ())}
        rewards = [self._rewards.prefix(_text(letters + step)) for step in found.values()]
        return np.array(list(found), np.int64), np.array(rewards, np.float32)
