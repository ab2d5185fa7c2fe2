"""The operator's address, which sites see in the User-Agent."""

import re
from collections.abc import Iterable

_ADDRESS = re.compile(r"[\w.+-]@[\w-]+\.\w|https?://[\w-]+\.\w", re.ASCII)
COST = (
    "Wikipedia allows 10 requests a minute without a contact address and 200 with one, "
    "so a crawl takes longer and finds fewer articles"
)


def is_contact(text: str) -> bool:
    """Whether it has an e-mail or web address in it."""
    return bool(_ADDRESS.search(text))


def lacks_contact(sources: Iterable[str], contact: str) -> bool:
    """Whether one of these sources would give more with a contact."""
    return not is_contact(contact) and any(spec.partition(":")[0] == "wikipedia" for spec in sources)
