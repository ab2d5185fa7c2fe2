"""A glossary from Wikipedia: what the article on a term is called in another language."""

import re
from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any

from rapidfuzz.fuzz import ratio

from adaptation.collection.sources.base import plain, well_formed
from adaptation.collection.sources.wikipedia import WikipediaSource
from adaptation.collection.web.client import Web
from adaptation.collection.web.errors import FetchError
from adaptation.collection.web.guard import AddressGuard
from adaptation.collection.web.sites import Deadline, Pacer
from adaptation.errors import PrelectError
from adaptation.settings import Settings

_SAME_TERM = 85  # percent alike; other redirects mostly lead to a wider subject, as "grana" does to "Thylakoid"
_CAPITAL_NOUNS = frozenset(["de", "lb"])
_WIKI_CODES = {"nb": "no", "fil": "tl"}
_LONGEST = 100  # letters


def wiki_of(settings: Settings) -> str | None:
    """The address that follows the Wikipedia source's name, which may be empty; None if there is no such source."""
    return next((spec.partition(":")[2] for spec in settings.sources if spec.partition(":")[0] == "wikipedia"), None)


def mine_glossary(
    terms: Sequence[str], source: str, target: str, settings: Settings, pacer: Pacer | None = None
) -> dict[str, str]:
    """Each term's translation, which is empty if there is none. Names and acronyms are not looked up."""
    asked = [term for term in terms if re.fullmatch(r"[^\W_][\w '’-]{2,99}", term) and (term.islower() or " " in term)]
    glossary = dict.fromkeys(terms, "")
    web = Web(AddressGuard(settings.allow_networks), Deadline(settings.max_time), settings.contact, pacer=pacer)
    with closing(web):
        wiki = WikipediaSource(wiki_of(settings) or "", source, web)
        try:
            for first in range(0, len(asked), wiki.batch):
                batch = asked[first : first + wiki.batch]
                answer = wiki.language_links(batch, _WIKI_CODES.get(target, target))
                with well_formed():
                    glossary |= _translations(batch, answer["query"], target)
        except FetchError as error:
            raise PrelectError(f"Wikipedia gave no glossary ({error}); try again later, or import one") from None
    return glossary


def _translations(terms: Sequence[str], query: Mapping[str, Any], target: str) -> dict[str, str]:
    normalized = {each["from"]: each["to"] for each in query.get("normalized", ())}
    redirects = {each["from"]: each["to"] for each in query.get("redirects", ()) if "tofragment" not in each}
    links = {
        page["title"]: plain(page["langlinks"][0]["title"])
        for page in query["pages"]
        if page.get("langlinks") and "disambiguation" not in page.get("pageprops", {})
    }
    found = {}
    for term in terms:
        title = normalized.get(term, term)
        title = redirects.get(title, title)
        name = re.sub(r" \([^()]*\)$", "", links.get(title, ""))
        if name and "#" not in name and len(name) <= _LONGEST and ratio(term.lower(), title.lower()) >= _SAME_TERM:
            found[term] = _in_running_text(name, term, target)
    return found


def _in_running_text(name: str, term: str, target: str) -> str:
    """Every title starts with a capital. It stays in German, in an acronym, and where the title starts with a name."""
    first = name.split()[0]
    is_name = first in term.split() or (len(name.split()) > 1 and name.istitle() and term.istitle())
    return name if target in _CAPITAL_NOUNS or is_name or not first[1:].islower() else name[0].lower() + name[1:]
