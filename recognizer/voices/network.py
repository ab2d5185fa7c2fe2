"""Moonshine in PyTorch, for training. Its weights are frozen, and low-rank updates stand beside them."""

import re
from dataclasses import dataclass

import torch
from torch import Tensor
from torch.nn import functional

from adaptation.support.arrays import Floats
from recognizer.engines.decoder_graph import Attention, DecoderWeights, Linear, Norm
from recognizer.engines.moonshine import levelled
from recognizer.engines.moonshine.encoder_graph import EncoderWeights
from recognizer.engines.updates import Updates, products


def fastest_precision() -> torch.dtype:
    """Half precision is quicker only where the processor has instructions for it."""
    has = torch.cpu.get_capabilities()
    return torch.bfloat16 if has.get("avx512_bf16") or has.get("amx_bf16") else torch.float32


def _tensor(values: Floats, precision: torch.dtype = torch.float32) -> Tensor:
    return torch.tensor(values, dtype=precision).contiguous()


def _bias(part: Linear | Norm, precision: torch.dtype = torch.float32) -> Tensor | None:
    return None if part.bias is None else _tensor(part.bias, precision)


@dataclass
class _Product:
    name: str
    weight: Tensor
    bias: Tensor | None
    scale: float  # of its update, so that one learning rate suits large and small weights
    update: tuple[Tensor, Tensor] | None = None

    def __call__(self, rows: Tensor) -> Tensor:
        rows = rows.to(self.weight.dtype)
        result = rows @ self.weight if self.bias is None else torch.addmm(self.bias, rows, self.weight)
        if not self.update:
            return result
        down, up = (factor.to(rows.dtype) for factor in self.update)
        return torch.addmm(result, rows @ down, up, alpha=self.scale)


class Network:
    """It takes one segment at a time."""

    def __init__(self, encoder: EncoderWeights, decoder: DecoderWeights, precision: torch.dtype) -> None:
        self._encoder, self._decoder, self._precision = encoder, decoder, precision
        self._products = {
            id(linear): _Product(
                name,
                _tensor(linear.weight, precision),
                _bias(linear, precision),
                float(linear.weight.std()) * len(linear.weight) ** 0.5,
            )
            for name, linear in (products(encoder, "encoder") | products(decoder, "decoder")).items()
        }
        self._convolutions = [(_tensor(each.weight), _bias(each)) for each in encoder.convolutions]
        self._embedding, self._output = _tensor(decoder.embedding), _tensor(decoder.embedding.T, precision)

    def attach(self, pattern: str, rank: int) -> list[Tensor]:
        """The factors of new updates, which change nothing yet, on the products whose paths match."""
        factors: list[Tensor] = []
        for product in self._products.values():
            product.update = None
            if re.match(pattern, product.name):
                inputs, outputs = product.weight.shape
                product.update = torch.randn(inputs, rank) / inputs**0.5, torch.zeros(rank, outputs)
                factors += (factor.requires_grad_() for factor in product.update)
        return factors

    def updates(self, share: float) -> Updates:
        """That share of what has been learned."""
        return {
            product.name: (update[0].detach().numpy(), share * product.scale * update[1].detach().numpy())
            for product in self._products.values()
            if (update := product.update)
        }

    def front_end(self, samples: Floats) -> Tensor:
        """Frames by width. Nothing here is trained."""
        (first, second, third), group = self._convolutions, self._encoder.group
        planes = torch.tanh(functional.conv1d(_tensor(levelled(samples))[None], *first, stride=64))
        planes = functional.group_norm(planes, 1, _tensor(group.scale), _bias(group))
        planes = functional.gelu(functional.conv1d(planes, *second, stride=3))
        return functional.gelu(functional.conv1d(planes, *third, stride=2))[0].T.contiguous()

    def encode(self, frames: Tensor) -> Tensor:
        turns = _turns(len(frames), self._encoder.angles)
        for layer in self._encoder.layers:
            frames = frames + self._attended(frames, layer.attention, turns=turns)
            active = functional.gelu(self._times(_normalized(frames, layer.norm), layer.up))
            frames = frames + self._times(active, layer.down)
        return _normalized(frames, self._encoder.norm)

    def states(self, encoded: Tensor, tokens: Tensor) -> Tensor:
        """The decoder's after each token."""
        state, audio = self._embedding[tokens], encoded.to(self._precision)
        turns = _turns(len(tokens), self._decoder.positions)
        later = torch.ones(len(tokens), len(tokens), dtype=torch.bool).triu(1)
        for layer in self._decoder.layers:
            state = state + self._attended(state, layer.own, turns=turns, hidden=later)
            state = state + self._attended(state, layer.cross, audio=audio)
            values, gates = self._times(_normalized(state, layer.norm), layer.up).chunk(2, dim=-1)
            state = state + self._times(values * functional.silu(gates), layer.down)
        return state

    def logits(self, frames: Tensor, tokens: Tensor) -> Tensor:
        """Of what follows each token, from the front end's frames."""
        state = _normalized(self.states(self.encode(frames), tokens), self._decoder.norm)
        return (state.to(self._precision) @ self._output).float()

    def _times(self, rows: Tensor, linear: Linear) -> Tensor:
        return self._products[id(linear)](rows)

    def _attended(
        self,
        state: Tensor,
        weights: Attention,
        audio: Tensor | None = None,
        turns: Tensor | None = None,
        hidden: Tensor | None = None,
    ) -> Tensor:
        own = _normalized(state, weights.norm).to(self._precision)
        other = own if audio is None else audio
        query, key, value = (
            self._times(rows, linear).reshape(len(rows), self._decoder.heads, -1).transpose(0, 1)
            for rows, linear in ((own, weights.query), (other, weights.key), (other, weights.value))
        )
        if turns is not None:
            query, key = _rotated(query, turns), _rotated(key, turns)
        scores = query * query.shape[-1] ** -0.5 @ key.mT  # on a processor, quicker than PyTorch's fused attention
        if hidden is not None:
            scores = scores.masked_fill(hidden, -torch.inf)
        return self._times((scores.softmax(-1) @ value).transpose(0, 1).flatten(1), weights.out)


def _normalized(rows: Tensor, norm: Norm) -> Tensor:
    return functional.layer_norm(rows, rows.shape[-1:], _tensor(norm.scale), _bias(norm))


def _turns(count: int, angles: Floats) -> Tensor:
    """Rotary position embeddings, as complex numbers."""
    return torch.exp(1j * torch.outer(torch.arange(float(count)), _tensor(angles)))


def _rotated(heads: Tensor, turns: Tensor) -> Tensor:
    width = 2 * turns.shape[1]
    pairs = torch.view_as_complex(heads[..., :width].float().reshape(*heads.shape[:2], -1, 2).contiguous())
    return torch.cat([torch.view_as_real(pairs * turns).flatten(2).to(heads.dtype), heads[..., width:]], dim=-1)
