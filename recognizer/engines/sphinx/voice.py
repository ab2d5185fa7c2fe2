"""Fitting Sphinx to one voice: vocal tract length normalization, and maximum likelihood linear regression.

MLLR follows Leggetter and Woodland (1995). Each frame counts as much as the confidence in its word.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from adaptation.support.arrays import Floats, Ints
from recognizer.engines.sphinx.acoustics import Acoustics
from recognizer.engines.sphinx.alignment import Alignment
from recognizer.engines.sphinx.front_end import FrontEnd, streams

WARPS = tuple(np.linspace(0.88, 1.16, 8).round(2).tolist())
_PRIOR = 100.0  # frames' worth of belief that the voice is as the model has it
_PHONE_PRIOR = 400.0  # and that a phone has moved as all others have
_NOISES = ("SIL", "+NSN+", "+SPN+")


def _phones(model: Acoustics, features: Floats, alignment: Alignment) -> Iterator[tuple[int, Ints, Floats]]:
    """Each phone with its frames and their joint log probabilities."""
    for phone in np.unique(alignment.phones[alignment.weights > 0]).tolist():
        frames = np.flatnonzero((alignment.phones == phone) & (alignment.weights > 0))
        yield phone, frames, model.joint(phone, alignment.states[frames], features[:, frames])


def likelihood(model: Acoustics, features: Floats, alignment: Alignment) -> float:
    """The weighted log likelihood of the aligned frames."""
    total = 0.0
    for _, frames, joint in _phones(model, features, alignment):
        peak = joint.max(axis=2)
        total += float(
            (peak + np.log(np.exp(joint - peak[..., None]).sum(axis=2))).sum(axis=0) @ alignment.weights[frames]
        )
    return float(total)


def best_warp(model: Acoustics, front_end: FrontEnd, examples: Sequence[tuple[Floats, Alignment]]) -> float:
    """The stretch of the frequency axis under which these samples fit their alignments best."""

    def fit(warp: float) -> float:
        total = 0.0
        for samples, alignment in examples:
            features = streams(front_end.cepstra(samples, warp))
            # A warp that merely shrinks the features must gain nothing, so their volume stands in for its Jacobian.
            volume = sum(np.linalg.slogdet(np.cov(stream.T) + 1e-3 * np.eye(stream.shape[1]))[1] for stream in features)
            total += likelihood(model, features, alignment) + volume / 2 * alignment.weights.sum()
        return total

    return float(max(sorted(WARPS, key=lambda warp: abs(warp - 1)), key=fit))


class Statistics:
    """For each Gaussian, how many frames it explains, and their sum and sum of squares."""

    def __init__(self, model: Acoustics) -> None:
        self.model = model
        self.count = np.zeros(model.means.shape[:3])
        self.total, self.squares = np.zeros((2, *model.means.shape))

    def add(self, features: Floats, alignment: Alignment) -> None:
        for phone, frames, joint in _phones(self.model, features, alignment):
            shares = np.exp(joint - joint.max(axis=2, keepdims=True))
            shares *= alignment.weights[frames, None] / shares.sum(axis=2, keepdims=True)
            self.count[phone] += shares.sum(axis=1)
            self.total[phone] += shares.mT @ features[:, frames]
            self.squares[phone] += shares.mT @ features[:, frames] ** 2


def regressed(stock: Acoustics, seen: Statistics) -> Acoustics:
    """The stock model with one transform for speech and one for silence; then one for each phone."""
    noises = [stock.phones.index(name) for name in _NOISES]
    speech = [phone for phone in range(len(stock.phones)) if phone not in noises]
    means = stock.means.copy()
    for phones in (speech, noises):
        means[phones] = _transformed(stock, seen, phones, means[phones], _PRIOR)
    for phone in speech:
        means[[phone]] = _transformed(stock, seen, [phone], means[[phone]], _PHONE_PRIOR)
    count = seen.count[..., None]
    spread = ((seen.squares - 2 * means * seen.total + count * means**2) / stock.variances)[speech]
    scale = (spread.sum(axis=(0, 2)) + _PRIOR) / (count[speech].sum(axis=(0, 2)) + _PRIOR)
    variances = stock.variances.copy()
    variances[speech] *= np.clip(scale, 0.3, 3)[:, None]
    return replace(stock, means=means, variances=variances)


def _transformed(stock: Acoustics, seen: Statistics, phones: list[int], expected: Floats, prior: float) -> Floats:
    """The likeliest affine image of these phones' means, as if `prior` more frames had lain at `expected`."""
    extended = np.concatenate([stock.means[phones], np.ones((*seen.count[phones].shape, 1))], axis=3)
    # Gaussians that training left empty have no variance, and must have no say.
    variances = stock.variances[phones]
    precision = np.where(variances.min(axis=3, keepdims=True) > 1e-2, 1 / variances, 0)
    each = prior / len(phones) / stock.means.shape[2]
    count, total = seen.count[phones][..., None] + each, seen.total[phones] + each * expected
    moments = np.einsum("psgd,psgi,psgj->sdij", count * precision, extended, extended, optimize=True)
    targets = np.einsum("psgd,psgi->sdi", total * precision, extended)
    rows = np.linalg.solve(moments + 1e-6 * np.eye(extended.shape[3]), targets[..., None])[..., 0]
    return np.asarray(np.einsum("sdi,psgi->psgd", rows, extended))
