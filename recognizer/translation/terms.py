"""Finding what a translation must keep: the glossary's terms, and names, acronyms, code and formulas."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from wordfreq import word_frequency

from adaptation.text.languages import PROFILES

_WORD = re.compile(r"[^\W_]+")
_QUOTED_CODE = re.compile(r"`[^`]{1,200}`|\$\S[^$]{0,200}(?<=\S)\$(?!\d)")
_OPERAND = r"(?:[^\W\d_]|\d+(?:\.\d+)?)(?:[²³]|\^\d+)?"
_FORMULA = re.compile(rf"(?<![\w'’]){_OPERAND}(?: [=+*/<>≤≥×−^] {_OPERAND}(?!\w))+")
_CODE = re.compile(
    r"[^\W\d_]\d|\d[^\W\d_]"  # CO2, 3D
    r"|\w[_=^@\\]|[_=^@\\]\w|\w\(|\w\[|\w\+|\w#|\w::\w|->|://"
    r"|\w\w\.\w\w|/\w+/|^--?[a-z]|^[./~]+\w\w"  # files, paths and options
    r"|[α-ωΑ-Ω²³≤≥∑∫√]"
)
_NUMBER = re.compile(r"[\d.,]+(?:st|nd|rd|th|s|e|er|ème|%)?(?:-[a-z-]+)?")
_NOT_ACRONYMS = frozenset(["OK", "AM", "PM"])
_FAMILIAR = 1e-5  # a general frequency; commoner words with a capital, as "English" is, have translations
_FUNCTION_WORD = 5e-4
_CAPITAL_NOUNS = frozenset(["de"])
_ENDING = 2  # letters that inflection may add to a word of a translation


@dataclass(frozen=True)
class Span:
    start: int
    end: int
    said: str
    wanted: str

    @property
    def protected(self) -> bool:
        return self.said == self.wanted


def is_symbolic(word: str, language: str) -> bool:
    """An acronym, a word with a capital inside, code or a formula."""
    if _NUMBER.fullmatch(word) or word in _NOT_ACRONYMS:
        return False
    inner_capital = any(letter.isupper() for part in _WORD.findall(word) for letter in part[1:])
    return inner_capital or bool(_CODE.search(word) and not (language == "el" and word.isalpha()))


def _folded(text: str) -> list[str]:
    return _WORD.findall(
        "".join(c for c in unicodedata.normalize("NFD", text.casefold()) if not unicodedata.combining(c))
    )


def times_kept(span: Span, translation: str) -> int:
    """What is protected must stand letter for letter. A glossary's term may be inflected."""
    if span.protected:
        return len(re.findall(rf"(?<![A-Za-zÀ-ž0-9]){re.escape(span.wanted)}(?![A-Za-zÀ-ž0-9])", translation))
    words = (re.escape(word) + rf"\w{{0,{_ENDING}}}" * (len(word) > 3) for word in _folded(span.wanted))
    inflected = len(re.findall(rf"\b{' '.join(words)}\b", " ".join(_folded(translation))))
    return inflected or (0 if span.wanted.isascii() else translation.count(span.wanted))  # a script without spaces


class Terms:
    """`glossary` gives each term's translation. The lecture's other `terms` tell which capitals mark a name."""

    def __init__(self, language: str, glossary: Mapping[str, str], terms: Iterable[str] = ()) -> None:
        self._language = language
        self._names = {word for term in terms for word in _WORD.findall(term) if word[0].isupper()}
        self.forms: dict[tuple[str, ...], tuple[str, str]] = {}  # the glossary's entry for each form, in lower case
        for term, translation in glossary.items():
            *first, last = _WORD.findall(term.lower()) or [""]
            if last and translation:
                for form in PROFILES[language].inflect(last) if language in PROFILES and len(last) > 2 else ():
                    self.forms.setdefault((*first, form), (term, translation))
                self.forms[*first, last] = term, translation
        self._lengths = defaultdict[str, set[int]](set)
        for words in self.forms:
            self._lengths[words[0]].add(len(words))

    def spans(self, sentence: str) -> list[Span]:
        """In order, and never overlapping. The longest wins, and of two that are as long, the glossary's."""
        kept: list[Span] = []
        for span in sorted([*self.glossed(sentence), *self._protected(sentence)], key=lambda span: -len(span.said)):
            if all(span.end <= other.start or other.end <= span.start for other in kept):
                kept.append(span)
        return sorted(kept, key=lambda span: span.start)

    def glossed(self, sentence: str) -> Iterator[Span]:
        words, free = list(_WORD.finditer(sentence)), 0
        for place, first in enumerate(words):
            for length in sorted(self._lengths.get(first[0].lower(), ()), reverse=True):
                own = words[place : place + length]
                entry = self.forms.get(tuple(word[0].lower() for word in own))
                start, end = first.start(), own[-1].end()
                if entry and start >= free and (found := _entry_span(sentence, start, end, *entry)):
                    free = found.end
                    yield found

    def _protected(self, sentence: str) -> Iterator[Span]:
        for pattern in (_QUOTED_CODE, _FORMULA):
            yield from (Span(*match.span(), match[0], match[0]) for match in pattern.finditer(sentence))
        if sentence.isupper() and " " in sentence:  # as some broadcasters' captions are
            return
        run: int | None = None  # where the words with capitals just before this one start
        end = 0
        for match in re.finditer(r"[^\s—]+", sentence):
            start, word = _bare(match)
            opening = not _WORD.search(sentence, 0, start)
            named = self._is_name(word, opening)
            joins = named or (self._has_capital(word) and not opening and not self._is_function_word(word))
            run = None if not joins else run if run is not None and end + 1 == start else start
            end = start + len(word)
            if run is not None and run < start:  # as "Mount Sharp" is, though neither word is a name
                yield Span(run, end, sentence[run:end], sentence[run:end])
            if named or is_symbolic(word, self._language):
                yield Span(start, end, word, word)

    def _has_capital(self, word: str) -> bool:
        return self._language not in _CAPITAL_NOUNS and len(word) > 2 and word[0].isupper() and word.isalpha()

    def _is_function_word(self, word: str) -> bool:
        return word_frequency(word, self._language) > _FUNCTION_WORD

    def _is_name(self, word: str, opening: bool) -> bool:
        if not self._has_capital(word):
            return False
        rare = word_frequency(word, self._language) < _FAMILIAR
        return (rare and word in self._names) if opening else (rare or word in self._names)


def _entry_span(sentence: str, start: int, end: int, term: str, translation: str) -> Span | None:
    """A term with signs or capitals, such as `C++` or `US`, is found only as it is written."""
    lead = len(re.split(r"[^\W_]", term, maxsplit=1)[0])
    if start >= lead and sentence.startswith(term, start - lead):
        start, end = start - lead, max(end, start - lead + len(term))
    elif lead or not term[-1].isalnum() or term.isupper() or re.search(r"[,;:.!?] ", sentence[start:end]):
        return None
    said = sentence[start:end]
    return Span(start, end, said, said if translation == term else translation)


def _bare(match: re.Match[str]) -> tuple[int, str]:
    """Where a word starts, and the word without the sentence's punctuation or a possessive ending."""
    word = match[0].lstrip("\"'“‘«(¿¡")
    start = match.end() - len(word)
    while word and (word[-1] in "\"'”’».,;:!?…" or (word[-1] == ")" and word.count(")") > word.count("("))):
        word = word[:-1]
    return start, re.sub(r"['’]s$", "", word)
