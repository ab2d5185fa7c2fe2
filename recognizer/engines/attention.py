"""A decoder's two attentions, as compiled loops. They read what is stored in place, where a graph would copy it."""

from typing import Any

import numpy as np

from adaptation.support.arrays import Floats, Ints
from adaptation.support.compiled import vectorized

_ZERO, _ONE = np.float32(0), np.float32(1)


@vectorized
def pack(projected: Floats, packed: Any, scales: Floats, means: Floats) -> None:
    """Frames by columns into bytes, columns by frames, since every step reads them all. Columns are centred."""
    frames, columns = projected.shape
    low, high = projected[0].copy(), projected[0].copy()
    for frame in range(frames):
        row = projected[frame]
        for column in range(columns):
            value, least, most = row[column], low[column], high[column]
            low[column], high[column] = value if value < least else least, value if value > most else most
    for column in range(columns):
        means[column] = (low[column] + high[column]) / 2
        scales[column] = (high[column] - low[column]) / 254 + 1e-9
        low[column] = 1 / scales[column]
    block = np.empty((32, columns), np.int8)
    for first in range(0, frames, 32):
        count = min(32, frames - first)
        for frame in range(count):
            row, steps = projected[first + frame], block[frame]
            for column in range(columns):
                steps[column] = np.int32((row[column] - means[column]) * low[column] + np.float32(128.5)) - 128
        for column in range(columns):
            steps = packed[column, first:]
            for frame in range(count):
                steps[frame] = block[frame, column]


@vectorized
def _softmax(scores: Floats, powers: Any) -> None:
    """In place. The exponential is a power of two, made from its bits, times a polynomial for the rest."""
    bits = scores.view(np.int32)
    top = np.int32(-(1 << 31))
    for place in range(len(scores)):  # integers in the floats' order, whose maximum the compiler vectorizes
        top = max(top, np.int32(bits[place] ^ ((bits[place] >> 31) & 0x7FFFFFFF)))
    powers[0] = top ^ ((top >> 31) & 0x7FFFFFFF)
    factors = powers.view(np.float32)
    largest = factors[0]
    for place in range(len(scores)):
        exponent = max((scores[place] - largest) * np.float32(1.442695), np.float32(-60))
        whole = np.floor(exponent)
        rest = exponent - whole
        powers[place] = (np.int32(whole) + 127) << 23
        scores[place] = _ONE + rest * (
            np.float32(0.695976) + rest * (np.float32(0.22494) + rest * np.float32(0.079084))
        )
    total = _ZERO
    for place in range(len(scores)):
        scores[place] *= factors[place]
        total += scores[place]
    inverse = _ONE / total
    for place in range(len(scores)):
        scores[place] *= inverse


@vectorized
def attend_to_audio(
    queries: Floats, packed: Any, scales: Floats, means: Floats, aligned: Floats, out: Floats, attention: Floats
) -> None:
    """For one segment's hypotheses. `packed` has its keys and then its values; each head adds its share to `attention`.

    Two hypotheses and four columns go at a time, which keeps them in the processor's registers.
    """
    rows, width = queries.shape
    size, frames = width // len(aligned), packed.shape[1]
    upper, lower, powers = np.empty(frames, np.float32), np.empty(frames, np.float32), np.empty(frames, np.int32)
    scaled = queries * (scales[:width] * np.float32(size**-0.5))
    for head in range(len(aligned)):
        for row in range(0, rows, 2):
            other = min(row + 1, rows - 1)
            upper[:], lower[:] = 0, 0
            for at in range(head * size, (head + 1) * size, 4):
                a0, a1, a2, a3 = scaled[row, at], scaled[row, at + 1], scaled[row, at + 2], scaled[row, at + 3]
                b0, b1, b2, b3 = scaled[other, at], scaled[other, at + 1], scaled[other, at + 2], scaled[other, at + 3]
                c0, c1, c2, c3 = packed[at], packed[at + 1], packed[at + 2], packed[at + 3]
                for frame in range(frames):
                    k0, k1 = np.float32(c0[frame]), np.float32(c1[frame])
                    k2, k3 = np.float32(c2[frame]), np.float32(c3[frame])
                    upper[frame] += a0 * k0 + a1 * k1 + a2 * k2 + a3 * k3
                    lower[frame] += b0 * k0 + b1 * k1 + b2 * k2 + b3 * k3
            for place in range(row, other + 1):
                shares = upper if place == row else lower
                _softmax(shares, powers)
                if aligned[head]:
                    share, summed = aligned[head], attention[place]
                    for frame in range(frames):
                        summed[frame] += share * shares[frame]
            for at in range(width + head * size, width + (head + 1) * size, 4):
                a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = _ZERO
                c0, c1, c2, c3 = packed[at], packed[at + 1], packed[at + 2], packed[at + 3]
                for frame in range(frames):
                    k0, k1 = np.float32(c0[frame]), np.float32(c1[frame])
                    k2, k3 = np.float32(c2[frame]), np.float32(c3[frame])
                    first, second = upper[frame], lower[frame]
                    a0, a1, a2, a3 = a0 + first * k0, a1 + first * k1, a2 + first * k2, a3 + first * k3
                    b0, b1, b2, b3 = b0 + second * k0, b1 + second * k1, b2 + second * k2, b3 + second * k3
                for place, sums in ((other, (b0, b1, b2, b3)), (row, (a0, a1, a2, a3))):
                    for step in range(4):
                        out[place, at + step - width] = sums[step] * scales[at + step] + means[at + step]


@vectorized
def attend_to_tokens(projected: Floats, angles: Floats, heads: int, past: Floats, lines: Ints, out: Floats) -> None:
    """`projected` has each hypothesis's query, key and value. `lines` has the rows of `past` with its tokens so far.

    The last of those rows is filled here. The first pairs of each head's query and key are rotated by `angles`.
    """
    width, length = out.shape[1], lines.shape[1]
    size, cos, sin = width // heads, np.cos(angles), np.sin(angles)
    scores, powers = np.empty((heads, length), np.float32), np.empty(length, np.int32)
    for row in range(len(out)):
        own = projected[row]
        for head in range(2 * heads):
            for pair in range(len(angles)):
                at = head * size + 2 * pair
                first, second = own[at], own[at + 1]
                own[at], own[at + 1] = first * cos[pair] - second * sin[pair], second * cos[pair] + first * sin[pair]
        latest = past[lines[row, -1]]
        for column in range(2 * width):
            latest[column] = own[width + column]
        for place in range(length):
            for head in range(heads):
                query, key, score = own[head * size :], past[lines[row, place], head * size :], _ZERO
                for column in range(size):
                    score += query[column] * key[column]
                scores[head, place] = score * np.float32(size**-0.5)
        out[row] = 0
        for head in range(heads):
            _softmax(scores[head], powers)
            mixed = out[row, head * size :]
            for place in range(length):
                share, value = scores[head, place], past[lines[row, place], width + head * size :]
                for column in range(size):
                    mixed[column] += share * value[column]
