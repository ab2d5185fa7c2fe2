"""Styles that change what text says: raised and lowered runs, and the Symbol font.

Every reader marks such runs with `styled`. `unstyled` then decides what each one means, from the text around it.
"""

import re
from enum import Enum

from adaptation.text.superscripts import RAISABLE, RAISED, takes_exponent, without_footnote_marks


class Script(Enum):
    """The values are noncharacters, which Unicode reserves for a program's own use."""

    NORMAL = ""
    RAISED = "\ufdd0"
    LOWERED = "\ufdd1"


_END = "\ufdd2"
_RUN = re.compile(f"([\ufdd0\ufdd1])([^\ufdd0-\ufdd2\n]*){_END}")
_ADJACENT = re.compile(f"(([\ufdd0\ufdd1])[^\ufdd0-\ufdd2]*)((?:{_END}\\2[^\ufdd0-\ufdd2]*)+)")
_SYMBOL_FONT = re.compile(r"(?i)(?:^|\+)\W*(?:Symbol(?:MT)?|Standard ?Symbols ?(?:PS|L))(?![a-z0-9])")
_SYMBOLS = dict(
    zip(
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ\xa2\xa3\xa5\xab\xac\xae\xb3\xb4\xb6\xb7\xb9\xbb\xd6\xde\xe5",
        "αβχδεφγηιφκλμνοπθρστυπωξψζΑΒΧΔΕΦΓΗΙθΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ′≤∞↔←→≥×∂•≠≈√⇒∑",
        strict=True,
    )
)
_ORDINAL = re.compile(r"st|nd|rd|th|er|re|ère|e|è?me|ième|eme|nde?|lle|te[nr]?")
_FOOTNOTE = re.compile(
    r"[\[(]?(?:\d{1,3}|[a-z]|[ivx]{2,4}|[*†‡§#¶]+)?(?:[,;–-] ?(?:\d{1,3}|[a-z]|[*†‡§]))*[\])]?|(?i:tm|sm|®|©)"
)


def is_symbol_font(name: str) -> bool:
    return bool(_SYMBOL_FONT.search(name))


def from_symbol_font(text: str, plain_letters: bool = True) -> str:
    """Files give its glyphs as their codes, or as the private-use characters from U+F000 on."""
    codes = (chr(ord(letter) - 0xF000) if "\uf020" <= letter <= "\uf0ff" else None for letter in text)
    return "".join(
        _SYMBOLS.get(code, code if code < "\x7f" or code in "°±" else " ")
        if code
        else _SYMBOLS.get(letter, letter)
        if plain_letters and letter.isascii()
        else letter
        for letter, code in zip(text, codes, strict=True)
    )


def styled(text: str, script: Script) -> str:
    if script is Script.NORMAL or not text:
        return text
    plain = re.sub("[\ufdd0-\ufdd2]", "", text)
    return f"{script.value}{plain}{_END}"


def unstyled(text: str) -> str:
    """Without footnote marks, and with exponents and charges as Unicode superscripts."""
    text = _ADJACENT.sub(lambda run: run[1] + run[3].replace(_END + run[2], ""), text)  # editors split runs at will
    parts, place = [], 0
    for run in _RUN.finditer(text):
        parts.append(text[place : run.start()])
        place, content = run.end(), run[2].strip()
        parts.append(" " if run[2].startswith(" ") else "")
        meaning = _raised("".join(parts[-6:]), content) if run[1] == Script.RAISED.value else _lowered(content)
        parted = run[2].endswith(" ") or (text[place : place + 1].isalpha() and not meaning[-1:].isdigit())
        parts.append(meaning + " " * parted)
    return without_footnote_marks(re.sub("[\ufdd0-\ufdd2]", "", "".join(parts) + text[place:]))


def _lowered(run: str) -> str:
    """A count is part of its formula's name, as in CO2. An index is a word of its own."""
    return run if run.isdecimal() else f" {run}"


def _raised(before: str, run: str) -> str:
    run = run.replace("−", "-").replace("–", "-")
    if _ORDINAL.fullmatch(run) and re.search(r"(?:\d|\b[IVXnik]+|\bM)$", before):
        return run
    if re.fullmatch(r"\d?[+-]|[+-]?\d+", run) or (run == "n" and takes_exponent(before)):
        return run.translate(str.maketrans(RAISABLE, RAISED))
    if takes_exponent(before) and re.fullmatch(r"[+-]?\w{1,2}(?:[+/.-]\w{1,3})?", run) and run.upper() != "TM":
        return f"^{run}"
    return "" if _FOOTNOTE.fullmatch(run) else f" {run}"
