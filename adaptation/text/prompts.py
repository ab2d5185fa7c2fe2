"""A lecture's terms as the short text that Whisper is prompted with."""

import math
import re
from collections.abc import Iterable
from typing import Protocol

from wordfreq import zipf_frequency

from adaptation.model.folder import Term

WHISPER_TOKENS = 223
_KNOWN = 4.3  # on the Zipf scale; every recognizer has commoner words


class TermList(Protocol):
    """A lecture model, or one with more terms."""

    @property
    def language(self) -> str: ...

    @property
    def terms(self) -> list[Term]: ...


def token_bound(text: str) -> int:
    """More tokens than Whisper's tokenizer, which is not at hand, makes of nearly any list of terms."""
    total = 0
    for piece in re.findall(r"[A-Z]?[a-z]+|\S", text):
        if zipf_frequency(piece, "en") > 3 and len(piece) > 2:
            total += 1 + (len(piece) > 5) + piece.istitle()
        else:
            total += math.ceil((len(piece) + 1) / 2) if len(piece) > 1 else len(piece.encode())
    return total


def within(terms: Iterable[str], tokens: int) -> list[str]:
    """The first terms, as many as fit with a separator after each."""
    kept = []
    for term in terms:
        if (tokens := tokens - token_bound(term) - 1) < 0:
            break
        kept.append(term)
    return kept


def needed_terms(model: TermList) -> list[str]:
    """Single rare words and whatever a person added, with the lecture's own before those of the documents."""
    ordered = sorted((term for term in model.terms if term.score), key=lambda term: term.origin == "documents")
    needed = (
        term.display
        for term in ordered
        if term.origin == "review"
        or (" " not in term.display and zipf_frequency(term.display, model.language) < _KNOWN)
    )
    return list(dict.fromkeys(needed))


def whisper_prompt(model: TermList, tokens: int = WHISPER_TOKENS) -> str:
    """It ends in a full stop, or Whisper carries the list on."""
    terms = within(needed_terms(model), tokens - 1)
    return ", ".join(terms) + "." * bool(terms)
