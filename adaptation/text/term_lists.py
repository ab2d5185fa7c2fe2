"""Lists of terms as people type them."""

import re

_CHEMICAL = r"(?:[^\W\d_]{3,}-|[^\W\d_]{1,2}\b|\d)"  # what follows the comma in "N,N-dimethyl" or "trans,trans-diene"
_SEPARATOR = re.compile(
    r"[\r\n]"
    r"|(?=[,;])(?![^()\[\]\n]{0,80}[)\]])"  # not within brackets
    rf"(?:;|,(?=\s|$)|(?<=[^\W\d_]{{3}}),(?!{_CHEMICAL}))"
)


def split_terms(text: str) -> list[str]:
    """Parted at line ends, semicolons and commas, except a comma inside a name such as `1,3-butadiene`."""
    return [term.strip() for term in _SEPARATOR.split(text) if term.strip()]
