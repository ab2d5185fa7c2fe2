"""Training a network's updates on one speaker's examples.

A few minutes of speech hold only a few dozen wrong words. Distorting the sound makes the others hard too, so that
every word teaches something about the voice.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from adaptation.progress import Progress, Reporter, silent
from recognizer.engines.updates import Updates
from recognizer.search.pieces import Pieces
from recognizer.transcript import Seconds
from recognizer.voices.examples import Example
from recognizer.voices.network import Network

_KEPT_TOKENS = 16  # of the stock model's distribution
_MASK = 3  # frames, or 72 ms
_LENGTHS = 32  # frames between the lengths of segments; PyTorch compiles and keeps code for each length
_WARM_UP = 0.1  # of the steps
_USUAL_TOKENS = 40  # in a segment


@dataclass(frozen=True)
class Recipe:
    """`voice_weights` in the benchmarks compares these with their neighbours."""

    products: str = "encoder"  # a pattern for the paths of those that are updated
    rank: int = 16
    epochs: int = 12
    rate: float = 7e-4
    batch: int = 2  # segments
    dropout: float = 0.15
    masked: float = 0.12  # the share of the frames
    tempo: float = 0.15  # the most that a segment is stretched or squeezed
    # Where the stock model is right, this much of the target is its own distribution.
    distilled: float = 0.7
    half: Seconds = 300  # with this much speech, half of what was learned is used; with more, more


class Prepared(NamedTuple):
    frames: Tensor  # in half precision, since an hour has 150,000
    tokens: Tensor  # from the prompt to the end
    trusted: Tensor  # for each but the first


def prepare(network: Network, example: Example, pieces: Pieces) -> Prepared:
    tokens, trusted = list(pieces.prompt), list[bool]()
    for label in example.labels:
        own = pieces.encode(f" {label.text}")
        tokens += own
        trusted += [label.trusted] * len(own)
    frames = network.front_end(example.load().samples).half()
    return Prepared(frames, torch.tensor([*tokens, pieces.end]), torch.tensor([*trusted, True]))


def fit(
    network: Network, examples: Sequence[Example], pieces: Pieces, recipe: Recipe, report: Reporter = silent
) -> Updates:
    """The same examples give the same updates, on one kind of processor with one number of threads."""
    torch.manual_seed(0)
    random = np.random.default_rng(0)
    factors = network.attach(recipe.products, recipe.rank)
    with torch.no_grad():
        prepared = [prepare(network, example, pieces) for example in examples]
        stock = [
            network.logits(each.frames.float(), each.tokens[:-1]).softmax(1).topk(_KEPT_TOKENS) for each in prepared
        ]
    optimizer = torch.optim.AdamW(factors, recipe.rate, betas=(0.8, 0.98), weight_decay=0)
    order = np.concatenate([random.permutation(len(examples)) for _ in range(recipe.epochs)]).tolist()
    for step, number in enumerate(order, 1):
        report(Progress("training", step, len(order)))
        frames, tokens, trusted = prepared[number]
        logits = network.logits(_distorted(frames.float(), recipe, random), tokens[:-1])
        loss = _losses(logits, tokens[1:], stock[number].values, stock[number].indices, recipe.distilled)[trusted].sum()
        torch.autograd.backward(loss / (_USUAL_TOKENS * recipe.batch))
        if step % recipe.batch == 0:
            done = step / (len(order) + 1)
            optimizer.param_groups[0]["lr"] = recipe.rate * min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP))
            torch.nn.utils.clip_grad_norm_(factors, 1.0)
            optimizer.step()
            optimizer.zero_grad()
    seconds = sum(example.seconds for example in examples)
    return network.updates(seconds / (seconds + recipe.half))


def _losses(logits: Tensor, right: Tensor, shares: Tensor, likeliest: Tensor, distilled: float) -> Tensor:
    logprobs = logits.log_softmax(1)
    hard = -logprobs.gather(1, right[:, None])[:, 0]
    soft = -(logprobs.gather(1, likeliest) * shares).sum(1) / shares.sum(1)
    return torch.lerp(hard, soft, distilled * (likeliest[:, 0] == right).float())


def _distorted(frames: Tensor, recipe: Recipe, random: np.random.Generator) -> Tensor:
    count = round(len(frames) * (1 + random.uniform(-recipe.tempo, recipe.tempo)))
    if recipe.tempo and count > 4 * _LENGTHS:
        count = _LENGTHS * round(count / _LENGTHS)
    frames, mean = frames[torch.arange(count) * len(frames) // count], frames.mean(0)
    for start in random.integers(count, size=int(count * recipe.masked / _MASK)).tolist():
        frames[start : start + _MASK] = mean
    return functional.dropout(frames, recipe.dropout)
