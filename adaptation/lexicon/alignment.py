"""Aligning a dictionary's letters with its phones, by expectation maximization.

Each letter yields no phone, one or two. A letter together with its yield is a graphone, numbered
`(letter * phones + first) * phones + second`, where phone 0 stands for none.
"""

import numpy as np

from adaptation.support.arrays import Floats, Ints
from adaptation.support.compiled import compiled

_ROUNDS = 6
_DOUBLE_COST = 0.3  # without it, EM prefers a silent letter beside a doubled one to two plain ones


def align(letters: Ints, letter_starts: Ints, phones: Ints, phone_starts: Ints) -> Ints:
    """The graphone of every letter of every entry, or -1 for an entry with too many phones for its letters."""
    size = int(phones.max()) + 1
    probability: Floats = np.ones((int(letters.max()) + 1, size, size))
    for _ in range(_ROUNDS):
        probability[:, :, 1:] *= _DOUBLE_COST
        probability = _expected_counts(probability, letters, letter_starts, phones, phone_starts) + 1e-9
        probability /= probability.sum(axis=(1, 2), keepdims=True)
    return _best_paths(probability, letters, letter_starts, phones, phone_starts)


@compiled
def _yield(sounds: Ints, start: int, count: int) -> tuple[int, int]:
    return sounds[start] if count > 0 else 0, sounds[start + 1] if count > 1 else 0


@compiled
def _forward(probability: Floats, word: Ints, sounds: Ints, best_only: bool) -> Floats:
    table = np.zeros((len(word) + 1, len(sounds) + 1))
    table[0, 0] = 1
    for place in range(len(word)):
        for start in range(len(sounds) + 1):
            for count in range(min(2, len(sounds) - start) + 1):
                first, second = _yield(sounds, start, count)
                old, new = (
                    table[place + 1, start + count],
                    table[place, start] * probability[word[place], first, second],
                )
                table[place + 1, start + count] = max(old, new) if best_only else old + new
    return table


@compiled
def _expected_counts(
    probability: Floats, letters: Ints, letter_starts: Ints, phones: Ints, phone_starts: Ints
) -> Floats:
    counts = np.zeros(probability.shape)
    for entry in range(len(letter_starts) - 1):
        word = letters[letter_starts[entry] : letter_starts[entry + 1]]
        sounds = phones[phone_starts[entry] : phone_starts[entry + 1]]
        forward = _forward(probability, word, sounds, False)
        if forward[-1, -1] == 0:
            continue
        backward = np.zeros(forward.shape)
        backward[-1, -1] = 1 / forward[-1, -1]
        for place in range(len(word) - 1, -1, -1):
            for start in range(len(sounds) + 1):
                for count in range(min(2, len(sounds) - start) + 1):
                    first, second = _yield(sounds, start, count)
                    onward = probability[word[place], first, second] * backward[place + 1, start + count]
                    backward[place, start] += onward
                    counts[word[place], first, second] += forward[place, start] * onward
    return counts


@compiled
def _best_paths(probability: Floats, letters: Ints, letter_starts: Ints, phones: Ints, phone_starts: Ints) -> Ints:
    graphones = np.full(len(letters), -1, np.int64)
    size = probability.shape[1]
    for entry in range(len(letter_starts) - 1):
        word = letters[letter_starts[entry] : letter_starts[entry + 1]]
        sounds = phones[phone_starts[entry] : phone_starts[entry + 1]]
        table, end = _forward(probability, word, sounds, True), len(sounds)
        if table[-1, -1] == 0:
            continue
        for place in range(len(word) - 1, -1, -1):
            best, taken = 0.0, 0
            for count in range(min(2, end) + 1):
                first, second = _yield(sounds, end - count, count)
                score = table[place, end - count] * probability[word[place], first, second]
                if score > best * (1 + 1e-9):  # a tie, as in a doubled letter, is always settled the same way
                    best, taken = score, count
                    graphones[letter_starts[entry] + place] = (word[place] * size + first) * size + second
            end -= taken
    return graphones
