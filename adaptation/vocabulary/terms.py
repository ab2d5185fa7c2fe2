"""The lecture's own words and phrases: what it says far more often than people do at large."""

import math
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from adaptation.model.folder import Term
from adaptation.model.review import Rulings
from adaptation.model.seeds import Seeds
from adaptation.support.arrays import Ints
from adaptation.text.forms import Spelling
from adaptation.text.languages.profile import WORD, Profile
from adaptation.vocabulary.evidence import Evidence

_RAREST = 1e-8
_LEAST_LIFT = 8  # how many times more frequent than in general a term is
_NAMED_PART = 3e-6  # a commoner word after a number makes a quantity, as in "3-way"
_FROM_DOCUMENTS = 500
_LEAST_DOCUMENTS = 3


def select_terms(
    evidence: Evidence, rows: Ints, seeds: Seeds, rulings: Rulings, spelling: Spelling, profile: Profile
) -> list[Term]:
    """Terms made of vocabulary words (`rows` of the evidence), best first, scored from 0 to 1."""
    usual = np.maximum(np.maximum(evidence.general, evidence.spoken), _RAREST)
    own = 0.5 * evidence.slides / max(evidence.slides.sum(), 1) + 0.5 * evidence.topical
    lift = np.log(np.maximum(own / usual, 1))
    worth = lift * np.log1p(own * 2 * max(evidence.slides.sum(), 1000))
    worths = {evidence.words[row]: float(worth[row]) for row in rows}

    notable = [row for row in rows if lift[row] > math.log(_LEAST_LIFT) and not evidence.common[row]]
    notable = [row for row in notable if len(evidence.words[row]) > 1]
    on_slides = {evidence.words[row]: float(worth[row]) for row in notable if evidence.slides[row]}
    for phrase, count in Counter(_phrases(seeds, profile)).items():
        if count > 1 and all(word in worths for word in phrase):
            most = max(seeds.counts[word] for word in phrase)
            on_slides[" ".join(phrase)] = max(worths[word] for word in phrase) * min(1, count / most) ** 0.25
    mined = [
        row for row in notable if not evidence.slides[row] and evidence.features.values[row, 0] >= _LEAST_DOCUMENTS
    ]
    mined = sorted(mined, key=lambda row: -worth[row])[:_FROM_DOCUMENTS]

    scored = [(score, spoken, "slides") for spoken, score in on_slides.items() if score > 0]
    scored += [(float(worth[row]), evidence.words[row], "documents") for row in mined]
    scored += [
        (min(on_slides.values(), default=1), spoken, "review")
        for spoken in rulings.spellings
        if spoken in worths and spoken not in on_slides
    ]
    scored = list({spoken: (score, spoken, origin) for score, spoken, origin in scored}.values())
    scored.sort(key=lambda entry: (-entry[0], entry[1]))
    added = [term for term in rulings.added if all(word in worths for word in term.split())]
    settled = rulings.removed.union(added, rulings.typos)
    return [Term(spelling.usual(spoken), 1.0, "review") for spoken in added] + [
        Term(spelling.usual(spoken), score / scored[0][0], origin)
        for score, spoken, origin in scored
        if spoken not in settled
    ]


def _phrases(seeds: Seeds, profile: Profile) -> Iterator[tuple[str, ...]]:
    """Candidates, each as often as it has support. One written as a single item needs no second occurrence."""
    for sentence in seeds.sentences:
        for token in sentence:
            if len(token.words) > 1 and _is_name(token.written, profile):
                yield from [token.words] * 2
        for length in (2, 3):
            for start in range(len(sentence) - length + 1):
                tokens = sentence[start : start + length]
                words = tuple(word for token in tokens for word in token.words)
                if all(token.written[0].isalpha() and len(token.written) > 2 for token in tokens) and _is_topical(
                    words, profile
                ):
                    yield words


def _is_name(written: str, profile: Profile) -> bool:
    """`k-means`, `MP3`, `C++` and `5-HT` are; dates, quantities, abbreviations and variables such as `x1` are not."""
    words = WORD.findall(written)
    if " " in written or "^" in written or written.endswith(".") or written in profile.abbreviations:
        return False
    if not written.isascii() and not re.sub("[-–,/'+]", "", written).isalnum():
        return False
    if written[0].isalpha():
        return sum(map(len, words)) > 1 or written.endswith(("++", "#", "+"))
    numbered = re.search(r"\d'?[α-ω]?-([^\W\d_]+)", written)
    return bool(numbered and (numbered[1].isupper() or profile.frequencies.get(numbered[1].lower(), 0) < _NAMED_PART))


def _is_topical(words: tuple[str, ...], profile: Profile) -> bool:
    function_words = any(profile.frequencies.get(word, 0) > 5e-4 for word in words)
    return not function_words and len(set(words)) == len(words) and not profile.common_words.issuperset(words)
