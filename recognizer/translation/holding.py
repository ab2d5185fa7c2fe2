"""Holding a translator to the lecture's terms.

A sentence is first translated as it is, which gives the best grammar. If terms come out wrong, it is translated again
with markers in their places, and the terms are then put in for the markers.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from recognizer.translation.base import Pair, Task, Translator
from recognizer.translation.terms import Span, Terms, times_kept

_MARKER = re.compile(r"zq ?(\d{1,3}) ?x", re.IGNORECASE)  # no language has such a word, so translators copy it
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]")


@dataclass(frozen=True)
class Translation:
    text: str
    missed: tuple[str, ...] = ()  # terms that it should have, and lacks
    translated: bool = True  # if the translator gave nothing usable, the text is the original


@dataclass(frozen=True)
class Interpreter:
    """A translator, with what it must keep to for one lecture and one language."""

    translator: Translator
    pair: Pair
    terms: Terms
    slides: tuple[str, ...] = ()

    def translate(self, sentences: Sequence[str], before: Sequence[str] = ()) -> list[Translation]:
        """`before` has, for each of the sentences, the one that was said before it."""
        spans = list(map(self.terms.spans, sentences))
        best = [Translation(sentence, translated=False) for sentence in sentences]
        masked: dict[int, list[Span]] = {place: [] for place in range(len(sentences))}
        while masked:
            tasks = [
                self._task(sentences[place], spans[place], hidden, before[place] if before else "")
                for place, hidden in masked.items()
            ]
            again = {}
            for (place, hidden), answer in zip(
                masked.items(), self.translator.translate(tasks, self.pair), strict=True
            ):
                text = _restored(answer, hidden, sentences[place])
                missed = _missed(spans[place], text)
                if text and (not best[place].translated or len(missed) < len(best[place].missed)):
                    best[place] = Translation(text, missed)
                more = [span for span in spans[place] if span in hidden or span.wanted in missed]
                if len(more) > len(hidden) and not _MARKER.search(sentences[place]):
                    again[place] = spans[place] if hidden else more
            masked = again
        return best

    def _task(self, sentence: str, spans: Sequence[Span], hidden: Sequence[Span], before: str) -> Task:
        for number, span in reversed(list(enumerate(hidden, 1))):
            sentence = f"{sentence[: span.start]}zq{number}x{sentence[span.end :]}"
        terms = tuple((span.said, span.wanted) for span in spans if span not in hidden)
        return Task(sentence, terms, before, self.slides)


def _restored(answer: str, hidden: Sequence[Span], sentence: str) -> str:
    """Empty if a marker has come out damaged."""
    text = " ".join(_UNPRINTABLE.sub(" ", answer).split())
    if hidden:
        numbers = {int(number) for number in _MARKER.findall(text)}
        if not numbers <= set(range(1, len(hidden) + 1)) or "zq" in _MARKER.sub("", text).lower():
            return ""
        text = _MARKER.sub(lambda match: hidden[int(match[1]) - 1].wanted, text)
    opening = text.partition(" ")[0]
    copied = any(span.protected and span.said.startswith(opening.rstrip(",.:;")) for span in hidden)
    return text[0].upper() + text[1:] if sentence[:1].isupper() and opening.islower() and not copied else text


def _missed(spans: Sequence[Span], text: str) -> tuple[str, ...]:
    needed = Counter(span.wanted for span in spans)
    return tuple(dict.fromkeys(span.wanted for span in spans if times_kept(span, text) < needed[span.wanted]))
