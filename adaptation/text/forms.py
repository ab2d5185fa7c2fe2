"""Remembering how words and phrases are usually written."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from adaptation.text.languages.profile import Profile
from adaptation.text.normalizer import Normalizer, Token

_FAMILIAR = 3e-7  # a word this frequent in general text is not taken for a name on the word of a heading
_EVERYDAY = 5e-5  # for a word this frequent, the slides' "IF" or "Set" does not outweigh everyone else's spelling
_LONGEST_ACRONYM = 6  # letters
_LEAST_VOTES = 3
_SHORTEST_PART = 3  # letters; a name such as "k-means" keeps its hyphen
_NAMED = 3  # times with a capital, and never without, from which the slides mean a name
_ACRONYM = re.compile(r"(?<![A-Za-z])[A-Z]{3,}(?![A-Za-z])")
# Kinds of evidence, the strongest first. A capital is doubtful where a heading or a sentence's start explains it.
_OWN, _OTHERS, _OWN_DOUBTFUL, _OTHERS_DOUBTFUL = range(4)


class WrittenForms:
    """Votes on the written form of each spoken form, such as `k-means` for `k means`."""

    def __init__(self, normalizer: Normalizer) -> None:
        self._normalizer = normalizer
        self._votes: defaultdict[tuple[int, tuple[str, ...]], Counter[str]] = defaultdict(Counter)
        self._spaced = Counter[tuple[str, ...]]()  # the lecturer's pairs of words that have a space between them
        self._no_acronyms: set[tuple[str, ...]] = set()  # what the lecturer writes with small letters

    def observe(self, text: str, own: bool = False) -> None:
        """`own` marks the lecturer's text, whose spelling wins."""
        seen: Counter[tuple[Token, bool, bool]] = Counter()
        for sentence in self._normalizer.tokenize(text):
            if own:
                self._spaced.update(first.words + second.words for first, second in pairwise(sentence))
            long_words = [token.written for token in sentence if len(token.written) > 3]
            heading = 3 * sum(word[0].isupper() for word in long_words) >= 2 * len(long_words)
            shouted = all(word.isupper() for word in long_words) and any(len(word) > 5 for word in long_words)
            seen.update((token, heading or place == 0, shouted) for place, token in enumerate(sentence))
        for (token, capital_explained, shouted), count in seen.items():
            self._vote(token, own, capital_explained, shouted, count)
            for part in _ACRONYM.findall(token.written) if len(token.words) > 1 else ():  # the TNF of TNF-α
                self._vote(Token(part, (part.lower(),)), False, capital_explained, shouted, count)

    def _vote(self, token: Token, own: bool, capital_explained: bool, shouted: bool, count: int) -> None:
        written = token.written
        if own and not written.isupper():
            self._no_acronyms.add(token.words)
        frequency = min(self._normalizer.profile.frequencies.get(word, 0) for word in token.words)
        plain = written.replace("-", "").replace("'", "").isalpha()
        capitalized = written[0].isupper() and all(part[1:] == part[1:].lower() for part in written.split("-"))
        doubtful = plain and (written.isupper() if shouted else capitalized and capital_explained)
        if doubtful and (frequency >= _FAMILIAR or self._is_derived(written.lower())):
            written = written.lower()
        elif doubtful and shouted and len(written) > 5:
            written = written.capitalize()
        own = own and (frequency < _EVERYDAY or len(token.words) > 1)
        kind = (_OWN_DOUBTFUL if own else _OTHERS_DOUBTFUL) if doubtful else _OWN if own else _OTHERS
        if written.lower() == token.words[0] or len(token.words) > 1:  # "2" is no spelling of "two"
            self._votes[kind, token.words][written] += count

    def _is_derived(self, word: str) -> bool:
        """Whether it is made from an ordinary word by an ending that no name has, as "incrementation" is."""
        profile = self._normalizer.profile
        stems = (word.removesuffix(ending) for ending in profile.derivations if word.endswith(ending))
        return any(
            profile.frequencies.get(stem + end, 0) >= _FAMILIAR for stem in stems if len(stem) > 3 for end in ("", "e")
        )

    def winners(self) -> dict[str, str]:
        """The best-supported form of each spoken form, where the two differ."""
        found: dict[str, str] = {}
        for (kind, words), votes in sorted(self._votes.items(), key=lambda entry: entry[0][0]):
            for written, _ in votes.most_common():
                if self._is_mostly_spaced(words, written):
                    continue
                if not (kind != _OWN and written.isupper() and words in self._no_acronyms):
                    found.setdefault(" ".join(words), written)
        found |= {spoken: written.lower() for spoken, written in found.items() if self._is_stressed(spoken, written)}
        return {spoken: written for spoken, written in found.items() if written != spoken and len(spoken) > 1}

    def _is_mostly_spaced(self, words: tuple[str, ...], written: str) -> bool:
        """A hyphen in one "regular-expression engine" must not join every "regular expression"."""
        if written.lower() != "-".join(words) or min(map(len, words)) < _SHORTEST_PART:
            return False
        joined = sum(self._votes.get((kind, words), Counter()).total() for kind in (_OWN, _OWN_DOUBTFUL))
        forms = words[-1], *self._normalizer.profile.inflect(words[-1])
        return sum(self._spaced[*words[:-1], form] for form in forms) > joined

    def _is_stressed(self, spoken: str, written: str) -> bool:
        """Whether its capitals are only the slides' stress. The slides or nearly all documents also write it small."""
        if not (written.istitle() or (written.isupper() and written.isalpha() and len(written) > _LONGEST_ACRONYM)):
            return False
        own, others = (self._votes.get((kind, tuple(spoken.split())), Counter()) for kind in (_OWN, _OTHERS))
        small = written.lower()
        return others[small] >= max(_LEAST_VOTES, (0.5 if own[small] else 0.9) * others.total()) and (
            bool(own[small]) or own[written] < _NAMED
        )


@dataclass(frozen=True)
class Spelling:
    forms: Mapping[str, str]
    profile: Profile

    def usual(self, spoken: str) -> str:
        """For a phrase that was never written as one item, each word's own form."""
        if spoken in self.profile.capitalized:
            return spoken.capitalize()
        return self.forms.get(spoken) or (" ".join(map(self.usual, spoken.split())) if " " in spoken else spoken)
