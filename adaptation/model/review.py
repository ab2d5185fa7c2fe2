"""What people know better than the ranking: an operator's decisions, and corrected transcripts of earlier lectures."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal
from urllib.parse import urlsplit

from adaptation.text.languages.profile import WORD
from adaptation.text.normalizer import Normalizer


@dataclass(frozen=True)
class Choice:
    """`keep` holds a word in the vocabulary if the lecture's material has it; `add` makes it a leading term anyway.

    A `spelling` that is spoken differently replaces the word, as when a typo is mended.
    """

    word: str  # in spoken form; may be a phrase
    action: Literal["keep", "remove", "add", ""] = ""
    spelling: str = ""
    pronunciation: str = ""  # phones, parted by spaces


@dataclass(frozen=True)
class Review:
    choices: tuple[Choice, ...] = ()
    excluded: frozenset[str] = frozenset()  # addresses of documents, and names of sites
    transcripts: tuple[str, ...] = ()  # of earlier lectures, for the language model
    corrections: tuple[str, ...] = ()  # the lines of those that a person wrote, whose words join the vocabulary

    def excludes(self, address: str) -> bool:
        return address in self.excluded or site_name(address) in self.excluded


def site_name(address: str) -> str:
    """A web document's host, or the file or folder that a local one is in."""
    try:
        host = urlsplit(address).hostname if "://" in address else None
    except ValueError:
        host = None
    return host or (address.partition("#")[0] if "#" in address else address.rpartition("/")[0] or address)


class Rulings:
    """Choices as they bear on a model, by spoken form."""

    def __init__(self, choices: Iterable[Choice], normalizer: Normalizer) -> None:
        self.kept: set[str] = set()
        self.removed: set[str] = set()
        self.added: dict[str, None] = {}  # in order
        self.spellings: dict[str, str] = {}
        self.pronunciations: dict[str, tuple[str, ...]] = {}
        self.typos: dict[str, str] = {}  # likely ones that nobody has ruled on, with their corrections
        self._replacements: dict[str, str] = {}
        for choice in choices:
            word = choice.word
            if choice.action == "remove":
                self.removed.add(word)
                continue
            if spoken := " ".join(normalizer.words(choice.spelling)):
                self.spellings[spoken] = choice.spelling
                if spoken != word:
                    self.removed.add(word)
                    self._replacements[word] = choice.spelling
                    word = spoken
            if choice.pronunciation:
                self.pronunciations[word] = tuple(choice.pronunciation.split())
            if choice.action == "add":
                self.added[word] = None
            if choice.action or choice.spelling or choice.pronunciation:
                self.kept.update(word.split())
        self.kept -= self.removed

    def mended(self, text: str) -> str:
        """The slides' text with its typos replaced."""
        return re.sub(WORD, self._mend, text) if self._replacements or self.typos else text

    def _mend(self, found: re.Match[str]) -> str:
        word = found[0]
        if right := self.typos.get(word.lower()):
            return right.upper() if word.isupper() else right.capitalize() if word[0].isupper() else right
        return self._replacements.get(word.lower(), word)
