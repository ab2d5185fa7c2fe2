"""A pronunciation for any word: the dictionary, then rules for acronyms and compounds, then a guess."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from adaptation.lexicon.g2p import G2P
from adaptation.ngram.model import BackoffModel
from adaptation.support.files import cached_folder
from adaptation.text.languages.dictionaries import cmudict
from adaptation.text.languages.english import ENGLISH
from adaptation.text.languages.profile import Entries, Profile, Pronunciation, Sounds

_G2P_VERSION = 1  # raised whenever training changes
_VOWEL = "[aeiouyà-æè-ïò-öø-ýÿœ]"
_SAYABLE = re.compile(rf"(?:s?[bcdfgkpt][lr]|s[ckmnptw]|[cst]h|.)?{_VOWEL}+(?:.{{1,2}}{_VOWEL}+)*.{{0,2}}")
_BORROWED = 3  # a word this many times more frequent in English is an English term


class Pronouncer:
    def __init__(self, profile: Profile, sounds: Sounds) -> None:
        self._profile, self._sounds = profile, sounds
        self._dictionary = _by_word(sounds.dictionary())
        folder = cached_folder(f"g2p-{profile.code}-{_G2P_VERSION}", self._train)
        self._g2p = G2P(BackoffModel.load(folder / "graphones.npz"))

    def _train(self, folder: Path) -> None:
        G2P.train(self._dictionary).model.save(folder / "graphones.npz")

    @cached_property
    def _english(self) -> dict[str, list[Pronunciation]]:
        return _by_word(cmudict()) if self._sounds.from_english else {}

    def pronounce(self, word: str, written: str) -> tuple[list[Pronunciation], str]:
        """The word's pronunciations, and their origin: `dictionary`, `acronym`, `english`, `compound` or `guess`."""
        acronym = re.fullmatch(r"([A-ZÄÖÜÉ]{2,6})('?s)?", written)
        if known := list(self._dictionary.get(word, ())):
            if len(word) == 1 or (
                acronym and not acronym[2] and len(word) < 4 and word not in self._profile.common_words
            ):
                known.append(self._spelled(word))  # "ALU" is no name, whatever the dictionary has
            return _distinct(known), "dictionary"
        if acronym:
            stem = acronym[1].lower()
            sayable = len(stem) > 2 and _SAYABLE.fullmatch(stem)
            ways = [*self._dictionary.get(stem, [self._g2p.pronounce(stem)] if sayable else []), self._spelled(stem)]
            return _distinct(self._with_s(way) if acronym[2] else way for way in ways), "acronym"
        if "'" not in word and (len(word) == 1 or not re.search(_VOWEL, word)):
            return [self._spelled(word)], "acronym"
        if borrowed := self._borrowed(word):
            return [borrowed], "english"
        if compound := self._compound(word, written):
            return [compound], "compound"
        return [self._g2p.pronounce(word) or self._spelled(word)], "guess"

    def _first(self, written: str) -> Pronunciation:
        return self.pronounce(written.lower(), written)[0][0]

    def _spelled(self, word: str) -> Pronunciation:
        """Never empty: a letter that has neither a name nor a sound is called x."""
        letters = self._sounds.letters
        names = (letters.get(letter, "").split() or self._g2p.pronounce(letter) for letter in word.replace("'", ""))
        return tuple(phone for name in names for phone in name or letters["x"].split())

    def _with_s(self, stem: Pronunciation) -> Pronunciation:
        return (*stem, *self._sounds.plural.get(stem[-1] if stem else "", self._sounds.plural[""]).split())

    def _borrowed(self, word: str) -> Pronunciation:
        if word not in self._english or ENGLISH.frequencies.get(word, 0) <= _BORROWED * self._profile.frequencies.get(
            word, 0
        ):
            return ()
        return tuple(
            own for phone in self._english[word][0] for own in self._sounds.from_english.get(phone, "").split()
        )

    def _compound(self, word: str, written: str) -> Pronunciation:
        written = written if written.lower() == word and len(written) == len(word) else word
        if (rest := self._profile.unelided(word)) != word:
            first = word.removesuffix(rest)
            return (self._dictionary.get(first) or [self._g2p.pronounce(first)])[0] + self._first(written[len(first) :])
        if word.endswith("'s"):
            return self._with_s(self._first(written[:-2]))
        parts = re.findall(r"[A-Z]{2,}(?:s\b)?(?![a-z])|[A-Z]?[^A-Z]+|[A-Z]", written)  # as in TwoRains or mRNA
        if len(parts) == 1 or "'" in word:
            parts = self._profile.compound_parts(word)
        return tuple(phone for part in parts for phone in self._first(part))


def _by_word(entries: Entries) -> dict[str, list[Pronunciation]]:
    dictionary = defaultdict(list)
    for word, phones in entries:
        dictionary[word].append(phones)
    return dict(dictionary)


def _distinct(pronunciations: Iterable[Pronunciation]) -> list[Pronunciation]:
    return list(dict.fromkeys(filter(None, pronunciations)))
