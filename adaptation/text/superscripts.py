"""Raised characters, which may be a footnote mark, an exponent, a charge or a mass number."""

import re

RAISABLE, RAISED = "0123456789+-n", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ"
_DIGIT = f"[{RAISED[:10]}]"
_MARK = re.compile(rf"(?:{_DIGIT}+(?:[,˒⁻–-]{_DIGIT}+)*|[ᵃᵇᶜᵈᵉᶠ](?:,[ᵃᵇᶜᵈᵉᶠ])*)(?![{RAISED}])")
_BASE = re.compile(
    r"(?P<number>(?<![\w.,-])-?\d+(?:[.,]\d+)?)$|(?P<letters>(?<![^\W\d_])[^\W\d_]{1,3})$|(?P<bracket>[)\]|])$"
)
_RAISED_FUNCTIONS = frozenset({"sin", "cos", "tan", "log", "mol", "sec", "det", "var"})
_ISOTOPE = re.compile(r"(?:[HCNOFPSKIU]|He|Li|Na|Cl|Ca|Fe|Co|Sr|Tc|Cs|Pb|Ra|Th|Pu|Ar|Xe)(?![a-z]| [a-z]{2,} [a-z])")
_REACH = 40


def takes_exponent(before: str) -> bool:
    """Whether text ends in a number, a variable, a unit or a formula's bracket, rather than in a word or a year."""
    base = _BASE.search(before[-_REACH:])
    if not base:
        return False
    if base["number"]:
        return not re.fullmatch(r"(?:1[5-9]|20)\d\d", base["number"])
    if base["bracket"]:
        return not re.search(r"[^\W\d_]{4}", re.split(r"[(\[]", before[-_REACH:])[-1])
    return len(base["letters"]) < 3 or base["letters"] in _RAISED_FUNCTIONS


def without_footnote_marks(text: str) -> str:
    def judged(mark: re.Match[str]) -> str:
        before = text[max(0, mark.start() - _REACH) : mark.start()]
        if before[-1:] in ("⁻", "⁺"):
            return mark[0]
        if not before[-1:].strip(" \n([-"):
            return mark[0] if _ISOTOPE.match(text, mark.end()) else ""
        is_exponent = takes_exponent(before) and mark[0] != "¹" and re.fullmatch(f"{_DIGIT}+", mark[0])
        return mark[0] if is_exponent else " " * text[mark.end() : mark.end() + 1].isalpha()

    return text if text.isascii() else _MARK.sub(judged, text)


def with_carets(text: str) -> str:
    """As it would be typed: `10^-3`, `Ca2+` and `14C`. A lone ² or ³ stays, since languages have words for those."""

    def typed(raised: re.Match[str]) -> str:
        plain = raised[0].translate(str.maketrans(RAISED, RAISABLE))
        if not text[: raised.start()].strip("([-") or plain.endswith(("+", "-")):
            return plain
        return raised[0] if plain in ("2", "3") else f"^{plain}"

    return re.sub(f"[{RAISED}]+", typed, text)
