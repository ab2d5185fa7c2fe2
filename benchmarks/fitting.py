"""Coordinate search over named numbers."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import fields, is_dataclass, replace
from pkgutil import resolve_name
from typing import Any
from unittest import mock

from benchmarks.bench import Figures

Numbers = dict[str, float]  # by names such as `package.module:CONSTANT/field`
_STEP = 1.4  # the factor by which a number is tried larger and smaller


def numbers_in(*constants: str) -> Numbers:
    """Every float in these constants, however they nest records, mappings and tuples."""
    return {name: value for constant in constants for name, value in _leaves(constant, resolve_name(constant))}


def _parts(value: Any) -> dict[Any, Any]:
    if is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, tuple):
        return dict(zip(getattr(value, "_fields", range(len(value))), value, strict=True))
    return dict(value) if isinstance(value, dict) else {}


def _leaves(name: str, value: Any) -> Iterator[tuple[str, float]]:
    if isinstance(value, float):
        yield name, value
    for key, part in _parts(value).items():
        yield from _leaves(f"{name}/{key}", part)


def _changed(name: str, value: Any, numbers: Mapping[str, float]) -> Any:
    parts = {key: _changed(f"{name}/{key}", part, numbers) for key, part in _parts(value).items()}
    if not parts:
        return numbers.get(name, value)
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **parts)
    if isinstance(value, tuple):
        return type(value)(**parts) if hasattr(value, "_fields") else tuple(parts.values())
    return parts


@contextmanager
def using(numbers: Mapping[str, float]) -> Iterator[None]:
    """With the constants changed, for code that reads them when it runs."""
    with ExitStack() as stack:
        for constant in {name.partition("/")[0] for name in numbers}:
            stack.enter_context(
                mock.patch(constant.replace(":", "."), _changed(constant, resolve_name(constant), numbers))
            )
        yield


def fit(start: Numbers, loss: Callable[[], float], check: Callable[[], float], least_gain: float) -> Figures:
    """One round, in which each number moves for as long as the `loss` falls by `least_gain`, which is above its noise.

    `check` is the same on data that the search has not seen.
    """
    best, first = dict(start), loss()
    lowest = first
    for name in start:
        for factor in (_STEP, 1 / _STEP):
            while best[name]:
                with using(tried := best | {name: round(best[name] * factor, 8)}):
                    value = loss()
                print(name, tried[name], value, file=sys.stderr, flush=True)
                if value > lowest - least_gain:
                    break
                best, lowest = tried, value
            if best[name] != start[name]:
                break
    before = check()
    with using(best):
        after = check() if best != start else before
    changed = {name: value for name, value in best.items() if value != start[name]}
    return {"changed": changed, "tuning": [first, lowest], "held out": [before, after]}
