"""Spelling the lecture's terms as its slides do."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from recognizer.biasing.capitals import Capitals
from recognizer.biasing.lecture import Lecture
from recognizer.transcript import Word

_MOST_WORDS = 5
_FAMILIAR = 1e-6  # only rarer words are joined or lose a capital: "a part" is not "apart", nor "Bash" always "bash"
_EVERYDAY = 3e-5  # only rarer words gain capitals: an acronym on a slide does not make every "mean" a "MEAN"
_EDGES = re.compile(r"([^\w$€£]*)(.*?)((?:['’]s)?[^\w+#%]*)", re.DOTALL)


class Speller:
    """Words match a term when they are spoken with the same letters, however the engine split or wrote them."""

    def __init__(self, lecture: Lecture) -> None:
        self._normalizer, self._capitals = lecture.normalizer, Capitals(lecture)
        self._model = lecture.model
        self._frequencies = {entry.word: entry.general for entry in lecture.entries}
        self._terms: dict[str, tuple[str, list[str]]] = {}
        for term in lecture.terms:
            spoken = self._normalizer.words(term.display)
            if term.origin != "documents" and " " not in term.display:
                self._terms.setdefault("".join(spoken), (term.display, spoken))
        for display, spoken in list(self._terms.values()):
            if display.lower().endswith(last := spoken[-1]) and len(last) > 2:
                for other in self._normalizer.profile.forms(last):
                    shared = max(size for size in range(len(last) + 1) if other.startswith(last[:size]))
                    written = display[: len(display) - len(last) + shared] + other[shared:]
                    if "'" not in other and (len(spoken) > 1 or self._is_special(last, display)):
                        self._terms.setdefault("".join([*spoken[:-1], other]), (written, [*spoken[:-1], other]))
        self._variants = {variant: word for word, variant in lecture.variants.items()}

    def _is_special(self, word: str, display: str) -> bool:
        """Whether its other forms are written as it is. Those of a capitalized everyday word are not."""
        frequency = self._frequencies.get(word, 0)
        return frequency < _FAMILIAR or (frequency < _EVERYDAY and not display[1:].islower())

    def respell(self, words: Sequence[Word]) -> list[Word]:
        parts = [match.groups() for word in words if (match := _EDGES.fullmatch(word.text))]
        spoken = [self._normalizer.words(core) for _, core, _ in parts]
        plain = ["".join(part) for part in spoken]
        spelled: list[Word] = []
        start = 0
        while start < len(words):
            word, end = words[start], start + 1
            for last in reversed(range(start, min(start + _MOST_WORDS, len(words)))):
                broken = any(parts[place][2] or parts[place + 1][0] for place in range(start, last))
                heard = spoken[start : last + 1]
                if not broken and all(heard) and (display := self._display([word for part in heard for word in part])):
                    recased = last == start and display.lower() == parts[start][1].lower() and not display.islower()
                    if recased and not parts[start][1].isupper() and not self._capitals.are_meant(plain, start):
                        break
                    opens = not start or re.search(r"[.?!]", parts[start - 1][2])
                    if opens and display.islower() and parts[start][1][0].isupper():
                        display = display[0].upper() + display[1:]
                    confidence = min(part.confidence for part in words[start : last + 1])
                    text, others = parts[start][0] + display + parts[last][2], word.alternatives * (last == start)
                    word = replace(word, text=text, end=words[last].end, confidence=confidence, alternatives=others)
                    end = last + 1
                    break
            spelled.append(word)
            start = end
        return spelled

    def _display(self, heard: list[str]) -> str:
        """How the slides write these spoken words; empty if they are no term, or as likely an everyday word."""
        letters = "".join(heard)
        if len(heard) == 1 and (own := self._variants.get(letters)):
            return self._terms.get(own, (own,))[0]
        display, spoken = self._terms.get(letters, ("", []))
        frequency = self._frequencies.get(letters, 0)
        if heard == spoken:
            return "" if len(heard) == 1 and frequency >= (_FAMILIAR if display.islower() else _EVERYDAY) else display
        if len(heard) > 1 and f" {' '.join(heard)} " in self._slides and display.isalpha() and display[1:].islower():
            return ""  # the slides also write it apart, as the engine did
        return display if frequency < _FAMILIAR or all(len(word) == 1 for word in heard) else ""

    @cached_property
    def _slides(self) -> str:
        """Their words in spoken form, each between spaces."""
        slides = self._model.slides if self._model else ()
        return f" {' '.join(word for slide in slides for word in self._normalizer.words(slide.text))} "
