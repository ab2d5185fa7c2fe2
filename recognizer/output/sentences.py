"""Where sentences end, and what follows from that for case and punctuation."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import sentencex

from adaptation.text.identification import identify
from adaptation.text.languages import PROFILES
from recognizer.transcript import Word

_CLOSERS = "\"'”’»“)]"
_TITLES = frozenset("Dr. Prof. Pr. Mr. Mrs. Ms. St. M. MM. Mme. Mlle. Hr. Fr. vs. cf. e.g. i.e.".split())
_BEFORE_ORDINAL = frozenset("am im vom zum zur beim der die das dem den des".split())  # as in "im 19. Jahrhundert"


def sentence_ends(texts: Sequence[str], language: str | None = None) -> list[bool]:
    """For each written word, whether a sentence ends with it. The full stop of an abbreviation mostly ends none."""
    whole = " ".join(texts)
    language = language or identify(whole) or "en"
    rules = language if language in PROFILES or language in ("es", "it", "nl", "pt", "pl", "ru") else "en"
    parts = (len(re.findall(r"\S", sentence)) for sentence in sentencex.segment(rules, whole))
    found, ends = set(accumulate(parts)), []
    for place, letters in enumerate(accumulate(len(re.findall(r"\S", text)) for text in texts)):
        text, last = texts[place].rstrip(_CLOSERS), place == len(texts) - 1
        if not text.endswith(".") or last:
            ends.append(text.endswith(("?", "!", ".", "。", "؟", "।")))
            continue
        lower = texts[place + 1][:1].islower()
        ordinal = language == "de" and text[:-1].isdigit() and place > 0 and texts[place - 1].lower() in _BEFORE_ORDINAL
        shortened = "." in text[:-1] or len(text) == 2 or text in PROFILES.get(language, PROFILES["en"]).abbreviations
        plain = text[:-1].isalpha() and text.islower() and len(text) > 5 and not shortened  # inside a quotation too
        ends.append((letters in found or plain) and not (text in _TITLES or ordinal or (lower and shortened)))
    return ends


def tidied(words: Sequence[Word], language: str | None) -> list[Word]:
    """With no mark doubled, and a capital after each sentence's end. Commands and addresses keep their case."""
    texts = [re.sub(r"([,;:?!])\1+$", r"\1", word.text) for word in words]
    for place, ends in enumerate(sentence_ends(texts, language)[:-1], 1):
        if ends and texts[place].islower() and re.fullmatch(r"[^\W\d_α-ω]+(?:['’-]\w+)*\W*", texts[place]):
            texts[place] = texts[place][0].upper() + texts[place][1:]
    return [replace(word, text=text) for word, text in zip(words, texts, strict=True)]
