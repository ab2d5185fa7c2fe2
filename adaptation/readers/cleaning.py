"""Mending what extraction does to words."""

import re
import unicodedata
from functools import cache
from itertools import pairwise

from adaptation.readers.styles import unstyled

UNMAPPED = "\ufffd"  # a glyph whose letter the file does not give
_INVISIBLE = re.compile(r"\(cid:\d+\)|[\0-\x08\x0b-\x1f\x7f-\x9f\ue000-\uf8ff\ud800-\udfff\ufffd]")
_LIGATURE = re.compile("[\ufb00-\ufb06]")
_LIGATURES = ("fi", "ff", "fl", "ffi", "ffl", "ti", "tt", "ft", "tti")
_LETTERS = r"[^\W\d_]"
_SPACED = re.compile(rf"(?<![\w'’^-]){_LETTERS}(?:\s+{_LETTERS}(?![\w'’^-])){{3,}}")


@cache
def _word_lists() -> list[dict[str, float]]:
    import wordfreq  # slow to import, and most files need no mending

    return [
        wordfreq.get_frequency_dict(language, size)
        for language, size in (("en", "best"), ("de", "small"), ("fr", "small"))
    ]


def frequency(word: str) -> float:
    """How common a word is in English, German or French."""
    spelled = unicodedata.normalize("NFKC", word).casefold()
    return max(listed.get(spelled, 0) for listed in _word_lists())


def known_share(text: str) -> float:
    """The share of its letters that stand in known words. A lone letter is no word."""
    words = re.findall(f"{_LETTERS}+", text)
    known = (word for word in words if len(word) > 1 and frequency(word) > (1e-7 if len(word) > 3 else 1e-5))
    return sum(map(len, known)) / max(sum(map(len, words)), 1)


def could_be_a_word(letters: str) -> bool:
    """A known word, or jargon that can be spoken. Rows of options, variables or bases are neither."""
    letters = letters.lower()
    listed = sum(ord(second) - ord(first) == 1 for first, second in pairwise(letters)) >= len(letters) / 2
    sayable = len(letters) >= 7 and len(set(letters)) > 4 and not re.search("[^aeiouyäöüéèàœ]{5}|[aeiou]{4}", letters)
    return not listed and (frequency(letters) > 1e-7 or sayable)


def _unspaced(line: str) -> str:
    """Letters that were typed with spaces between them. Wider spaces part the words."""

    def joined(spaced: re.Match[str]) -> str:
        words = ["".join(word.split()) for word in re.split(r"\s{2,}", spaced[0])]
        longest = max(words, key=len)
        return " ".join(words) if len(longest) > 3 and could_be_a_word(longest) else spaced[0]

    return _SPACED.sub(joined, line)


def clean_page(text: str) -> str:
    text = re.sub("\xad\\s*(?=[a-zß-ÿ])|[\xad\u200b\u2060\ufeff]", "", unstyled(text))
    text = re.sub("[‐‑]", "-", re.sub("_x00[01][0-9A-F]_", " ", text))  # the second is how Office escapes a line break
    text = _LIGATURE.sub(lambda match: unicodedata.normalize("NFKC", match[0]), _INVISIBLE.sub(" ", text))
    lines = (" ".join(_unspaced(line).split()) for line in unicodedata.normalize("NFC", text).split("\n"))
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip()


def mend_ligatures(text: str) -> str:
    """Rejoin words that a ligature broke: "Pﬁ zer", "ef ective", and those where it is an unmapped glyph."""

    def filled(match: re.Match[str]) -> str:
        best = max((match[0].replace(UNMAPPED, ligature) for ligature in _LIGATURES), key=frequency)
        return best if len(match[0]) > 2 and frequency(best) > 1e-7 else match[0]

    def joined(match: re.Match[str]) -> str:
        first, second = match[1], match[2]
        lost = ("", "f", "i", "l", "fi", "fl") if first.endswith("f") else ("",)
        best = max((first + letters for letters in lost), key=lambda start: frequency(start + second))
        fragments = min(frequency(first), frequency(second))
        ends_in_ligature = bool(_LIGATURE.search(first[-1])) and fragments < 1e-6 and frequency(first) < 1e-5
        likelier_whole = fragments < 1e-5 and frequency(best + second) > max(3 * fragments, 1e-7)
        return best if ends_in_ligature or likelier_whole else match[0]

    if UNMAPPED in text:
        text = re.sub(rf"(?<!{_LETTERS}){_LETTERS}*{UNMAPPED}{_LETTERS}*", filled, text)
    return re.sub(rf"(?<![\w'’])(?!of |if )({_LETTERS}*(?:f[il]?|[\ufb00-\ufb04])) (?=([a-zß-ÿ]{{2,}}))", joined, text)


def join_lines(first: str, second: str) -> str:
    """Two lines of one paragraph. A hyphen at the break stays only if it belongs to the word."""
    if first.endswith("\xad"):
        return first[:-1] + second
    before, after = re.search(rf"({_LETTERS}+)[-‐]$", first[-60:]), re.match(rf"{_LETTERS}+", second)
    if not before or not after:
        return f"{first} {second}"
    if after[0] in ("and", "or", "und", "oder", "et", "ou") and not frequency(before[1] + after[0]):
        return f"{first} {second}"  # as in "pre- and post-processing"
    whole, parts = frequency(before[1] + after[0]), min(frequency(before[1]), frequency(after[0]))
    compound = (
        not after[0].islower() or len(before[1]) == 1 or (parts > 1e-5 and whole < parts / 1000 and len(after[0]) > 2)
    )
    return first + second if compound else first[:-1] + second
