"""Which of the words that OCR has read count: those that a dictionary, a second sighting or a document bears out."""

import re
from collections import Counter
from collections.abc import Collection, Container
from dataclasses import replace

from adaptation.model.folder import Slide
from adaptation.readers.document import Document
from adaptation.text.debris import without_debris
from adaptation.text.normalizer import Normalizer

_SHORT = 4  # letters; most shorter strings are in some word list, so these must be common words
_KNOWN, _KNOWN_SHORT = 3e-8, 1e-5  # general frequencies
_SHORTEST = 3  # letters, for a word that only a second sighting or a document bears out


class Pictured:
    """The text in the pictures of some documents, with an entry for each of their pages in turn."""

    def __init__(self, documents: Collection[Document], normalizer: Normalizer) -> None:
        self._normalizer = normalizer
        self._texts = [text for document in documents for text in document.pictured or [""] * len(document.pages)]
        pages = (page for document in documents for page in document.pages) if any(self._texts) else ()
        self._sightings = Counter(word for text in [*self._texts, *pages] for word in set(normalizer.words(text)))

    def texts(self, collected: Container[str] = ()) -> list[str]:
        """`collected` are the words of the documents that were found."""
        return [self._confirmed(text, collected) for text in self._texts]

    def added_to(self, slides: list[Slide], collected: Container[str] = ()) -> list[Slide]:
        return [
            replace(slide, text=f"{slide.text}\n\n{without_debris(text, self._normalizer.profile)}") if text else slide
            for slide, text in zip(slides, self.texts(collected), strict=True)
        ]

    def _confirmed(self, text: str, collected: Container[str]) -> str:
        """A word that is left out ends its line, so that its neighbours make no phrase. Numbers are left out too."""
        lines: list[str] = []
        for sentence in self._normalizer.tokenize(text.replace("_", " ")):
            kept = (
                token.written if token.written[0].isalpha() and self._counts(token.written, collected) else "\n"
                for token in sentence
            )
            lines += (line.strip() for line in " ".join(kept).split("\n") if re.search(r"\w{3}", line))
        return "\n\n".join(dict.fromkeys(lines))

    def _counts(self, written: str, collected: Container[str]) -> bool:
        frequencies = self._normalizer.profile.frequencies
        return all(
            frequencies.get(word, 0) >= (_KNOWN_SHORT if len(word) < _SHORT else _KNOWN)
            or (len(word) >= _SHORTEST and (self._sightings[word] > 1 or (len(word) >= _SHORT and word in collected)))
            for word in self._normalizer.words(written)
        )


def further_slides(screens: Document, slides: list[Slide], normalizer: Normalizer, collected: set[str]) -> list[Slide]:
    """Of each screen, the lines that have a word which no slide has. The rest would only count twice."""
    known = {word for slide in slides for word in normalizer.words(slide.text)}
    confirmed = Pictured([screens], normalizer).texts(known | collected)
    further = []
    for number, texts in enumerate(zip(screens.pages, confirmed, strict=True), 1):
        lines = without_debris("\n".join(texts), normalizer.profile).split("\n")
        if new := [line for line in lines if not known.issuperset(normalizer.words(line))]:
            further.append(Slide("recording", number, "\n\n".join(new)))
    return further
