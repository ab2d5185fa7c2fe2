"""Everything that depends on the language."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import wordfreq

LETTER = r"(?:[^\W\d_²³¹⁰⁴-⁹ⁿ]|[\u0900-\u0963\u0981-\u09e3\u0b82-\u0bd7])"  # with the vowel signs of Indian scripts
WORD = re.compile(rf"{LETTER}+(?:'{LETTER}+)*")
LATIN = "[a-zß-öø-ÿāăąćčďđēėęěğīıłńňőœřśşšţťūůűźżžșț]"
COMMON_WORDS = 1800  # the paper's topic-independent vocabulary has 1,788
_LEAST_PART = 4  # letters; shorter words turn up inside others by chance
_PART_FREQUENCY = 1e-6

Frequencies = dict[str, float]
Pronunciation = tuple[str, ...]
Entries = Iterable[tuple[str, Pronunciation]]


@dataclass(frozen=True)
class Numerals:
    """How numbers are written and read. A phrase left empty is not spoken."""

    decimal_mark: str = ","
    group_marks: str = "."
    point: str = ""
    minus: str = ""
    until: str = ""  # in a range
    over: str = ""  # in a fraction
    power: str = ""  # before an exponent
    ordinal_power: bool = False  # whether a positive exponent is read as an ordinal
    hours: str = ""  # after the hour of a time of day
    on_the_hour: str = ""
    zero_digit: str = ""  # in "ten oh five"
    one: str = ""  # before a unit, where it differs from the bare number
    unspoken: frozenset[str] = frozenset()  # words of num2words that speakers leave out
    ordinal_suffix: str = "(?!)"  # a pattern
    decade_suffix: str = "(?!)"
    ordinal_dot: str = "(?!)"  # a pattern for what follows, where a full stop marks an ordinal
    decade_ending: str = "s"
    fractions: Mapping[str, str] = field(default_factory=dict)
    months: tuple[str, ...] = ()
    date: str = "{day} {month} {year}"  # may also use {nth}
    day_first: bool = True  # in 03/04/2020
    scales: tuple[str, ...] = ()  # "million" in "$5 million"
    units: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # symbol: singular, plural
    currencies: Mapping[str, tuple[str, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Sounds:
    """A pronouncing dictionary, and what the rules of pronunciation need, in its phones."""

    dictionary: Callable[[], Entries]
    letters: Mapping[str, str]  # their names
    plural: Mapping[str, str]  # a final "s", by the phone before it; "" for any other
    from_english: Mapping[str, str] = field(default_factory=dict)  # for borrowed terms, by CMUdict phone


@dataclass(frozen=True, eq=False)
class Profile:
    code: str  # as in wordfreq
    numerals: Numerals = Numerals()
    sounds: Sounds | None = None  # None: words are pronounced by their letters
    letter: str = LETTER  # a pattern; words with other letters stay out of the vocabulary
    spoken_words: frozenset[str] = frozenset()  # common in lectures though not in writing
    abbreviations: Mapping[str, str] = field(default_factory=dict)  # their full stop ends no sentence
    spaced_abbreviations: bool = False  # whether "z.B." is also written "z. B."
    symbols: Mapping[str, str] = field(default_factory=dict)
    capitalized: frozenset[str] = frozenset()  # words that always start with a capital
    elisions: frozenset[str] = frozenset()  # words that lose their vowel and join the next, as in "l'objet"
    links: tuple[str, ...] = ("",)  # what may stand between the parts of a compound
    most_parts: int = 2  # of a compound
    inflect: Callable[[str], Iterable[str]] = lambda word: ()  # other forms that a term may take
    irregular: Callable[[str], Iterable[str]] = lambda word: ()  # and those that it takes only if they are attested
    possessive: str = ""  # an ending
    variants: Callable[[str], Iterable[str]] = lambda word: ()  # other accepted spellings of a word
    prefixes: tuple[str, ...] = ()  # that make new words of any term
    endings: tuple[str, ...] = ()  # that ordinary words take, and names and acronyms seldom do
    derivations: tuple[str, ...] = ()  # endings that make new words, and no names, of ordinary ones
    pointers: frozenset[str] = frozenset()  # words that are no part of a term, though they stand beside one
    verb_cues: frozenset[str] = frozenset()  # words that mostly a verb follows
    adverb: str = "(?!)"  # a pattern
    respell: Callable[[Frequencies], Frequencies] = dict  # from wordfreq's spelling to spoken form
    edition: str = ""  # changed whenever `respell` is, since the default background is made from it and cached

    @cached_property
    def frequencies(self) -> Frequencies:
        """Each word's share of general text, most frequent first."""
        listed = wordfreq.get_frequency_dict(self.code).items()
        return self.respell({word: share for word, share in listed if word.isalpha() or WORD.fullmatch(word)})

    @cached_property
    def spells(self) -> Callable[[str], object]:
        """Whether a string is one spoken-form word in this alphabet."""
        return re.compile(f"{self.letter}+(?:'{self.letter}+)*").fullmatch

    @cached_property
    def common_words(self) -> frozenset[str]:
        """The topic-independent vocabulary."""
        return self.spoken_words.union(islice(self.frequencies, COMMON_WORDS))

    def forms(self, word: str) -> list[str]:
        """All other forms and spellings of a term. For a word that no list has, the irregular ones all count."""
        known = word in self.frequencies
        irregular = [other for other in self.irregular(word) if other in self.frequencies or not known]
        forms = [*self.inflect(word), *irregular]
        if self.possessive and not word.endswith("s"):
            forms.append(word + self.possessive)
        elif self.possessive and word.endswith(self.possessive):
            forms.append(word.removesuffix(self.possessive))
        forms += [variant for form in [word, *forms] for variant in self.variants(form)]
        return [form for form in dict.fromkeys(forms) if form != word and len(form) > 1]

    def unelided(self, word: str) -> str:
        """`objet` for `l'objet`."""
        first, apostrophe, rest = word.partition("'")
        return rest if apostrophe and first in self.elisions else word

    def compound_parts(self, word: str, most: int = 0) -> list[str]:
        """The fewest and commonest well-known words that make this one, each with its link; none if there are none."""
        most, frequencies = most or self.most_parts, self.frequencies
        options = []
        for cut in range(_LEAST_PART, len(word) - _LEAST_PART + 1):
            first, rest = word[:cut], word[cut:]
            head = max(frequencies.get(first.removesuffix(link), 0) for link in self.links)
            if head > _PART_FREQUENCY and frequencies.get(rest, 0) > _PART_FREQUENCY:
                options.append((head * frequencies[rest], [first, rest]))
            elif head > _PART_FREQUENCY and most > 2 and (parts := self.compound_parts(rest, most - 1)):
                options.append((head * _PART_FREQUENCY ** len(parts), [first, *parts]))
        return max(options)[1] if options else []


def table(text: str) -> dict[str, str]:
    """A mapping from text such as `a first; b second entry`."""
    return dict(entry.strip().split(" ", 1) for entry in text.split(";"))


def nouns(text: str) -> dict[str, tuple[str, str]]:
    """Singulars and plurals from text such as `m meter[s]; ft [foot|feet]; Hz hertz`."""
    choice = re.compile(r"\[(?:(\w*)\|)?(\w*)\]")
    return {key: (choice.sub(r"\1", name), choice.sub(r"\2", name)) for key, name in table(text).items()}
