"""What a student can choose to read: the original, a translation, or the original with its terms translated."""

from typing import NamedTuple

from sqlalchemy.orm import Session

from adaptation.text.languages import language_name
from api.service.core import Service
from api.service.translation.glossary import in_force
from api.service.translation.translators import pairs_of, translator_for
from recognizer.translation.base import Pair
from recognizer.translation.terms import Terms
from storage.tables import Lecture


class Choice(NamedTuple):
    pair: Pair
    terms_only: bool
    glossary: Terms

    @property
    def label(self) -> str:
        name = language_name(self.pair.target)
        return f"Original, with terms in {name}" if self.terms_only else f"{name} (machine translation)"

    def glosses(self, text: str) -> list[str]:
        """For each term in it that has another name in the student's language."""
        spans = (span for span in self.glossary.glossed(text) if not span.protected)
        return list(dict.fromkeys(f"{span.said}: {span.wanted}" for span in spans))

    def translation(self, term: str) -> str:
        return next((span.wanted for span in self.glossary.glossed(term) if span.said == term), "")


def choices_of(service: Service, session: Session, lecture: Lecture) -> dict[str, Choice]:
    """By their names in an address."""
    whole, terms_only = {}, {}
    for pair in pairs_of(service, session, lecture):
        glossary = Terms(pair.source, in_force(service, session, lecture, pair.target))
        if translator_for(service, lecture, pair):
            whole[pair.target] = Choice(pair, False, glossary)
        if glossary.forms:
            terms_only[f"{pair.target}-terms"] = Choice(pair, True, glossary)
    return whole | terms_only
