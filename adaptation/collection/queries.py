"""Search queries from the slides (Maergner et al., section 3.1)."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from adaptation.model.seeds import Seeds
from adaptation.text.languages.profile import Profile

_LONGEST = 3
_RAREST = 1e-7  # rarer words are as often typos as terms, so they count no more


@dataclass(frozen=True)
class Query:
    text: str
    worth: float  # from 0 to 1


def keyness(seeds: Seeds, profile: Profile) -> dict[str, float]:
    """How much each slide word outside the topic-independent vocabulary says about the topic."""
    counts = Counter(map(profile.unelided, seeds.counts.elements()))
    total = counts.total()
    return {
        word: math.log1p(count) * math.log1p(count / total / max(profile.frequencies.get(word, 0), _RAREST))
        for word, count in counts.items()
        if word not in profile.common_words and len(word) > 2
    }


def select_queries(seeds: Seeds, profile: Profile, most: int | None = None) -> list[Query]:
    """Phrases of up to three words without topic-independent ones, the most telling first."""
    weights = keyness(seeds, profile)
    counts = Counter(phrase for sentence in seeds.spoken for phrase in _phrases(sentence, profile))
    if profile.most_parts > 2:  # a freely made compound may be nowhere else, while its parts are
        for word in [word for word in weights if word not in profile.frequencies]:
            if parts := tuple(part for part in profile.compound_parts(word) if part not in profile.common_words)[
                :_LONGEST
            ]:
                counts[parts] += 1
                weights |= {part: weights[word] / 2 for part in parts if part not in weights}
    worths = {
        phrase: sum(weights.get(word, 0) for word in set(phrase)) / math.sqrt(len(phrase)) * (1 + math.log(count) / 4)
        for phrase, count in counts.items()
    }
    return _varied(worths, most)


def _phrases(sentence: list[str], profile: Profile) -> Iterator[tuple[str, ...]]:
    for common, run in groupby(
        map(profile.unelided, sentence), lambda word: word in profile.common_words or len(word) < 2
    ):
        words = [] if common else list(run)
        for start in range(0, len(words), _LONGEST):
            yield tuple(words[start : start + _LONGEST])


def _varied(worths: dict[tuple[str, ...], float], most: int | None) -> list[Query]:
    """Discount a phrase whose words better phrases already ask for, so that a short list covers the whole deck."""
    asked: Counter[str] = Counter()
    discounted = {}
    for phrase in sorted(worths, key=lambda phrase: -worths[phrase]):
        discounted[phrase] = worths[phrase] * sum((1 + asked[word]) ** -0.5 for word in phrase) / len(phrase)
        asked.update(phrase)
    best = sorted(discounted, key=lambda phrase: -discounted[phrase])[:most]
    return [Query(" ".join(phrase), discounted[phrase] / (discounted[best[0]] or 1)) for phrase in best]
