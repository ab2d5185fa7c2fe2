"""Low-rank updates to a model's weights.

Each is named by the path to its product, such as `encoder.layers.3.attention.query`. Stored voices use these names.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from adaptation.support.arrays import Floats
from recognizer.engines.decoder_graph import Linear

Weights = TypeVar("Weights")
Updates = Mapping[str, tuple[Floats, Floats]]  # inputs by rank, and rank by outputs


def products(weights: object, name: str) -> dict[str, Linear]:
    """Every matrix product among these weights, by its path."""
    found: dict[str, Linear] = {}
    _changed(weights, name, found.setdefault)
    return found


def updated(weights: Weights, name: str, updates: Updates) -> Weights:
    """With the updates added in, so that they cost no time in decoding. One that does not fit is a `ValueError`."""
    if unknown := updates.keys() - products(weights, name).keys():
        raise ValueError(f"the model has no {min(unknown)}")

    def add(path: str, linear: Linear) -> Linear:
        if path not in updates:
            return linear
        down, up = updates[path]
        return Linear(linear.weight + down @ up, linear.bias)

    result: Weights = _changed(weights, name, add)
    return result


def _changed(part: Any, path: str, change: Callable[[str, Linear], Linear]) -> Any:
    if isinstance(part, Linear):
        return change(path, part) if part.weight.ndim == 2 else part
    if isinstance(part, list):
        return [_changed(each, f"{path}.{number}", change) for number, each in enumerate(part)]
    if is_dataclass(part) and not isinstance(part, type):
        names = (field.name for field in fields(part))
        return replace(part, **{name: _changed(getattr(part, name), f"{path}.{name}", change) for name in names})
    return part
