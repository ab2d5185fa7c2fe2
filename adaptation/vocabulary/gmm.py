"""Ranking by the likelihood ratio of two Gaussian mixtures (Maergner et al., equation 3)."""

import json
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from adaptation.errors import PrelectError
from adaptation.model.folder import FEATURES, LectureModel
from adaptation.progress import Progress, Reporter, silent
from adaptation.support.arrays import Floats
from adaptation.support.files import atomic_file
from adaptation.text.files import read_text
from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer
from adaptation.vocabulary.feature_names import NAMES, feature_number
from adaptation.vocabulary.features import Features

KIND, VERSION = "gmm ranking", 1
_MOST_SAMPLES = 200_000
_LEAST_SAMPLES = 10  # for each Gaussian


@dataclass(frozen=True)
class Mixture:
    """Stored as plain numbers rather than as a pickle, so that the file outlives scikit-learn's versions."""

    weights: Floats
    means: Floats
    covariances: Floats

    @classmethod
    def fit(cls, samples: Floats, components: int) -> Self:
        from sklearn.mixture import GaussianMixture  # slow to import, and needed only for training

        samples = np.random.default_rng(0).permutation(samples)[:_MOST_SAMPLES]
        with warnings.catch_warnings(action="ignore"):  # counts repeat, so Gaussians may coincide
            fitted = GaussianMixture(components, reg_covar=1e-3, random_state=0).fit(samples)
        return cls(fitted.weights_, fitted.means_, fitted.covariances_)

    def log_likelihood(self, samples: Floats) -> Floats:
        parts = []
        for weight, mean, covariance in zip(self.weights, self.means, self.covariances, strict=True):
            distance = ((samples - mean) @ np.linalg.inv(covariance) * (samples - mean)).sum(axis=1)
            parts.append(np.log(weight) - (distance + np.linalg.slogdet(2 * np.pi * covariance)[1]) / 2)
        total: Floats = np.logaddexp.reduce(parts)
        return total


@dataclass(frozen=True)
class GmmRanker:
    features: tuple[str, ...]
    said: Mixture
    unsaid: Mixture

    def score(self, features: Features) -> Floats:
        samples = features.scaled()[:, [feature_number(name) for name in self.features]]
        return self.said.log_likelihood(samples) - self.unsaid.log_likelihood(samples)

    def save(self, path: Path) -> None:
        mixtures = {
            name: {part: array.tolist() for part, array in vars(getattr(self, name)).items()}
            for name in ("said", "unsaid")
        }
        path.write_text(json.dumps({"kind": KIND, "format_version": VERSION, "features": self.features, **mixtures}))

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            stored = json.loads(read_text(path))
            if stored["format_version"] > VERSION:
                raise PrelectError(f"{path} has a newer format; upgrade Prelect")
            mixtures = (Mixture(**{k: np.array(v) for k, v in stored[name].items()}) for name in ("said", "unsaid"))
            return cls(tuple(stored["features"]), *mixtures)
        except (ValueError, KeyError, TypeError, AttributeError):
            raise PrelectError(f"{path} is not a ranking; name a file made by `prelect ranking train`") from None


def train_ranking(
    out: Path | str,
    lectures: Sequence[tuple[Path | str, Path | str]],
    features: Sequence[str],
    components: int,
    report: Reporter = silent,
) -> None:
    """Learn what said and unsaid words look like, from past lectures as (model folder, transcript) pairs."""
    columns = list(dict.fromkeys(map(feature_number, features)))
    said, unsaid = [np.zeros((0, len(columns)))], [np.zeros((0, len(columns)))]
    with atomic_file(Path(out)) as draft:
        for done, (folder, transcript) in enumerate(lectures):
            report(Progress("reading lectures", done, len(lectures)))
            model = LectureModel(folder)
            stored, profile = Features.load(model.folder / FEATURES), profile_for(model.language)
            spoken = set(Normalizer(profile).words(read_text(Path(transcript))))
            ranked = (stored.values[:, 0] > 0) & [word not in profile.common_words for word in stored.words]
            heard, samples = np.array([word in spoken for word in stored.words]), stored.scaled()[:, columns]
            said.append(samples[ranked & heard])
            unsaid.append(samples[ranked & ~heard])
        report(Progress("fitting"))
        groups = np.concatenate(said), np.concatenate(unsaid)
        if components < 1 or min(map(len, groups)) < _LEAST_SAMPLES * components:
            raise PrelectError(
                f"{len(groups[0])} said and {len(groups[1])} unsaid words cannot train {components} Gaussians each; "
                "give more lectures, adapted with a source, or change --components"
            )
        GmmRanker(
            tuple(NAMES[column] for column in columns), *(Mixture.fit(group, components) for group in groups)
        ).save(draft)
