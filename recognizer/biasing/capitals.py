"""Whether an everyday word is meant as the name that the slides make of it: "the cart", or "trees with CART"."""

from collections.abc import Sequence
from functools import cached_property

from recognizer.biasing.lecture import Lecture

_KNOWN = 1e-6  # the least general frequency of an everyday word
_INFLECTED = 0.08  # and how frequent its forms with endings are, at least, beside it
_FUNCTION_WORD = 3e-4
_SUBJECT = 3  # times on the slides, from which a name is taken to be meant unless the grammar speaks against it
_REACH = 7  # words on either side
_STEM = 5  # letters
_DETERMINERS = frozenset("a an the any some my your his her its our their le la les un une des du".split())


class Capitals:
    def __init__(self, lecture: Lecture) -> None:
        self._lecture, self._profile = lecture, lecture.normalizer.profile
        self._given = {term.display.lower() for term in lecture.terms if term.origin == "review"}
        self._counts = {entry.word: entry.slides for entry in lecture.entries if entry.slides}

    def are_meant(self, spoken: Sequence[str], place: int) -> bool:
        """For the word at this place, which the slides write with capitals and the engine without."""
        word = spoken[place]
        if not self._is_everyday(word):
            return True
        near = {*spoken[max(0, place - _REACH) : place + _REACH + 1]} - {word}
        if any(other[:_STEM] in self._company.get(word, ()) and self._tells(other) for other in near):
            return True
        after_determiner = place > 0 and spoken[place - 1] in _DETERMINERS
        return (word in self._given or self._counts.get(word, 0) >= _SUBJECT) and not after_determiner

    def _is_everyday(self, word: str) -> bool:
        """Names and acronyms take few endings. German gives every noun a capital, so it is not judged."""
        frequencies, endings = self._profile.frequencies, self._profile.endings
        stems = {word, word.removesuffix("e"), word + word[-1]}
        forms = {stem + ending for stem in stems for ending in endings if stem == word or ending[0] in "ei"}
        inflected = sum(frequencies.get(form, 0) for form in forms - {word})
        known = frequencies.get(word, 0)
        return self._profile.code != "de" and known >= _KNOWN and inflected >= _INFLECTED * known

    def _tells(self, word: str) -> bool:
        return self._profile.frequencies.get(word, 0) < _FUNCTION_WORD

    @cached_property
    def _company(self) -> dict[str, set[str]]:
        """For each word, the stems that share a sentence with it on the slides, but for other names in doubt."""
        company: dict[str, set[str]] = {}
        for slide in self._lecture.model.slides if self._lecture.model else ():
            for sentence in self._lecture.normalizer.tokenize(slide.text):
                names = {token.words[0] for token in sentence if not token.written.islower()}
                words = {word for token in sentence for word in token.words}
                stems = {word[:_STEM] for word in words if not (word in names and self._is_everyday(word))}
                for name in names:
                    company.setdefault(name, set()).update(stems)
        return company
