"""Lists of terms, best first."""

import json
import re
import unicodedata
from collections.abc import Iterable
from itertools import accumulate, islice
from urllib.parse import quote

from adaptation.model.folder import LectureModel
from adaptation.text import prompts
from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer

_HOTWORD_TOKENS = 200  # with a window's previous text, the full 223 can overflow the decoder
_AMAZON_BYTES, _AMAZON_ENTRY = 50_000, 256
_AMAZON_ACCENTS = {"en": "", "de": "äöüß", "fr": "àâçèéêëîïôöùûü"}
_AZURE_PHRASES = 500
_GOOGLE_PHRASES, _GOOGLE_ENTRY, _GOOGLE_CHARACTERS, _GOOGLE_BOOST = 1200, 100, 100_000, 20
_DEEPGRAM_TERMS, _DEEPGRAM_TOKENS = 100, 500
_SHERPA_PHRASES = 1000  # it has no limit of its own


def _ranked(model: LectureModel) -> dict[str, float]:
    """Each term with its score. What the lecturer has written comes before what only the documents have."""
    ranked: dict[str, float] = {}
    for term in sorted(model.terms, key=lambda term: term.origin == "documents"):
        if term.score:
            ranked.setdefault(term.display, min(term.score, next(reversed(ranked.values()), 1)))
    return ranked


def _lines(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def _fitting(texts: list[str], sizes: Iterable[int], most: int) -> list[str]:
    return texts[: sum(total <= most for total in accumulate(sizes))]


def whisper_prompt(model: LectureModel) -> str:
    return prompts.whisper_prompt(model) + "\n"


def hotwords(model: LectureModel) -> str:
    return prompts.whisper_prompt(model, _HOTWORD_TOKENS) + "\n"


def amazon(model: LectureModel) -> str:
    normalizer = Normalizer(profile_for(model.language))
    rows: dict[str, str] = {}
    for display in _ranked(model):
        phrase = "-".join(_amazon_word(word, display, model.language) for word in normalizer.words(display))
        row = f"{phrase}\t\t\t{display}"
        if re.fullmatch(r"[^\W\d_](?:[^\W\d_]|['.-])*", phrase) and len(row) <= _AMAZON_ENTRY:
            rows.setdefault(phrase.lower(), row)
    lines = ["Phrase\tSoundsLike\tIPA\tDisplayAs", *rows.values()]
    return _lines(_fitting(lines, (len(line.encode()) + 1 for line in lines), _AMAZON_BYTES))


def _amazon_word(word: str, display: str, language: str) -> str:
    """`G.P.U.-s` for `GPUs`. Longer acronyms are mostly spoken as words."""
    for acronym in re.finditer(r"(?<![A-Za-z])([A-Z]{2,4})(s?)(?![A-Za-z])", display):
        if acronym[0].lower() == word:
            return ".".join(acronym[1]) + "." + "-s" * bool(acronym[2])
    own = _AMAZON_ACCENTS.get(language, word)
    return "".join(letter if letter in own else _unaccented(letter) for letter in word)


def _unaccented(letter: str) -> str:
    """A question mark, which no phrase may have, if there is no such form."""
    plain = unicodedata.normalize("NFKD", letter.replace("ß", "ss").replace("œ", "oe"))
    return plain.encode("ascii", "ignore").decode() or "?"


def azure(model: LectureModel) -> str:
    return _lines(islice(_ranked(model), _AZURE_PHRASES))


def google(model: LectureModel) -> str:
    """A dollar sign would name a class of words, so terms with one are left out."""
    ranked = _ranked(model)
    usable = [term for term in ranked if len(term) <= _GOOGLE_ENTRY and "$" not in term][:_GOOGLE_PHRASES]
    phrases = [
        {"value": term, "boost": round(_GOOGLE_BOOST * (0.2 + 0.55 * ranked[term]), 1)}
        for term in _fitting(usable, map(len, usable), _GOOGLE_CHARACTERS)
    ]
    return json.dumps({"phrases": phrases}, ensure_ascii=False, indent=1) + "\n"


def deepgram(model: LectureModel) -> str:
    """The end of a query string."""
    terms = prompts.within(prompts.needed_terms(model)[:_DEEPGRAM_TERMS], _DEEPGRAM_TOKENS)
    return "&".join(f"keyterm={quote(term, safe='')}" for term in terms) + "\n"


def sherpa(model: LectureModel) -> str:
    """In spoken form, which its models can encode, and in capitals, as its English ones have it."""
    normalizer, scores = Normalizer(profile_for(model.language)), dict[str, float]()
    for display, score in _ranked(model).items():
        if spoken := " ".join(normalizer.words(display)):
            scores.setdefault(spoken.upper() if model.language == "en" else spoken, 1 + 1.5 * score)
    return _lines(f"{phrase} :{score:.1f}" for phrase, score in islice(scores.items(), _SHERPA_PHRASES))
