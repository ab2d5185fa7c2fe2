"""One profile for each language."""

from functools import cache

import wordfreq

from adaptation.errors import PrelectError
from adaptation.text.languages.english import ENGLISH
from adaptation.text.languages.french import FRENCH
from adaptation.text.languages.german import GERMAN
from adaptation.text.languages.profile import Frequencies, Profile, table

PROFILES = {profile.code: profile for profile in (ENGLISH, GERMAN, FRENCH)}
_UNSPACED = {"ja", "ko", "zh"}  # wordfreq needs a word segmenter for these
_ALIASES = {
    "no": "nb",
    "hr": "sh",
    "bs": "sh",
    "sr": "sh",
    "tl": "fil",
    "eng": "en",
    "deu": "de",
    "ger": "de",
    "fra": "fr",
    "fre": "fr",
}


_NAMES = table(
    """
    ar Arabic; bg Bulgarian; bn Bengali; ca Catalan; cs Czech; da Danish; de German; el Greek; en English; es Spanish;
    fa Persian; fi Finnish; fil Filipino; fr French; he Hebrew; hi Hindi; hu Hungarian; id Indonesian; is Icelandic;
    it Italian; ja Japanese; ko Korean; lt Lithuanian; lv Latvian; mk Macedonian; ms Malay; nb Norwegian; nl Dutch;
    pl Polish; pt Portuguese; ro Romanian; ru Russian; sh Serbo-Croatian; sk Slovak; sl Slovenian; sv Swedish; ta Tamil;
    tr Turkish; uk Ukrainian; ur Urdu; vi Vietnamese; zh Chinese
    """
)


def language_name(code: str) -> str:
    """In English, or the code itself if there is no name for it."""
    return _NAMES.get(code, code)


def languages() -> list[str]:
    """The languages that wordfreq knows and that are written with spaces."""
    return sorted(wordfreq.available_languages("small").keys() - _UNSPACED)


def language_code(language: str) -> str:
    """`de` for `de-CH`, `DE` or `deu`."""
    code = language.strip().lower().replace("_", "-").split("-")[0]
    return _ALIASES.get(code, code)


def profile_for(language: str) -> Profile:
    code = language_code(language)
    if code not in PROFILES and code not in languages():
        raise PrelectError(f"the language {language!r} is not supported; use one of {' '.join(languages())}")
    return PROFILES.get(code) or _generic(code)


@cache
def _generic(code: str) -> Profile:
    """Word frequencies, and numbers where num2words has the language; no symbols, units or dictionary."""
    return Profile(code, respell=_with_final_sigma if code == "el" else dict)


def _with_final_sigma(frequencies: Frequencies) -> Frequencies:
    return {word[:-1] + "ς" if word.endswith("σ") else word: share for word, share in frequencies.items()}
