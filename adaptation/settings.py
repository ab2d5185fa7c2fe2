"""What can be chosen about an adaptation."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from adaptation.errors import PrelectError

# Each mixture's parts, and their weights.
MIXTURES = {
    "closeness": {"background": 0.58, "slides": 0.12, "closest documents": 0.1, "related documents": 0.2},
    "paper": {"background": 0.5, "slides and documents": 0.5},
}


_POSITIVE = "max_time max_documents max_queries metered_requests results_per_query vocabulary_size max_ngrams".split()


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults are what measures best. `Settings.preset("paper")` follows Maergner et al. 2011."""

    language: str | None = None  # None: detected from the slides
    passwords: tuple[str, ...] = field(default=(), repr=False)  # tried on locked files, and never recorded
    pictures: bool = True  # whether figures are read by OCR, where that is installed, and pages are drawn
    sources: tuple[str, ...] = ("wikipedia", "arxiv")
    allow_networks: tuple[str, ...] = ()  # private networks that search results may point into
    contact: str = ""  # the operator's address, sent to every site in the User-Agent
    max_time: float = 600  # seconds of searching and fetching
    max_documents: int | None = None
    max_queries: int | None = 400
    metered_requests: int | None = None  # to each source that charges for them; None: the source's own default
    results_per_query: int = 50
    cache_days: float = 30  # how long fetched documents and search results serve; 0: no cache
    background: Path | None = None  # None: the language's default
    backgrounds: tuple[Path, ...] = ()  # or the first of these that is in the lecture's language, if one is
    books: Path | None = None  # imported Google Books counts; None: estimates from wordfreq
    vocabulary_size: int = 40_000
    ranking: str = "learned"
    mixture: str = "closeness"  # which lecture models join the background: "closeness" or "paper"
    weights: tuple[float, ...] | None = None  # the background's first; None: the mixture's own
    fit_text: Path | None = None  # speech like the lecture's, such as an earlier transcript, to fit the weights to
    order: int = 4
    max_ngrams: int = 4_500_000  # keeps lm.arpa under 200 MB

    def __post_init__(self) -> None:
        for name in ("background", "books", "fit_text"):
            if (path := getattr(self, name)) is not None:
                object.__setattr__(self, name, Path(path))
        object.__setattr__(self, "backgrounds", tuple(map(Path, self.backgrounds)))
        for name in ("sources", "allow_networks", "passwords"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given))
        for name in _POSITIVE:
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                raise PrelectError(f"{name.replace('_', ' ')} is {value}; give a number above 0")
        if not 2 <= self.order <= 5:
            raise PrelectError(f"the order is {self.order}; a lecture model needs one from 2 to 5")
        if self.mixture not in MIXTURES:
            raise PrelectError(f"there is no mixture {self.mixture!r}; use closeness or paper")
        if self.weights and self.fit_text:
            raise PrelectError("weights are given and also to be fitted; choose one of the two")

    @classmethod
    def preset(cls, name: str, **changes: Any) -> Self:
        presets = {"default": cls(), "paper": cls(max_queries=None, ranking="doc+voccount", mixture="paper")}
        if name not in presets:
            raise PrelectError(f"there is no preset {name!r}; use {' or '.join(presets)}")
        return replace(presets[name], **changes)
