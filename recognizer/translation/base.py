"""What every translator does."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import langcodes

from adaptation.errors import PrelectError


class TranslatorDown(PrelectError):
    """It may answer later."""


@dataclass(frozen=True)
class Pair:
    source: str  # a language's code
    target: str


@dataclass(frozen=True)
class Task:
    """A sentence, with the context that a translator may use."""

    text: str
    terms: tuple[tuple[str, str], ...] = ()  # as the text has them, and as the translation must
    before: str = ""  # the sentence before it
    slides: tuple[str, ...] = ()


class Translator(Protocol):
    """Several threads may use one."""

    def knows(self, pair: Pair) -> bool: ...

    def translate(self, tasks: Sequence[Task], pair: Pair) -> list[str]:
        """One text for each task. It is empty where the translator gave nothing usable."""

    def close(self) -> None: ...


def target_code(language: str) -> str:
    """`es` for `es-MX`, `ES` or `spa`."""
    tag = language.strip().replace("_", "-")
    code = langcodes.Language.get(tag).language if len(tag) < 20 and langcodes.tag_is_valid(tag) else None
    if not code:
        raise PrelectError(f"{language[:20]!r} is no language's code; give one such as es for Spanish")
    return code


def three_letters(code: str) -> str:
    """ISO 639-3."""
    return langcodes.Language.get(code, normalize=False).to_alpha3()
