"""The lecture's own text, normalized."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from adaptation.errors import PrelectError
from adaptation.model.folder import Slide
from adaptation.model.review import Rulings
from adaptation.readers.document import Document
from adaptation.text.debris import without_debris
from adaptation.text.languages.profile import Profile
from adaptation.text.normalizer import Normalizer, Token


def slides_of(documents: Mapping[Path, Document], profile: Profile) -> list[Slide]:
    return [
        Slide(path.name, number, without_debris(page, profile))
        for path, document in documents.items()
        for number, page in enumerate(document.pages, 1)
    ]


@dataclass(frozen=True)
class Seeds:
    slides: list[Slide]
    sentences: tuple[list[Token], ...]  # each different one once, so that running footers do not dominate

    @classmethod
    def from_slides(cls, slides: list[Slide], normalizer: Normalizer, rulings: Rulings | None = None) -> "Seeds":
        """With rulings, typos are mended, and each added term is a sentence."""
        texts = [rulings.mended(slide.text) if rulings else slide.text for slide in slides]
        sentences: dict[tuple[str, ...], list[Token]] = {}
        for text in [*texts, *(rulings.added if rulings else ())]:
            for sentence in normalizer.tokenize(text):
                sentences.setdefault(
                    tuple(token.written for token in sentence if not token.written[0].isdigit()), sentence
                )
        if not sentences:
            raise PrelectError("the slides have no words in them; give slides, notes or a handout with text")
        return cls(slides, tuple(sentences.values()))

    @cached_property
    def spoken(self) -> list[list[str]]:
        return [[word for token in sentence for word in token.words] for sentence in self.sentences]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(word for sentence in self.spoken for word in sentence)
