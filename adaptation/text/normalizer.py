"""From written text to spoken form, the same way for slides, documents and hypotheses.

Spoken form is lower case, keeps apostrophes, splits hyphens and spells out numbers. An acronym stays one word;
the lexicon says how it sounds.
"""

import re
import unicodedata
from array import array
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from adaptation.ngram.sentences import BOS, EOS, MARKERS, Numbering
from adaptation.support.arrays import Ints
from adaptation.text.languages.profile import LETTER, Profile
from adaptation.text.numbers import NumberReader
from adaptation.text.superscripts import with_carets, without_footnote_marks

LONGEST_WORD = 40
_LONGEST_CHUNK = 200  # anything longer without a space is data, not language
_GLUE, _BREAK = "\x01", "\x02"
_SIMPLER = str.maketrans(
    {
        **dict.fromkeys("’‘ʼ´`′", "'"),
        **dict.fromkeys("‐‑‒−", "-"),
        **dict.fromkeys("\xad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff™®©"),
        "⁄": "/",
        _GLUE: " ",
        "½": " 1/2",
        "¼": " 1/4",
        "¾": " 3/4",
    }
)
_PLAIN = re.compile(rf"[(\"“]?([A-Za-z]{{1,{LONGEST_WORD}}})[)\"”]?(?:([.!?])|[,;:])?[)\"”]?")  # nine chunks in ten
_ADDRESS = re.compile(r"\w://|^\W*www\.|\w@\w[\w-]*\.\w")
_CITATION = re.compile(r"\[\d+(?:[,-]\d+)*\]")
_SENTENCE_END = re.compile(r"[.!?][\"'”“»)\]*_]*$")
_INITIALS = re.compile(r"(?:[^\W\d_]\.){2,}")
_JOINERS = "", "-", "_", ".", "–", "'-"  # between the pieces of one written item
# A comma or a slash is part of names such as 1,3-butadiene, N,N-dimethyl, TCP/IP and CRISPR/Cas9.
_PUNCTUATED_NAME = re.compile(
    r"\W*(?:(?:[\w-]+-)?(?:\d\d?'?|[A-Z])(?:,(?:\d\d?'?|[A-Z]))+-[^\W\d_][\w-]*|[A-Z][A-Z\d]*/[A-Z][\w-]*)\W*"
)
_OPENERS, _CLOSERS = "([{\"'“„«*_", ")]}\"'”“»,;:*_"


class Token(NamedTuple):
    """One written item, such as `k-means`, `MP3` or `5 km`, and the words it is read as."""

    written: str
    words: tuple[str, ...]


class _Cache(dict[str, str]):
    def __init__(self, compute: Callable[[str], str]) -> None:
        self.compute = compute

    def __missing__(self, key: str) -> str:
        self[key] = value = self.compute(key)
        return value


class Normalizer:
    """Text is cut at spaces into chunks, and each different chunk is read once. Not for use by several threads."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.numbers = NumberReader(profile)
        self.numbering = Numbering({marker: number for number, marker in enumerate(MARKERS)})
        self._encoded = _Cache(self._encode_chunk)
        self._abbreviated = {form for short in profile.abbreviations for form in (short, short[0].upper() + short[1:])}
        spaced = [
            re.escape(short).replace(r"\.", r"\.\s?", short.count(".") - 1)
            for short in profile.abbreviations
            if short.count(".") > 1
        ]
        self._spaced = re.compile(rf"\b(?:{'|'.join(spaced)})") if spaced and profile.spaced_abbreviations else None
        greek = "".join(symbol + symbol.upper() for symbol in profile.symbols if symbol.isalpha())
        # A Greek letter is a symbol unless it stands in a Greek word.
        symbol = rf"(?<![α-ωά-ώ])[{greek}](?![α-ωά-ώ])" if greek else "(?!)"
        letter = rf"(?:(?!{symbol}){LETTER})"
        signs = re.escape("".join(sign for sign in profile.symbols if not sign.isalpha() and sign != "#") or "\0")
        self._piece = re.compile(
            rf"(?P<number>(?=.{{0,11}}\d)(?:{self.numbers.pattern}))|(?P<word>{letter}+(?:'{letter}+)*)"
            rf"|(?P<symbol>{symbol}|(?<![=<>!+])[{signs}](?![=>&])|(?<=\w\+)\+|(?<=\b[A-G])#)"
            r"|(?P<power>(?<=[\w)])\^(?=-?\w))"
        )

    def chunks(self, text: str) -> list[str]:
        """The text cut at spaces, but not inside a date or quantity. A line that ends a sentence adds a break."""
        text = without_footnote_marks(text).replace(_GLUE, " ").replace(_BREAK, " ").replace("µ", "μ")
        if re.search(r"[.!?]\s", text):  # in prose, a line that goes on in lower case was only wrapped
            text = re.sub(r"\n(?=[ \t]*[a-zß-ÿ])", " ", re.sub(r"\n\s*\n", "\f", text))
        text = text.replace("\n", f" {_BREAK} ").replace("\f", f" {_BREAK} ")
        if self._spaced:  # as in "z. B."
            text = self._spaced.sub(lambda match: "".join(match[0].split()), text)
        for spaces in (self.numbers.after_digit, self.numbers.before_digit):
            text = spaces.sub(lambda match: re.sub(r"\s", _GLUE, match[0]), text)
        return text.split()

    def read(self, chunk: str) -> tuple[list[Token], bool]:
        """The tokens of one chunk, and whether it ends a sentence."""
        if (plain := _PLAIN.fullmatch(chunk)) and plain[1] + (plain[2] or "") not in self._abbreviated:
            return [Token(plain[1], (plain[1].lower(),))], bool(plain[2])
        if chunk == _BREAK or len(chunk) > _LONGEST_CHUNK:
            return [], True
        chunk = _CITATION.sub("", clean(chunk))
        core = chunk.lstrip(_OPENERS).rstrip(_CLOSERS)
        abbreviations = self.profile.abbreviations
        if expanded := abbreviations.get(core) or abbreviations.get(core[:1].lower() + core[1:]):
            return [Token(core, tuple(expanded.split()))], False
        if _INITIALS.fullmatch(core):
            return [Token(core, tuple(_lower(core).split(".")[:-1]))], False
        return [] if _ADDRESS.search(chunk) else list(self._tokens(chunk)), bool(_SENTENCE_END.search(chunk))

    def _tokens(self, chunk: str) -> Iterator[Token]:
        start = end = 0
        words: list[str] = []
        joiners = (*_JOINERS, ",", "',", "/") if _PUNCTUATED_NAME.fullmatch(chunk) else _JOINERS
        for piece in self._piece.finditer(chunk):
            if words and chunk[end : piece.start()] not in joiners:
                yield Token(chunk[start:end], tuple(words))
                words = []
            start, end = start if words else piece.start(), piece.end()
            if piece["number"]:
                words += self.numbers.read(chunk, piece.start()).split()
            elif piece["power"]:
                words += self.profile.numerals.power.split()
            elif piece["symbol"]:
                words += self.profile.symbols.get(piece[0].lower(), "").split()
            elif len(piece[0]) <= LONGEST_WORD:
                words.append(_lower(piece[0]))
        if words:
            yield Token(chunk[start:end], tuple(words))

    def tokenize(self, text: str) -> Iterator[list[Token]]:
        """The text's sentences."""
        sentence: list[Token] = []
        for chunk in [*self.chunks(text), _BREAK]:
            tokens, ends = self.read(chunk)
            sentence += tokens
            if ends and sentence:
                yield sentence
                sentence = []

    def sentences(self, text: str) -> list[list[str]]:
        return [[word for token in sentence for word in token.words] for sentence in self.tokenize(text)]

    def words(self, text: str) -> list[str]:
        return [word for sentence in self.sentences(text) for word in sentence]

    def encode(self, text: str) -> Ints:
        """What `sentences` gives, as ids in `numbering` with sentence markers, and many times faster."""
        packed = "".join(map(self._encoded.__getitem__, [_BREAK, *self.chunks(text), _BREAK]))
        ids = np.frombuffer(packed.encode("latin-1"), np.int32)
        ends = ids == EOS
        ids = ids[np.concatenate([[True], ~(ends[1:] & ends[:-1])])]
        return np.insert(ids, np.flatnonzero(ids == EOS) + 1, BOS)[1:-1]

    def _encode_chunk(self, chunk: str) -> str:
        """The bytes of the chunk's ids, in a string because strings join faster than bytes."""
        tokens, ends = self.read(chunk)
        ids = [self.numbering[word] for token in tokens for word in token.words] + [EOS] * ends
        return array("i", ids).tobytes().decode("latin-1")


def clean(text: str) -> str:
    """With one spelling for each character: no ligatures, typographic quotes or invisible marks."""
    if text.isascii():
        return text.replace(_GLUE, " ").replace("`", "'")
    text = with_carets(re.sub(r"(?<=\d)–(?=\d)", "-", text.translate(_SIMPLER)))
    text = re.sub(r"(?<=[ \d]m)[²³]|(?<=[ \d][ck]m)[²³]|(?<=m/s)²", lambda m: unicodedata.normalize("NFKC", m[0]), text)
    text = re.sub("[^²³]+", lambda match: unicodedata.normalize("NFKC", match[0]), text)
    return text.replace("⁄", "/")


def _lower(word: str) -> str:
    return word.lower().replace("i\u0307", "i")
