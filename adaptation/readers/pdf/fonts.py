"""Letters that a PDF's fonts give wrongly: the Symbol font's, and ligatures that have no place in Unicode."""

import re
from collections import defaultdict
from collections.abc import Iterable

from adaptation.readers.cleaning import frequency
from adaptation.readers.styles import from_symbol_font, is_symbol_font

_LIBERTINE = {
    **dict(enumerate("fb ffb ffh ffj ffk fft fh fj fk ft ck ch tt ct".split(), 0xE030)),
    **dict(enumerate("Qu Th tz".split(), 0xE048)),
    **dict(enumerate("0123456789", 0xE020)),  # old-style figures
    **dict(enumerate("abcdefghijklmnopqrstuvwxyz", 0xE051)),  # small capitals
}
_LIGATURES = "ti tt tti ft fi ff fl ffi ffl ch ck ct st sp tz Th Qu fj fb fk fft tf".split()
# Private-use characters outside the symbol fonts' range, and the letters that Calibri's ligatures come out as.
_STAND_IN = "[\ue000-\uefff\uf100-\uf8ffƟƩƫŌƞ]"
_WORD = re.compile(rf"(?:[^\W\d_]|{_STAND_IN})+")
_MOST_WORDS = 200  # that vote for each character


def letters_of(text: str, font: str) -> str:
    if is_symbol_font(font):
        return from_symbol_font(text)
    return text.translate(_LIBERTINE) if re.search("Libertin|Biolinum", font) else text


def ligature_table(lines: Iterable[str]) -> dict[int, str]:
    """For each stand-in, the letters that make known words of most words with it. That mends the jargon too."""
    words: defaultdict[str, set[str]] = defaultdict(set)
    for line in lines:
        for word in _WORD.findall(line) if re.search(_STAND_IN, line) else ():
            stand_ins = set(re.findall(_STAND_IN, word))
            if len(stand_ins) == 1 and len(word) > 1 and len(words[stand_in := stand_ins.pop()]) < _MOST_WORDS:
                words[stand_in].add(word)
    table = {}
    for stand_in, own in words.items():
        found = {letters: [frequency(word.replace(stand_in, letters)) for word in own] for letters in _LIGATURES}
        known = {letters: sum(share > 1e-7 for share in shares) for letters, shares in found.items()}
        best = max(_LIGATURES, key=lambda letters: (known[letters], sum(found[letters])))
        if 2 * known[best] >= len(own):
            table[ord(stand_in)] = best
    return table
