"""Lists of terms as people type them."""

import re
from collections.abc import Iterable

from adaptation.text.languages.profile import Profile

RARE = 1e-5  # a general frequency; commoner words need no help
_SHARE, _LEAST_COUNT = 0.01, 3  # a typed term counts as this share of the slides, and as at least so many occurrences
_OTHER_FORM = 0.9  # of that count

_CHEMICAL = r"(?:[^\W\d_]{3,}-|[^\W\d_]{1,2}\b|\d)"  # what follows the comma in "N,N-dimethyl" or "trans,trans-diene"
_SEPARATOR = re.compile(
    r"[\r\n]"
    r"|(?=[,;])(?![^()\[\]\n]{0,80}[)\]])"  # not within brackets
    rf"(?:;|,(?=\s|$)|(?<=[^\W\d_]{{3}}),(?!{_CHEMICAL}))"
)


def split_terms(text: str) -> list[str]:
    """Parted at line ends, semicolons and commas, except a comma inside a name such as `1,3-butadiene`."""
    return [term.strip() for term in _SEPARATOR.split(text) if term.strip()]


def typed_counts(words: Iterable[str], slide_words: float, profile: Profile) -> dict[str, float]:
    """How often the slides are taken to have each rare word of the terms that a person typed, and its other forms."""
    count = max(_LEAST_COUNT, _SHARE * slide_words)
    rare = [word for word in words if profile.frequencies.get(word, 0) < RARE]
    forms = (form for word in rare if len(word) > 2 for form in profile.forms(word))
    counts = {form: _OTHER_FORM * count for form in forms if profile.frequencies.get(form, 0) < RARE}
    return counts | dict.fromkeys(rare, count)
