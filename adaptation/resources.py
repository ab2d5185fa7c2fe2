"""What an adaptation draws on besides the lecture's own material."""

from dataclasses import dataclass, fields
from typing import Self

from adaptation.errors import PrelectError
from adaptation.language_model.background import Background, load_background
from adaptation.model.folder import LectureModel
from adaptation.ngram.mixing import check_weights
from adaptation.ngram.sentences import Sentences
from adaptation.settings import MIXTURES, Settings
from adaptation.text.files import read_text
from adaptation.text.languages import profile_for
from adaptation.text.languages.profile import Profile
from adaptation.text.normalizer import Normalizer
from adaptation.vocabulary.books import Books
from adaptation.vocabulary.ranking import Ranker, ranker_for


@dataclass(frozen=True)
class Resources:
    settings: Settings
    normalizer: Normalizer
    background: Background
    books: Books
    ranker: Ranker
    tuning: Sentences | None  # what the mixture's weights are fitted to

    @property
    def profile(self) -> Profile:
        return self.normalizer.profile

    @classmethod
    def load(cls, settings: Settings, language: str) -> Self:
        normalizer = Normalizer(profile := profile_for(language))
        tuning = Sentences.from_lists(normalizer.sentences(read_text(settings.fit_text))) if settings.fit_text else None
        if tuning and not tuning.word_count:
            raise PrelectError(f"{settings.fit_text} has no words in it; give a transcript of a similar lecture")
        background = load_background(settings.background, profile, settings.backgrounds)
        books = Books.load(settings.books) if settings.books else Books.estimate(profile)
        return cls(settings, normalizer, background, books, ranker_for(settings.ranking), tuning)

    @classmethod
    def of(cls, model: LectureModel) -> Self:
        """Those that the model was built with."""
        known = {field.name for field in fields(Settings)}
        return cls.load(
            Settings(**{name: value for name, value in model.manifest["settings"].items() if name in known}),
            model.language,
        )


def check_settings(settings: Settings) -> None:
    """Refuse what can be refused before any long work."""
    ranker_for(settings.ranking)
    if settings.language:
        profile_for(settings.language)
    if settings.weights:
        check_weights(settings.weights, len(MIXTURES[settings.mixture]))
