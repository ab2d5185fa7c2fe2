"""Telling the debris of extraction from jargon.

The paper checks slide words against a three-million-word dictionary. No dictionary has a new project's name, so here
an unknown word is dropped only for a reason: it stands in a formula, or it cannot be a word.
"""

import re
import unicodedata

from adaptation.text.languages.profile import WORD, Profile

_TEX_GREEK = "alpha|beta|gamma|delta|epsilon|eta|theta|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|phi|chi|psi|omega"
_TEX = re.compile(rf"\\(?:begin|end)\{{\w+\*?\}}|\\(?!(?i:{_TEX_GREEK})(?![A-Za-z]))[A-Za-z]+")
_DATA = re.compile(r"\b(?:0x[\dA-Fa-f]+|(?=[a-f]*\d)(?=\d*[a-f])[\da-f]{7,}|(?=\w*\d\D+\d\D+\d)\w{16,})\b")
_MATHS = re.compile(r"[=^{}|<>+*\u0370-\u03ff\u2190-\u23ff\U0001d400-\U0001d7ff]")
# Names with a Greek letter, a charge or an exponent in them: TNF-α, β2-agonist, IκB, μm, CD4+, Ca²⁺, C++.
_NAME = re.compile(
    r"(?=.*[Α-ω])(?:[A-ZΑ-ω\d]+s?|μ[A-Za-z]{1,3}|.*(?:[A-Z]{2}|[A-Z][a-z]{2}|\w-\w|[a-z]{5}).*)(?<![-/])"
    r"|(?:[A-Z][A-Za-z]*\d*(?:\+\+?|[²³]?[⁺⁻])[/-]?)+[A-Za-z-]*"
)
_OPERATOR = re.compile(r"[=^{}|<>*\u2190-\u23ff]")
_IMPOSSIBLE = re.compile(r"(.)\1{3}|(..)\2{3}|[bcdfghjklmnpqrstvwxz]{8}")
_SHORTEST_IN_FORMULA = 6


def without_debris(text: str, profile: Profile) -> str:
    """The text less TeX commands, hashes, lines without a word, and unknown words that are no jargon."""
    lines = _DATA.sub(" ", _TEX.sub(" ", text)).replace("µ", "μ").split("\n")
    return "\n".join(_line(line, profile) if re.search(r"[^\W\d_]{2}", line) else "" for line in lines)


def _line(line: str, profile: Profile) -> str:
    chunks = line.replace("’", "'").split()
    names = {chunk for chunk in chunks if not _OPERATOR.search(chunk) and _NAME.fullmatch(chunk.strip('()[].,;:!?"“”'))}
    formula = 3 * sum(bool(_MATHS.search(chunk)) for chunk in chunks if chunk not in names) >= len(chunks)

    def keep(word: str, in_formula: bool) -> bool:
        spoken = unicodedata.normalize("NFKC", word).lower()
        if spoken in profile.common_words or len(spoken) == 1 or spoken in profile.symbols.values():
            return True
        if in_formula and len(spoken) < _SHORTEST_IN_FORMULA:
            return profile.frequencies.get(spoken, 0) > 1e-6 and len(spoken) > 2
        scripts = {unicodedata.name(letter, " ").split(" ")[0] for letter in spoken if letter != "'"}
        return profile.frequencies.get(spoken, 0) > 1e-6 or not (_IMPOSSIBLE.search(spoken) or len(scripts) > 1)

    def cleaned(chunk: str) -> str:
        if chunk in names:
            return chunk
        in_formula = bool(_MATHS.search(chunk)) or (formula and not chunk.isupper())
        return WORD.sub(lambda word: word[0] if keep(word[0], in_formula) else " ", chunk)

    return " ".join(map(cleaned, chunks))
